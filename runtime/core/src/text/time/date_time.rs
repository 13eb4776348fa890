//! `System.DateTime`: a reading of a clock, with a note of which kind of clock.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::time::SystemTime;

use super::calendar::days_before_year;
use super::{
    Date, TICKS_PER_DAY, TICKS_PER_MILLISECOND, TimeError, TimeSpan, Zone, days_in_month, require,
};

const KIND_SHIFT: u32 = 62;
const MAX_TICKS: i64 = 3_652_059 * TICKS_PER_DAY - 1;
/// 1 January 1601.
const FILE_TIME_EPOCH: i64 = 584_388 * TICKS_PER_DAY;

/// `System.DateTimeKind`, with the same values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateTimeKind {
    Unspecified = 0,
    Utc = 1,
    Local = 2,
}

/// Ticks since the start of year 1, with the kind in the top two bits.
///
/// Comparison and hashing ignore the kind.
#[derive(Debug, Clone, Copy, Default)]
pub struct DateTime(u64);

impl DateTime {
    pub const MIN: DateTime = DateTime(0);
    pub const MAX: DateTime = DateTime(MAX_TICKS as u64);
    pub const UNIX_EPOCH: DateTime =
        DateTime((719_162 * TICKS_PER_DAY) as u64).with_kind(DateTimeKind::Utc);

    pub fn from_ticks(ticks: i64, kind: DateTimeKind) -> Result<DateTime, TimeError> {
        require((0..=MAX_TICKS).contains(&ticks), TimeError::OutOfRange)?;
        Ok(DateTime(ticks as u64).with_kind(kind))
    }

    fn clamped(ticks: i64, kind: DateTimeKind) -> DateTime {
        DateTime(ticks.clamp(0, MAX_TICKS) as u64).with_kind(kind)
    }

    /// Midnight on a date, of unspecified kind.
    pub fn from_date(year: i32, month: i32, day: i32) -> Result<DateTime, TimeError> {
        let days = Date { year, month, day }.day_number()?;
        Ok(DateTime(days as u64 * TICKS_PER_DAY as u64))
    }

    /// The same date and kind, at another time of day.
    pub fn at(
        self,
        hour: i32,
        minute: i32,
        second: i32,
        millisecond: i32,
    ) -> Result<DateTime, TimeError> {
        let limits = [(hour, 24), (minute, 60), (second, 60), (millisecond, 1000)];
        require(
            limits
                .iter()
                .all(|&(part, limit)| (0..limit).contains(&part)),
            TimeError::OutOfRange,
        )?;
        let milliseconds = ((hour * 60 + minute) * 60 + second) * 1000 + millisecond;
        self.midnight()
            .add_ticks(i64::from(milliseconds) * TICKS_PER_MILLISECOND)
    }

    pub fn utc_now() -> DateTime {
        let elapsed = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        DateTime::clamped(
            DateTime::UNIX_EPOCH.ticks() + (elapsed.as_nanos() / 100) as i64,
            DateTimeKind::Utc,
        )
    }

    pub fn now() -> DateTime {
        DateTime::utc_now().to_local()
    }

    /// The packed form, for storing in a value.
    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// The inverse of [`DateTime::to_bits`].
    pub const fn from_bits(bits: u64) -> DateTime {
        DateTime(bits)
    }

    pub const fn ticks(self) -> i64 {
        (self.0 & ((1 << KIND_SHIFT) - 1)) as i64
    }

    pub fn kind(self) -> DateTimeKind {
        match self.0 >> KIND_SHIFT {
            0 => DateTimeKind::Unspecified,
            1 => DateTimeKind::Utc,
            _ => DateTimeKind::Local,
        }
    }

    pub const fn with_kind(self, kind: DateTimeKind) -> DateTime {
        DateTime(self.ticks() as u64 | (kind as u64) << KIND_SHIFT)
    }

    fn day_number(self) -> i32 {
        (self.ticks() / TICKS_PER_DAY) as i32
    }

    /// The year, month and day, computed together.
    pub fn date(self) -> Date {
        Date::from_day_number(self.day_number())
    }

    /// The start of the day, which is .NET's `Date` property.
    pub fn midnight(self) -> DateTime {
        DateTime(self.0 - self.time_of_day().0 as u64)
    }

    /// The time since midnight, whose parts are the hour, the minute and so on.
    pub fn time_of_day(self) -> TimeSpan {
        TimeSpan(self.ticks() % TICKS_PER_DAY)
    }

    /// Sunday is 0.
    pub fn day_of_week(self) -> i32 {
        (self.day_number() + 1) % 7
    }

    pub fn day_of_year(self) -> i32 {
        self.day_number() - days_before_year(self.date().year - 1) + 1
    }

    /// The ISO 8601 year and week, which are those of the week's Thursday.
    pub fn iso_week(self) -> (i32, i32) {
        let thursday = self.day_number() - self.day_number() % 7 + 3;
        let year = Date::from_day_number(thursday).year;
        (year, (thursday - days_before_year(year - 1)) / 7 + 1)
    }

    pub fn add_ticks(self, ticks: i64) -> Result<DateTime, TimeError> {
        DateTime::from_ticks(self.ticks().saturating_add(ticks), self.kind())
    }

    /// `AddDays`, `AddSeconds` and the like, given the ticks in the unit.
    pub fn add_units(self, count: f64, unit: i64) -> Result<DateTime, TimeError> {
        // The whole part is scaled as an integer, so that it loses no precision.
        let whole = (count as i64).saturating_mul(unit);
        self.add_ticks(whole.saturating_add((count.fract() * unit as f64) as i64))
    }

    /// Moves by whole months, to the last day of the month if it is too short.
    pub fn add_months(self, months: i32) -> Result<DateTime, TimeError> {
        let date = self.date();
        let months = months.saturating_add(date.year * 12 + date.month - 1);
        let (year, month) = (months / 12, months % 12 + 1);
        let day = date.day.min(days_in_month(year, month)?);
        DateTime::from_date(year, month, day)?
            .with_kind(self.kind())
            .add_ticks(self.time_of_day().0)
    }

    pub fn add_years(self, years: i32) -> Result<DateTime, TimeError> {
        self.add_months(years.saturating_mul(12))
    }

    pub fn plus(self, span: TimeSpan) -> Result<DateTime, TimeError> {
        self.add_ticks(span.0)
    }

    pub fn minus(self, span: TimeSpan) -> Result<DateTime, TimeError> {
        self.add_ticks(span.0.saturating_neg())
    }

    /// `self - earlier`, whatever their kinds.
    pub fn since(self, earlier: DateTime) -> TimeSpan {
        TimeSpan(self.ticks() - earlier.ticks())
    }

    /// How far this clock is ahead of UTC. An unspecified kind counts as local.
    pub fn utc_offset(self) -> TimeSpan {
        match self.kind() {
            DateTimeKind::Utc => TimeSpan::ZERO,
            _ => Zone::local().offset_of_clock(self),
        }
    }

    /// An unspecified kind counts as local.
    pub fn to_universal(self) -> DateTime {
        DateTime::clamped(self.ticks() - self.utc_offset().0, DateTimeKind::Utc)
    }

    /// An unspecified kind counts as UTC.
    pub fn to_local(self) -> DateTime {
        match self.kind() {
            DateTimeKind::Local => self,
            _ => DateTime::clamped(
                self.ticks() + Zone::local().offset_at(self).0,
                DateTimeKind::Local,
            ),
        }
    }

    pub fn is_daylight_saving_time(self) -> bool {
        self.kind() != DateTimeKind::Utc && Zone::local().is_daylight_saving_at(self.to_universal())
    }

    /// The UTC time that is this many ticks into 1601.
    pub fn from_file_time(ticks: i64) -> Result<DateTime, TimeError> {
        require(ticks >= 0, TimeError::OutOfRange)?;
        DateTime::from_ticks(ticks.saturating_add(FILE_TIME_EPOCH), DateTimeKind::Utc)
    }

    pub fn to_file_time(self) -> Result<i64, TimeError> {
        let ticks = self.to_universal().ticks() - FILE_TIME_EPOCH;
        require(ticks >= 0, TimeError::OutOfRange).map(|()| ticks)
    }
}

impl PartialEq for DateTime {
    fn eq(&self, other: &DateTime) -> bool {
        self.ticks() == other.ticks()
    }
}

impl Eq for DateTime {}

impl PartialOrd for DateTime {
    fn partial_cmp(&self, other: &DateTime) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for DateTime {
    fn cmp(&self, other: &DateTime) -> Ordering {
        self.ticks().cmp(&other.ticks())
    }
}

impl Hash for DateTime {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ticks().hash(state);
    }
}

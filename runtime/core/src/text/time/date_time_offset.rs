//! `System.DateTimeOffset`: an instant, with the offset of the clock that shows it.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::{DateTime, DateTimeKind, TICKS_PER_MINUTE, TimeError, TimeSpan, Zone, require};

const MAX_OFFSET_MINUTES: i64 = 14 * 60;

/// Both the instant and the clock's reading are valid dates. Comparison sees only the instant.
#[derive(Debug, Clone, Copy, Default)]
pub struct DateTimeOffset {
    clock: DateTime,
    offset_minutes: i16,
}

impl DateTimeOffset {
    pub const MIN: DateTimeOffset = DateTimeOffset::from_utc(DateTime::MIN);
    pub const MAX: DateTimeOffset = DateTimeOffset::from_utc(DateTime::MAX);
    pub const UNIX_EPOCH: DateTimeOffset = DateTimeOffset::from_utc(DateTime::UNIX_EPOCH);

    /// A clock of UTC or local kind must agree with the offset.
    pub fn new(clock: DateTime, offset: TimeSpan) -> Result<DateTimeOffset, TimeError> {
        let agrees = clock.kind() == DateTimeKind::Unspecified || clock.utc_offset() == offset;
        require(
            agrees && offset.0 % TICKS_PER_MINUTE == 0,
            TimeError::Argument,
        )?;
        let minutes = offset.0 / TICKS_PER_MINUTE;
        require(minutes.abs() <= MAX_OFFSET_MINUTES, TimeError::OutOfRange)?;
        clock.minus(offset)?;
        Ok(DateTimeOffset {
            clock: clock.with_kind(DateTimeKind::Unspecified),
            offset_minutes: minutes as i16,
        })
    }

    /// Takes the offset from the date's kind.
    pub fn from_date_time(clock: DateTime) -> Result<DateTimeOffset, TimeError> {
        DateTimeOffset::new(clock, clock.utc_offset())
    }

    /// Reads the date as UTC, whatever its kind.
    pub const fn from_utc(utc: DateTime) -> DateTimeOffset {
        DateTimeOffset {
            clock: utc.with_kind(DateTimeKind::Unspecified),
            offset_minutes: 0,
        }
    }

    /// `FromUnixTimeSeconds` and `FromUnixTimeMilliseconds`, given the ticks in the unit.
    pub fn from_unix_time(count: i64, unit: i64) -> Result<DateTimeOffset, TimeError> {
        DateTime::UNIX_EPOCH
            .add_ticks(count.saturating_mul(unit))
            .map(DateTimeOffset::from_utc)
    }

    /// The whole units since 1970, rounded down.
    pub fn to_unix_time(self, unit: i64) -> i64 {
        self.since(DateTimeOffset::UNIX_EPOCH).0.div_euclid(unit)
    }

    /// What the clock reads, of unspecified kind.
    pub fn clock(self) -> DateTime {
        self.clock
    }

    pub fn offset(self) -> TimeSpan {
        TimeSpan(i64::from(self.offset_minutes) * TICKS_PER_MINUTE)
    }

    pub fn utc(self) -> DateTime {
        let utc = self
            .clock
            .minus(self.offset())
            .expect("construction checks the instant");
        utc.with_kind(DateTimeKind::Utc)
    }

    /// The same instant on another clock.
    pub fn to_offset(self, offset: TimeSpan) -> Result<DateTimeOffset, TimeError> {
        DateTimeOffset::new(
            self.utc()
                .plus(offset)?
                .with_kind(DateTimeKind::Unspecified),
            offset,
        )
    }

    pub fn to_local(self) -> Result<DateTimeOffset, TimeError> {
        self.to_offset(Zone::local().offset_at(self.utc()))
    }

    /// Moves the clock and keeps the offset, as all the `Add` methods do.
    pub fn map_clock(
        self,
        change: impl FnOnce(DateTime) -> Result<DateTime, TimeError>,
    ) -> Result<DateTimeOffset, TimeError> {
        DateTimeOffset::new(change(self.clock)?, self.offset())
    }

    /// `self - earlier`.
    pub fn since(self, earlier: DateTimeOffset) -> TimeSpan {
        self.utc().since(earlier.utc())
    }
}

impl PartialEq for DateTimeOffset {
    fn eq(&self, other: &DateTimeOffset) -> bool {
        self.utc() == other.utc()
    }
}

impl Eq for DateTimeOffset {}

impl PartialOrd for DateTimeOffset {
    fn partial_cmp(&self, other: &DateTimeOffset) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for DateTimeOffset {
    fn cmp(&self, other: &DateTimeOffset) -> Ordering {
        self.utc().cmp(&other.utc())
    }
}

impl Hash for DateTimeOffset {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.utc().hash(state);
    }
}

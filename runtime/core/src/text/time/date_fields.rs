//! The fields that parsing found in a text, and the rules that make a date of them.

use super::{Date, DateTime, DateTimeKind, DateTimeOffset, TimeSpan};

/// The last year that two digits can mean.
const TWO_DIGIT_YEAR_MAX: i32 = 2049;

/// The flags of `System.Globalization.DateTimeStyles`, with the same values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DateTimeStyles(pub u32);

impl DateTimeStyles {
    pub const NONE: Self = Self(0);
    pub const LEADING_WHITE: Self = Self(1);
    pub const TRAILING_WHITE: Self = Self(2);
    pub const INNER_WHITE: Self = Self(4);
    pub const NO_CURRENT_DATE_DEFAULT: Self = Self(8);
    pub const ADJUST_TO_UNIVERSAL: Self = Self(16);
    pub const ASSUME_LOCAL: Self = Self(32);
    pub const ASSUME_UNIVERSAL: Self = Self(64);
    pub const ROUNDTRIP_KIND: Self = Self(128);

    pub(super) fn has(self, style: Self) -> bool {
        self.0 & style.0 != 0
    }

    /// Whether the flags are known, and do not contradict each other.
    pub(super) fn is_valid(self) -> bool {
        let assumes = [Self::ASSUME_LOCAL, Self::ASSUME_UNIVERSAL].map(|style| self.has(style));
        let converts = assumes.contains(&true) || self.has(Self::ADJUST_TO_UNIVERSAL);
        self.0 < 256 && assumes != [true; 2] && !(converts && self.has(Self::ROUNDTRIP_KIND))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Half {
    Morning,
    Afternoon,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ZoneMark {
    /// `Z` or `GMT`.
    Utc,
    Offset(TimeSpan),
}

#[derive(Default)]
pub(super) struct DateFields {
    pub year: Option<i32>,
    pub month: Option<i32>,
    pub day: Option<i32>,
    pub weekday: Option<i32>,
    pub hour: Option<i32>,
    pub minute: Option<i32>,
    pub second: Option<i32>,
    pub fraction: Option<i64>,
    pub half: Option<Half>,
    pub zone: Option<ZoneMark>,
}

/// Records a field. One that appears twice must have the same value.
pub(super) fn set<T: PartialEq + Copy>(field: &mut Option<T>, value: T) -> Option<()> {
    (*field.get_or_insert(value) == value).then_some(())
}

pub(super) fn widen_year(two_digits: i32) -> i32 {
    TWO_DIGIT_YEAR_MAX - (TWO_DIGIT_YEAR_MAX - two_digits) % 100
}

impl DateFields {
    /// A text that names a zone gives local time, unless the styles ask for UTC.
    pub fn to_date_time(&self, styles: DateTimeStyles) -> Option<DateTime> {
        let clock = self.clock(styles)?;
        let wants_utc = styles.has(DateTimeStyles::ADJUST_TO_UNIVERSAL);
        let utc = match self.zone {
            Some(ZoneMark::Offset(offset)) => DateTimeOffset::new(clock, offset).ok()?.utc(),
            Some(ZoneMark::Utc) if styles.has(DateTimeStyles::ROUNDTRIP_KIND) => {
                return Some(clock.with_kind(DateTimeKind::Utc));
            }
            Some(ZoneMark::Utc) => clock,
            None if styles.has(DateTimeStyles::ASSUME_UNIVERSAL) => clock,
            None if !styles.has(DateTimeStyles::ASSUME_LOCAL) => return Some(clock),
            None if wants_utc => clock.to_universal(),
            None => return Some(clock.with_kind(DateTimeKind::Local)),
        };
        Some(if wants_utc {
            utc.with_kind(DateTimeKind::Utc)
        } else {
            utc.to_local()
        })
    }

    pub fn to_date_time_offset(&self, styles: DateTimeStyles) -> Option<DateTimeOffset> {
        let clock = self.clock(styles)?;
        let offset = match self.zone {
            Some(ZoneMark::Offset(offset)) => offset,
            None if !styles.has(DateTimeStyles::ASSUME_UNIVERSAL) => clock.utc_offset(),
            _ => TimeSpan::ZERO,
        };
        let instant = DateTimeOffset::new(clock, offset).ok()?;
        let wants_utc = styles.has(DateTimeStyles::ADJUST_TO_UNIVERSAL);
        Some(if wants_utc {
            DateTimeOffset::from_utc(instant.utc())
        } else {
            instant
        })
    }

    fn clock(&self, styles: DateTimeStyles) -> Option<DateTime> {
        let today = || {
            if styles.has(DateTimeStyles::NO_CURRENT_DATE_DEFAULT) {
                DateTime::MIN.date()
            } else {
                DateTime::now().date()
            }
        };
        let Date { year, month, day } = match (self.year, self.month, self.day) {
            (None, None, None) => today(),
            (year, month, day) => Date {
                year: year.unwrap_or_else(|| today().year),
                month: month.unwrap_or(1),
                day: day.unwrap_or(1),
            },
        };
        let date = DateTime::from_date(year, month, day).ok()?;
        if self
            .weekday
            .is_some_and(|weekday| weekday != date.day_of_week())
        {
            return None;
        }
        let hour = match (self.hour.unwrap_or(0), self.half) {
            (12, Some(Half::Morning)) => 0,
            (13.., Some(Half::Morning)) => return None,
            (hour @ ..12, Some(Half::Afternoon)) => hour + 12,
            (hour, _) => hour,
        };
        let clock = date
            .at(hour, self.minute.unwrap_or(0), self.second.unwrap_or(0), 0)
            .ok()?;
        clock.add_ticks(self.fraction.unwrap_or(0)).ok()
    }
}

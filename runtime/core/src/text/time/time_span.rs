//! `System.TimeSpan`: a signed duration.

use super::{
    TICKS_PER_DAY, TICKS_PER_HOUR, TICKS_PER_MICROSECOND, TICKS_PER_MILLISECOND, TICKS_PER_MINUTE,
    TICKS_PER_SECOND, TimeError, require,
};

/// A duration in ticks. Every part of a negative one is negative.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeSpan(pub i64);

impl TimeSpan {
    pub const ZERO: TimeSpan = TimeSpan(0);
    pub const MIN: TimeSpan = TimeSpan(i64::MIN);
    pub const MAX: TimeSpan = TimeSpan(i64::MAX);

    /// The sum of days, hours, minutes, seconds, milliseconds and microseconds, each of any size.
    pub fn from_parts(parts: [i64; 6]) -> Result<TimeSpan, TimeError> {
        let units = [
            TICKS_PER_DAY,
            TICKS_PER_HOUR,
            TICKS_PER_MINUTE,
            TICKS_PER_SECOND,
            TICKS_PER_MILLISECOND,
            TICKS_PER_MICROSECOND,
        ];
        let ticks: i128 = parts
            .into_iter()
            .zip(units)
            .map(|(count, unit)| i128::from(count) * i128::from(unit))
            .sum();
        ticks
            .try_into()
            .map(TimeSpan)
            .map_err(|_| TimeError::OutOfRange)
    }

    /// `FromDays`, `FromSeconds` and the like, given the ticks in the unit.
    pub fn from_units(count: f64, unit: i64) -> Result<TimeSpan, TimeError> {
        require(!count.is_nan(), TimeError::Argument)?;
        TimeSpan::from_float_ticks(count * unit as f64)
    }

    fn from_float_ticks(ticks: f64) -> Result<TimeSpan, TimeError> {
        require(ticks.abs() <= i64::MAX as f64, TimeError::Overflow)?;
        Ok(TimeSpan(ticks as i64))
    }

    pub fn ticks(self) -> i64 {
        self.0
    }

    pub fn days(self) -> i32 {
        (self.0 / TICKS_PER_DAY) as i32
    }

    pub fn hours(self) -> i32 {
        (self.0 / TICKS_PER_HOUR % 24) as i32
    }

    pub fn minutes(self) -> i32 {
        (self.0 / TICKS_PER_MINUTE % 60) as i32
    }

    pub fn seconds(self) -> i32 {
        (self.0 / TICKS_PER_SECOND % 60) as i32
    }

    pub fn milliseconds(self) -> i32 {
        (self.0 / TICKS_PER_MILLISECOND % 1000) as i32
    }

    pub fn microseconds(self) -> i32 {
        (self.0 / TICKS_PER_MICROSECOND % 1000) as i32
    }

    pub fn nanoseconds(self) -> i32 {
        (self.0 % TICKS_PER_MICROSECOND * 100) as i32
    }

    /// `TotalDays`, `TotalSeconds` and the like, given the ticks in the unit.
    pub fn total(self, unit: i64) -> f64 {
        self.0 as f64 / unit as f64
    }

    pub fn plus(self, other: TimeSpan) -> Result<TimeSpan, TimeError> {
        self.0
            .checked_add(other.0)
            .map(TimeSpan)
            .ok_or(TimeError::Overflow)
    }

    pub fn minus(self, other: TimeSpan) -> Result<TimeSpan, TimeError> {
        self.0
            .checked_sub(other.0)
            .map(TimeSpan)
            .ok_or(TimeError::Overflow)
    }

    pub fn negate(self) -> Result<TimeSpan, TimeError> {
        TimeSpan::ZERO.minus(self)
    }

    /// The absolute value.
    pub fn duration(self) -> Result<TimeSpan, TimeError> {
        self.0
            .checked_abs()
            .map(TimeSpan)
            .ok_or(TimeError::Overflow)
    }

    pub fn multiply(self, factor: f64) -> Result<TimeSpan, TimeError> {
        require(!factor.is_nan(), TimeError::Argument)?;
        TimeSpan::from_float_ticks((self.0 as f64 * factor).round_ties_even())
    }

    pub fn divide(self, divisor: f64) -> Result<TimeSpan, TimeError> {
        require(!divisor.is_nan(), TimeError::Argument)?;
        TimeSpan::from_float_ticks((self.0 as f64 / divisor).round_ties_even())
    }
}

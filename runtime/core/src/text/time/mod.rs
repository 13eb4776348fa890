//! Dates and durations as .NET has them: counted in ticks of 100 ns, on the Gregorian calendar.

mod calendar;
mod date_fields;
mod date_format;
mod date_parse;
mod date_parse_exact;
mod date_time;
mod date_time_offset;
mod pattern;
mod scanner;
mod span_format;
mod span_parse;
#[cfg(test)]
mod tests;
mod time_span;
mod zone;

use std::fmt;

pub use calendar::{Date, days_in_month, is_leap_year};
pub use date_fields::DateTimeStyles;
pub use date_time::{DateTime, DateTimeKind};
pub use date_time_offset::DateTimeOffset;
pub use time_span::TimeSpan;
pub use zone::Zone;

pub const TICKS_PER_MICROSECOND: i64 = 10;
pub const TICKS_PER_MILLISECOND: i64 = 10_000;
pub const TICKS_PER_SECOND: i64 = 10_000_000;
pub const TICKS_PER_MINUTE: i64 = 60 * TICKS_PER_SECOND;
pub const TICKS_PER_HOUR: i64 = 60 * TICKS_PER_MINUTE;
pub const TICKS_PER_DAY: i64 = 24 * TICKS_PER_HOUR;

/// The decimal places of a second that ticks resolve.
const FRACTION_DIGITS: usize = 7;

/// Why an operation on a date or a duration failed. Each variant is one .NET exception.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TimeError {
    /// An `ArgumentOutOfRangeException`.
    OutOfRange,
    /// An `OverflowException`.
    Overflow,
    /// An `ArgumentException`.
    Argument,
    /// A `FormatException`.
    Format,
}

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            TimeError::OutOfRange => "no such date, time or offset exists",
            TimeError::Overflow => "the duration, or a part of it, is too large",
            TimeError::Argument => "the value cannot serve as this duration or offset",
            TimeError::Format => "the text or its format does not describe a date or a duration",
        })
    }
}

/// `Ok` when a condition holds, and otherwise the error.
fn require(condition: bool, error: TimeError) -> Result<(), TimeError> {
    if condition { Ok(()) } else { Err(error) }
}

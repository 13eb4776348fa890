//! The Gregorian calendar from year 1 to year 9999, and its mapping to day numbers.

use super::{TimeError, require};

const DAYS_PER_400_YEARS: i32 = 146_097;
/// Day numbers are computed from 1 March of year 0, so that a leap day ends its year.
const MARCH_TO_JANUARY: i32 = 306;

/// A day on the calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Date {
    pub year: i32,
    pub month: i32,
    pub day: i32,
}

pub fn is_leap_year(year: i32) -> Result<bool, TimeError> {
    require((1..=9999).contains(&year), TimeError::OutOfRange)?;
    Ok(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0))
}

pub fn days_in_month(year: i32, month: i32) -> Result<i32, TimeError> {
    let is_leap = is_leap_year(year)?;
    match month {
        2 => Ok(28 + i32::from(is_leap)),
        4 | 6 | 9 | 11 => Ok(30),
        1..=12 => Ok(31),
        _ => Err(TimeError::OutOfRange),
    }
}

impl Date {
    /// The days since 1 January of year 1, if the date exists.
    pub fn day_number(self) -> Result<i32, TimeError> {
        let last = days_in_month(self.year, self.month)?;
        require((1..=last).contains(&self.day), TimeError::OutOfRange)?;
        let year = self.year - i32::from(self.month <= 2);
        let in_year = (153 * ((self.month + 9) % 12) + 2) / 5 + self.day - 1;
        Ok(days_before_year(year) + in_year - MARCH_TO_JANUARY)
    }

    pub(super) fn from_day_number(number: i32) -> Date {
        let days = number + MARCH_TO_JANUARY;
        let (era, in_era) = (days / DAYS_PER_400_YEARS, days % DAYS_PER_400_YEARS);
        let year = (in_era - in_era / 1460 + in_era / 36_524 - in_era / 146_096) / 365;
        let in_year = in_era - days_before_year(year);
        let from_march = (5 * in_year + 2) / 153;
        let month = (from_march + 2) % 12 + 1;
        Date {
            year: era * 400 + year + i32::from(month <= 2),
            month,
            day: in_year - (153 * from_march + 2) / 5 + 1,
        }
    }
}

/// The days in that many whole years.
pub(super) fn days_before_year(years: i32) -> i32 {
    years * 365 + years / 4 - years / 100 + years / 400
}

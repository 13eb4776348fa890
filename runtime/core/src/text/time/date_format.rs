//! Standard and custom format strings for dates.

use std::borrow::Cow;
use std::fmt;

use super::pattern::{Token, Tokens};
use super::span_format::{write_fraction, write_trimmed_fraction};
use super::{
    DateTime, DateTimeKind, DateTimeOffset, FRACTION_DIGITS, TimeError, TimeSpan, require,
};
use crate::text::culture::{Culture, DateConventions, INVARIANT};
use crate::text::number_format::write_padded;

impl DateTime {
    /// Appends `ToString(format, culture)`. An empty format is the default one.
    pub fn format(
        self,
        out: &mut String,
        format: &str,
        culture: &Culture,
    ) -> Result<(), TimeError> {
        let clock = if format == "U" {
            self.to_universal()
        } else {
            self
        };
        let (pattern, conventions) = expand(if format.is_empty() { "G" } else { format }, culture)?;
        Reading {
            clock,
            offset: None,
        }
        .write(out, &pattern, conventions)
    }
}

impl DateTimeOffset {
    /// Appends `ToString(format, culture)`. An empty format is the default one.
    pub fn format(
        self,
        out: &mut String,
        format: &str,
        culture: &Culture,
    ) -> Result<(), TimeError> {
        let (clock, (pattern, conventions)) = match format {
            "" => {
                self.clock().format(out, "G", culture)?;
                (self.clock(), expand(" zzz", culture)?)
            }
            "U" => return Err(TimeError::Format),
            "r" | "R" | "u" => (self.utc(), expand(format, culture)?),
            _ => (self.clock(), expand(format, culture)?),
        };
        Reading {
            clock,
            offset: Some(self.offset()),
        }
        .write(out, &pattern, conventions)
    }
}

/// The invariant text, which string expansion gives.
impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.format(&mut text, "", &INVARIANT)
            .map_err(|_| fmt::Error)?;
        f.write_str(&text)
    }
}

/// The invariant text, which string expansion gives.
impl fmt::Display for DateTimeOffset {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.format(&mut text, "", &INVARIANT)
            .map_err(|_| fmt::Error)?;
        f.write_str(&text)
    }
}

/// The custom pattern that a format stands for, and the conventions that it is read under.
pub(super) fn expand<'a>(
    format: &'a str,
    culture: &'a Culture,
) -> Result<(Cow<'a, str>, &'a DateConventions), TimeError> {
    let date = &culture.date;
    let invariant = |pattern: &'a str| Ok((pattern.into(), &INVARIANT.date));
    let pattern = match format {
        "o" | "O" => return invariant("yyyy-MM-ddTHH:mm:ss.fffffffK"),
        "r" | "R" => return invariant("ddd, dd MMM yyyy HH:mm:ss 'GMT'"),
        "s" => return invariant("yyyy-MM-ddTHH:mm:ss"),
        "u" => return invariant("yyyy-MM-dd HH:mm:ss'Z'"),
        "d" => date.short_date.into(),
        "D" => date.long_date.into(),
        "t" => date.short_time.into(),
        "T" => date.long_time.into(),
        "m" | "M" => date.month_day.into(),
        "y" | "Y" => date.year_month.into(),
        "f" => [date.long_date, date.short_time].join(" ").into(),
        "F" | "U" => [date.long_date, date.long_time].join(" ").into(),
        "g" => [date.short_date, date.short_time].join(" ").into(),
        "G" => [date.short_date, date.long_time].join(" ").into(),
        _ if format.chars().nth(1).is_none() => return Err(TimeError::Format),
        _ => format.into(),
    };
    Ok((pattern, date))
}

/// A clock's reading, and its offset when that does not follow from its kind.
struct Reading {
    clock: DateTime,
    offset: Option<TimeSpan>,
}

impl Reading {
    fn write(
        &self,
        out: &mut String,
        pattern: &str,
        conventions: &DateConventions,
    ) -> Result<(), TimeError> {
        let (date, time) = (self.clock.date(), self.clock.time_of_day());
        let (month, weekday) = (date.month as u32 - 1, self.clock.day_of_week() as u32);
        let designator = if time.hours() < 12 {
            conventions.am
        } else {
            conventions.pm
        };
        let start = out.len();
        for token in Tokens::new(pattern) {
            let (letter, count) = match token? {
                Token::Run(letter, count) => (letter, count),
                Token::Literal(literal) => {
                    out.push(literal);
                    continue;
                }
            };
            let mut number = |value: i32| write_padded(out, value as u64, count.min(2));
            match (letter, count) {
                ('y', ..=2) => number(date.year % 100),
                ('M', ..=2) => number(date.month),
                ('d', ..=2) => number(date.day),
                ('H', _) => number(time.hours()),
                ('h', _) => number((time.hours() + 11) % 12 + 1),
                ('m', _) => number(time.minutes()),
                ('s', _) => number(time.seconds()),
                ('y', _) => write_padded(out, date.year as u64, count),
                ('M', 3) => out.push_str(conventions.abbreviated_months.get(month)),
                ('M', _) => {
                    let genitive = conventions
                        .genitive_months
                        .filter(|_| shows_day_number(pattern));
                    out.push_str(genitive.unwrap_or(conventions.months).get(month));
                }
                ('d', 3) => out.push_str(conventions.abbreviated_days.get(weekday)),
                ('d', _) => out.push_str(conventions.days.get(weekday)),
                ('f' | 'F', _) => {
                    require(count <= FRACTION_DIGITS, TimeError::Format)?;
                    if letter == 'f' {
                        write_fraction(out, time, count);
                    } else if !write_trimmed_fraction(out, time, count)
                        && out[start..].ends_with('.')
                    {
                        out.pop();
                    }
                }
                ('t', 1) => out.extend(designator.chars().next()),
                ('t', _) => out.push_str(designator),
                ('g', _) => out.push_str(conventions.era),
                ('z', _) => self.write_offset(out, count),
                ('K', _) => (0..count).for_each(|_| self.write_kind(out)),
                ('/', _) => out.push_str(conventions.date_separator),
                _ => out.extend(std::iter::repeat_n(letter, count)),
            }
        }
        Ok(())
    }

    fn write_kind(&self, out: &mut String) {
        match (self.offset, self.clock.kind()) {
            (None, DateTimeKind::Unspecified) => {}
            (None, DateTimeKind::Utc) => out.push('Z'),
            _ => self.write_offset(out, 3),
        }
    }

    fn write_offset(&self, out: &mut String, count: usize) {
        let offset = self.offset.unwrap_or_else(|| self.clock.utc_offset());
        out.push(if offset.0 < 0 { '-' } else { '+' });
        write_padded(out, offset.hours().unsigned_abs().into(), count.min(2));
        if count > 2 {
            out.push(':');
            write_padded(out, offset.minutes().unsigned_abs().into(), 2);
        }
    }
}

fn shows_day_number(pattern: &str) -> bool {
    Tokens::new(pattern).any(|token| matches!(token, Ok(Token::Run('d', ..=2))))
}

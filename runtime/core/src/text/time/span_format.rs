//! Standard and custom format strings for durations.

use std::fmt;

use super::pattern::{Token, Tokens};
use super::{FRACTION_DIGITS, TICKS_PER_SECOND, TimeError, TimeSpan};
use crate::text::culture::Culture;
use crate::text::number_format::write_padded;

impl TimeSpan {
    /// Appends `ToString(format, culture)`. An empty format is the default one.
    pub fn format(
        self,
        out: &mut String,
        format: &str,
        culture: &Culture,
    ) -> Result<(), TimeError> {
        let point = culture.number.decimal_separator;
        match format {
            "" | "c" | "t" | "T" => self.write_constant(out),
            "g" => {
                self.write_whole(out, (self.days() != 0).then_some(':'), 1);
                if self.has_fraction() {
                    out.push_str(point);
                    write_trimmed_fraction(out, self, FRACTION_DIGITS);
                }
            }
            "G" => {
                self.write_whole(out, Some(':'), 2);
                out.push_str(point);
                write_fraction(out, self, FRACTION_DIGITS);
            }
            _ if format.len() == 1 => return Err(TimeError::Format),
            _ => return self.write_custom(out, format),
        }
        Ok(())
    }

    fn has_fraction(self) -> bool {
        self.0 % TICKS_PER_SECOND != 0
    }

    fn write_constant(self, out: &mut String) {
        self.write_whole(out, (self.days() != 0).then_some('.'), 2);
        if self.has_fraction() {
            out.push('.');
            write_fraction(out, self, FRACTION_DIGITS);
        }
    }

    /// Writes all but the fraction. Days are shown when there is a separator to follow them.
    fn write_whole(self, out: &mut String, after_days: Option<char>, hour_width: usize) {
        if self.0 < 0 {
            out.push('-');
        }
        if let Some(separator) = after_days {
            write_part(out, self.days(), 1);
            out.push(separator);
        }
        write_part(out, self.hours(), hour_width);
        for part in [self.minutes(), self.seconds()] {
            out.push(':');
            write_part(out, part, 2);
        }
    }

    /// A custom format shows no sign, and every literal in it must be quoted or escaped.
    fn write_custom(self, out: &mut String, pattern: &str) -> Result<(), TimeError> {
        for token in Tokens::new(pattern) {
            match token? {
                Token::Literal(literal) => out.push(literal),
                Token::Run('d', count @ ..=8) => write_part(out, self.days(), count),
                Token::Run('h', count @ ..=2) => write_part(out, self.hours(), count),
                Token::Run('m', count @ ..=2) => write_part(out, self.minutes(), count),
                Token::Run('s', count @ ..=2) => write_part(out, self.seconds(), count),
                Token::Run('f', count @ ..=FRACTION_DIGITS) => write_fraction(out, self, count),
                Token::Run('F', count @ ..=FRACTION_DIGITS) => {
                    write_trimmed_fraction(out, self, count);
                }
                Token::Run(..) => return Err(TimeError::Format),
            }
        }
        Ok(())
    }
}

/// The default text, which no culture changes.
impl fmt::Display for TimeSpan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.write_constant(&mut text);
        f.write_str(&text)
    }
}

fn write_part(out: &mut String, part: i32, width: usize) {
    write_padded(out, part.unsigned_abs().into(), width);
}

fn leading_fraction(time: TimeSpan, count: usize) -> u64 {
    (time.0 % TICKS_PER_SECOND).unsigned_abs() / 10u64.pow((FRACTION_DIGITS - count) as u32)
}

/// Writes the first `count` decimal places of the second.
pub(super) fn write_fraction(out: &mut String, time: TimeSpan, count: usize) {
    write_padded(out, leading_fraction(time, count), count);
}

/// Like [`write_fraction`] without trailing zeros. Says whether any digit was left.
pub(super) fn write_trimmed_fraction(out: &mut String, time: TimeSpan, count: usize) -> bool {
    let has_digits = leading_fraction(time, count) != 0;
    if has_digits {
        write_fraction(out, time, count);
        out.truncate(out.trim_end_matches('0').len());
    }
    has_digits
}

//! .NET's numeric format strings, and the default text of each kind of number.
//!
//! A number becomes decimal [`Digits`], which a standard or a custom format then lays out.

mod custom;
mod digits;
mod radix;
mod standard;
#[cfg(test)]
mod tests;

use num_bigint::BigInt;
use rust_decimal::Decimal;

use super::culture::{Culture, INVARIANT, NumberConventions};
use digits::Digits;

/// The format string does not suit the value: a `FormatException`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct InvalidFormat;

/// A number of any .NET type. Each Rust primitive converts with `into`.
#[derive(Debug, Clone, Copy)]
pub enum Number<'a> {
    /// The width shows only when a negative value is written in two's complement.
    Integer {
        value: i128,
        bits: u32,
    },
    Single(f32),
    Double(f64),
    Decimal(Decimal),
    BigInt(&'a BigInt),
}

macro_rules! integer_conversions {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Number<'_> {
            fn from(value: $integer) -> Self {
                Number::Integer { value: value.into(), bits: <$integer>::BITS }
            }
        }
    )*};
}
integer_conversions!(i8, u8, i16, u16, i32, u32, i64, u64, i128);

impl From<f32> for Number<'_> {
    fn from(value: f32) -> Self {
        Number::Single(value)
    }
}

impl From<f64> for Number<'_> {
    fn from(value: f64) -> Self {
        Number::Double(value)
    }
}

impl From<Decimal> for Number<'_> {
    fn from(value: Decimal) -> Self {
        Number::Decimal(value)
    }
}

impl<'a> From<&'a BigInt> for Number<'a> {
    fn from(value: &'a BigInt) -> Self {
        Number::BigInt(value)
    }
}

impl Number<'_> {
    fn as_float(self) -> Option<f64> {
        match self {
            Number::Single(value) => Some(value.into()),
            Number::Double(value) => Some(value),
            _ => None,
        }
    }

    /// How many digits of a binary float survive a round trip through decimal text.
    fn reliable_digits(self) -> usize {
        if matches!(self, Number::Single(_)) {
            7
        } else {
            15
        }
    }
}

/// Appends `number.ToString(format, culture)`. Nothing is appended on failure.
pub fn format_number<'a>(
    out: &mut String,
    number: impl Into<Number<'a>>,
    format: &str,
    culture: &Culture,
) -> Result<(), InvalidFormat> {
    write_formatted(out, number.into(), format, &culture.number)
}

/// Appends `number.ToString(culture)`: for a float, the shortest text that reads back the same.
pub fn write_number<'a>(out: &mut String, number: impl Into<Number<'a>>, culture: &Culture) {
    let number = number.into();
    if !write_whole_or_special(out, number, &culture.number) {
        standard::write_round_trip(out, number, 'E', &culture.number);
    }
}

/// Appends a number as PowerShell shows it: `G15` for a double and `G7` for a single.
pub fn write_rounded<'a>(out: &mut String, number: impl Into<Number<'a>>, culture: &Culture) {
    let number = number.into();
    if number.as_float().is_none() {
        write_number(out, number, culture);
    } else if !write_whole_or_special(out, number, &culture.number) {
        standard::write_general(out, number, number.reliable_digits(), 'E', &culture.number);
    }
}

/// Appends a number as `"$number"` and `[string]` give it.
pub fn write_invariant<'a>(out: &mut String, number: impl Into<Number<'a>>) {
    write_rounded(out, number, &INVARIANT);
}

fn write_formatted(
    out: &mut String,
    number: Number,
    format: &str,
    conventions: &NumberConventions,
) -> Result<(), InvalidFormat> {
    if write_non_finite(out, number, conventions) {
        return Ok(());
    }
    match format.as_bytes() {
        [] => {
            if !write_whole_or_special(out, number, conventions) {
                standard::write_round_trip(out, number, 'E', conventions);
            }
            Ok(())
        }
        [letter, digits @ ..]
            if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit) =>
        {
            standard::write(
                out,
                number,
                char::from(*letter),
                parse_precision(&format[1..])?,
                conventions,
            )
        }
        _ => {
            custom::write(
                out,
                Digits::significant(number, number.reliable_digits()),
                format,
                conventions,
            );
            Ok(())
        }
    }
}

fn parse_precision(digits: &str) -> Result<Option<usize>, InvalidFormat> {
    match digits.parse() {
        Ok(precision @ ..=999_999_999) => Ok(Some(precision)),
        _ if digits.is_empty() => Ok(None),
        _ => Err(InvalidFormat),
    }
}

/// Writes the numbers whose default text needs no digit generation, and says whether it did.
fn write_whole_or_special(
    out: &mut String,
    number: Number,
    conventions: &NumberConventions,
) -> bool {
    let whole = match number {
        Number::Integer { value, .. } => i64::try_from(value).ok(),
        // Zero is left out, since it may be negative.
        Number::Double(value) if (1.0..1e15).contains(&value.abs()) => {
            Some(value as i64).filter(|&whole| whole as f64 == value)
        }
        _ => None,
    };
    let Some(whole) = whole else {
        return write_non_finite(out, number, conventions);
    };
    if whole < 0 {
        out.push_str(conventions.negative_sign);
    }
    write_padded(out, whole.unsigned_abs(), 0);
    true
}

/// Writes NaN or an infinity, which ignore the format, and says whether it did.
fn write_non_finite(out: &mut String, number: Number, conventions: &NumberConventions) -> bool {
    match number.as_float() {
        Some(value) if value.is_nan() => out.push_str(conventions.nan),
        Some(f64::INFINITY) => out.push_str(conventions.infinity),
        Some(f64::NEG_INFINITY) => out.extend([conventions.negative_sign, conventions.infinity]),
        _ => return false,
    }
    true
}

/// Appends a whole number with leading zeros up to `width` digits.
pub fn write_padded(out: &mut String, value: u64, width: usize) {
    write_zero_filled(out, itoa::Buffer::new().format(value), width);
}

fn write_zero_filled(out: &mut String, digits: &str, width: usize) {
    out.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
    out.push_str(digits);
}

//! .NET's `Parse` for numbers, under `NumberStyles` and a culture.

use std::borrow::Cow;
use std::ops::{BitOr, Neg};
use std::str::FromStr;

use num_bigint::BigInt;
use rust_decimal::Decimal;

use super::culture::{Culture, NumberConventions};

/// Why text did not parse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ParseError {
    /// A `FormatException`.
    Format,
    /// An `OverflowException`.
    Overflow,
}

/// The flags of `System.Globalization.NumberStyles`, with the same values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NumberStyles(pub u32);

impl NumberStyles {
    pub const LEADING_WHITE: Self = Self(1);
    pub const TRAILING_WHITE: Self = Self(2);
    pub const LEADING_SIGN: Self = Self(4);
    pub const TRAILING_SIGN: Self = Self(8);
    pub const PARENTHESES: Self = Self(16);
    pub const DECIMAL_POINT: Self = Self(32);
    pub const THOUSANDS: Self = Self(64);
    pub const EXPONENT: Self = Self(128);
    pub const CURRENCY_SYMBOL: Self = Self(256);
    pub const HEX_SPECIFIER: Self = Self(512);
    pub const BINARY_SPECIFIER: Self = Self(1024);

    /// The default for integers.
    pub const INTEGER: Self = Self(7);
    /// The default for decimals.
    pub const NUMBER: Self = Self(111);
    pub const FLOAT: Self = Self(167);
    /// The default for floats.
    pub const FLOAT_WITH_THOUSANDS: Self = Self(231);
    pub const ANY: Self = Self(511);

    /// Hex and binary combine only with white space. Anything else is an `ArgumentException`.
    pub fn is_valid_for_integers(self) -> bool {
        self.is_valid_for_fractions() || matches!(self.0 & !3, 512 | 1024)
    }

    pub fn is_valid_for_fractions(self) -> bool {
        self.0 <= Self::ANY.0
    }

    fn allows(self, style: Self) -> bool {
        self.0 & style.0 != 0
    }

    /// The bits in a digit, when the styles ask for hex or binary.
    fn digit_bits(self) -> Option<u32> {
        if self.allows(Self::HEX_SPECIFIER) {
            Some(4)
        } else {
            self.allows(Self::BINARY_SPECIFIER).then_some(1)
        }
    }
}

impl BitOr for NumberStyles {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Parses an integer of up to 64 bits. Hex and binary digits are read as two's complement.
pub fn parse_integer<T: TryFrom<i128>>(
    text: &str,
    styles: NumberStyles,
    culture: &Culture,
) -> Result<T, ParseError> {
    let value = if let Some(digit_bits) = styles.digit_bits() {
        let digits = radix_digits(text, styles, digit_bits)?;
        let value =
            u64::from_str_radix(digits, 1 << digit_bits).map_err(|_| ParseError::Overflow)?;
        let (value, width) = (i128::from(value), 8 * size_of::<T>());
        let wraps = T::try_from(-1).is_ok() && value >> (width - 1) == 1;
        if wraps { value - (1 << width) } else { value }
    } else if text.starts_with(|c: char| c.is_ascii_digit())
        && let Ok(plain) = text.parse::<u64>()
    {
        plain.into()
    } else {
        let scanned = scan(text, styles, &culture.number)?;
        scanned.signed(scanned.whole_digits(38)?.parse::<i128>().unwrap_or(0))
    };
    T::try_from(value).map_err(|_| ParseError::Overflow)
}

pub fn parse_bigint(
    text: &str,
    styles: NumberStyles,
    culture: &Culture,
) -> Result<BigInt, ParseError> {
    let Some(digit_bits) = styles.digit_bits() else {
        let scanned = scan(text, styles, &culture.number)?;
        let digits = scanned.whole_digits(i32::MAX as usize / 4)?;
        return Ok(scanned.signed(digits.parse().unwrap_or_default()));
    };
    let digits = radix_digits(text, styles, digit_bits)?;
    let value =
        BigInt::parse_bytes(digits.as_bytes(), 1 << digit_bits).ok_or(ParseError::Format)?;
    let width = digits.len() as u64 * u64::from(digit_bits);
    Ok(if value.bits() == width {
        value - (BigInt::from(1) << width)
    } else {
        value
    })
}

/// Parses an `f32` or an `f64`. A value too large for the type is an infinity.
pub fn parse_float<T: FromStr + From<f32> + Neg<Output = T>>(
    text: &str,
    styles: NumberStyles,
    culture: &Culture,
) -> Result<T, ParseError> {
    let conventions = &culture.number;
    let is_plain = text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b'-'));
    let needed = NumberStyles::DECIMAL_POINT | NumberStyles::LEADING_SIGN;
    if is_plain
        && styles | needed == styles
        && conventions.decimal_separator == "."
        && let Ok(value) = text.parse()
    {
        return Ok(value);
    }
    let Ok(scanned) = scan(text, styles, conventions) else {
        return parse_non_finite(text, conventions).map(T::from);
    };
    let magnitude = format!("0{}e{}", scanned.digits, scanned.exponent).parse();
    Ok(scanned.signed(magnitude.map_err(|_| ParseError::Format)?))
}

/// Parses a decimal, keeping trailing zeros, and rounding to even what does not fit.
pub fn parse_decimal(
    text: &str,
    styles: NumberStyles,
    culture: &Culture,
) -> Result<Decimal, ParseError> {
    let scanned = scan(text, styles, &culture.number)?;
    let whole_length = scanned.digits.len() as i64 + scanned.exponent;
    if whole_length > 29 && !scanned.digits.is_empty() {
        return Err(ParseError::Overflow);
    }
    (0..=(-scanned.exponent).clamp(0, 28) as u32)
        .rev()
        .find_map(|scale| {
            let mantissa = scanned.signed(scanned.rounded_mantissa(scale)?);
            Decimal::try_from_i128_with_scale(mantissa, scale).ok()
        })
        .ok_or(ParseError::Overflow)
}

fn parse_non_finite(text: &str, conventions: &NumberConventions) -> Result<f32, ParseError> {
    let mut text = text.trim();
    let negative = eat_sign(&mut text, conventions) == Some(true);
    if text.eq_ignore_ascii_case(conventions.nan) {
        Ok(f32::NAN)
    } else if text.eq_ignore_ascii_case(conventions.infinity) {
        Ok(if negative {
            f32::NEG_INFINITY
        } else {
            f32::INFINITY
        })
    } else {
        Err(ParseError::Format)
    }
}

fn is_white(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

fn radix_digits(mut text: &str, styles: NumberStyles, digit_bits: u32) -> Result<&str, ParseError> {
    if styles.allows(NumberStyles::LEADING_WHITE) {
        text = text.trim_start_matches(is_white);
    }
    if styles.allows(NumberStyles::TRAILING_WHITE) {
        text = text.trim_end_matches(is_white);
    }
    let valid = !text.is_empty() && text.chars().all(|c| c.is_digit(1 << digit_bits));
    valid.then_some(text).ok_or(ParseError::Format)
}

/// The value `digits × 10^exponent`, with no leading zero.
#[derive(Default)]
struct Scanned {
    negative: bool,
    digits: String,
    exponent: i64,
}

impl Scanned {
    fn signed<T: Neg<Output = T>>(&self, magnitude: T) -> T {
        if self.negative { -magnitude } else { magnitude }
    }

    /// The digits of a whole value. A fraction that is not zero counts as overflow.
    fn whole_digits(&self, limit: usize) -> Result<Cow<'_, str>, ParseError> {
        let length = (self.digits.len() as i64 + self.exponent).max(0) as usize;
        if self.digits.is_empty() {
            return Ok("0".into());
        }
        match self.digits.split_at_checked(length) {
            _ if length > limit => Err(ParseError::Overflow),
            Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => {
                Ok(whole.into())
            }
            Some(_) => Err(ParseError::Overflow),
            None => Ok((self.digits.clone() + &"0".repeat(self.exponent as usize)).into()),
        }
    }

    /// The magnitude times `10^scale`, rounded to even, unless that is far too large.
    fn rounded_mantissa(&self, scale: u32) -> Option<i128> {
        let length = self.digits.len() as i64 + self.exponent + i64::from(scale);
        if self.digits.is_empty() || length < 0 {
            return Some(0);
        }
        let (kept, dropped) = self.digits.split_at(self.digits.len().min(length as usize));
        let padding = 10i128.checked_pow(u32::try_from(length as usize - kept.len()).ok()?)?;
        let kept: i128 = if kept.is_empty() {
            0
        } else {
            kept.parse().ok()?
        };
        let dropped = dropped.trim_end_matches('0');
        let rounds_up = dropped > "5" || dropped == "5" && kept % 2 == 1;
        kept.checked_mul(padding)?.checked_add(rounds_up.into())
    }
}

fn eat(text: &mut &str, prefix: &str) -> bool {
    text.strip_prefix(prefix).map(|rest| *text = rest).is_some()
}

fn eat_digits<'a>(text: &mut &'a str) -> &'a str {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    digits
}

/// Reads a sign, and says whether it is negative.
fn eat_sign(text: &mut &str, conventions: &NumberConventions) -> Option<bool> {
    if eat(text, "-") || eat(text, conventions.negative_sign) {
        Some(true)
    } else {
        eat(text, "+").then_some(false)
    }
}

fn scan(
    mut text: &str,
    styles: NumberStyles,
    conventions: &NumberConventions,
) -> Result<Scanned, ParseError> {
    let text = &mut text;
    let mut sign = None;
    let (mut in_parentheses, mut has_currency) = (false, false);
    let allows_currency = styles.allows(NumberStyles::CURRENCY_SYMBOL);
    loop {
        if styles.allows(NumberStyles::LEADING_WHITE) && (sign.is_none() || has_currency) {
            *text = text.trim_start_matches(is_white);
        }
        if sign.is_none()
            && styles.allows(NumberStyles::LEADING_SIGN)
            && let Some(negative) = eat_sign(text, conventions)
        {
            sign = Some(negative);
        } else if sign.is_none() && styles.allows(NumberStyles::PARENTHESES) && eat(text, "(") {
            (sign, in_parentheses) = (Some(true), true);
        } else if allows_currency && !has_currency && eat(text, conventions.currency_symbol) {
            has_currency = true;
        } else {
            break;
        }
    }
    let magnitude = scan_magnitude(text, styles, conventions).ok_or(ParseError::Format)?;
    loop {
        if styles.allows(NumberStyles::TRAILING_WHITE) {
            *text = text.trim_start_matches(is_white);
        }
        if sign.is_none()
            && styles.allows(NumberStyles::TRAILING_SIGN)
            && let Some(negative) = eat_sign(text, conventions)
        {
            sign = Some(negative);
        } else if in_parentheses && eat(text, ")") {
            in_parentheses = false;
        } else if allows_currency && !has_currency && eat(text, conventions.currency_symbol) {
            has_currency = true;
        } else {
            break;
        }
    }
    if in_parentheses || text.bytes().any(|byte| byte != 0) {
        return Err(ParseError::Format);
    }
    Ok(Scanned {
        negative: sign == Some(true),
        ..magnitude
    })
}

fn scan_magnitude(
    text: &mut &str,
    styles: NumberStyles,
    conventions: &NumberConventions,
) -> Option<Scanned> {
    let mut digits = eat_digits(text).to_owned();
    let mut exponent = 0;
    // Groups may have any size, and a plain space may stand for a no-break one.
    let space_groups = conventions.group_separator.starts_with(char::is_whitespace);
    while styles.allows(NumberStyles::THOUSANDS)
        && !digits.is_empty()
        && (eat(text, conventions.group_separator) || space_groups && eat(text, " "))
    {
        digits.push_str(eat_digits(text));
    }
    if styles.allows(NumberStyles::DECIMAL_POINT) && eat(text, conventions.decimal_separator) {
        let fraction = eat_digits(text);
        digits.push_str(fraction);
        exponent -= fraction.len() as i64;
    }
    if digits.is_empty() {
        return None;
    }
    if styles.allows(NumberStyles::EXPONENT) && (eat(text, "e") || eat(text, "E")) {
        let negative = eat_sign(text, conventions) == Some(true);
        let written = Some(eat_digits(text)).filter(|digits| !digits.is_empty())?;
        let power = i64::from(written.parse().unwrap_or(i32::MAX));
        exponent += if negative { -power } else { power };
    }
    digits.drain(..digits.len() - digits.trim_start_matches('0').len());
    Some(Scanned {
        negative: false,
        digits,
        exponent,
    })
}

#[cfg(test)]
mod tests {
    use super::ParseError::{Format, Overflow};
    use super::*;
    use crate::text::culture::EN_US;

    #[test]
    fn integers_follow_their_styles() {
        for (text, styles, expected) in [
            (" -7 ", 7, Ok(-7)),
            ("FFFFFFFF", 515, Ok(-1)),
            ("101", 1027, Ok(5)),
            ("1,234", 64, Ok(1234)),
            ("(15)", 16, Ok(-15)),
            ("1e3", 167, Ok(1000)),
            ("1.5", 167, Err(Overflow)),
            ("99999999999", 7, Err(Overflow)),
            ("0xff", 515, Err(Format)),
            ("3.5", 7, Err(Format)),
            ("", 7, Err(Format)),
        ] {
            assert_eq!(
                parse_integer::<i32>(text, NumberStyles(styles), &EN_US),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn floats_take_separators_and_names() {
        let parse = |text| parse_float::<f64>(text, NumberStyles::FLOAT_WITH_THOUSANDS, &EN_US);
        assert_eq!(
            ["5.", "-1E-3", "1,5"].map(parse),
            [5.0, -0.001, 15.0].map(Ok)
        );
        assert_eq!(["∞", "1e999"].map(parse), [Ok(f64::INFINITY); 2]);
        assert_eq!(["0x10", "1.2.3", "Infinity"].map(parse), [Err(Format); 3]);
    }

    #[test]
    fn decimals_keep_their_scale() {
        let parse =
            |text| parse_decimal(text, NumberStyles::ANY, &EN_US).map(|value| value.to_string());
        assert_eq!(parse("$1,234.50").unwrap(), "1234.50");
        assert_eq!(
            parse("9.99999999999999999999999999999").unwrap(),
            "10.000000000000000000000000000"
        );
        assert_eq!(parse("8e28"), Err(Overflow));
    }
}

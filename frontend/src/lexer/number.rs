//! Numbers: their spelling, and the value and type that a spelling gives.

use num_bigint::{BigInt, BigUint};

use super::characters::{first, is_dash, prefix};
use crate::ast::Number;

/// Reads the whole of `text`, less any white space around it, as a number literal with an optional
/// sign. Gives `None` if it is not one, or if it is out of its type's range.
pub fn parse_number(text: &str) -> Option<Number> {
    if let Ok(small) = text.parse() {
        return Some(Number::I32(small));
    }
    let text = text.trim();
    Numeral::scan(text)
        .filter(|numeral| numeral.length == text.len() && !numeral.digits.is_empty())?
        .value()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Suffix {
    None,
    SByte,
    Byte,
    Short,
    UShort,
    Unsigned,
    Long,
    ULong,
    Decimal,
    BigInt,
}

const SUFFIXES: &[(&str, Suffix)] = &[
    ("uy", Suffix::Byte),
    ("us", Suffix::UShort),
    ("ul", Suffix::ULong),
    ("u", Suffix::Unsigned),
    ("y", Suffix::SByte),
    ("s", Suffix::Short),
    ("l", Suffix::Long),
    ("d", Suffix::Decimal),
    ("n", Suffix::BigInt),
];

const MULTIPLIERS: &[(&str, i64)] = &[
    ("kb", 1 << 10),
    ("mb", 1 << 20),
    ("gb", 1 << 30),
    ("tb", 1 << 40),
    ("pb", 1 << 50),
];

/// `System.Decimal` is a 96-bit integer, with up to 28 of its digits after the point.
const DECIMAL_BITS: u64 = 96;
const DECIMAL_SCALE: i64 = 28;

/// The parts of a number as it is written.
pub struct Numeral<'a> {
    /// In bytes, from the sign to the multiplier.
    pub length: usize,
    negative: bool,
    radix: u32,
    /// With any point and exponent.
    digits: &'a str,
    suffix: Suffix,
    multiplier: i64,
}

impl<'a> Numeral<'a> {
    /// The longest numeral at the start of `text`.
    pub fn scan(text: &'a str) -> Option<Self> {
        let negative = is_dash(first(text));
        let unsigned = text
            .strip_prefix(|c| c == '+' || is_dash(c))
            .unwrap_or(text);
        let (radix, mut rest) = match unsigned.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &unsigned[2..]),
            [b'0', b'b' | b'B', ..] => (2, &unsigned[2..]),
            _ => (10, unsigned),
        };
        let digits = match radix {
            10 => decimal_digits(rest)?,
            // A lone `0x` is zero, although a lone `0b` is no number.
            16 => prefix(rest, |c| c.is_ascii_hexdigit()),
            _ => Some(prefix(rest, |c| c.is_digit(radix))).filter(|digits| !digits.is_empty())?,
        };
        rest = &rest[digits.len()..];
        let suffix = take_listed(&mut rest, SUFFIXES).unwrap_or(Suffix::None);
        let multiplier = take_listed(&mut rest, MULTIPLIERS).unwrap_or(1);
        Some(Self {
            length: text.len() - rest.len(),
            negative,
            radix,
            digits,
            suffix,
            multiplier,
        })
    }

    /// `None` if the number is out of its type's range.
    pub fn value(&self) -> Option<Number> {
        let factor = if self.negative {
            -self.multiplier
        } else {
            self.multiplier
        };
        if self.digits.is_empty() {
            return self.typed(BigInt::ZERO);
        }
        if self.suffix == Suffix::None
            && self.radix == 10
            && let Some(value) = self
                .digits
                .parse()
                .ok()
                .and_then(|small| factor.checked_mul(small))
        {
            return Some(value.try_into().map_or(Number::I64(value), Number::I32));
        }
        if self.radix == 10 && self.suffix == Suffix::Decimal {
            return self.decimal();
        }
        if self.radix == 10 && self.digits.contains(['.', 'e', 'E']) {
            let real = self.digits.parse::<f64>().ok()? * factor as f64;
            return match self.suffix {
                Suffix::None => Some(Number::F64(real)),
                _ => self.typed(format!("{:.0}", real.round_ties_even()).parse().ok()?),
            };
        }
        let mut integer = BigInt::parse_bytes(self.digits.as_bytes(), self.radix)?;
        let sign_bit_width = self.signed_width().filter(|&width| integer.bits() == width);
        if let Some(width) = sign_bit_width {
            integer -= BigInt::from(1) << width;
        }
        integer *= factor;
        match (self.suffix, sign_bit_width) {
            (Suffix::None, Some(64)) => integer.try_into().ok().map(Number::I64),
            _ => self.typed(integer),
        }
    }

    /// Hex and binary digits that exactly fill a signed type are its two's complement bits.
    fn signed_width(&self) -> Option<u64> {
        let width = self.digits.len() as u64 * u64::from(self.radix.ilog2());
        let signed = match (self.radix, self.suffix) {
            (10, _) | (_, Suffix::Byte | Suffix::UShort | Suffix::Unsigned | Suffix::ULong) => {
                false
            }
            (2, _) => {
                matches!(width, 8 | 16 | 32 | 64 | 96) || (width >= 128 && width.is_multiple_of(8))
            }
            (_, Suffix::SByte) => width == 8,
            (_, Suffix::Short) => width == 16,
            (_, Suffix::Long) => width == 64,
            (_, Suffix::BigInt) => width.is_multiple_of(32),
            _ => matches!(width, 32 | 64),
        };
        signed.then_some(width)
    }

    fn typed(&self, integer: BigInt) -> Option<Number> {
        fn fit<T: for<'n> TryFrom<&'n BigInt>>(
            integer: &BigInt,
            make: fn(T) -> Number,
        ) -> Option<Number> {
            T::try_from(integer).ok().map(make)
        }
        let decimal = || {
            (integer.bits() <= DECIMAL_BITS).then(|| Number::Decimal(integer.to_string().into()))
        };
        // The bits that a `Double` cannot hold are cut off, not rounded.
        let double = || {
            let excess = integer.bits().saturating_sub(f64::MANTISSA_DIGITS.into());
            let kept =
                BigInt::from_biguint(integer.sign(), integer.magnitude() >> excess << excess);
            kept.to_string().parse().ok().map(Number::F64)
        };
        match self.suffix {
            Suffix::SByte => fit(&integer, Number::I8),
            Suffix::Byte => fit(&integer, Number::U8),
            Suffix::Short => fit(&integer, Number::I16),
            Suffix::UShort => fit(&integer, Number::U16),
            Suffix::Unsigned => fit(&integer, Number::U32).or_else(|| fit(&integer, Number::U64)),
            Suffix::Long => fit(&integer, Number::I64),
            Suffix::ULong => fit(&integer, Number::U64),
            Suffix::Decimal => decimal(),
            Suffix::BigInt => Some(Number::BigInt(Box::new(integer))),
            Suffix::None => {
                let narrow = fit(&integer, Number::I32).or_else(|| fit(&integer, Number::I64));
                match self.radix {
                    10 => narrow.or_else(decimal).or_else(double),
                    _ => narrow,
                }
            }
        }
    }

    fn decimal(&self) -> Option<Number> {
        let (mantissa, exponent) = self
            .digits
            .split_once(['e', 'E'])
            .unwrap_or((self.digits, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut exact =
            [whole, fraction].concat().parse::<BigUint>().ok()? * self.multiplier.unsigned_abs();
        let mut scale = fraction.len() as i64 - i64::from(exponent.parse::<i16>().ok()?);
        if scale < 0 {
            exact *= power_of_ten(-scale);
            scale = 0;
        }
        // Keep as many digits of the fraction as fit.
        let (integer, kept) = (0..=scale.min(DECIMAL_SCALE))
            .rev()
            .map(|kept| {
                (
                    divide_to_even(&exact, &power_of_ten(scale - kept)),
                    kept as usize,
                )
            })
            .find(|(integer, _)| integer.bits() <= DECIMAL_BITS)?;
        let sign = if self.negative { "-" } else { "" };
        let mut text = format!("{sign}{integer:0width$}", width = kept + 1);
        if kept > 0 {
            text.insert(text.len() - kept, '.');
        }
        Some(Number::Decimal(text.into()))
    }
}

fn power_of_ten(exponent: i64) -> BigUint {
    BigUint::from(10u8).pow(exponent as u32)
}

fn divide_to_even(dividend: &BigUint, divisor: &BigUint) -> BigUint {
    let quotient = dividend / divisor;
    let twice_remainder = (dividend % divisor) << 1;
    let round_up = twice_remainder > *divisor || (twice_remainder == *divisor && quotient.bit(0));
    quotient + u8::from(round_up)
}

/// Digits with an optional point and exponent. The point in `1..3` belongs to the range operator.
fn decimal_digits(text: &str) -> Option<&str> {
    let skip_digits = |at: usize| at + prefix(&text[at..], |c| c.is_ascii_digit()).len();
    let mut end = skip_digits(0);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = skip_digits(end + 1);
    }
    if matches!(&text[..end], "" | ".") {
        return None;
    }
    match text.as_bytes()[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            end = skip_digits(end + 2)
        }
        _ => {}
    }
    Some(&text[..end])
}

fn take_listed<T: Copy>(text: &mut &str, table: &[(&str, T)]) -> Option<T> {
    if !first(text).is_ascii_alphabetic() {
        return None;
    }
    let is_next = |name: &str| {
        text.get(..name.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(name))
    };
    let &(name, value) = table.iter().find(|(name, _)| is_next(name))?;
    *text = &text[name.len()..];
    Some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spelling_gives_a_type_and_a_value() {
        for (text, expected) in [
            (" -7 ", "I32(-7)"),
            ("2147483648", "I64(2147483648)"),
            ("1.", "F64(1.0)"),
            ("9223372036854775808", r#"Decimal("9223372036854775808")"#),
            ("79228162514264337593543950336", "F64(7.922816251426434e28)"),
            ("0xFFFFFFFF", "I32(-1)"),
            ("0xFFFFFFFFL", "I64(4294967295)"),
            ("0x1e", "I32(30)"),
            ("0b11010110", "I32(-42)"),
            ("0b101kb", "I32(5120)"),
            ("2.5y", "I8(2)"),
            ("4ugb", "U64(4294967296)"),
            ("1.5dmb", r#"Decimal("1572864.0")"#),
            ("-1e-2d", r#"Decimal("-0.01")"#),
            ("0xFFFFFFFFn", "BigInt(-1)"),
        ] {
            assert_eq!(format!("{:?}", parse_number(text).expect(text)), expected);
        }
    }

    #[test]
    fn near_misses_and_overflows_are_refused() {
        for text in [
            "", ".", "-", "0x", "1e", "1_000", "5uu", "0b12", "200y", "-1u", "1e400d", "1e400n",
        ] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}

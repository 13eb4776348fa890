//! Conversions among the numeric types. Fractions round to even, and what does not fit fails.

use std::borrow::Cow;

use num_bigint::{BigInt, Sign};
use num_traits::{FromPrimitive, ToPrimitive};
use rust_decimal::Decimal;

use super::failure;
use crate::error::{Result, Unwind, exceptions};
use crate::text::culture::INVARIANT;
use crate::text::number_parse::{self, NumberStyles, ParseError};
use crate::types::{self, Kind, Type};
use crate::value::{Str, Tag, Value, View};

/// Whether the tag is that of a primitive integer type.
#[inline]
pub fn is_integer(tag: Tag) -> bool {
    (Tag::SByte..=Tag::UInt64).contains(&tag)
}

/// Whether the tag is that of an integer, a float or a decimal.
#[inline]
pub fn is_numeric(tag: Tag) -> bool {
    (Tag::SByte..=Tag::Double).contains(&tag) || tag == Tag::Decimal
}

/// The value's tag, or for an enum that of its underlying type.
#[inline]
pub fn storage_tag(value: &Value) -> Tag {
    if value.tag() != Tag::Enum {
        return value.tag();
    }
    match value.ty().map(Type::kind) {
        Some(Kind::Enum { underlying }) => underlying,
        _ => Tag::Int32,
    }
}

/// The number in an integer, an enum, a character or a truth value.
#[inline]
pub fn whole(value: &Value) -> Option<i128> {
    match storage_tag(value) {
        Tag::UInt64 => Some(value.payload().into()),
        tag if (Tag::Bool..=Tag::Int64).contains(&tag) => Some((value.payload() as i64).into()),
        _ => None,
    }
}

/// The low bits of a number as a value of an integer type, or of `char`.
#[inline]
pub fn wrap(number: i128, tag: Tag) -> Value {
    match tag {
        Tag::Char => Value::char(number as u16),
        Tag::SByte => (number as i8).into(),
        Tag::Byte => (number as u8).into(),
        Tag::Int16 => (number as i16).into(),
        Tag::UInt16 => (number as u16).into(),
        Tag::Int32 => (number as i32).into(),
        Tag::UInt32 => (number as u32).into(),
        Tag::UInt64 => (number as u64).into(),
        _ => (number as i64).into(),
    }
}

/// The number as a value of an integer type, if it is in that type's range.
#[inline]
pub fn fit(number: i128, tag: Tag) -> Option<Value> {
    Some(wrap(number, tag)).filter(|value| whole(value) == Some(number))
}

/// The nearest whole number to any number. One too large for any integer type may saturate.
#[inline]
pub fn rounded(value: &Value) -> Option<i128> {
    match value.view() {
        View::Double(number) => number.round_ties_even().to_i128(),
        View::Single(number) => number.round_ties_even().to_i128(),
        View::Decimal(number) => number.round().to_i128(),
        View::BigInt(number) => number.to_i128(),
        _ => whole(value),
    }
}

fn float(value: &Value) -> Option<f64> {
    match value.view() {
        View::Double(number) => Some(number),
        View::Single(number) => Some(number.into()),
        View::Int32(number) => Some(number.into()),
        View::Decimal(number) => Some(number.mantissa() as f64 / 10f64.powi(number.scale() as i32)),
        View::BigInt(number) => Some(big_to_f64(number)),
        _ => whole(value).map(|number| number as f64),
    }
}

/// `BigInteger` drops the bits that a double cannot hold, where other types round.
pub fn big_to_f64(number: &BigInt) -> f64 {
    let excess = number.bits().saturating_sub(f64::MANTISSA_DIGITS.into());
    let leading = (number.magnitude() >> excess).to_f64().unwrap_or_default();
    let magnitude = leading * 2f64.powi(excess.min(2048) as i32);
    if number.sign() == Sign::Minus {
        -magnitude
    } else {
        magnitude
    }
}

fn decimal(value: &Value) -> Option<Decimal> {
    // A float keeps only the digits that it can be trusted for: 15, or 7 in a single.
    let digits = match value.view() {
        View::Decimal(number) => return Some(number),
        View::Double(number) => format!("{number:.14e}"),
        View::Single(number) => format!("{number:.6e}"),
        _ => return Decimal::try_from_i128_with_scale(rounded(value)?, 0).ok(),
    };
    let number = number_parse::parse_decimal(&digits, NumberStyles::FLOAT, &INVARIANT);
    number.ok().map(|number| number.normalize())
}

/// Fractions are cut off here, and not rounded.
fn big(value: &Value) -> Option<BigInt> {
    match value.view() {
        View::BigInt(number) => Some(number.clone()),
        View::Double(number) => BigInt::from_f64(number.trunc()),
        View::Single(number) => BigInt::from_f32(number.trunc()),
        View::Decimal(number) => number.trunc().to_i128().map(BigInt::from),
        _ => whole(value).map(BigInt::from),
    }
}

/// A number, enum, character or truth value as the numeric type with this tag, if it fits.
#[inline]
pub fn checked(value: &Value, tag: Tag) -> Option<Value> {
    match tag {
        Tag::Double => float(value).map(Value::from),
        Tag::Single => float(value).map(|number| (number as f32).into()),
        Tag::Decimal => decimal(value).map(Value::from),
        Tag::BigInt => big(value).map(Value::from),
        _ => fit(rounded(value)?, tag),
    }
}

pub(super) fn convert(value: &Value, ty: Type, tag: Tag) -> Result<Value> {
    checked(value, tag).ok_or_else(|| {
        let id = match (value.tag(), tag) {
            (Tag::BigInt, _) => "InvalidCastTargetInvocationExceptionop_Explicit",
            (_, Tag::BigInt) => "InvalidCastConstructorException",
            _ => "InvalidCastIConvertible",
        };
        let cause = exceptions::OVERFLOW.error("It is outside the range of the type.");
        failure::failed(id, value, ty, cause)
    })
}

/// The bare .NET exception for text that did not parse as a number.
#[cold]
pub fn parse_exception(error: ParseError, text: &Str) -> Unwind {
    match error {
        ParseError::Format => exceptions::FORMAT.error(format!("'{text}' is not a number.")),
        ParseError::Overflow => exceptions::OVERFLOW.error(format!("'{text}' is out of range.")),
    }
}

macro_rules! integer_conversions {
    ($($name:ident $integer:ty, $def:ident;)*) => {$(
        #[inline]
        pub fn $name(value: &Value) -> Result<$integer> {
            match value.as_integer().and_then(|number| <$integer>::try_from(number).ok()) {
                Some(number) => Ok(number),
                None => Ok(super::to(value, types::$def.ty())?.payload() as $integer),
            }
        }
    )*};
}

integer_conversions! {
    to_i8 i8, SBYTE;
    to_u8 u8, BYTE;
    to_i16 i16, INT16;
    to_u16 u16, UINT16;
    to_i32 i32, INT32;
    to_u32 u32, UINT32;
    to_i64 i64, INT64;
    to_u64 u64, UINT64;
}

#[inline]
pub fn to_f64(value: &Value) -> Result<f64> {
    match float(value) {
        Some(number) => Ok(number),
        None => Ok(f64::from_bits(
            super::to(value, types::DOUBLE.ty())?.payload(),
        )),
    }
}

pub fn to_f32(value: &Value) -> Result<f32> {
    to_f64(value).map(|number| number as f32)
}

pub fn to_decimal(value: &Value) -> Result<Decimal> {
    match decimal(value) {
        Some(number) => Ok(number),
        None => to_decimal(&super::to(value, types::DECIMAL.ty())?),
    }
}

pub fn to_bigint(value: &Value) -> Result<Cow<'_, BigInt>> {
    if let Some(number) = value.as_native::<BigInt>() {
        return Ok(Cow::Borrowed(number));
    }
    let converted = super::to(value, types::BIG_INTEGER.ty())?;
    Ok(Cow::Owned(big(&converted).unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_round_to_even_and_must_fit() {
        let byte = |number: f64| checked(&number.into(), Tag::Byte).and_then(|n| n.as_integer());
        assert_eq!([0.5, 1.5, -0.5, 254.5].map(byte), [0, 2, 0, 254].map(Some));
        assert_eq!([255.5, -0.6, f64::NAN, 1e300].map(byte), [None; 4]);
    }

    #[test]
    fn a_big_integer_is_cut_off_to_a_double() {
        let just_below = (BigInt::from(1) << 64u32) - 1;
        assert_eq!(big_to_f64(&just_below), 2f64.powi(64).next_down());
        assert_eq!(big_to_f64(&-(just_below << 2000u32)), f64::NEG_INFINITY);
    }
}

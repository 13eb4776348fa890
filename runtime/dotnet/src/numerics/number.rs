//! What all number types share: order, sign, parsing and formatting. Two operands always have the same type.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Signed;
use psjit_core::convert::as_number;
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::text::culture::Culture;
use psjit_core::text::number_format::{Number, format_number};
use psjit_core::text::number_parse::{self, NumberStyles, ParseError};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Tag, Value, View};

use super::integer::Width;
use crate::text::culture_info::culture_of;
use crate::value_type::{self, for_types};

pub static NUMBER_STYLES: TypeDef = TypeDef::enumeration(
    "System.Globalization.NumberStyles",
    "None=0 AllowLeadingWhite=1 AllowTrailingWhite=2 AllowLeadingSign=4 Integer=7 \
     AllowTrailingSign=8 AllowParentheses=16 AllowDecimalPoint=32 AllowThousands=64 Number=111 \
     AllowExponent=128 Float=167 AllowCurrencySymbol=256 Currency=383 Any=511 \
     AllowHexSpecifier=512 HexNumber=515 AllowBinarySpecifier=1024 BinaryNumber=1027",
)
.flags();

#[cold]
pub fn overflow() -> Unwind {
    exceptions::OVERFLOW.error("The result does not fit its type.")
}

#[cold]
pub fn division_by_zero() -> Unwind {
    exceptions::DIVIDE_BY_ZERO.error("The divisor is zero.")
}

/// The number in a `Double` or a `Single`.
#[inline]
fn real(value: &Value) -> Option<f64> {
    match value.view() {
        View::Double(n) => Some(n),
        View::Single(n) => Some(n.into()),
        _ => None,
    }
}

/// The order of `CompareTo`, in which NaN comes first.
#[inline]
pub fn compare(a: &Value, b: &Value) -> Ordering {
    if let (Some(a), Some(b)) = (a.as_integer(), b.as_integer()) {
        return a.cmp(&b);
    }
    if let (Some(a), Some(b)) = (real(a), real(b)) {
        return a.partial_cmp(&b).unwrap_or(b.is_nan().cmp(&a.is_nan()));
    }
    match (a.view(), b.view()) {
        (View::Decimal(a), View::Decimal(b)) => a.cmp(&b),
        (View::BigInt(a), View::BigInt(b)) => a.cmp(b),
        _ => a.payload().cmp(&b.payload()),
    }
}

/// The operand that is on the `wanted` side of the other. NaN wins, and zeros go by their signs.
#[inline]
fn extreme(a: &Value, b: &Value, wanted: Ordering) -> Value {
    let takes_first = match (real(a), real(b)) {
        (Some(a), Some(b)) => a.is_nan() || !b.is_nan() && a.total_cmp(&b) == wanted,
        _ => compare(a, b).then(Ordering::Greater) == wanted,
    };
    if takes_first { a } else { b }.clone().unwrapped()
}

pub fn max(a: &Value, b: &Value) -> Value {
    extreme(a, b, Ordering::Greater)
}

pub fn min(a: &Value, b: &Value) -> Value {
    extreme(a, b, Ordering::Less)
}

pub fn clamp(value: &Value, low: &Value, high: &Value) -> Result<Value> {
    if compare(low, high).is_gt() {
        return Err(exceptions::ARGUMENT.error("The lower bound is above the upper one."));
    }
    Ok(min(&max(value, low), high))
}

pub fn abs(value: &Value) -> Result<Value> {
    match value.view() {
        View::Double(n) => Ok(n.abs().into()),
        View::Single(n) => Ok(n.abs().into()),
        View::Decimal(n) => Ok(n.abs().into()),
        View::BigInt(n) => Ok(n.abs().into()),
        _ => {
            let width = Width::of(value.tag());
            width.checked(width.read(value).abs())
        }
    }
}

pub fn sign(value: &Value) -> Result<i32> {
    let order = match as_number(value) {
        Some(Number::Integer { value, .. }) => Some(value.cmp(&0)),
        Some(Number::Decimal(n)) => Some(n.mantissa().cmp(&0)),
        Some(Number::BigInt(n)) => Some(n.cmp(&BigInt::ZERO)),
        _ => real(value).and_then(|n| n.partial_cmp(&0.0)),
    };
    let no_sign = || exceptions::ARITHMETIC.error("NaN has no sign.");
    order.map(|order| order as i32).ok_or_else(no_sign)
}

/// `MaxMagnitude` and `MinMagnitude`, for the named type.
pub fn declare_magnitudes(m: &mut Members, ty: &str) {
    for (signature, wanted) in [
        ("MaxMagnitude(#, #): #", Ordering::Greater),
        ("MinMagnitude(#, #): #", Ordering::Less),
    ] {
        m.static_method(for_types(signature, ty), move |a: &Value, b: &Value| {
            // Only the least integer has no absolute value, and its magnitude is the greatest.
            let order = match (abs(a), abs(b)) {
                _ if [a, b].iter().any(|n| real(n).is_some_and(f64::is_nan)) => Ordering::Equal,
                (Ok(a), Ok(b)) => compare(&a, &b),
                (a, b) => a.is_err().cmp(&b.is_err()),
            };
            match order {
                Ordering::Equal => extreme(a, b, wanted),
                _ if order == wanted => a.clone(),
                _ => b.clone(),
            }
        });
    }
}

pub fn write(out: &mut String, number: Number, format: &str, culture: &Culture) -> Result<()> {
    format_number(out, number, format, culture).map_err(|_| {
        exceptions::FORMAT.error(format!("'{format}' is not a format for this number."))
    })
}

fn default_styles(tag: Tag) -> NumberStyles {
    match tag {
        Tag::Single | Tag::Double => NumberStyles::FLOAT_WITH_THOUSANDS,
        Tag::Decimal => NumberStyles::NUMBER,
        _ => NumberStyles::INTEGER,
    }
}

fn scan(
    tag: Tag,
    text: &str,
    styles: NumberStyles,
    culture: &Culture,
) -> std::result::Result<Value, ParseError> {
    use number_parse::{parse_bigint, parse_decimal, parse_float, parse_integer};
    match tag {
        Tag::SByte => parse_integer::<i8>(text, styles, culture).map(Value::from),
        Tag::Byte => parse_integer::<u8>(text, styles, culture).map(Value::from),
        Tag::Int16 => parse_integer::<i16>(text, styles, culture).map(Value::from),
        Tag::UInt16 => parse_integer::<u16>(text, styles, culture).map(Value::from),
        Tag::Int32 => parse_integer::<i32>(text, styles, culture).map(Value::from),
        Tag::UInt32 => parse_integer::<u32>(text, styles, culture).map(Value::from),
        Tag::Int64 => parse_integer::<i64>(text, styles, culture).map(Value::from),
        Tag::UInt64 => parse_integer::<u64>(text, styles, culture).map(Value::from),
        Tag::Single => parse_float::<f32>(text, styles, culture).map(Value::from),
        Tag::Double => parse_float::<f64>(text, styles, culture).map(Value::from),
        Tag::Decimal => parse_decimal(text, styles, culture).map(Value::from),
        _ => parse_bigint(text, styles, culture).map(Value::from),
    }
}

#[cold]
pub fn parse_failure(error: ParseError, text: &str) -> Unwind {
    match error {
        ParseError::Format => {
            exceptions::FORMAT.error(format!("'{text}' is not a number of this kind."))
        }
        ParseError::Overflow => {
            exceptions::OVERFLOW.error(format!("'{text}' does not fit the type."))
        }
    }
}

/// Reads a number of the type with this tag, in the styles that its `Parse` takes by default.
pub fn parse(tag: Tag, text: &str, culture: &Culture) -> Result<Value> {
    scan(tag, text, default_styles(tag), culture).map_err(|error| parse_failure(error, text))
}

/// The styles and the culture among the arguments that follow the text.
fn parse_options(tag: Tag, arguments: &[Value]) -> Result<(NumberStyles, &'static Culture)> {
    let culture = culture_of(arguments.last());
    let Some(View::Enum(_, bits)) = arguments.first().map(Value::view) else {
        return Ok((default_styles(tag), culture));
    };
    let styles = NumberStyles(bits as u32);
    let is_valid = match tag {
        Tag::Single | Tag::Double | Tag::Decimal => styles.is_valid_for_fractions(),
        _ => styles.is_valid_for_integers(),
    };
    if !is_valid {
        return Err(exceptions::ARGUMENT.error("These number styles do not suit the type."));
    }
    Ok((styles, culture))
}

/// The tag of the primitive type that is being declared.
pub fn own_tag(m: &Members) -> Tag {
    m.ty().tag().expect("numbers are primitive types")
}

/// The members that every number type has.
pub fn members(m: &mut Members, zero: Value) {
    let tag = own_tag(m);
    let compare_to: fn(&Value, &Value) -> i32 = match tag {
        // The narrow types subtract.
        Tag::SByte | Tag::Byte | Tag::Int16 | Tag::UInt16 => {
            |a, b| a.payload() as i32 - b.payload() as i32
        }
        _ => |a, b| compare(a, b) as i32,
    };
    value_type::primitive(m, compare_to);
    crate::text::formatting::declare_to_string(m);
    m.raw(
        "static Parse(String): Self; static Parse(String, NumberStyles): Self; \
         static Parse(String, IFormatProvider): Self; static Parse(String, NumberStyles, IFormatProvider): Self",
        move |call: Call| {
            let text = crate::text::string::required(call.argument(0))?.to_str();
            let (styles, culture) = parse_options(tag, &call.arguments[1..])?;
            scan(tag, &text, styles, culture).map_err(|error| parse_failure(error, &text))
        },
    );
    value_type::try_parse(
        m,
        "static TryParse(String, ref Self): Boolean; \
         static TryParse(String, NumberStyles, IFormatProvider, ref Self): Boolean; \
         static TryParse(String, IFormatProvider, ref Self): Boolean",
        zero,
        move |arguments| {
            let (styles, culture) = parse_options(tag, &arguments[1..])?;
            let text = arguments[0].as_str();
            Ok(text.and_then(|text| scan(tag, &text.to_str(), styles, culture).ok()))
        },
    );
    m.static_method("Max(Self, Self): Self", max);
    m.static_method("Min(Self, Self): Self", min);
    m.static_method("Clamp(Self, Self, Self): Self", clamp);
}

/// The members that a number type with negative values adds.
pub fn signed_members(m: &mut Members) {
    let is_negative = |value: &Value| match real(value) {
        Some(n) => n.is_sign_negative(),
        None => matches!(sign(value), Ok(-1)),
    };
    m.static_method("Abs(Self): Self", abs);
    m.static_method("IsNegative(Self): Boolean", is_negative);
    m.static_method("IsPositive(Self): Boolean", move |value: &Value| {
        !is_negative(value)
    });
    declare_magnitudes(m, "Self");
}

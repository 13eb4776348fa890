//! Strings as numbers: first as PowerShell's literals, and then as .NET would parse them.

use psjit_frontend::ast::Number;
use psjit_frontend::parse_number;

use super::{failure, numbers};
use crate::error::Result;
use crate::text::culture::INVARIANT;
use crate::text::number_parse::{self, NumberStyles, ParseError};
use crate::types::Type;
use crate::value::{Str, Tag, Value};

/// The value of a number literal.
pub fn literal(number: &Number) -> Value {
    match *number {
        Number::I8(n) => n.into(),
        Number::U8(n) => n.into(),
        Number::I16(n) => n.into(),
        Number::U16(n) => n.into(),
        Number::I32(n) => n.into(),
        Number::U32(n) => n.into(),
        Number::I64(n) => n.into(),
        Number::U64(n) => n.into(),
        Number::F64(n) => n.into(),
        Number::Decimal(ref digits) => {
            let number = number_parse::parse_decimal(digits, NumberStyles::NUMBER, &INVARIANT);
            number.expect("the lexer checks that a decimal fits").into()
        }
        Number::BigInt(ref n) => (**n).clone().into(),
    }
}

/// The number that a string spells as a literal, such as `0x1F` or `2kb`. A blank one is zero.
#[inline]
pub fn scan(text: &Str) -> Option<Value> {
    let text = text.to_str();
    if let Ok(small) = text.parse::<i32>() {
        return Some(small.into());
    }
    if text.trim().is_empty() {
        return Some(0.into());
    }
    parse_number(&text).as_ref().map(literal)
}

/// A string as the numeric type with this tag. A fraction is read as a double first, so
/// `[decimal]'1.10'` loses its zero.
pub(super) fn convert(value: &Value, text: &Str, ty: Type, tag: Tag) -> Result<Value> {
    if let Some(number) = scan(text).and_then(|number| numbers::checked(&number, tag)) {
        return Ok(number);
    }
    parse(text.to_str().trim(), tag).map_err(|error| {
        let id = match tag {
            Tag::Single | Tag::Double => "InvalidCastFromStringToDoubleOrSingle",
            Tag::Decimal => "InvalidCastFromStringToDecimal",
            _ => "InvalidCastFromStringToInteger",
        };
        failure::failed(id, value, ty, numbers::parse_exception(error, text))
    })
}

fn parse(text: &str, tag: Tag) -> std::result::Result<Value, ParseError> {
    let number: Value = match (tag, hex_digits(text)) {
        (Tag::Decimal, _) => {
            number_parse::parse_decimal(text, NumberStyles::NUMBER, &INVARIANT)?.into()
        }
        // Digits that would be a negative literal still fill an unsigned type.
        (_, Some(digits)) if numbers::is_integer(tag) => u64::from_str_radix(digits, 16)
            .map_err(|_| ParseError::Format)?
            .into(),
        _ => {
            let styles = NumberStyles::FLOAT_WITH_THOUSANDS;
            let float: f64 = number_parse::parse_float(text, styles, &INVARIANT)?;
            if !float.is_finite() && !matches!(tag, Tag::Single | Tag::Double) {
                return Err(ParseError::Format);
            }
            float.into()
        }
    };
    numbers::checked(&number, tag).ok_or(ParseError::Overflow)
}

fn hex_digits(text: &str) -> Option<&str> {
    let prefixes = ["0x", "0X", "&h", "&H", "#"];
    prefixes.iter().find_map(|prefix| text.strip_prefix(prefix))
}

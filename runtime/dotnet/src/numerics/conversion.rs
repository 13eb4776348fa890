//! The conversions of `IConvertible`, which are stricter than the language's casts.

use psjit_core::convert;
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::text::culture::Culture;
use psjit_core::text::number_format::Number;
use psjit_core::text::time::{DateTime, DateTimeStyles};
use psjit_core::types::Type;
use psjit_core::value::{Str, Tag, Value, View};

use super::integer::Width;
use super::{boolean, number};
use crate::text::character;

fn is_integer(tag: Tag) -> bool {
    (Tag::SByte..=Tag::UInt64).contains(&tag)
}

fn type_of(tag: Tag) -> Type {
    Type::of_tag(tag).expect("conversions lead to primitive types")
}

#[cold]
pub fn invalid_cast(value: &Value, target: Type) -> Unwind {
    exceptions::INVALID_CAST.error(format!(
        "A [{}] does not convert to [{target}].",
        value.type_name()
    ))
}

/// Converts to the primitive type with this tag.
pub fn change_type(value: &Value, tag: Tag, culture: &'static Culture) -> Result<Value> {
    let is_number = is_integer(tag) || matches!(tag, Tag::Single | Tag::Double | Tag::Decimal);
    let is_convertible = is_number || matches!(tag, Tag::Bool | Tag::Char | Tag::DateTime);
    match value.view() {
        _ if value.tag() == tag => Ok(value.clone().unwrapped()),
        _ if tag == Tag::String => convert::format_value(value, "", culture).map(Value::from),
        _ if !is_convertible => Err(invalid_cast(value, type_of(tag))),
        View::Null => Ok(convert::default_of(type_of(tag))),
        View::String(text) => parse(text, tag, culture),
        View::Enum(_, number) => change_type(&number.into(), tag, culture),
        View::Bool(truth) if is_number => change_type(&i32::from(truth).into(), tag, culture),
        View::Char(unit) if is_integer(tag) => Width::of(tag).checked(unit.into()),
        _ => match convert::as_number(value) {
            None | Some(Number::BigInt(_)) => Err(invalid_cast(value, type_of(tag))),
            Some(_) if tag == Tag::Bool => Ok((!matches!(number::sign(value), Ok(0))).into()),
            Some(Number::Integer { value, .. }) if tag == Tag::Char => {
                Width::of(tag).checked(value)
            }
            Some(number) if is_integer(tag) => Width::of(tag).checked(nearest_integer(number)),
            Some(_) if is_number => {
                convert::to(value, type_of(tag)).map_err(|_| number::overflow())
            }
            Some(_) => Err(invalid_cast(value, type_of(tag))),
        },
    }
}

/// What has no nearest integer gives one that no type holds.
fn nearest_integer(number: Number) -> i128 {
    match number {
        Number::Integer { value, .. } => value,
        Number::Single(x) if !x.is_nan() => x.round_ties_even() as i128,
        Number::Double(x) if !x.is_nan() => x.round_ties_even() as i128,
        Number::Decimal(x) => x.round().mantissa(),
        _ => i128::MAX,
    }
}

fn parse(text: &Str, tag: Tag, culture: &Culture) -> Result<Value> {
    match tag {
        Tag::Bool => boolean::parse(text).map(Value::from),
        Tag::Char => character::parse(text),
        Tag::DateTime => Ok(DateTime::parse(&text.to_str(), DateTimeStyles::NONE, culture)?.into()),
        _ => number::parse(tag, &text.to_str(), culture),
    }
}

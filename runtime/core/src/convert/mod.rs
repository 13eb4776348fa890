//! Conversions between types, as casts, typed variables and parameters apply them.
//!
//! A pair of types has one [`Route`], which both performs the conversion and ranks it.

pub mod collections;
pub mod enums;
mod failure;
mod formatting;
mod language_primitives;
pub mod nulls;
pub mod numbers;
pub mod numeric_text;
mod objects;
pub mod ranks;
mod routes;
pub mod strings;

pub use failure::{is_failure, root_cause, unless_impossible};
pub use formatting::{as_number, format_composite, format_value, write_composite, write_formatted};
pub use numbers::{
    to_bigint, to_decimal, to_f32, to_f64, to_i8, to_i16, to_i32, to_i64, to_u8, to_u16, to_u32,
    to_u64,
};
pub use objects::{custom_object, default_of, set_properties, to_type};
pub use ranks::{rank, rank_of_type};
pub use strings::{
    argument_string, display_string, dotnet_string, to_string, with_text, write_string,
};

use num_traits::Zero;
use routes::Route;

use crate::error::Result;
use crate::types::{self, Library, Type};
use crate::value::{Tag, Types, Value, View};

/// The types that conversions and operators bring with them.
pub static LIBRARY: Library = Library {
    types: &[
        &nulls::DB_NULL,
        &nulls::AUTOMATION_NULL,
        &language_primitives::LANGUAGE_PRIMITIVES,
        &crate::operators::SPLIT_OPTIONS,
    ],
    extensions: &[(&types::NULL_STRING, nulls::null_string_members)],
};

/// Converts a value. A failure is a cast's own error, which other callers wrap.
#[inline]
pub fn to(value: &Value, ty: Type) -> Result<Value> {
    if ty.tag() == Some(value.tag()) {
        return Ok(value.clone().unwrapped());
    }
    by_route(value, ty)
}

fn by_route(value: &Value, ty: Type) -> Result<Value> {
    if ty.tag() == Some(Tag::Int32)
        && let Some(number) = plain_digits(value)
    {
        return Ok(number.into());
    }
    if ty.tag() == Some(Tag::String) && value.types().may_be(Types::NUMBERS | Types::Char) {
        return to_string(value).map(Value::from);
    }
    match Route::between(value.ty(), ty) {
        Some(route) => route.follow(value, ty),
        None => Err(failure::impossible(value, ty)),
    }
}

/// The number in a string of a few decimal digits, which is what most parsed text is.
#[inline]
fn plain_digits(value: &Value) -> Option<i32> {
    let text = value
        .as_str()?
        .as_ascii()
        .filter(|text| (1..=9).contains(&text.len()))?;
    text.bytes().try_fold(0, |number, byte| {
        byte.is_ascii_digit()
            .then(|| number * 10 + i32::from(byte - b'0'))
    })
}

/// `[type] $value`, which differs from [`to`] in that "no output" does not become a string.
#[inline]
pub fn cast(value: &Value, ty: Type) -> Result<Value> {
    if value.is_no_output() && ty.is(&types::STRING) {
        return Ok(Value::NULL);
    }
    to(value, ty)
}

/// Like [`to`], with `None` for a value that does not convert.
pub fn try_to(value: &Value, ty: Type) -> Result<Option<Value>> {
    match Route::between(value.ty(), ty) {
        Some(route) => unless_impossible(route.follow(value, ty)),
        None => Ok(None),
    }
}

/// Whether the value already is of a type, or of one derived from it.
#[inline]
pub fn is_instance(value: &Value, ty: Type) -> bool {
    value.ty().is_some_and(|own| own.is_assignable_to(ty))
}

/// Whether a condition takes the value as true.
#[inline]
pub fn to_bool(value: &Value) -> bool {
    match value.tag() {
        Tag::Bool => value.payload() != 0,
        _ => truth(value),
    }
}

fn truth(value: &Value) -> bool {
    match value.view() {
        View::Null => false,
        View::String(text) => !text.is_empty(),
        View::Single(number) => number != 0.0,
        View::Double(number) => number != 0.0,
        View::Decimal(number) => !number.is_zero(),
        View::BigInt(number) => !number.is_zero(),
        // A list of one is as true as its element, but a list inside that only has to have items.
        View::Array(items) | View::List(items) => match items.get(0) {
            Some(only) if items.len() == 1 => match only.as_sequence() {
                Some(inner) => !inner.is_empty(),
                None => {
                    start_of_native_list(&only).map_or_else(|| truth(&only), |it| !it.is_empty())
                }
            },
            first => first.is_some(),
        },
        _ => match start_of_native_list(value) {
            Some(items) => truth(&items.into()),
            None => value.tag() > Tag::Switch || value.payload() != 0,
        },
    }
}

/// The first two items of a list that is neither an array nor laid out like one.
fn start_of_native_list(value: &Value) -> Option<Vec<Value>> {
    if !matches!(value.view(), View::Native(list) if list.ty().is_a(&types::ILIST)) {
        return None;
    }
    let mut items = crate::enumerate::items(value).ok().flatten();
    let items = std::iter::from_fn(|| items.as_mut()?.next().ok()?);
    Some(items.take(2).collect())
}

pub fn to_char(value: &Value) -> Result<u16> {
    Ok(to(value, types::CHAR.ty())?.payload() as u16)
}

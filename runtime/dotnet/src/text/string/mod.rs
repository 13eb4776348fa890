//! `System.String`: its characters and parts. The other files hold a family of methods each.

mod compose;
mod edit;
mod normalization;
mod search;
mod split;

use std::ops::Range;

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, TextBuf, category};
use psjit_core::types::{CHAR, Members, STRING};
use psjit_core::value::{Array, Str, Value, View};

pub use compose::{format, join, object_text};
pub use edit::replace;
pub use normalization::NORMALIZATION_FORM;
pub use split::SPLIT_OPTIONS;

use super::rune;
use crate::numerics::type_code;
use crate::range_check::{copy_into, count, part};

/// The string in an argument that must not be null.
#[inline]
pub fn required(value: &Value) -> Result<&Str> {
    value
        .as_str()
        .ok_or_else(|| exceptions::ARGUMENT_NULL.error("The string is null."))
}

/// A part of a string, which is the string itself if it covers all of it.
#[inline]
pub fn slice(string: &Str, range: Range<usize>) -> Str {
    if range.len() == string.len() {
        return string.clone();
    }
    Str::new(string.text().slice(range))
}

/// The text of an argument that is a `String` or a `Char`. The second kind needs the `buffer`.
#[inline]
pub fn text_of<'a>(value: &'a Value, buffer: &'a mut [u16; 1]) -> Result<Text<'a>> {
    if let View::Char(unit) = value.view() {
        *buffer = [unit];
        return Ok(Text::Wide(buffer));
    }
    required(value).map(Str::text)
}

/// A part of a `Char[]`.
pub fn characters(array: &Array, start: Option<i32>, length: Option<i32>) -> Result<TextBuf> {
    let items = part(array.len(), start, length)?.filter_map(|index| array.get(index));
    Ok(items.map(|unit| unit.payload() as u16).collect())
}

pub fn char_array(text: Text) -> Array {
    Array::of(CHAR.ty().array(), text.units().map(Value::char))
}

pub fn string_array(items: impl IntoIterator<Item = impl Into<Value>>) -> Array {
    Array::of(STRING.ty().array(), items)
}

/// The unit that an indexer reads.
#[inline]
pub fn char_at(text: Text, index: i32) -> Result<Value> {
    let missing =
        || exceptions::INDEX_OUT_OF_RANGE.error(format!("The text has no index {index}."));
    text.get(index as usize)
        .map(Value::char)
        .ok_or_else(missing)
}

pub fn members(m: &mut Members) {
    m.property("Length: Int32", Str::len);
    m.indexer("Chars(Int32): Char", char_at);
    m.constant("Empty: String", Str::empty());
    m.constructor(
        "new(Char[]); new(Char[], Int32, Int32)",
        |array: Option<&Array>, start: Option<i32>, length: Option<i32>| {
            array.map_or(Ok(TextBuf::new()), |array| characters(array, start, length))
        },
    );
    m.constructor("new(Char, Int32)", |unit: u16, times: i32| {
        TextBuf::repeat(Text::Wide(&[unit]), count(times, "count")?)
    });
    m.method(
        "Substring(Int32): String; Substring(Int32, Int32): String",
        |this: &Str, start: i32, length: Option<i32>| {
            part(this.len(), Some(start), length).map(|range| slice(this, range))
        },
    );
    m.method(
        "ToCharArray(): Char[]; ToCharArray(Int32, Int32): Char[]",
        |this: Text, start: Option<i32>, length: Option<i32>| {
            part(this.len(), start, length).map(|range| char_array(this.slice(range)))
        },
    );
    m.method("CopyTo(Int32, Char[], Int32, Int32): Void", copy_to);
    m.method(
        "ToString(): String; ToString(IFormatProvider): String; Clone(): Object",
        Str::clone,
    );
    m.static_method("Intern(String): String", Str::clone);
    m.static_method("Copy(String): String", |text: Text| Str::new(text));
    m.static_method("IsNullOrEmpty(String): Boolean", |text: Option<&Str>| {
        text.is_none_or(Str::is_empty)
    });
    m.static_method(
        "IsNullOrWhiteSpace(String): Boolean",
        |text: Option<Text>| text.is_none_or(|text| text.units().all(category::is_white_space)),
    );
    m.enumerable(|this| {
        let (string, mut indices) = (required(this)?.clone(), 0..);
        let mut next = move || string.text().get(indices.next()?);
        Ok(enumerate::from_fn(move || Ok(next().map(Value::char))))
    });
    m.method("EnumerateRunes(): Object", rune::enumerate);
    type_code::members(m);
    search::members(m);
    split::members(m);
    edit::members(m);
    compose::members(m);
    normalization::members(m);
}

pub fn copy_to(text: Text, start: i32, target: &Array, at: i32, length: i32) -> Result<()> {
    let source = text.slice(part(text.len(), Some(start), Some(length))?);
    part(target.len(), Some(at), Some(length))?;
    copy_into(target, at, source.units().map(Value::char)).map(drop)
}

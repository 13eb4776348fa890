//! The methods of `String` that search and compare.

use std::ops::Range;

use psjit_core::error::{Result, exceptions};
use psjit_core::operators::equality::object_hash;
use psjit_core::text::{Case, Text, case, collation};
use psjit_core::types::{Call, Members};
use psjit_core::value::{Array, Str, Tag, Value};

use super::{characters, required, text_of};
use crate::range_check::{count, part, require, up_to};
use crate::text::comparison::Comparison;
use crate::value_type::for_types;

pub fn members(m: &mut Members) {
    m.method("Contains(String): Boolean", |this: Text, needle: Text| {
        this.find(needle).is_some()
    });
    m.raw(
        "Contains(String, StringComparison): Boolean; Contains(Char, StringComparison): Boolean",
        |call: Call| index_of(call).map(|index| index >= 0),
    );
    m.method("Contains(Char): Boolean", |this: Text, unit: u16| {
        this.find_unit(unit).is_some()
    });
    let searches = "#(Char): Int32; #(Char, Int32): Int32; #(Char, Int32, Int32): Int32; \
        #(String): Int32; #(String, Int32): Int32; #(String, Int32, Int32): Int32; \
        #(String, StringComparison): Int32; #(String, Int32, StringComparison): Int32; \
        #(String, Int32, Int32, StringComparison): Int32";
    m.raw(for_types(searches, "IndexOf"), index_of);
    m.raw("IndexOf(Char, StringComparison): Int32", index_of);
    m.raw(for_types(searches, "LastIndexOf"), last_index_of);
    let any = "#(Char[]): Int32; #(Char[], Int32): Int32; #(Char[], Int32, Int32): Int32";
    m.method(
        for_types(any, "IndexOfAny"),
        |this: Text, set: &Array, start: Option<i32>, length: Option<i32>| {
            let (mut range, is_wanted) =
                (part(this.len(), start, length)?, member_test(this, set)?);
            Result::Ok(position(range.find(|&index| is_wanted(index))))
        },
    );
    m.method(
        for_types(any, "LastIndexOfAny"),
        |this: Text, set: &Array, start: Option<i32>, length: Option<i32>| {
            let (mut range, is_wanted) = (
                backward_part(this.len(), start, length)?,
                member_test(this, set)?,
            );
            Result::Ok(position(range.rfind(|&index| is_wanted(index))))
        },
    );
    let affixes = "#(String): Boolean; #(String, StringComparison): Boolean; \
        #(String, Boolean, CultureInfo): Boolean; #(Char): Boolean";
    m.raw(for_types(affixes, "StartsWith"), |call: Call| {
        search(call, Comparison::starts_with)
    });
    m.raw(for_types(affixes, "EndsWith"), |call: Call| {
        search(call, Comparison::ends_with)
    });
    declare_comparisons(m);
}

fn declare_comparisons(m: &mut Members) {
    m.raw("Equals(Object): Boolean; Equals(String): Boolean; Equals(String, StringComparison): Boolean", |call: Call| {
        equals(call.this, call.argument(0), &call.arguments[1..])
    });
    m.raw(
        "static Equals(String, String): Boolean; static Equals(String, String, StringComparison): Boolean; \
         static op_Equality(String, String): Boolean",
        |call: Call| equals(call.argument(0), call.argument(1), &call.arguments[2..]),
    );
    m.static_method(
        "op_Inequality(String, String): Boolean",
        |a: Option<Text>, b: Option<Text>| a != b,
    );
    m.method(
        "CompareTo(Object): Int32; CompareTo(String): Int32",
        |this: Text, other: &Value| match other.as_str() {
            Some(other) => Ok(Comparison::BY_CULTURE.compare(this, other.text())),
            None if other.is_null() => Ok(1),
            None => {
                Err(exceptions::ARGUMENT.error("A string has an order only with other strings."))
            }
        },
    );
    let options = "static Compare(#): Int32; static Compare(#, Boolean): Int32; \
        static Compare(#, StringComparison): Int32; static Compare(#, CultureInfo, CompareOptions): Int32; \
        static Compare(#, Boolean, CultureInfo): Int32";
    let operands = "String,String String,Int32,String,Int32,Int32";
    m.raw(for_types(options, operands), |call: Call| {
        compare(call, Comparison::BY_CULTURE.unless_in(call.arguments)?)
    });
    m.raw(
        for_types("static CompareOrdinal(#): Int32", operands),
        |call: Call| compare(call, Comparison::BY_UNIT),
    );
    m.raw("GetHashCode(StringComparison): Int32", |call: Call| {
        let text = required(call.this)?.text();
        let key = match Comparison::BY_UNIT.unless_in(call.arguments)? {
            Comparison::Culture(case) => collation::sort_key(text, case)
                .into_iter()
                .map(u16::from)
                .collect(),
            Comparison::Ordinal(Case::Insensitive) => case::upper(text),
            Comparison::Ordinal(Case::Sensitive) => text.into(),
        };
        object_hash(&key.into())
    });
}

#[inline]
fn position(found: Option<usize>) -> i32 {
    found.map_or(-1, |index| index as i32)
}

fn member_test(text: Text, set: &Array) -> Result<impl Fn(usize) -> bool> {
    let set = characters(set, None, None)?;
    Ok(move |index| set.as_text().find_unit(text.unit(index)).is_some())
}

/// Runs a search for the first argument. By default a string is sought by culture, and a character by unit.
#[inline]
fn search<R>(call: Call, run: impl FnOnce(Comparison, Text, Text) -> R) -> Result<R> {
    let (this, needle) = (required(call.this)?, call.argument(0));
    // The cached flag spares a search of plain text the culture's slower rules. Only "plain" is
    // cached, so asking about a long text in a loop could take quadratic time.
    let is_by_unit = needle
        .as_str()
        .is_none_or(|needle| this.len() < 256 && needle.is_plain() && this.is_plain());
    let default = if is_by_unit {
        Comparison::BY_UNIT
    } else {
        Comparison::BY_CULTURE
    };
    let comparison = default.unless_in(&call.arguments[1..])?;
    Ok(run(comparison, this.text(), text_of(needle, &mut [0])?))
}

fn index_of(call: Call) -> Result<i32> {
    let range = part(
        required(call.this)?.len(),
        call.argument(1).as_i32(),
        call.argument(2).as_i32(),
    )?;
    search(call, |comparison, text, needle| {
        let found = comparison.find(text.slice(range.clone()), needle);
        position(found.map(|found| range.start + found.start))
    })
}

fn last_index_of(call: Call) -> Result<i32> {
    let len = required(call.this)?.len();
    let (mut start, mut length) = (call.argument(1).as_i32(), call.argument(2).as_i32());
    // The search for a string, but not for a character, may start just past the end.
    if call.argument(0).tag() == Tag::String && start == Some(len as i32) {
        (start, length) = (
            None,
            length.map(|length| if length > 0 { length - 1 } else { length }),
        );
    }
    let range = backward_part(len, start, length)?;
    search(call, |comparison, text, needle| {
        let found = comparison.rfind(text.slice(range.clone()), needle);
        position(found.map(|found| range.start + found))
    })
}

/// The `length` units that end with the one at `start`.
fn backward_part(len: usize, start: Option<i32>, length: Option<i32>) -> Result<Range<usize>> {
    if len == 0 {
        return Ok(0..0);
    }
    let last = start.map_or(len - 1, |start| start as usize);
    require(last < len, "startIndex")?;
    let length = length.map_or(Ok(last + 1), |length| up_to(length, last + 1, "count"))?;
    Ok(last + 1 - length..last + 1)
}

fn equals(left: &Value, right: &Value, options: &[Value]) -> Result<bool> {
    let comparison = Comparison::BY_UNIT.unless_in(options)?;
    Ok(match (left.as_str(), right.as_str()) {
        (Some(left), Some(right)) => comparison.equals(left.text(), right.text()),
        _ => left.is_null() && right.is_null(),
    })
}

/// Compares two whole strings, or two parts that each have a start and share a greatest length.
fn compare(call: Call, comparison: Comparison) -> Result<i32> {
    let number = |index| call.argument(index).as_i32();
    let has_parts = number(1).is_some();
    let right = if has_parts { 2 } else { 1 };
    let operand = |index: usize| -> Result<Option<Text>> {
        let text = call.argument(index).as_str().map(Str::text);
        let (Some(text), Some(length)) = (text, number(4)) else {
            return Ok(text);
        };
        let rest = text.slice(part(text.len(), number(index + 1), None)?);
        Ok(Some(rest.slice(..rest.len().min(count(length, "length")?))))
    };
    Ok(match (operand(0)?, operand(right)?) {
        (Some(left), Some(right)) => comparison.compare(left, right),
        (left, right) => i32::from(left.is_some()) - i32::from(right.is_some()),
    })
}

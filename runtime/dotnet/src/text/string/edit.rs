//! The methods of `String` that make a changed copy.

use std::ops::Range;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, TextBuf, case, category};
use psjit_core::types::{Call, Members};
use psjit_core::value::{Str, Value, View};

use super::{required, slice, text_of};
use crate::range_check::{count, part, up_to};
use crate::text::comparison::Comparison;
use crate::value_type::for_types;

#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Start,
    End,
    Both,
}

pub fn members(m: &mut Members) {
    for (name, ends) in [
        ("Trim", Ends::Both),
        ("TrimStart", Ends::Start),
        ("TrimEnd", Ends::End),
    ] {
        m.method(
            for_types(
                "#(): String; #(Char): String; #(params Char[]): String",
                name,
            ),
            move |this: &Str, unwanted: &Value| trim(this, unwanted, ends),
        );
    }
    m.method(
        "ToUpper(): String; ToUpper(CultureInfo): String; ToUpperInvariant(): String",
        case::upper,
    );
    m.method(
        "ToLower(): String; ToLower(CultureInfo): String; ToLowerInvariant(): String",
        case::lower,
    );
    m.method(
        "PadLeft(Int32): String; PadLeft(Int32, Char): String",
        |this: Text, width: i32, unit: Option<u16>| {
            Str::concat(&[padding(this, width, unit)?.as_text(), this])
        },
    );
    m.method(
        "PadRight(Int32): String; PadRight(Int32, Char): String",
        |this: Text, width: i32, unit: Option<u16>| {
            Str::concat(&[this, padding(this, width, unit)?.as_text()])
        },
    );
    m.method(
        "Insert(Int32, String): String",
        |this: Text, index: i32, added: Text| {
            let index = up_to(index, this.len(), "startIndex")?;
            Str::concat(&[this.slice(..index), added, this.slice(index..)])
        },
    );
    m.method(
        "Remove(Int32, Int32): String; Remove(Int32): String",
        |this: Text, start: i32, length: Option<i32>| {
            let removed = part(this.len(), Some(start), length)?;
            Str::concat(&[this.slice(..removed.start), this.slice(removed.end..)])
        },
    );
    m.raw(
        "Replace(String, String, Boolean, CultureInfo): String; Replace(String, String, StringComparison): String; \
         Replace(Char, Char): String; Replace(String, String): String",
        |call: Call| -> Result<Str> {
            let this = required(call.this)?;
            let comparison = Comparison::BY_UNIT.unless_in(&call.arguments[2..])?;
            let changed = replace(this.text(), call.argument(0), call.argument(1), comparison)?;
            Ok(changed.map_or_else(|| this.clone(), Str::from))
        },
    );
    m.method(
        "ReplaceLineEndings(): String; ReplaceLineEndings(String): String",
        replace_line_endings,
    );
}

/// What is left of a range of the text without the unwanted units at its ends.
#[inline]
pub fn trimmed(
    text: Text,
    mut range: Range<usize>,
    ends: Ends,
    is_unwanted: impl Fn(u16) -> bool,
) -> Range<usize> {
    while ends != Ends::End && !range.is_empty() && is_unwanted(text.unit(range.start)) {
        range.start += 1;
    }
    while ends != Ends::Start && !range.is_empty() && is_unwanted(text.unit(range.end - 1)) {
        range.end -= 1;
    }
    range
}

fn trim(this: &Str, unwanted: &Value, ends: Ends) -> Str {
    let (text, all) = (this.text(), 0..this.len());
    let kept = match unwanted.view() {
        View::Char(unwanted) => trimmed(text, all, ends, |unit| unit == unwanted),
        View::Array(set) if !set.is_empty() => trimmed(text, all, ends, |unit| {
            set.iter().any(|other| other.payload() == unit.into())
        }),
        _ => trimmed(text, all, ends, category::is_white_space),
    };
    slice(this, kept)
}

fn padding(text: Text, width: i32, unit: Option<u16>) -> Result<TextBuf> {
    let missing = count(width, "totalWidth")?.saturating_sub(text.len());
    TextBuf::repeat(Text::Wide(&[unit.unwrap_or(b' '.into())]), missing)
}

/// Replaces each occurrence of a string or a character. `None` if there is none.
pub fn replace(
    text: Text,
    old: &Value,
    new: &Value,
    comparison: Comparison,
) -> Result<Option<TextBuf>> {
    let (old_unit, new_unit) = (&mut [0], &mut [0]);
    let old = text_of(old, old_unit)?;
    let new = if new.is_null() {
        Text::EMPTY
    } else {
        text_of(new, new_unit)?
    };
    if old.is_empty() {
        return Err(exceptions::ARGUMENT
            .error("The text to replace is empty.")
            .with("ParamName", "oldValue"));
    }
    let (mut out, mut rest) = (None, text);
    while let Some(found) = comparison.find(rest, old).filter(|found| !found.is_empty()) {
        let out = out.get_or_insert_with(|| TextBuf::with_capacity(text.len()));
        out.try_push(rest.slice(..found.start))?;
        out.try_push(new)?;
        rest = rest.slice(found.end..);
    }
    if let Some(out) = &mut out {
        out.push_text(rest);
    }
    Ok(out)
}

fn replace_line_endings(text: Text, ending: Option<Text>) -> TextBuf {
    let mut out = TextBuf::with_capacity(text.len());
    for (index, unit) in text.units().enumerate() {
        match unit {
            0x0D if text.get(index + 1) == Some(0x0A) => {}
            0x0A | 0x0C | 0x0D | 0x85 | 0x2028 | 0x2029 => {
                out.push_text(ending.unwrap_or(Text::Ascii("\n")))
            }
            _ => out.push_unit(unit),
        }
    }
    out
}

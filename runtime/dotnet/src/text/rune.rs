//! `System.Text.Rune`: one code point.

use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::text::category::Category;
use psjit_core::text::{Text, TextBuf, case};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::character::{category_value, code_point_at, numeric_value};
use crate::range_check::out_of_range;
use crate::value_type::{self, for_types};

pub static RUNE: TypeDef = TypeDef::structure("System.Text.Rune")
    .implements("IComparable IComparable[Self] IEquatable[Self]")
    .members(members);

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Rune(char);

impl NativeObject for Rune {}

fn rune(character: char) -> Value {
    Value::native(RUNE.ty(), Rune(character))
}

/// `String.EnumerateRunes`.
pub fn enumerate(text: Text) -> Result<Value> {
    enumerate::enumerator_object(&text.to_str().chars().map(rune).collect::<Vec<_>>().into())
}

fn members(m: &mut Members) {
    value_type::comparable::<Rune>(m);
    m.constructor(
        for_types("new(#); op_Explicit(#): Self", "Char Int32 UInt32"),
        |number: u32| {
            char::from_u32(number)
                .map(rune)
                .ok_or_else(|| out_of_range("value"))
        },
    );
    m.constructor("new(Char, Char)", |high: u16, low: u16| {
        code_point_at(Text::Wide(&[high, low]), 0).map(rune)
    });
    m.property("IsAscii: Boolean", |this: &Rune| this.0.is_ascii());
    m.property("IsBmp: Boolean", |this: &Rune| this.0.len_utf16() == 1);
    m.property("Plane: Int32", |this: &Rune| this.0 as i32 >> 16);
    m.property("Utf16SequenceLength: Int32", |this: &Rune| {
        this.0.len_utf16()
    });
    m.property("Utf8SequenceLength: Int32", |this: &Rune| this.0.len_utf8());
    m.property("Value: Int32", |this: &Rune| this.0 as i32);
    m.method("ToString(): String", |this: &Rune| String::from(this.0));
    m.constant("ReplacementChar: Self", rune(char::REPLACEMENT_CHARACTER));
    m.static_method(
        "GetRuneAt(String, Int32): Self",
        |text: Text, index: i32| code_point_at(text, index).map(rune),
    );
    m.static_method(
        "IsValid(Int32): Boolean; IsValid(UInt32): Boolean",
        |number: u32| char::from_u32(number).is_some(),
    );
    m.static_method("IsWhiteSpace(Self): Boolean", |this: &Rune| {
        this.0.is_whitespace()
    });
    m.static_method(
        "GetUnicodeCategory(Self): UnicodeCategory",
        |this: &Rune| category_value(Category::of_char(this.0)),
    );
    m.static_method("GetNumericValue(Self): Double", |this: &Rune| {
        u16::try_from(this.0).map_or(-1.0, numeric_value)
    });
    for (name, categories) in [
        ("IsControl", &["Cc"][..]),
        ("IsDigit", &["Nd"]),
        ("IsLetter", &["L"]),
        ("IsLetterOrDigit", &["L", "Nd"]),
        ("IsLower", &["Ll"]),
        ("IsNumber", &["N"]),
        ("IsPunctuation", &["P"]),
        ("IsSeparator", &["Z"]),
        ("IsSymbol", &["S"]),
        ("IsUpper", &["Lu"]),
    ] {
        m.static_method(for_types("#(Self): Boolean", name), move |this: &Rune| {
            let own = Category::of_char(this.0).abbreviation();
            categories.iter().any(|prefix| own.starts_with(prefix))
        });
    }
    for (name, map) in [
        ("ToUpper", case::upper as fn(Text) -> TextBuf),
        ("ToLower", case::lower),
    ] {
        m.static_method(
            for_types("#(Self, CultureInfo): Self; #Invariant(Self): Self", name),
            move |this: &Rune| {
                let mapped = map(Text::Wide(this.0.encode_utf16(&mut [0; 2])));
                code_point_at(mapped.as_text(), 0).map(rune)
            },
        );
    }
}

//! `TextInfo`: a culture's ways to change case.

use psjit_core::text::{Text, TextBuf, case, category};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Value;

use super::culture_info::Conventions;

pub static TEXT_INFO: TypeDef = TypeDef::class("System.Globalization.TextInfo").members(members);

fn members(m: &mut Members) {
    m.property("LCID: Int32", |this: &Conventions| this.get().lcid);
    m.property("CultureName: String", |this: &Conventions| this.get().name);
    m.property("ListSeparator: String", |this: &Conventions| {
        this.get().list_separator
    });
    m.method("ToUpper(Char): Char", |_: &Value, unit: u16| {
        Value::char(case::to_upper(unit))
    });
    m.method("ToUpper(String): String", |_: &Value, text: Text| {
        case::upper(text)
    });
    m.method("ToLower(Char): Char", |_: &Value, unit: u16| {
        Value::char(case::to_lower(unit))
    });
    m.method("ToLower(String): String", |_: &Value, text: Text| {
        case::lower(text)
    });
    m.method("ToTitleCase(String): String", |_: &Value, text: Text| {
        title_case(text)
    });
    m.method("ToString(): String", |this: &Conventions| {
        format!("TextInfo - {}", this.get().name)
    });
}

/// A word starts at a letter. One that is all in capitals stays so, as far as its first apostrophe.
fn title_case(text: Text) -> TextBuf {
    const APOSTROPHE: u16 = b'\'' as u16;
    let is_in_word = |unit| {
        unit == APOSTROPHE
            || category::is_letter(unit)
            || category::is_number(unit)
            || category::is_mark(unit)
    };
    let (mut out, mut rest) = (TextBuf::with_capacity(text.len()), text);
    while let Some(start) = rest.units().position(category::is_letter) {
        out.push_text(rest.slice(..start));
        let len = rest
            .slice(start..)
            .units()
            .take_while(|&unit| is_in_word(unit))
            .count();
        let word = rest.slice(start..start + len);
        let stem = word.slice(..word.find_unit(APOSTROPHE).unwrap_or(len));
        let kept = if stem.units().any(category::is_lower) {
            1
        } else {
            stem.len()
        };
        out.push_unit(case::to_upper(word.unit(0)));
        out.push_text(word.slice(1..kept));
        out.extend(word.slice(kept..).units().map(case::to_lower));
        rest = rest.slice(start + len..);
    }
    out.push_text(rest);
    out
}

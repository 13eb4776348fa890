//! `System.Boolean`.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::Members;
use psjit_core::value::{Str, Value};

use super::type_code;
use crate::value_type;

fn read(text: &Str) -> Option<bool> {
    let text = text.to_str();
    let word = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    [true, false]
        .into_iter()
        .find(|&truth| word.eq_ignore_ascii_case(name(truth)))
}

pub fn parse(text: &Str) -> Result<bool> {
    read(text)
        .ok_or_else(|| exceptions::FORMAT.error(format!("'{text}' is neither true nor false.")))
}

fn name(truth: bool) -> &'static str {
    if truth { "True" } else { "False" }
}

pub fn members(m: &mut Members) {
    value_type::primitive(m, |a, b| a.payload() as i32 - b.payload() as i32);
    type_code::members(m);
    m.method(
        "ToString(): String; ToString(IFormatProvider): String",
        name,
    );
    m.static_method("Parse(String): Self", parse);
    value_type::try_parse(
        m,
        "static TryParse(String, ref Self): Boolean",
        false,
        |arguments| Ok(arguments[0].as_str().and_then(read).map(Value::from)),
    );
    m.constant("TrueString: String", name(true));
    m.constant("FalseString: String", name(false));
}

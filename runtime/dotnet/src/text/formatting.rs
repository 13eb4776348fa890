//! `ToString` with a format and a culture.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::culture::Culture;
use psjit_core::types::Members;
use psjit_core::value::{Str, Value};

use super::culture_info::culture_of;

/// Appends the text of a value for a format, which may be empty.
pub type Writer = fn(&mut String, &Value, &str, &'static Culture) -> Result<()>;

/// Declares the four overloads of a formattable type's `ToString`.
pub fn declare_writer(m: &mut Members, write: Writer) {
    declare_formatter(m, move |this, format, culture| {
        let mut out = String::new();
        write(&mut out, this, format, culture).map(|()| out.into())
    });
}

fn declare_formatter(
    m: &mut Members,
    text: impl Fn(&Value, &str, &'static Culture) -> Result<Str> + Copy + 'static,
) {
    let format = move |this: &Value, format: Option<&Str>, provider: Option<&Value>| {
        text(
            this,
            &format.map(Str::to_str).unwrap_or_default(),
            culture_of(provider),
        )
    };
    m.method(
        "ToString(): String; ToString(String): String; ToString(String, IFormatProvider): String",
        format,
    );
    m.method(
        "ToString(IFormatProvider): String",
        move |this: &Value, provider: &Value| format(this, None, Some(provider)),
    );
}

/// Declares them for a primitive type.
pub fn declare_to_string(m: &mut Members) {
    declare_formatter(m, convert::format_value);
}

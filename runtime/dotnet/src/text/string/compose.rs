//! The methods of `String` that put values together: `Join`, `Concat` and `Format`.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{CUSTOM_OBJECT, Call, Members, STRING};
use psjit_core::value::{Array, Str, Value, View};
use psjit_core::{convert, enumerate};

use super::{required, string_array, text_of};
use crate::range_check::part;
use crate::text::culture_info::culture_of;
use crate::value_type::for_types;

pub fn members(m: &mut Members) {
    let joins = "Join(#, params String[]): String; Join(#, params Object[]): String; Join(#, IEnumerable[T]): String";
    m.static_method(for_types(joins, "Char String"), join);
    m.static_method("Join(String, IEnumerable[String]): String", join);
    m.static_method(
        for_types("Join(#, String[], Int32, Int32): String", "Char String"),
        |separator: &Value, items: &Array, start: i32, length: i32| {
            let range = part(items.len(), Some(start), Some(length))?;
            join(
                separator,
                &string_array(range.map(|index| items.get(index))).into(),
            )
        },
    );
    let loose = "Object Object,Object Object,Object,Object String,String String,String,String String,String,String,String";
    m.raw(
        for_types("static Concat(#): String", loose),
        |call: Call| {
            let mut out = TextBuf::new();
            call.arguments
                .iter()
                .try_for_each(|item| append(&mut out, item))
                .map(|()| out)
        },
    );
    m.static_method(
        "Concat(params Object[]): String; Concat(IEnumerable[T]): String; \
         Concat(IEnumerable[String]): String; Concat(params String[]): String",
        |items: &Value| join(&Value::NULL, items),
    );
    m.raw(
        for_types(
            "static Format(#, Object): String; static Format(#, Object, Object): String; \
             static Format(#, Object, Object, Object): String; static Format(#, params Object[]): String",
            "String IFormatProvider,String",
        ),
        format,
    );
}

/// The text of an `Object` argument. A custom object reaches .NET as a `PSObject`, whose text is PowerShell's.
pub fn object_text(value: &Value) -> Result<Str> {
    match value.as_object() {
        Some(object) if object.ty().is(&CUSTOM_OBJECT) => convert::to_string(value),
        _ => convert::dotnet_string(value),
    }
}

fn append(out: &mut TextBuf, item: &Value) -> Result<()> {
    match item.view() {
        View::String(text) => out.try_push(text.text())?,
        View::Char(unit) => out.push_unit(unit),
        _ => out.push_text(object_text(item)?.text()),
    }
    Ok(())
}

/// Joins the items of a collection with a string, a character, or null for nothing.
pub fn join(separator: &Value, items: &Value) -> Result<TextBuf> {
    let buffer = &mut [0];
    let separator = if separator.is_null() {
        Text::EMPTY
    } else {
        text_of(separator, buffer)?
    };
    let Some(mut items) = enumerate::dotnet_items(items)? else {
        return Err(exceptions::ARGUMENT_NULL.error("The collection is null."));
    };
    let (mut out, mut before) = (TextBuf::new(), Text::EMPTY);
    while let Some(item) = items.next()? {
        out.try_push(std::mem::replace(&mut before, separator))?;
        append(&mut out, &item)?;
    }
    Ok(out)
}

/// Applies a composite format, for any of the overloads that `Format` and `AppendFormat` have.
pub fn format(call: Call) -> Result<Str> {
    let parameters = &call.overload.parameters;
    let (provider, rest) = call
        .arguments
        .split_at(usize::from(!parameters[0].ty.is(&STRING)));
    let (template, culture) = (required(&rest[0])?, culture_of(provider.first()));
    let is_packed = parameters.last().is_some_and(|last| last.is_params);
    match rest[1].as_array().filter(|_| is_packed) {
        Some(packed) => convert::format_composite(template, &packed.to_vec(), culture),
        None => convert::format_composite(template, &rest[1..], culture),
    }
}

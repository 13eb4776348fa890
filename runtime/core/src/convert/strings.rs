//! The text of a value: PowerShell's, which looks inside collections and objects, and .NET's.

use super::{enums, formatting};
use crate::enumerate;
use crate::error::Result;
use crate::frame::machine;
use crate::members::{self, Extra, Meaning};
use crate::name;
use crate::name::Name;
use crate::scope;
use crate::text::culture::{Culture, INVARIANT};
use crate::text::{Text, TextBuf, number_format};
use crate::types::{self, Protocol};
use crate::value::{Str, Tag, Value, View};

/// `"$value"`: the invariant culture, with collections joined by `$OFS`.
#[inline]
pub fn to_string(value: &Value) -> Result<Str> {
    match value.as_str() {
        Some(text) => Ok(text.clone()),
        None if !value.is_wrapped()
            && let Some(text) = Str::of_parts(std::slice::from_ref(value)) =>
        {
            Ok(text)
        }
        None if value.tag() == Tag::Char && !value.is_wrapped() => {
            Ok(Str::from_unit(value.payload() as u16))
        }
        None => expand(value, &INVARIANT),
    }
}

/// Like [`to_string`], but in the current culture, as tables and lists show a value.
pub fn display_string(value: &Value) -> Result<Str> {
    expand(value, Culture::current())
}

/// Lends what [`to_string`] gives, with no temporary string for strings, characters and integers.
#[inline]
pub fn with_text<R>(value: &Value, read: impl FnOnce(Text) -> R) -> Result<R> {
    let mut digits = itoa::Buffer::new();
    let (unit, owned);
    let text = if let Some(text) = value.as_str() {
        text.text()
    } else if let Some(number) = value.as_integer() {
        Text::Ascii(digits.format(number))
    } else if value.tag() == Tag::Char && value.payload() < 128 {
        unit = [value.payload() as u8];
        Text::Ascii(str::from_utf8(&unit).unwrap_or_default())
    } else {
        owned = expand(value, &INVARIANT)?;
        owned.text()
    };
    Ok(read(text))
}

/// Appends what [`to_string`] gives.
#[inline]
pub fn write_string(value: &Value, out: &mut TextBuf) -> Result<()> {
    with_text(value, |text| out.try_push(text))?
}

fn expand(value: &Value, culture: &'static Culture) -> Result<Str> {
    if value.tag() < Tag::Array {
        return shallow(value, culture);
    }
    if let Some(text) = added_text(value) {
        return text;
    }
    let mut out = TextBuf::new();
    if is_custom_object(value) {
        write_properties(value, culture, &mut out)?;
    } else if is_joined(value) {
        write_joined(value, field_separator()?.text(), culture, &mut out)?;
    } else {
        return shallow(value, culture);
    }
    Str::try_new(out.as_text())
}

pub(crate) fn is_custom_object(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|object| object.ty().is(&types::CUSTOM_OBJECT))
}

/// A collection that has a `ToString` of its own, as some script classes do, is not joined.
fn is_joined(value: &Value) -> bool {
    let has_own_text = || {
        value
            .ty()
            .is_some_and(|ty| ty.protocol(Protocol::ToString).is_some())
    };
    value.as_sequence().is_some() || enumerate::is_enumerable(value) && !has_own_text()
}

fn field_separator() -> Result<Str> {
    match scope::lookup(name!("OFS")).filter(|separator| !separator.is_null()) {
        Some(separator) => shallow(&separator, &INVARIANT),
        None => Ok(Str::from_unit(b' '.into())),
    }
}

/// Appends the items of a collection with a separator between them. It goes one level deep.
pub fn write_joined(
    items: &Value,
    separator: Text,
    culture: &'static Culture,
    out: &mut TextBuf,
) -> Result<()> {
    let mut is_first = true;
    enumerate::for_each(items, |item| {
        if !std::mem::take(&mut is_first) && !separator.is_empty() {
            out.try_push(separator)?;
        }
        match item.view() {
            View::String(text) => out.try_push(text.text())?,
            View::Char(unit) => out.push_unit(unit),
            View::Int32(number @ 0..) => out.push_str(itoa::Buffer::new().format(number)),
            _ => out.push_text(shallow(&item, culture)?.text()),
        }
        Ok(())
    })
}

fn write_properties(object: &Value, culture: &'static Culture, out: &mut TextBuf) -> Result<()> {
    for name in members::property_names(object) {
        out.push_str(if out.is_empty() { "@{" } else { "; " });
        out.push_text(name.text());
        out.push_str("=");
        let name = Name::of(&name);
        // A script property is not run for this.
        if let Some(Meaning::Added(Extra::ScriptProperty { .. })) =
            members::find(object, name).map(|entry| entry.meaning)
        {
            out.push_str("System.Management.Automation.PSScriptProperty");
        } else {
            let value = members::property(object, name)?.unwrap_or_default();
            out.push_text(shallow(&value, culture)?.text());
        }
    }
    if !out.is_empty() {
        out.push_str("}");
    }
    Ok(())
}

/// What a `ToString` script method gives, if one was added to the value.
#[inline]
pub(super) fn added_text(value: &Value) -> Option<Result<Str>> {
    let may_have_members = value.is_wrapped() || value.tag() >= Tag::Array;
    (may_have_members && members::has_custom_string(value))
        .then(|| dotnet_string(&members::call(value, "ToString", &[])?))
}

/// PowerShell's text for a value that it does not look inside.
fn shallow(value: &Value, culture: &'static Culture) -> Result<Str> {
    if let Some(text) = added_text(value) {
        return text;
    }
    let mut digits = String::new();
    match value.view() {
        View::Double(number) => number_format::write_rounded(&mut digits, number, culture),
        View::Single(number) => number_format::write_rounded(&mut digits, number, culture),
        View::Type(ty) => return Ok(ty.script_name().into()),
        _ => return formatting::format_value(value, "", culture),
    }
    Ok(digits.into())
}

/// The text that .NET code gets from `ToString()`. The nulls give an empty string.
pub fn dotnet_string(value: &Value) -> Result<Str> {
    // A custom object reaches .NET as a `PSObject`, whose text is PowerShell's.
    if is_custom_object(value) {
        return display_string(value);
    }
    formatting::format_value(value, "", Culture::current())
}

/// The text that .NET code gets from an argument: [`dotnet_string`], but PowerShell's own for a
/// value that arrives as a `PSObject`.
pub fn argument_string(value: &Value) -> Result<Str> {
    match added_text(value) {
        Some(text) => text,
        None if is_custom_object(value) => display_string(value),
        None => dotnet_string(value),
    }
}

/// `ToString()` of a value that no format or culture changes.
pub(super) fn unformatted(value: &Value) -> Result<Str> {
    Ok(match value.view() {
        View::Null => Str::empty(),
        View::String(text) => text.clone(),
        View::Char(unit) => Str::from_unit(unit),
        View::Bool(truth) | View::Switch(truth) => if truth { "True" } else { "False" }.into(),
        View::Enum(ty, bits) => enums::name(ty, bits),
        View::Type(ty) => ty.full_name().into(),
        View::ScriptBlock(block) => block.text(),
        _ if is_custom_object(value) => Str::empty(),
        _ => match value.ty().and_then(|ty| ty.protocol(Protocol::ToString)) {
            Some(method) => {
                machine::check_nesting()?;
                let text = method.call(std::slice::from_ref(value))?;
                text.as_str().cloned().unwrap_or_default()
            }
            None => value.type_name().into(),
        },
    })
}

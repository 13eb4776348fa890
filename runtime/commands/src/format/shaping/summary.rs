//! The short text that stands for a value in a cell or a field.

use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::text::TextBuf;
use psjit_core::text::culture::Culture;
use psjit_core::types::{self, Protocol, Type};
use psjit_core::value::{Str, Tag, Value, View};
use psjit_core::{convert, enumerate, members, scope};

use crate::format::layout::cells::ELLIPSIS;

/// Values that print as their text, whatever properties they have.
pub fn is_scalar(value: &Value) -> bool {
    match value.view() {
        View::String(_) | View::Decimal(_) | View::BigInt(_) | View::Enum(..) => true,
        View::Native(_) => matches!(
            value.type_name(),
            "System.IntPtr" | "System.Security.SecureString"
        ),
        _ => (Tag::Bool..=Tag::Double).contains(&value.tag()),
    }
}

/// The items of what formatting takes for a collection. Unlike a pipeline, it opens dictionaries.
pub fn items(value: &Value) -> Result<Option<Box<dyn enumerate::Enumerator>>> {
    match value.ty() {
        Some(ty) if value.is_heap() && ty.is_a(&types::IDICTIONARY) => {
            enumerate::dotnet_items(value)
        }
        _ => enumerate::items(value),
    }
}

/// How many items of a collection are shown: `$FormatEnumerationLimit`.
pub fn enumeration_limit() -> usize {
    let limit = scope::Scope::global().lookup(Name::new("FormatEnumerationLimit"));
    let limit = limit.and_then(|limit| limit.as_i32()).unwrap_or(4);
    usize::try_from(limit).unwrap_or(usize::MAX)
}

/// A value's own text. A type goes by its full name here, not by its accelerator.
pub fn text(value: &Value) -> Result<Str> {
    match value.view() {
        View::String(text) => Ok(text.clone()),
        View::Type(ty) => Ok(ty.full_name().into()),
        View::Native(_) if let Some(name) = psjit_dotnet::xml::local_name(value) => Ok(name),
        _ => convert::display_string(value),
    }
}

/// A value's text, or the first few items of a collection in braces.
pub fn of(value: &Value) -> Result<Str> {
    if value.tag() < Tag::Array {
        return text(value);
    }
    let Some(mut items) = items(value)? else {
        return text(value);
    };
    let (mut out, mut count, limit) = (TextBuf::from("{"), 0, enumeration_limit());
    while let Some(item) = items.next()? {
        if count == limit {
            out.push_char(ELLIPSIS);
            break;
        }
        out.push_str(if count > 0 { ", " } else { "" });
        out.push_text(item_text(&item)?.text());
        count += 1;
    }
    out.push_str("}");
    Ok(out.into())
}

/// Like [`of`], but fractions get the culture's usual number of places, to line up in a column.
pub fn in_column(value: &Value) -> Result<Str> {
    match value.view() {
        View::Double(_) | View::Single(_) | View::Decimal(_) => {
            convert::format_value(value, "F", Culture::current())
        }
        _ => of(value),
    }
}

/// An item whose type does not describe itself goes by its name, if it has one.
fn item_text(item: &Value) -> Result<Str> {
    let Some(ty) = item.ty() else {
        return Ok("$null".into());
    };
    let is_anonymous = matches!(item.view(), View::Object(_) | View::Native(_))
        && !item.is_wrapped()
        && !ty.is(&types::CUSTOM_OBJECT)
        && !declares_to_string(ty);
    if is_anonymous
        && let Some(name) = naming_property(item)
        && let Some(name) = members::property(item, Name::of(&name))?
    {
        return text(&name);
    }
    text(item)
}

fn declares_to_string(ty: Type) -> bool {
    let method = |ty: Type| ty.protocol(Protocol::ToString).map(std::ptr::from_ref);
    method(ty).is_some() && method(ty) != ty.base().and_then(method)
}

/// The property that best identifies an object.
pub fn naming_property(item: &Value) -> Option<Str> {
    let chosen = members::extended::standard_member(item, Name::new("DefaultDisplayProperty"));
    if let Some(members::Extra::Note(name)) = chosen {
        return name.as_str().cloned();
    }
    let names = members::property_names(item);
    let lower: Vec<String> = names
        .iter()
        .map(|name| name.to_str().to_lowercase())
        .collect();
    let exact = |word| lower.iter().position(|name| name == word);
    let ending = |word| lower.iter().position(|name| name.ends_with(word));
    let found = ["name", "id", "key"].into_iter().find_map(exact);
    let found = found.or_else(|| ["key", "name", "id"].into_iter().find_map(ending));
    found.map(|index| names[index].clone())
}

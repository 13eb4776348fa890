//! Conversions to arrays, lists and tables.

use crate::enumerate;
use crate::error::Result;
use crate::members;
use crate::types::{self, Type};
use crate::value::{Array, Keys, Str, Table, Tag, Value};

/// A new array or list of the converted items of a collection, or of a single value.
pub(super) fn to_sequence(value: &Value, ty: Type) -> Result<Value> {
    let element = ty.element().expect("the route leads to an array or a list");
    let items = Array::with_capacity(ty, value.as_sequence().map_or(1, Array::len));
    let takes_anything = element.is(&types::OBJECT);
    enumerate::for_each(value, |item| {
        items.push(if takes_anything {
            item
        } else {
            super::to(&item, element)?
        });
        Ok(())
    })?;
    Ok(items.into())
}

pub(super) fn characters(text: &Str, ty: Type) -> Value {
    Array::of(ty, text.text().units().map(Value::char)).into()
}

/// The copy compares its keys with their case, as a constructed `Hashtable` does.
pub(super) fn to_hashtable(value: &Value) -> Result<Value> {
    let entries = entries(value)?.unwrap_or_default();
    let table = Table::with_capacity(types::HASHTABLE.ty(), Keys::Exact, entries.len());
    for (key, value) in entries {
        table.store(&key, value)?;
    }
    Ok(table.into())
}

pub fn is_dictionary(value: &Value) -> bool {
    match value.tag() {
        Tag::Table => true,
        Tag::Object | Tag::Native => value.ty().is_some_and(|ty| ty.is_a(&types::IDICTIONARY)),
        _ => false,
    }
}

/// The keys and values of any `IDictionary`.
pub fn entries(value: &Value) -> Result<Option<Vec<(Value, Value)>>> {
    if let Some(table) = value.as_table() {
        return Ok(Some(table.iter().collect()));
    }
    if !is_dictionary(value) {
        return Ok(None);
    }
    let mut entries = Vec::new();
    if let Some(mut items) = enumerate::dotnet_items(value)? {
        let (key, value) = (Value::from("Key"), Value::from("Value"));
        while let Some(entry) = items.next()? {
            entries.push((members::get(&entry, &key)?, members::get(&entry, &value)?));
        }
    }
    Ok(Some(entries))
}

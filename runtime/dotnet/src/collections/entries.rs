//! The entries of dictionaries: `DictionaryEntry` and `KeyValuePair[K,V]`.

use psjit_core::convert;
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::scope::Reference;
use psjit_core::types::{self, Members, Type};
use psjit_core::value::{Object, Shape, Value};

use super::{items, record};

/// The shape of the entries that a type of dictionary enumerates.
pub fn shape_for(dictionary: Type) -> &'static Shape {
    match dictionary.arguments() {
        [] => types::DICTIONARY_ENTRY.ty().shape(),
        arguments => types::KEY_VALUE_PAIR.of(arguments).shape(),
    }
}

/// The keys and values of any dictionary, or of a sequence of pairs.
pub fn of(source: &Value) -> Result<Vec<(Value, Value)>> {
    if let Some(table) = source.as_table() {
        return Ok(table.iter().collect());
    }
    let split = |entry: &Value| match entry.as_object() {
        Some(pair) if pair.shape().fields.len() >= 2 => Ok((pair.get(0), pair.get(1))),
        _ => Err(exceptions::INVALID_CAST.error("An item is not a key with a value.")),
    };
    items::of(source)?.iter().map(split).collect()
}

fn describe(key: &Value) -> String {
    convert::dotnet_string(key).map_or_else(|_| key.type_name().into(), |text| text.to_string())
}

#[cold]
pub fn duplicate_key(key: &Value) -> Unwind {
    exceptions::ARGUMENT.error(format!(
        "The dictionary already has the key '{}'.",
        describe(key)
    ))
}

#[cold]
pub fn missing_key(key: &Value) -> Unwind {
    exceptions::KEY_NOT_FOUND.error(format!("The dictionary has no key '{}'.", describe(key)))
}

fn declare_pair(m: &mut Members, constructor: &'static str, deconstruct: &'static str) {
    let shape = m.ty().shape();
    m.constructor(constructor, move |key: Value, value: Value| {
        Object::new(shape, [key, value])
    });
    m.method(
        deconstruct,
        |this: &Object, key: &Reference, value: &Reference| {
            key.set(this.get(0))?;
            value.set(this.get(1))
        },
    );
    m.method("ToString(): String", |this: &Object| {
        record::join(record::fields(this), ["[", "]"])
    });
    record::declare_equality(m);
}

pub fn entry_members(m: &mut Members) {
    declare_pair(
        m,
        "new(Object, Object)",
        "Deconstruct(ref Object, ref Object): Void",
    );
    m.property("Name: Object", |this: &Object| this.get(0));
}

pub fn pair_members(m: &mut Members) {
    declare_pair(
        m,
        "new(TKey, TValue)",
        "Deconstruct(ref TKey, ref TValue): Void",
    );
}

/// The static class that makes pairs.
pub static KEY_VALUE_PAIRS: types::TypeDef =
    types::TypeDef::class("System.Collections.Generic.KeyValuePair").members(|m| {
        m.raw(
            "static Create(TKey, TValue): KeyValuePair[TKey,TValue]",
            |call: types::Call| {
                Object::new(
                    call.overload.returns.shape(),
                    call.arguments.iter().cloned(),
                )
            },
        );
    });

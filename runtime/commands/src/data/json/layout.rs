//! The shape for a JSON object, found with one lookup of all its keys together.

use std::cell::RefCell;
use std::mem::ManuallyDrop;

use hashbrown::{HashMap, HashSet};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::value::{Object, Shape, Str, Value};

/// Ends each key in a list of keys. UTF-8 never has this byte.
pub const KEY_END: u8 = 0xff;

type ShapesByKeys = HashMap<Box<[u8]>, &'static Shape>;

thread_local!(static SHAPES: RefCell<ManuallyDrop<ShapesByKeys>> = RefCell::default());

/// A custom object from a list of keys, and a value for each.
pub fn object(keys: &[u8], values: impl Iterator<Item = Value>) -> Result<Object> {
    match SHAPES.with_borrow(|shapes| shapes.get(keys).copied()) {
        Some(shape) => Ok(Object::new(shape, values)),
        None => first_of_its_kind(keys, values),
    }
}

#[cold]
fn first_of_its_kind(keys: &[u8], values: impl Iterator<Item = Value>) -> Result<Object> {
    let names = keys.split(|&byte| byte == KEY_END);
    let names = names.map(|key| Str::from(&*String::from_utf8_lossy(key)));
    let mut notes: Vec<(Str, Value)> = names.zip(values).collect();
    let count = notes.len();

    // A key that is repeated takes the place and the value of its last occurrence.
    let mut spellings = HashSet::with_capacity(count);
    notes.reverse();
    notes.retain(|(key, _)| spellings.insert(key.clone()));
    notes.reverse();

    let mut names = HashSet::with_capacity(count);
    for (key, _) in &notes {
        if key.is_empty() {
            return Err(needs_table("EmptyKeyInJsonString", "A key is empty"));
        }
        if !names.insert(Name::of(key)) {
            let problem = format!("The key '{key}' differs from another only in case");
            return Err(needs_table("KeysWithDifferentCasingInJsonString", &problem));
        }
    }
    let object = Object::custom(notes);
    if object.shape().fields.len() == count {
        SHAPES.with_borrow_mut(|shapes| shapes.insert(keys.into(), object.shape()));
    }
    Ok(object)
}

fn needs_table(id: &str, problem: &str) -> Unwind {
    let message = format!("{problem}, so it cannot name a property. Use -AsHashtable.");
    let error = exceptions::INVALID_OPERATION.error(message).id(id);
    error.category(Category::InvalidOperation)
}

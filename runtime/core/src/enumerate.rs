//! Enumeration: which values the language unrolls, and how.
#![allow(unused_variables)]

use crate::error::Result;
use crate::value::Value;

/// A source of items.
pub trait Enumerator {
    fn next(&mut self) -> Result<Option<Value>>;
}

/// Whether output, `foreach` and `@()` unroll the value. Strings and dictionaries stay whole.
pub fn is_enumerable(value: &Value) -> bool {
    todo!()
}

/// The items of a value that [`is_enumerable`].
pub fn items(value: &Value) -> Result<Option<Box<dyn Enumerator>>> {
    todo!()
}

/// Visits the items of an enumerable value, nothing for "no output", and any other value once.
pub fn for_each(value: &Value, visit: impl FnMut(Value) -> Result<()>) -> Result<()> {
    todo!()
}

/// What [`for_each`] visits.
pub fn to_vec(value: &Value) -> Result<Vec<Value>> {
    todo!()
}

/// An `IEnumerator` object for scripts, such as `$input` or `$foreach`, over what [`for_each`] visits.
pub fn enumerator_object(value: &Value) -> Result<Value> {
    todo!()
}

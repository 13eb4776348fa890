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

/// An enumerator that calls a closure for each item.
pub fn from_fn(next: impl FnMut() -> Result<Option<Value>> + 'static) -> Box<dyn Enumerator> {
    struct FromFn<F>(F);
    impl<F: FnMut() -> Result<Option<Value>>> Enumerator for FromFn<F> {
        fn next(&mut self) -> Result<Option<Value>> {
            self.0()
        }
    }
    Box::new(FromFn(next))
}

pub fn from_vec(items: Vec<Value>) -> Box<dyn Enumerator> {
    let mut items = items.into_iter();
    from_fn(move || Ok(items.next()))
}

/// The items as .NET sees them: also a string's characters and a dictionary's entries.
pub fn dotnet_items(value: &Value) -> Result<Option<Box<dyn Enumerator>>> {
    let native = value.ty().filter(|ty| ty.has_native_items());
    native.and_then(|ty| ty.native_items(value)).transpose()
}

/// What `GetEnumerator()` gives: an `IEnumerator` object over the [`dotnet_items`].
pub fn enumerator_of(value: &Value) -> Result<Value> {
    todo!()
}

/// The error for a collection that changed while it was being enumerated.
#[cold]
pub fn modified() -> crate::error::Unwind {
    crate::error::exceptions::INVALID_OPERATION
        .error("The collection changed while it was being enumerated.")
}

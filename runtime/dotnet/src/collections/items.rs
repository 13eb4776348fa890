//! What all collections share: reading another's items, and the members of `ICollection`.

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::{Result, Unwind};
use psjit_core::scope::Reference;
use psjit_core::types::{Members, Type};
use psjit_core::value::{Array, NativeObject, Value};

use super::{bounds, copying};

/// The items of an argument that is declared `IEnumerable`.
pub fn open(source: &Value) -> Result<Box<dyn Enumerator>> {
    enumerate::dotnet_items(bounds::non_null(source, "collection")?)?
        .ok_or_else(|| Unwind::unsupported(format_args!("enumerating a [{}]", source.type_name())))
}

/// A snapshot of those items, which is safe to use while the source changes.
pub fn of(source: &Value) -> Result<Vec<Value>> {
    if let Some(array) = source.as_sequence() {
        return Ok(array.iter().map(Value::or_null).collect());
    }
    iterate(open(source)?).collect()
}

pub fn iterate(mut items: Box<dyn Enumerator>) -> impl Iterator<Item = Result<Value>> {
    std::iter::from_fn(move || items.next().transpose())
}

/// The state of an object whose type guarantees it.
#[inline]
pub fn state<T: NativeObject>(this: &Value) -> Result<&T> {
    this.as_native().ok_or_else(|| {
        Unwind::unsupported(format_args!("a [{}] as a collection", this.type_name()))
    })
}

/// How a `Try` method answers: whether there is an item, with it or a default in a `[ref]`.
#[inline]
pub fn hand_over(item: Option<Value>, target: &Reference, default: &Value) -> Result<bool> {
    let is_found = item.is_some();
    target.set(item.unwrap_or_else(|| default.clone()))?;
    Ok(is_found)
}

/// Declares `ToArray()` for an enumerable type.
pub fn declare_to_array(m: &mut Members, element: Type) {
    let signature = if m.ty().arguments().is_empty() {
        "ToArray(): Object[]"
    } else {
        "ToArray(): T[]"
    };
    m.method(signature, move |this: &Value| {
        Ok(Array::of(element.array(), of(this)?))
    });
}

/// Declares the members of `ICollection` other than `Count`, for an enumerable type.
pub fn declare_collection(m: &mut Members) {
    m.method("CopyTo(Array, Int32): Void", copy_to);
    m.property("IsSynchronized: Boolean", |_: &Value| false);
    m.property("SyncRoot: Object", |this: Value| this);
}

/// Declares that a list or dictionary can change and grow.
pub fn declare_writable(m: &mut Members) {
    m.property("IsReadOnly: Boolean", |_: &Value| false);
    m.property("IsFixedSize: Boolean", |_: &Value| false);
}

pub fn copy_to(this: &Value, target: &Array, start: Option<i32>) -> Result<()> {
    let source = match this.as_sequence() {
        Some(array) => array.clone(),
        None => Array::from_iter(of(this)?),
    };
    copying::copy(
        &source,
        0,
        target,
        start.unwrap_or(0).into(),
        source.len() as i64,
    )
}

//! Property expressions: the names, wildcards, script blocks and calculated properties that
//! `-Property` parameters take.

mod calculated;
mod expression;
mod ps_property_expression;

pub use calculated::Calculated;
pub use expression::Expression;
pub(crate) use ps_property_expression::LIBRARY;
use psjit_core::members::{self, Meaning};
use psjit_core::value::{Shape, Str, Value};

/// The shape of an object, if the shape alone decides which properties it has.
#[inline]
pub fn deciding_shape(item: &Value) -> Option<&'static Shape> {
    Some(item.as_object()?.shape()).filter(|shape| !shape.is_annotated)
}

/// The first of an object's `PSTypeNames`.
pub fn type_name(item: &Value) -> Str {
    members::type_names(item)
        .into_iter()
        .next()
        .unwrap_or_default()
}

/// The names of the properties that were added to an object, as opposed to its type's own.
pub fn added_names(item: &Value) -> Vec<Str> {
    let mut entries = members::all_properties(item);
    entries.retain(|entry| matches!(entry.meaning, Meaning::Added(_)));
    entries.into_iter().map(|entry| entry.name).collect()
}

//! `StructuralComparisons`: comparers that look inside arrays and tuples.

use std::cmp::Ordering;
use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::frame::machine;
use psjit_core::operators::equality::{object_compare, object_equals, object_hash};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{KeyComparer, Keys, Value};

use super::order::{COMPARER, Order};
use super::{equality, record, tuple};

pub static STRUCTURAL_COMPARISONS: TypeDef =
    TypeDef::class("System.Collections.StructuralComparisons").members(members);

/// The elements of an array, or the fields of a tuple. An array can hold itself, so this also
/// checks the stack.
fn parts(value: &Value) -> Result<Option<Vec<Value>>> {
    machine::check_nesting()?;
    let tuple = value
        .as_object()
        .filter(|object| object.ty().is_a(&tuple::ITUPLE));
    let fields = tuple.map(|tuple| record::fields(tuple).collect());
    Ok(fields.or_else(|| Some(value.as_array()?.to_vec())))
}

pub fn compare(a: &Value, b: &Value) -> Result<Ordering> {
    let Some((left, right)) = parts(a)?.zip(parts(b)?) else {
        return object_compare(a, b);
    };
    if left.len() != right.len() {
        return Err(exceptions::ARGUMENT.error("The two differ in length."));
    }
    let mut orderings = left.iter().zip(&right).map(|(a, b)| compare(a, b));
    let first_unequal = orderings.find(|ordering| !matches!(ordering, Ok(Ordering::Equal)));
    first_unequal.unwrap_or(Ok(Ordering::Equal))
}

struct Structural;

impl KeyComparer for Structural {
    fn hash(&self, key: &Value) -> Result<u32> {
        let Some(parts) = parts(key)? else {
            return Ok(object_hash(key)? as u32);
        };
        parts.iter().try_fold(0u32, |hash, part| {
            Ok(hash.wrapping_mul(1_000_003).wrapping_add(self.hash(part)?))
        })
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        let Some((left, right)) = parts(a)?.zip(parts(b)?) else {
            return object_equals(a, b);
        };
        let mut results = left.iter().zip(&right).map(|(a, b)| self.equals(a, b));
        let first_unequal = results.find(|result| !matches!(result, Ok(true)));
        first_unequal.unwrap_or(Ok(left.len() == right.len()))
    }

    fn as_value(&self) -> Value {
        Value::NULL
    }
}

fn members(m: &mut Members) {
    let keys = Keys::Custom(Rc::new(Structural));
    m.constant(
        "StructuralEqualityComparer: IEqualityComparer",
        equality::to_value(&keys, m.type_argument(0)),
    );
    m.constant(
        "StructuralComparer: IComparer",
        Value::native(COMPARER.ty(), Order::Structural),
    );
}

//! Equality, hashing and order as .NET's collections see them.
#![allow(unused_variables)]

use std::cmp::Ordering;

use crate::error::Result;
use crate::value::Value;

/// `[object]::Equals($a, $b)`
pub fn object_equals(a: &Value, b: &Value) -> Result<bool> {
    todo!()
}

/// `$value.GetHashCode()`
pub fn object_hash(value: &Value) -> Result<i32> {
    todo!()
}

/// `Comparer[T]::Default.Compare($a, $b)`
pub fn object_compare(a: &Value, b: &Value) -> Result<Ordering> {
    todo!()
}

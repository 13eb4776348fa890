//! Conversions between types, as casts, typed variables and parameters apply them.
#![allow(unused_variables)]

use crate::error::Result;
use crate::text::TextBuf;
use crate::types::Type;
use crate::value::{Str, Value};

/// `[type] $value`. A failure is the cast's own error, which other callers wrap.
pub fn to(value: &Value, ty: Type) -> Result<Value> {
    todo!()
}

/// Whether a condition takes the value as true.
pub fn to_bool(value: &Value) -> bool {
    todo!()
}

pub fn to_i32(value: &Value) -> Result<i32> {
    todo!()
}

pub fn to_i64(value: &Value) -> Result<i64> {
    todo!()
}

pub fn to_f64(value: &Value) -> Result<f64> {
    todo!()
}

/// `"$value"`: the invariant culture, with collections joined by `$OFS`.
pub fn to_string(value: &Value) -> Result<Str> {
    todo!()
}

/// Appends what [`to_string`] gives, with no temporary string for strings and numbers.
pub fn write_string(value: &Value, out: &mut TextBuf) -> Result<()> {
    todo!()
}

/// `$value.ToString()`, as .NET has it. The nulls give an empty string.
pub fn dotnet_string(value: &Value) -> Result<Str> {
    todo!()
}

/// `default(T)`: zero for value types, and otherwise `$null`.
pub fn default_of(ty: Type) -> Value {
    todo!()
}

/// How well a conversion fits, for choosing among overloads. Higher is better, and `None` is impossible.
pub fn rank(value: &Value, ty: Type) -> Option<u16> {
    todo!()
}

//! Dynamic member access: properties, methods and indexing, on any value.
#![allow(unused_variables)]

pub mod notes;

use crate::error::Result;
use crate::types::Type;
use crate::value::Value;

/// `$target.name`, with member enumeration and strict mode. The name may be any key of a table.
pub fn get(target: &Value, name: &Value) -> Result<Value> {
    todo!()
}

pub fn set(target: &Value, name: &Value, value: Value) -> Result<()> {
    todo!()
}

/// `$target::name`, where the target is a type or an instance of one.
pub fn get_static(target: &Value, name: &Value) -> Result<Value> {
    todo!()
}

pub fn set_static(target: &Value, name: &Value, value: Value) -> Result<()> {
    todo!()
}

/// `$target[$index]`. Several indices are one array.
pub fn get_index(target: &Value, index: &Value) -> Result<Value> {
    todo!()
}

pub fn set_index(target: &Value, index: &Value, value: Value) -> Result<()> {
    todo!()
}

/// How a call finds its method.
#[derive(Clone, Copy)]
pub enum Dispatch {
    Instance,
    /// `([Base]$x).Method()`, which takes the method of that type and no override of it.
    As(Type),
    /// `::Method()`, and `::new()`.
    Static,
}

/// What a call site says about its method, beside the values.
pub struct MethodCall<'a> {
    pub name: &'a Value,
    pub dispatch: Dispatch,
    pub type_arguments: &'a [Type],
    /// The cast written on each argument, which steers the choice of overload. May be empty.
    pub casts: &'a [Option<Type>],
}

/// Calls a method. `values[0]` is the target. A `void` method gives "no output".
pub fn invoke(call: &MethodCall, values: &[Value]) -> Result<Value> {
    todo!()
}

/// `$target.name($arguments)`
pub fn call(target: &Value, name: &str, arguments: &[Value]) -> Result<Value> {
    todo!()
}

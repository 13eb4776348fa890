//! Dynamic member access: properties, methods and indexing, on any value.
#![allow(unused_variables)]

pub mod notes;

use crate::error::Result;
use crate::name::Name;
use crate::types::{Overload, Type};
use crate::value::{Str, Value};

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

/// `[ty]::name($arguments)`. Constructors are called `new`.
pub fn call_static(ty: Type, name: &str, arguments: &[Value]) -> Result<Value> {
    todo!()
}

/// Converts the arguments for the best of these static overloads and calls it, leaving its
/// exceptions unwrapped. `None` when no overload fits.
pub fn call_best(overloads: &[&'static Overload], arguments: &[Value]) -> Option<Result<Value>> {
    todo!()
}

/// The value of a property that the object itself has: no member enumeration, no strict mode.
pub fn property(target: &Value, name: Name) -> Result<Option<Value>> {
    todo!()
}

/// The names of the properties that `psobject.Properties` lists, in order.
pub fn property_names(target: &Value) -> Vec<Str> {
    todo!()
}

/// The names and values of the properties that `psobject.Properties` lists.
pub fn properties(target: &Value) -> Result<Vec<(Str, Value)>> {
    todo!()
}

/// `$target.PSTypeNames`
pub fn type_names(target: &Value) -> Vec<Str> {
    todo!()
}

/// Adds or replaces a note property. A string or number changes, since it carries its own notes.
pub fn add_note(target: &mut Value, name: Str, value: Value) {
    todo!()
}

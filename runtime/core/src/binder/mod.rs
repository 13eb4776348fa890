//! The binder: from a command's arguments and input to its parameters.
#![allow(unused_variables, dead_code)]

use std::rc::Rc;

use crate::error::Result;
use crate::script::Body;
use crate::types::Type;
use crate::value::{Str, Value};

/// The parameters of a cmdlet or script block.
pub struct Signature {}

impl Signature {
    pub fn of(body: &Body) -> Result<&Rc<Signature>> {
        todo!()
    }

    /// The types and attributes of a parameter, by its place in the param block.
    pub fn constraint(&self, index: usize) -> Option<&Rc<Constraint>> {
        todo!()
    }
}

/// The types and attributes on a variable, parameter or property.
pub struct Constraint {}

impl Constraint {
    /// From types and attribute objects, in written order.
    pub fn new(annotations: Vec<Value>) -> Constraint {
        todo!()
    }

    /// The type that values end up with.
    pub fn ty(&self) -> Option<Type> {
        todo!()
    }

    /// Whether it is one type and no validation or transformation.
    pub fn is_only_type(&self) -> bool {
        todo!()
    }

    /// Converts and validates a value that is assigned to the variable.
    pub fn assign(&self, name: &Str, value: Value) -> Result<Value> {
        todo!()
    }

    /// Converts a parameter's default, which is not validated. `None` is a parameter without one.
    pub fn default(&self, value: Option<Value>) -> Result<Value> {
        todo!()
    }
}

/// An attribute object, such as `[ValidateRange(1, 9)]`.
pub fn attribute(
    name: &psjit_frontend::ast::TypeName,
    script: &crate::script::Script,
    positional: &[Value],
    named: &[(Str, Value)],
) -> Result<Value> {
    todo!()
}

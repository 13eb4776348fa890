//! Classes and enums that scripts define.

use std::rc::Rc;

use psjit_ir::TypeDefinition;

use crate::error::{Result, Unwind};
use crate::script::{Body, Script};
use crate::value::Value;

pub fn define(_script: &Rc<Script>, types: &[TypeDefinition]) -> Result<()> {
    if types.is_empty() {
        Ok(())
    } else {
        Err(Unwind::unsupported("classes and enums"))
    }
}

/// The first statement of the constructor `body`. `values` are `$this` and the arguments.
pub fn call_base_constructor(_body: &'static Body, _values: &[Value]) -> Result<()> {
    Err(Unwind::unsupported("classes"))
}

pub struct Constructor;
impl Constructor {
    pub fn of(_: &crate::types::Overload) -> Option<&'static Constructor> {
        None
    }
    pub fn block(&self) -> Option<&'static crate::script::ScriptBlock> {
        None
    }
    pub fn simple_defaults(&self) -> Option<&'static [Value]> {
        None
    }
}

//! What a running cmdlet sees: its arguments, its input and the streams.
#![allow(unused_variables)]

use crate::error::{Result, Unwind};
use crate::pipeline::Output;
use crate::script::{Origin, ScriptBlock};
use crate::value::{Str, Value};

/// One step of a running cmdlet.
///
/// Parameters are named as they were declared, in the same case and without the dash. Each
/// accessor gives `None`, false or an empty list for a parameter that is not bound.
///
/// A cmdlet ends its pipeline by returning an error, as in
/// `Err(ARGUMENT.error("...").id("BadKey").category(Category::InvalidArgument))`. The cmdlet's class
/// is added to the id. What a script block raised passes through unchanged.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    out: Output<'a>,
}

impl<'a> Context<'a> {
    /// An argument, converted and validated.
    pub fn get(&self, parameter: &str) -> Option<Value> {
        todo!()
    }

    pub fn has(&self, parameter: &str) -> bool {
        todo!()
    }

    /// Whether a switch or Boolean is bound and true.
    pub fn switch(&self, parameter: &str) -> bool {
        todo!()
    }

    pub fn string(&self, parameter: &str) -> Option<Str> {
        todo!()
    }

    pub fn int(&self, parameter: &str) -> Option<i32> {
        todo!()
    }

    /// The value of a parameter of any integer or enum type.
    pub fn long(&self, parameter: &str) -> Option<i64> {
        todo!()
    }

    pub fn double(&self, parameter: &str) -> Option<f64> {
        todo!()
    }

    pub fn block(&self, parameter: &str) -> Option<ScriptBlock> {
        todo!()
    }

    /// Which of its declared choices a parameter has, spelt as it was declared.
    pub fn choice(&self, parameter: &str) -> Option<&'static str> {
        todo!()
    }

    /// The elements of an array parameter.
    pub fn list(&self, parameter: &str) -> Vec<Value> {
        todo!()
    }

    /// The elements of a `String[]` parameter.
    pub fn strings(&self, parameter: &str) -> Vec<Str> {
        todo!()
    }

    /// The parameter set. While pipeline input has yet to decide it, this is the default set.
    pub fn parameter_set(&self) -> &str {
        todo!()
    }

    /// The value of the first `pipeline` parameter, usually `-InputObject`, whether it was piped or
    /// passed. It needs no lookup. A piped `$null` is `Some`.
    pub fn input(&self) -> Option<Value> {
        todo!()
    }

    /// Whether something is piped into the command.
    pub fn expects_input(&self) -> bool {
        todo!()
    }

    /// Where the command was written.
    pub fn origin(&self) -> &'a Origin {
        todo!()
    }

    /// The next stage, for script blocks to write to. Values are not wrapped on the way.
    #[inline]
    pub fn output(&self) -> Output<'a> {
        self.out
    }

    /// Writes one object, even if it is a collection, wrapped in a `PSObject`.
    #[inline]
    pub fn write(&self, item: impl Into<Value>) -> Result<()> {
        self.out.write(item.into().wrapped())
    }

    /// Like [`Context::write`], but a collection is unrolled one level.
    pub fn emit(&self, value: impl Into<Value>) -> Result<()> {
        crate::enumerate::for_each(&value.into(), |item| self.write(item))
    }

    /// Reports a non-terminating error, which fails only if `-ErrorAction` says so. What is not an
    /// error, such as a `break`, is handed back.
    pub fn error(&self, error: Unwind) -> Result<()> {
        todo!()
    }

    pub fn warning(&self, message: impl Into<Str>) -> Result<()> {
        todo!()
    }

    pub fn verbose(&self, message: impl Into<Str>) -> Result<()> {
        todo!()
    }

    pub fn debug(&self, message: impl Into<Str>) -> Result<()> {
        todo!()
    }

    pub fn information(&self, data: Value, tags: &[Str]) -> Result<()> {
        todo!()
    }

    /// Whether to go ahead with a change, given `-WhatIf` and `-Confirm`.
    pub fn should_process(&self, target: &str, action: &str) -> Result<bool> {
        todo!()
    }

    /// Return this as the error to stop the earlier stages. This stage and the later ones still end.
    pub fn stop_upstream(&self) -> Unwind {
        todo!()
    }
}

//! The push pipeline.
#![allow(unused_variables, dead_code)]

mod output;

pub use output::{Capture, Output, Sink};

use crate::command::{Call, Redirection};
use crate::error::Result;
use crate::value::Value;

/// Runs commands as a pipeline, with the items of `input` piped in, and sets `$?`.
pub fn run(calls: Vec<Call>, input: Option<&Value>, out: Output) -> Result<()> {
    todo!()
}

/// Runs something with its streams redirected, as in `$(...) 2>&1 > file`.
pub fn redirected(
    redirections: &[Redirection],
    out: Output,
    run: impl FnOnce(Output) -> Result<()>,
) -> Result<()> {
    todo!()
}

/// A pipeline that its owner feeds: the tail of a fused loop, or a steppable pipeline.
/// Each step runs under the scope that is current when it is called.
pub struct Pipeline {}

impl Pipeline {
    /// Binds the commands' arguments, and runs their begin blocks.
    pub fn begin(calls: Vec<Call>, expects_input: bool, out: Output) -> Result<Pipeline> {
        todo!()
    }

    /// Sends in one object. False means that a stage has stopped the pipeline, and wants no more.
    pub fn process(&self, item: Value, out: Output) -> Result<bool> {
        todo!()
    }

    /// Runs the end blocks, then the clean blocks, and sets `$?`.
    pub fn end(&self, out: Output) -> Result<()> {
        todo!()
    }

    /// Runs the clean blocks of a pipeline that was left early. After `end` it does nothing.
    pub fn abandon(&self) {
        todo!()
    }
}

//! Error records, and what the interpreter asks about a failure.
#![allow(unused_variables)]

use super::{Failure, Result, Unwind};
use crate::types::Type;
use crate::value::Value;

/// `throw $value`
pub fn throw(value: Value) -> Unwind {
    todo!()
}

impl Failure {
    /// The `ErrorRecord`, which is made once.
    pub fn record(&mut self) -> Value {
        todo!()
    }

    /// Which `catch` or `trap` clause takes the error, and its `$_`. A clause with no types takes
    /// anything. The error is added to `$Error` if one does.
    pub fn select_clause(&mut self, clauses: &[Vec<Type>]) -> Option<(usize, Value)> {
        todo!()
    }
}

/// Deals with an error that reached a statement while no handler is waiting, by its severity and
/// `$ErrorActionPreference`. `Ok` means that it was reported or silenced and the next statement runs.
pub fn settle(error: Unwind) -> Result<()> {
    todo!()
}

/// Adds the error to `$Error`, and writes it to the error stream, as a `trap` without `continue` does.
pub fn report(error: Unwind) {
    todo!()
}

//! The operators. Each rule is here once, and both tiers call it where they have no fast path.
#![allow(unused_variables)]

pub mod equality;

use psjit_frontend::ast::{BinaryOperator, Case, SwitchMode, UnaryOperator};

use crate::error::Result;
use crate::value::Value;

/// Any binary operator but `-and`, `-or` and `??`. `-match` sets `$Matches` in the current scope.
pub fn binary(operator: BinaryOperator, case: Case, left: &Value, right: &Value) -> Result<Value> {
    todo!()
}

/// Any unary operator. The increments and decrements give the new value.
pub fn unary(operator: UnaryOperator, operand: &Value) -> Result<Value> {
    todo!()
}

/// `$template -f $arguments`, without an array of the arguments.
pub fn format(template: &Value, arguments: &[Value]) -> Result<Value> {
    todo!()
}

/// Whether an item matches a `switch` clause that is not a script block.
pub fn switch_matches(mode: SwitchMode, case: Case, item: &Value, pattern: &Value) -> Result<bool> {
    todo!()
}

/// The ends of `$from..$to` if it counts in `Int32`s, or `None` if in characters.
pub fn range_ends(from: &Value, to: &Value) -> Result<Option<(i32, i32)>> {
    todo!()
}

//! The syntax tree: plain owned data, shaped like PowerShell's own so that scripts can be shown it.
//!
//! Names keep the case that they were written in. The parser bounds the depth of a tree, with one
//! exception: the left spine of a [`Binary`] is as long as the expression, so walk it with a loop.

mod command;
mod definition;
mod expression;
mod literal;
mod operator;
mod script_block;
mod statement;
mod type_name;

pub use command::*;
pub use definition::*;
pub use expression::*;
pub use literal::*;
pub use operator::*;
pub use script_block::*;
pub use statement::*;
pub use type_name::*;

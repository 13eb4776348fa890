//! The typed mid-level IR of psjit.
//!
//! A [`Function`] is a control-flow graph over registers, laid out in source order, with
//! PowerShell's implicit steps written out. The interpreter runs it as it is, and the compiler
//! specialises it by the types that the interpreter saw. This crate knows no run-time values.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

mod effects;
mod function;
mod instruction;
pub mod lower;
mod operands;
pub mod passes;
pub mod printer;
mod site;
pub mod stored;
pub mod types;

pub use effects::Effects;
pub use function::*;
pub use instruction::*;
pub use site::*;

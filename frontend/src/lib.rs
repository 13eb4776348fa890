//! The PowerShell lexer, parser and diagnostics of psjit.
//!
//! Bytes become a [`Source`], and [`parse`] turns that into the tree in [`ast`]. Nothing here knows
//! runtime values or resolves a type.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

pub mod ast;
mod checks;
pub mod diagnostic;
mod error;
mod lexer;
mod parser;
pub mod source;
pub mod tokens;
pub mod visit;

pub use error::ParseError;
pub use lexer::number::parse_number;
pub use parser::{
    MAX_NESTING, Options, Recovered, parse, parse_expandable_string, parse_type_name,
    parse_with_recovery,
};
pub use source::{Position, Source, Span};

//! The PowerShell lexer, parser and diagnostics of psjit.

pub mod ast;
pub mod source;

pub use source::{Position, Source, Span};

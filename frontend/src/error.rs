//! Syntax errors.

use std::fmt;

use crate::Span;
use crate::diagnostic::{Diagnostic, Severity};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// The `ErrorId` that `pwsh` gives the same mistake.
    pub id: &'static str,
    pub message: String,
    pub span: Span,
    /// Whether more text could put it right, so that a prompt should read another line.
    pub incomplete: bool,
}

impl ParseError {
    pub(crate) fn new(id: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            id,
            message: message.into(),
            span,
            incomplete: false,
        }
    }

    pub fn diagnostic(&self) -> Diagnostic<'_> {
        Diagnostic::new(Severity::Error, &self.message, self.span).with_id(self.id)
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for ParseError {}

/// The statement in hand cannot be finished. The error that says why has been recorded.
pub(crate) struct Abandoned;

pub(crate) type Parsed<T> = Result<T, Abandoned>;

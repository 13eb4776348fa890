//! Why a request to an engine failed.

use std::fmt;

use psjit_core::error::record::{self, Record};
use psjit_core::error::{Flow, Unwind};
use psjit_frontend::diagnostic::Colour;

/// Why a request to an [`Engine`](crate::Engine) gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A syntax error, or a terminating error that nothing caught.
    Script(ScriptError),
    /// The script ran `exit` with this code, which is not zero.
    Exit(i32),
    /// The time limit ran out.
    TimedOut,
    /// The memory limit was passed.
    OutOfMemory,
    /// The engine's thread could not be started, or a host command has panicked on it.
    Stopped,
}

/// A PowerShell error record. It is displayed with its place, and its source line marked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScriptError {
    /// The wording is psjit's own, and may change.
    pub message: String,
    /// The `FullyQualifiedErrorId`, as `pwsh` has it.
    pub id: String,
    /// The full name of the exception's type.
    pub exception: String,
    /// Counted from 1, in the text or file where the error happened.
    pub line: Option<u32>,
    rendered: String,
}

/// `exit 0`, or a `break` outside any loop, ends a script as well as its last line does.
pub(super) fn is_quiet_end(unwind: &Unwind) -> bool {
    match *unwind.0 {
        Flow::Exit(code) => code == 0,
        Flow::Error(_) | Flow::Interrupt => false,
        _ => true,
    }
}

impl Error {
    pub(super) fn of(unwind: Unwind) -> Error {
        match *unwind.0 {
            Flow::Error(mut failure) => {
                let value = failure.record();
                record::log(&value);
                let record = value.as_native().expect("a failure's record is a record");
                Error::Script(ScriptError::of(record))
            }
            Flow::Interrupt => Error::TimedOut,
            Flow::Exit(code) => Error::Exit(code),
            _ => Error::of(Unwind::runtime(
                "NoEnclosingLoop",
                "There is no loop to leave.",
            )),
        }
    }
}

impl ScriptError {
    pub(super) fn of(record: &Record) -> ScriptError {
        let origin = record
            .invocation
            .borrow()
            .as_ref()
            .map(|it| it.origin.clone());
        ScriptError {
            message: record.message().to_string(),
            id: record.qualified_id().to_string(),
            exception: record.exception.ty().full_name().into(),
            line: origin
                .filter(|origin| !origin.span.is_empty())
                .map(|origin| origin.script.source.line(origin.span.start)),
            rendered: record.render(Colour::Plain),
        }
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Script(error) => error.fmt(f),
            Error::Exit(code) => write!(f, "the script exited with code {code}"),
            Error::TimedOut => f.write_str("the script ran out of time"),
            Error::OutOfMemory => f.write_str("the script ran out of memory"),
            Error::Stopped => f.write_str("the engine's thread is not running"),
        }
    }
}

impl std::error::Error for ScriptError {}

impl std::error::Error for Error {}

//! The streams beside output: errors, warnings, and verbose, debug and information messages.
//!
//! A preference decides whether a record is written at all. The current [`Routes`] then decide where
//! it goes. They are those of the innermost running stage, and by default lead to the host.

mod file;
pub mod records;
mod routes;
mod variable;

pub use file::FileSink;
pub use psjit_frontend::ast::Stream;
pub use routes::{Routes, Target, collect, current, send, under};
pub use variable::VariableSink;

use crate::error::Result;
use crate::name::Name;
use crate::value::{Str, Value, View};
use crate::{convert, name, scope};

/// `ActionPreference`, in its numeric order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    SilentlyContinue,
    Stop,
    Continue,
    Inquire,
    Ignore,
    Suspend,
    Break,
}

impl Action {
    /// A variable that a function has assigned holds a string or a number, not the enum.
    pub fn of(value: &Value) -> Option<Action> {
        use Action::*;
        let number = match value.view() {
            View::Enum(_, number) => number,
            _ => {
                convert::to_i64(&convert::to(value, records::ACTION_PREFERENCE.ty()).ok()?).ok()?
            }
        };
        [
            SilentlyContinue,
            Stop,
            Continue,
            Inquire,
            Ignore,
            Suspend,
            Break,
        ]
        .get(number as usize)
        .copied()
    }

    /// What a stream does until a script says otherwise.
    pub fn initial(stream: Stream) -> Action {
        match stream {
            Stream::Verbose | Stream::Debug | Stream::Information => Action::SilentlyContinue,
            _ => Action::Continue,
        }
    }
}

impl From<Action> for Value {
    fn from(action: Action) -> Value {
        Value::enumeration(records::ACTION_PREFERENCE.ty(), action as i64)
    }
}

pub fn preference_variable(stream: Stream) -> Name {
    match stream {
        Stream::Warning => name!("WarningPreference"),
        Stream::Verbose => name!("VerbosePreference"),
        Stream::Debug => name!("DebugPreference"),
        Stream::Information => name!("InformationPreference"),
        _ => name!("ErrorActionPreference"),
    }
}

/// A stream's preference in the current scope.
pub fn preference(stream: Stream) -> Action {
    let value = scope::lookup(preference_variable(stream));
    value
        .and_then(|value| Action::of(&value))
        .unwrap_or(Action::initial(stream))
}

/// Writes a warning of the engine's own.
pub fn warn(message: impl Into<Str>) -> Result<()> {
    match preference(Stream::Warning) {
        Action::SilentlyContinue | Action::Ignore => Ok(()),
        _ => send(
            Stream::Warning,
            records::message(Stream::Warning, message.into()),
        ),
    }
}

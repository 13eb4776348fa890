//! Commands: what a name resolves to, and one call of it.
#![allow(unused_variables, dead_code)]

pub mod cmdlet;
mod context;

pub use cmdlet::{Cmdlet, Registry, Run, Stage};
pub use context::Context;
use psjit_frontend::ast::Stream;

use crate::error::Result;
use crate::script::{Origin, ScriptBlock};
use crate::value::{Str, Value};

#[derive(Clone)]
pub enum Command {
    /// A function, under its own name, or a script block.
    Function {
        name: Option<Str>,
        block: ScriptBlock,
    },
}

impl Command {
    /// What a name, script block or command object means in the current scope.
    pub fn resolve(target: &Value) -> Result<Command> {
        todo!()
    }

    /// Whether a site may keep this until the command cell of the name that it looked up changes.
    /// False for scripts and programs, which depend on the location and on `PATH`.
    pub fn is_cacheable(&self) -> bool {
        todo!()
    }
}

/// One element of a command line, evaluated.
#[derive(Clone)]
pub enum Argument {
    /// `-Name`, or `-Name:$value`. The name has no dash.
    Parameter {
        name: Str,
        value: Option<Value>,
    },
    Value(Value),
    /// An unquoted word or number, with its text: programs glob it, and `[string]` takes `007` whole.
    Word {
        value: Value,
        text: Str,
    },
    Splat(Value),
    /// `--`
    EndOfParameters,
    /// The text after `--%`.
    Verbatim(Str),
}

#[derive(Clone)]
pub struct Redirection {
    pub from: Stream,
    pub to: Destination,
}

#[derive(Clone)]
pub enum Destination {
    Output,
    /// A null path discards.
    File {
        path: Value,
        append: bool,
    },
}

/// A command with everything that was written beside it.
pub struct Call {
    pub command: Command,
    /// The name as it was written, which may be an alias.
    pub written_name: Option<Str>,
    pub is_dotted: bool,
    pub arguments: Vec<Argument>,
    pub redirections: Vec<Redirection>,
    pub origin: Origin,
}

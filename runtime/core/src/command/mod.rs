//! Commands: what a name resolves to, and one call of it.

pub mod aliases;
pub mod cmdlet;
mod context;
pub mod info;
mod invocation;
pub mod invocation_info;
pub mod ps_cmdlet;
mod resolve;
mod should_process;
pub mod unsupported;

use std::path::Path;
use std::rc::Rc;

pub use cmdlet::{Cmdlet, Registry, Run, Shortcut, Stage};
pub use context::Context;
pub use invocation::{Invocation, Place};
pub use invocation_info::InvocationInfo;
use psjit_frontend::ast::Stream;
pub use resolve::{distance, find_in_path, nearest, not_found, suggestion};

use crate::binder::Signature;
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
    Cmdlet(&'static Cmdlet),
    /// A `.ps1` file. `exit` leaves just the file, and sets `$LASTEXITCODE`.
    Script {
        path: Rc<Path>,
        block: ScriptBlock,
    },
    Program(Rc<Path>),
}

impl Command {
    /// Whether a site may keep this until the command cell of the name that it looked up changes.
    /// False for scripts and programs, which depend on the location and on `PATH`.
    pub fn is_cacheable(&self) -> bool {
        matches!(self, Command::Function { .. } | Command::Cmdlet(_))
    }

    /// `None` for a script block.
    pub fn name(&self) -> Option<Str> {
        match self {
            Command::Function { name, .. } => name.clone(),
            Command::Cmdlet(cmdlet) => Some(cmdlet.name().into()),
            Command::Script { path, .. } | Command::Program(path) => {
                Some((&*path.file_name()?.to_string_lossy()).into())
            }
        }
    }

    /// What ends the ids of its errors.
    pub fn error_suffix(&self) -> Option<Str> {
        match self {
            Command::Cmdlet(cmdlet) => Some(cmdlet.class().into()),
            Command::Program(_) => None,
            _ => self.name(),
        }
    }

    pub fn block(&self) -> Option<&ScriptBlock> {
        match self {
            Command::Function { block, .. } | Command::Script { block, .. } => Some(block),
            _ => None,
        }
    }

    /// A program has no parameters.
    pub fn signature(&self) -> Result<Rc<Signature>> {
        match self {
            Command::Function { block, .. } | Command::Script { block, .. } => {
                Signature::of(block.body()).cloned()
            }
            Command::Cmdlet(cmdlet) => Ok(cmdlet.signature().clone()),
            Command::Program(_) => Ok(Rc::default()),
        }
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
    /// Set by a site that always passes the same arguments.
    pub memo: Option<&'static crate::binder::Memo>,
}

impl Call {
    /// A call by the command's own name, with nothing redirected.
    pub fn new(command: Command, arguments: Vec<Argument>, origin: Origin) -> Call {
        Call {
            written_name: command.name(),
            command,
            is_dotted: false,
            arguments,
            redirections: Vec::new(),
            origin,
            memo: None,
        }
    }
}

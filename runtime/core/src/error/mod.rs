//! Everything that leaves a statement early: errors, `break`, `exit` and a pipeline's early stop.
//! All travel as a returned status, so nothing unwinds through native frames.

mod display;
mod exception_members;
pub mod exceptions;
mod handling;
pub mod record;
pub mod record_members;
mod text_errors;

use std::fmt;

use crate::script::Origin;
use crate::value::{Object, Str, Value};

pub type Result<T> = std::result::Result<T, Unwind>;

/// A [`Flow`] on its way out. One pointer, so that results return in registers.
pub struct Unwind(pub Box<Flow>);

pub enum Flow {
    Error(Failure),
    /// With the loop's label, if one was named.
    Break(Option<Str>),
    Continue(Option<Str>),
    /// A `return` that has `finally` blocks to run. It never leaves its frame.
    Return(Value),
    Exit(i32),
    /// A stage wants no more input. The number identifies the stage.
    StopPipeline(u64),
    /// Ctrl-C, a closed output pipe or a limit. Scripts cannot catch it.
    Interrupt,
}

/// How far an error gets when nothing catches it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// It is reported, and the next statement runs.
    Statement,
    /// It ends the script, as `throw` does.
    Script,
}

/// What made an error terminating, which decides what catches it and whose name it bears.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// An operation of the language failed.
    Engine,
    Throw,
    /// `-ErrorAction Stop`, or a preference, stopped at a record in a stream.
    Preference,
    /// It has ended a cmdlet or an advanced function.
    Command,
}

/// A terminating error.
pub struct Failure {
    pub exception: Object,
    pub id: Option<Str>,
    pub category: Option<Category>,
    pub target: Value,
    pub severity: Severity,
    pub cause: Cause,
    /// Whether no preference can silence it: one has stopped at it, or the stack is full.
    pub is_fatal: bool,
    /// Where it happened. The first frame that it reaches fills this in.
    pub origin: Option<Origin>,
    /// The `ErrorRecord`, once one has been made or if one was thrown.
    pub record: Option<Value>,
    /// The calls that were under way, if it has left one before getting its record.
    pub(crate) calls: record::Calls,
}

macro_rules! categories {
    ($($name:ident)*) => {
        /// `ErrorCategory`, in its numeric order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Category { $($name,)* }

        impl Category {
            pub const ALL: &[Category] = &[$(Category::$name,)*];
        }
    };
}

categories! {
    NotSpecified OpenError CloseError DeviceError DeadlockDetected InvalidArgument InvalidData
    InvalidOperation InvalidResult InvalidType MetadataError NotImplemented NotInstalled
    ObjectNotFound OperationStopped OperationTimeout SyntaxError ParserError PermissionDenied
    ResourceBusy ResourceExists ResourceUnavailable ReadError WriteError FromStdErr SecurityError
    ProtocolError ConnectionError AuthenticationError LimitsExceeded QuotaExceeded NotEnabled
}

impl From<Flow> for Unwind {
    #[cold]
    fn from(flow: Flow) -> Unwind {
        Unwind(Box::new(flow))
    }
}

impl Unwind {
    /// An error that ends the statement. With no id it is a bare .NET exception.
    #[cold]
    pub fn raise(exception: Object) -> Unwind {
        Unwind::from(Flow::Error(Failure {
            exception,
            id: None,
            category: None,
            target: Value::NULL,
            severity: Severity::Statement,
            cause: Cause::Engine,
            is_fatal: false,
            origin: None,
            record: None,
            calls: Vec::new(),
        }))
    }

    /// A `RuntimeException` in the category `InvalidOperation`: the language's usual error.
    #[cold]
    pub fn runtime(id: &str, message: impl Into<Str>) -> Unwind {
        exceptions::RUNTIME
            .error(message)
            .id(id)
            .category(Category::InvalidOperation)
    }

    /// Something that `pwsh` has and psjit lacks.
    #[cold]
    pub fn unsupported(what: impl fmt::Display) -> Unwind {
        let error = exceptions::NOT_SUPPORTED.error(format!("psjit does not support {what}."));
        error
            .id("NotSupportedByPsjit")
            .category(Category::NotImplemented)
    }

    pub fn failure(&self) -> Option<&Failure> {
        match &*self.0 {
            Flow::Error(failure) => Some(failure),
            _ => None,
        }
    }

    pub fn failure_mut(&mut self) -> Option<&mut Failure> {
        match &mut *self.0 {
            Flow::Error(failure) => Some(failure),
            _ => None,
        }
    }

    /// Changes the failure, if this is one.
    pub fn edit(mut self, change: impl FnOnce(&mut Failure)) -> Unwind {
        self.failure_mut().map(change);
        self
    }

    pub fn id(self, id: impl Into<Str>) -> Unwind {
        self.edit(|failure| failure.id = Some(id.into()))
    }

    pub fn category(self, category: Category) -> Unwind {
        self.edit(|failure| failure.category = Some(category))
    }

    pub fn target(self, target: impl Into<Value>) -> Unwind {
        self.edit(|failure| failure.target = target.into())
    }

    /// Sets a property of the exception, such as `ParamName`.
    pub fn with(self, property: &str, value: impl Into<Value>) -> Unwind {
        self.edit(|failure| failure.exception.set_field(property, value.into()))
    }

    /// Makes another error's exception the `InnerException`. What is no error passes through instead.
    pub fn caused_by(self, cause: Unwind) -> Unwind {
        match cause.failure() {
            Some(inner) => {
                inner.stamp_exception();
                self.with("InnerException", &inner.exception)
            }
            None => cause,
        }
    }

    /// The exception's message.
    pub fn message(&self) -> Str {
        let message = self
            .failure()
            .and_then(|failure| failure.exception.field("Message"));
        message
            .and_then(|message| message.as_str().cloned())
            .unwrap_or_default()
    }
}

impl fmt::Debug for Unwind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Unwind({})", self.message())
    }
}

//! Error records: a failure as scripts see it.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::Write;

pub use super::handling::{errors, log, report, settle, with_handler};
use super::record_members::ERROR_RECORD;
use super::{Category, Cause, Failure, Severity, Unwind, exceptions};
use crate::command::InvocationInfo;
use crate::convert;
use crate::scope::Scope;
use crate::script::Origin;
use crate::value::{NativeObject, Object, Str, Trace, Tracer, Value};

/// How many frames of the call stack a record keeps, so that deep recursion can throw cheaply.
const TRACE_LIMIT: usize = 32;

/// The name of each function on the call stack and where it stands, innermost first.
pub(crate) type Calls = Vec<(Option<Str>, Origin)>;

fn calls_under_way() -> Calls {
    let frames = std::iter::successors(Some(Scope::current()), |frame| frame.caller());
    let calls = frames
        .take(TRACE_LIMIT)
        .map(|frame| (frame.body().name.clone(), frame.origin()));
    calls
        .filter(|(_, origin)| !origin.span.is_empty())
        .collect()
}

/// The state of an `ErrorRecord`. `Value::as_native` gives it.
#[derive(Clone)]
pub struct Record {
    pub exception: Object,
    /// Without the name of the command.
    pub id: Str,
    pub category: Category,
    pub target: Value,
    /// The place, and the command if the error is a command's.
    pub invocation: RefCell<Option<InvocationInfo>>,
    /// An `ErrorDetails`, or null.
    pub details: RefCell<Value>,
    /// Whether it reached the output by `2>&1`, so that the host still shows it as an error.
    pub is_merged: Cell<bool>,
    pub(super) category_info: OnceCell<Object>,
    pub(super) trace: RefCell<Calls>,
}

impl NativeObject for Record {
    fn trace(&self, tracer: &mut Tracer) {
        self.exception.show(tracer);
        self.target.show(tracer);
        self.details.show(tracer);
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Value {
        Value::native(ERROR_RECORD.ty(), record)
    }
}

impl Record {
    pub fn new(exception: Object, id: Str, category: Category, target: Value) -> Record {
        Record {
            exception,
            id,
            category,
            target,
            invocation: RefCell::new(None),
            details: RefCell::new(Value::NULL),
            is_merged: Cell::new(false),
            category_info: OnceCell::new(),
            trace: RefCell::default(),
        }
    }

    /// The record that an exception gives when nothing says more about it.
    pub fn of_exception(exception: &Object) -> Record {
        let ty = exception.ty();
        let stamp = |name| exception.field(name).filter(|value| !value.is_null());
        let (id, category) = match exception.field("_id") {
            Some(_) => (
                ty.ancestry()
                    .find(|ty| !ty.is_script_defined())
                    .unwrap_or(ty)
                    .name(),
                Category::NotSpecified,
            ),
            None => (ty.full_name(), Category::OperationStopped),
        };
        Record::new(
            exception.clone(),
            stamp("_id")
                .and_then(|id| id.as_str().cloned())
                .unwrap_or_else(|| id.into()),
            stamp("_category")
                .and_then(|number| Category::numbered(number.as_integer()?))
                .unwrap_or(category),
            stamp("_target").unwrap_or(Value::NULL),
        )
    }

    /// The same error, told by another exception.
    pub fn with_exception(&self, exception: Object) -> Record {
        Record {
            exception,
            category_info: OnceCell::new(),
            ..self.clone()
        }
    }

    /// The details' message if there is one, and otherwise the exception's.
    pub fn message(&self) -> Str {
        let message = |object: &Object| {
            object
                .field("Message")?
                .as_str()
                .filter(|text| !text.is_empty())
                .cloned()
        };
        let detailed = self.details.borrow().as_object().and_then(message);
        detailed
            .or_else(|| message(&self.exception))
            .unwrap_or_default()
    }

    /// `FullyQualifiedErrorId`
    pub fn qualified_id(&self) -> Str {
        let invocation = self.invocation.borrow();
        match invocation
            .as_ref()
            .and_then(|invocation| invocation.command.as_ref()?.error_suffix())
        {
            Some(command) if self.id.is_empty() => command,
            Some(command) => format!("{},{command}", self.id).into(),
            None => self.id.clone(),
        }
    }

    /// Notes the calls that are under way, unless the record has been raised before.
    pub fn capture_trace(&self) {
        let mut trace = self.trace.borrow_mut();
        if trace.is_empty() {
            *trace = calls_under_way();
        }
    }

    /// `ScriptStackTrace`
    pub fn stack_trace(&self) -> Option<String> {
        let mut text = String::new();
        for (name, origin) in self.trace.borrow().iter() {
            let source = &origin.script.source;
            let name = name.as_ref().map_or("<ScriptBlock>".into(), Str::to_str);
            let file = source
                .path()
                .map_or("<No file>".into(), |path| path.to_string_lossy());
            let _ = writeln!(
                text,
                "at {name}, {file}: line {}",
                source.line(origin.span.start)
            );
        }
        text.pop().map(|_| text)
    }
}

impl Category {
    pub fn numbered(number: i64) -> Option<Category> {
        Category::ALL.get(usize::try_from(number).ok()?).copied()
    }
}

/// `throw $value`
pub fn throw(value: Value) -> Unwind {
    let error = match value.as_object() {
        _ if value.as_native::<Record>().is_some() => Unwind::of_record(value),
        Some(exception) if exception.ty().is_a(&exceptions::RUNTIME) => {
            Unwind::raise(exception.clone())
        }
        Some(exception) if exception.ty().is_a(&exceptions::EXCEPTION) => {
            let error = Unwind::raise(exception.clone());
            let message = error.message();
            error.id(message).category(Category::OperationStopped)
        }
        _ => {
            let message = match convert::to_string(&value) {
                _ if value.is_null() => "ScriptHalted".into(),
                Ok(message) => message,
                Err(error) => return error,
            };
            exceptions::RUNTIME
                .error(message.clone())
                .id(message)
                .category(Category::OperationStopped)
                .target(value.or_null())
        }
    };
    error.edit(|failure| {
        failure.severity = Severity::Script;
        failure.cause = Cause::Throw;
        failure.record();
    })
}

impl Unwind {
    /// An error that ends the statement with an existing `ErrorRecord`.
    pub fn of_record(value: Value) -> Unwind {
        let record = value
            .as_native::<Record>()
            .expect("the value is an error record");
        let error = Unwind::raise(record.exception.clone());
        let error = error
            .id(record.id.clone())
            .category(record.category)
            .target(&record.target);
        error.edit(|failure| failure.record = Some(value))
    }

    /// What an error becomes as it ends a cmdlet or an advanced function: the command's own, placed
    /// at the call. One that was thrown, or is already a command's, passes unchanged.
    #[cold]
    pub fn leaving(self, command: impl FnOnce() -> InvocationInfo) -> Unwind {
        self.edit(|failure| {
            if failure.cause == Cause::Engine {
                failure.cause = Cause::Command;
                failure.attribute_to(command());
            }
        })
    }
}

impl Failure {
    /// Notes the call stack while the frame that failed is still on it.
    pub(crate) fn remember_calls(&mut self) {
        if self.record.is_none() && self.calls.is_empty() {
            self.calls = calls_under_way();
        }
    }

    /// The `ErrorRecord`, which is made once.
    pub fn record(&mut self) -> Value {
        if self.record.is_none() {
            self.stamp_exception();
            let mut record = Record::of_exception(&self.exception);
            record.id = self.id.clone().unwrap_or(record.id);
            record.category = self.category.unwrap_or(match self.id {
                Some(_) if record.category == Category::OperationStopped => Category::NotSpecified,
                _ => record.category,
            });
            if !self.target.is_null() {
                record.target = self.target.clone();
            }
            record.trace = std::mem::take(&mut self.calls).into();
            self.record = Some(record.into());
        }
        let value = self.record.clone().unwrap_or_default();
        if let Some(record) = value.as_native::<Record>() {
            record.capture_trace();
            let mut invocation = record.invocation.borrow_mut();
            if invocation.is_none() {
                *invocation = self.origin.clone().map(InvocationInfo::at);
            }
        }
        value
    }

    /// Names a command as the source of the error.
    pub fn attribute_to(&mut self, command: InvocationInfo) {
        self.origin.get_or_insert_with(|| command.origin.clone());
        if let Some(record) = self.record().as_native::<Record>() {
            record.invocation.replace(Some(command));
        }
    }

    /// The engine's own exceptions remember their error, for their `ErrorRecord` property.
    pub(super) fn stamp_exception(&self) {
        let slot = self.exception.shape().slot(crate::name!("_id"));
        if let (Some(slot), Some(id)) = (slot, &self.id) {
            self.exception.set(slot, id.into());
            self.exception.set(
                slot + 1,
                self.category.map(|category| category as i32).into(),
            );
            self.exception.set(slot + 2, self.target.clone());
        }
    }
}

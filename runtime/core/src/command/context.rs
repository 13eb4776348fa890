//! What a running cmdlet sees: its arguments, its input and the streams.

use super::{Command, Invocation};
use crate::convert;
use crate::error::{Result, Unwind};
use crate::pipeline::Output;
use crate::script::{Origin, ScriptBlock};
use crate::streams::{Stream, records};
use crate::value::{Array, Str, Value, View};

/// One step of a running cmdlet.
///
/// Parameters are named as they were declared, in the same case and without the dash. Each
/// accessor gives `None`, false or an empty list for a parameter that is not bound.
///
/// A cmdlet ends its pipeline by returning an error, as in
/// `Err(ARGUMENT.error("...").id("BadKey").category(Category::InvalidArgument))`. The cmdlet's class
/// is added to the id. What a script block raised passes through unchanged.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    invocation: &'a Invocation,
    out: Output<'a>,
}

impl<'a> Context<'a> {
    #[inline]
    pub(crate) fn new(invocation: &'a Invocation, out: Output<'a>) -> Context<'a> {
        Context { invocation, out }
    }

    /// The call itself, with its whole binding and its preferences.
    pub fn invocation(&self) -> &'a Invocation {
        self.invocation
    }

    fn read<T>(&self, parameter: &str, read: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
        read(self.invocation.binding().named(parameter)?.1)
    }

    /// An argument, converted and validated.
    pub fn get(&self, parameter: &str) -> Option<Value> {
        self.read(parameter, |value| Some(value.clone()))
    }

    pub fn has(&self, parameter: &str) -> bool {
        self.read(parameter, |_| Some(())).is_some()
    }

    /// Whether a switch or Boolean is bound and true.
    pub fn switch(&self, parameter: &str) -> bool {
        self.read(parameter, |value| Some(convert::to_bool(value))) == Some(true)
    }

    pub fn string(&self, parameter: &str) -> Option<Str> {
        self.read(parameter, |value| value.as_str().cloned())
    }

    pub fn int(&self, parameter: &str) -> Option<i32> {
        self.long(parameter)
            .and_then(|number| number.try_into().ok())
    }

    /// The value of a parameter of any integer or enum type.
    pub fn long(&self, parameter: &str) -> Option<i64> {
        self.read(parameter, |value| match value.view() {
            View::Enum(_, number) => Some(number),
            View::UInt64(number) => Some(number.try_into().unwrap_or(i64::MAX)),
            _ => value.as_integer(),
        })
    }

    pub fn double(&self, parameter: &str) -> Option<f64> {
        self.read(parameter, Value::as_f64)
    }

    pub fn block(&self, parameter: &str) -> Option<ScriptBlock> {
        self.read(parameter, |value| value.as_script_block().cloned())
    }

    /// Which of its declared choices a parameter has, spelt as it was declared.
    pub fn choice(&self, parameter: &str) -> Option<&'static str> {
        let binding = self.invocation.binding();
        let (parameter, value) = binding.named(parameter)?;
        let text = convert::to_string(value).ok()?;
        parameter
            .choices()
            .find(|choice| choice.eq_ignore_ascii_case(&text.to_str()))
    }

    /// The elements of an array parameter.
    pub fn list(&self, parameter: &str) -> Vec<Value> {
        let list = self.get(parameter).filter(|list| !list.is_null());
        list.map_or_else(Vec::new, |list| {
            list.as_sequence()
                .map_or_else(|| vec![list.clone()], Array::to_vec)
        })
    }

    /// The elements of a `String[]` parameter.
    pub fn strings(&self, parameter: &str) -> Vec<Str> {
        let items = self.list(parameter).into_iter();
        items
            .map(|item| item.as_str().cloned().unwrap_or_default())
            .collect()
    }

    /// The parameter set. While pipeline input has yet to decide it, this is the default set.
    pub fn parameter_set(&self) -> &'static str {
        match self.invocation.command {
            Command::Cmdlet(cmdlet) => cmdlet.signature().set_name(self.invocation.binding().sets),
            _ => "",
        }
    }

    /// The value of the first `pipeline` parameter, usually `-InputObject`, whether it was piped or
    /// passed. It needs no lookup. A piped `$null` is `Some`.
    #[inline]
    pub fn input(&self) -> Option<Value> {
        let binding = self.invocation.binding();
        binding.get(binding.signature.input?).cloned()
    }

    /// Whether something is piped into the command.
    pub fn expects_input(&self) -> bool {
        self.invocation.place.expects_input
    }

    /// Where the command was written.
    pub fn origin(&self) -> &'a Origin {
        &self.invocation.origin
    }

    /// The next stage, for script blocks to write to. Values are not wrapped on the way.
    #[inline]
    pub fn output(&self) -> Output<'a> {
        self.out
    }

    /// Writes one object, even if it is a collection, wrapped in a `PSObject`.
    #[inline]
    pub fn write(&self, item: impl Into<Value>) -> Result<()> {
        self.out.write(item.into().wrapped())
    }

    /// Like [`Context::write`], but a collection is unrolled one level.
    pub fn emit(&self, value: impl Into<Value>) -> Result<()> {
        crate::enumerate::for_each(&value.into(), |item| self.write(item))
    }

    /// Reports a non-terminating error, which fails only if `-ErrorAction` says so. What is not an
    /// error, such as a `break`, is handed back.
    pub fn error(&self, error: Unwind) -> Result<()> {
        self.invocation.write_failure(error)
    }

    pub fn warning(&self, message: impl Into<Str>) -> Result<()> {
        self.invocation
            .write_message(Stream::Warning, || message.into())
    }

    pub fn verbose(&self, message: impl Into<Str>) -> Result<()> {
        self.invocation
            .write_message(Stream::Verbose, || message.into())
    }

    pub fn debug(&self, message: impl Into<Str>) -> Result<()> {
        self.invocation
            .write_message(Stream::Debug, || message.into())
    }

    pub fn information(&self, data: Value, tags: &[Str]) -> Result<()> {
        let source = self.invocation.command.name().unwrap_or_default();
        self.invocation
            .write_information(records::information(data, source, tags))
    }

    /// Whether to go ahead with a change, given `-WhatIf` and `-Confirm`.
    pub fn should_process(&self, target: &str, action: &str) -> Result<bool> {
        self.invocation
            .should_process(&format!("{action} on '{target}'"))
    }

    /// Return this as the error to stop the earlier stages. This stage and the later ones still end.
    pub fn stop_upstream(&self) -> Unwind {
        self.invocation.stop()
    }
}

//! One running call of a command: its bound parameters, and how it writes to the streams.

use std::cell::{Cell, OnceCell, Ref, RefCell};

use super::{Command, InvocationInfo, invocation_info};
use crate::binder::{Binding, Signature};
use crate::convert;
use crate::error::record::{self, Record};
use crate::error::{Category, Cause, Flow, Result, Severity, Unwind, exceptions};
use crate::pipeline::OutputSlot;
use crate::script::Origin;
use crate::streams::{self, Action, Stream, records};
use crate::value::{Keys, Str, Table, Value};

/// Where a command stands in its pipeline.
#[derive(Clone, Copy)]
pub struct Place {
    /// From zero, among the commands.
    pub index: u32,
    pub length: u32,
    pub expects_input: bool,
}

impl Place {
    pub const ALONE: Place = Place {
        index: 0,
        length: 1,
        expects_input: false,
    };
}

pub struct Invocation {
    pub command: Command,
    /// The name as it was written, which may be an alias.
    pub written_name: Option<Str>,
    pub is_dotted: bool,
    pub origin: Origin,
    pub place: Place,
    /// Whether it has written an error, which makes `$?` false.
    pub has_failed: Cell<bool>,
    /// The next stage, while a script's block is running.
    pub(crate) output: OutputSlot,
    /// The error from `ThrowTerminatingError`, while the function is being stopped.
    pub(crate) termination: Cell<Option<Unwind>>,
    /// Never borrowed while script code runs.
    pub(crate) binding: RefCell<Binding>,
    bound_parameters: OnceCell<Table>,
}

impl Invocation {
    pub(crate) fn new(call: super::Call, place: Place, binding: Binding) -> Invocation {
        Invocation {
            command: call.command,
            written_name: call.written_name,
            is_dotted: call.is_dotted,
            origin: call.origin,
            place,
            has_failed: Cell::new(false),
            output: OutputSlot::default(),
            termination: Cell::new(None),
            binding: RefCell::new(binding),
            bound_parameters: OnceCell::new(),
        }
    }

    #[inline]
    pub fn binding(&self) -> Ref<'_, Binding> {
        self.binding.borrow()
    }

    /// Whether the host made the call, and not a script. Then its `exit` and `$?` are the run's.
    pub(crate) fn is_from_host(&self) -> bool {
        self.origin.span.is_empty() && self.command.block().is_some()
    }

    /// What a [`Flow::StopPipeline`] from this command carries.
    pub(crate) fn id(&self) -> u64 {
        std::ptr::from_ref(self).addr() as u64
    }

    pub(crate) fn stop(&self) -> Unwind {
        Flow::StopPipeline(self.id()).into()
    }

    /// `$PSBoundParameters`: one table for the whole call, which the script may change.
    pub fn bound_parameters(&self) -> Table {
        let create = || {
            let table = Table::new(invocation_info::BOUND_PARAMETERS.ty(), Keys::IgnoreCase);
            for (parameter, value) in self.binding().iter() {
                table.add_absent(&parameter.name, value.clone());
            }
            table
        };
        self.bound_parameters.get_or_init(create).clone()
    }

    /// Brings `$PSBoundParameters` up to date. What earlier objects bound stays in it.
    pub(crate) fn publish(&self, signature: &Signature, values: &[(usize, Value)]) -> Result<()> {
        let Some(table) = self.bound_parameters.get() else {
            return Ok(());
        };
        values
            .iter()
            .try_for_each(|(index, value)| table.set(&signature.parameter(*index).name, value))
    }

    /// The value of a common parameter. A simple function's own parameter of that name is not one.
    pub fn common(&self, name: &str) -> Option<Value> {
        let binding = self.binding();
        let mut common = binding
            .values
            .iter()
            .filter(|(index, _)| Signature::is_common(*index));
        let found = common
            .find(|(index, _)| binding.signature.parameter(*index).name.as_ascii() == Some(name));
        found.map(|(_, value)| value.clone())
    }

    /// What a common parameter says about a stream.
    pub(crate) fn requested_action(&self, stream: Stream) -> Option<Action> {
        let switch = |name| {
            let is_on = convert::to_bool(&self.common(name)?);
            Some(if is_on {
                Action::Continue
            } else {
                Action::SilentlyContinue
            })
        };
        match stream {
            Stream::Verbose => switch("Verbose"),
            Stream::Debug => switch("Debug"),
            Stream::Warning => Action::of(&self.common("WarningAction")?),
            Stream::Information => Action::of(&self.common("InformationAction")?),
            _ => Action::of(&self.common("ErrorAction")?),
        }
    }

    /// What the command does with a stream's records.
    pub fn action(&self, stream: Stream) -> Action {
        self.requested_action(stream)
            .unwrap_or_else(|| streams::preference(stream))
    }

    /// Reports a failure as a non-terminating error of this command.
    pub fn write_failure(&self, mut error: Unwind) -> Result<()> {
        let Some(failure) = error.failure_mut() else {
            return Err(error);
        };
        failure.attribute_to(InvocationInfo::describing(self));
        self.write_error(failure.record())
    }

    /// Writes an `ErrorRecord` that is already attributed.
    pub fn write_error(&self, error: Value) -> Result<()> {
        self.has_failed.set(true);
        if let Some(record) = error.as_native::<Record>() {
            record.capture_trace();
        }
        match self.action(Stream::Error) {
            Action::Ignore => Ok(()),
            Action::SilentlyContinue => {
                record::log(&error);
                Ok(())
            }
            Action::Stop => {
                streams::collect(Stream::Error, &error);
                Err(stopped(Unwind::of_record(error)))
            }
            Action::Inquire => Err(Unwind::unsupported("the preference Inquire")),
            _ => {
                record::log(&error);
                streams::send(Stream::Error, error)
            }
        }
    }

    /// Writes a warning, verbose or debug message.
    pub fn write_message(&self, stream: Stream, text: impl FnOnce() -> Str) -> Result<()> {
        let action = self.action(stream);
        if action == Action::Ignore
            || (action == Action::SilentlyContinue && stream != Stream::Warning)
        {
            return Ok(());
        }
        let record = records::message(stream, text());
        streams::collect(stream, &record);
        if action == Action::SilentlyContinue {
            return Ok(());
        }
        streams::send(stream, record.clone())?;
        self.check_action(action, &record)
    }

    /// Writes an `InformationRecord`. Silence only keeps it from the host, and not even that if it
    /// is from `Write-Host`.
    pub fn write_information(&self, record: Value) -> Result<()> {
        let stream = Stream::Information;
        let action = self.action(stream);
        if action == Action::Ignore {
            return Ok(());
        }
        streams::collect(stream, &record);
        let is_redirected =
            streams::current().is_some_and(|routes| routes.target(stream).is_some());
        if is_redirected || action != Action::SilentlyContinue || records::is_for_host(&record) {
            streams::send(stream, record.clone())?;
        }
        self.check_action(action, &record)
    }

    fn check_action(&self, action: Action, record: &Value) -> Result<()> {
        match action {
            Action::Stop => {
                let message = format!(
                    "A preference stops the command at: {}",
                    convert::to_string(record)?
                );
                let error = exceptions::ACTION_PREFERENCE_STOP
                    .error(message)
                    .id("ActionPreferenceStop");
                let error = error.category(Category::OperationStopped);
                Err(stopped(error.leaving(|| InvocationInfo::describing(self))))
            }
            Action::Inquire => Err(Unwind::unsupported("the preference Inquire")),
            _ => Ok(()),
        }
    }
}

fn stopped(error: Unwind) -> Unwind {
    error.edit(|failure| {
        failure.cause = Cause::Preference;
        failure.severity = Severity::Script;
        failure.is_fatal = true;
    })
}

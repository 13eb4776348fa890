//! `$PSCmdlet`: what an advanced function can do as a command.

use std::rc::Rc;

use super::should_process::confirm;
use super::{Argument, Call, Command, Invocation, InvocationInfo, Place};
use crate::binder::Binding;
use crate::error::record::Record;
use crate::error::{Result, Unwind, exceptions};
use crate::pipeline::{self, Output};
use crate::scope::{Reference, Scope};
use crate::streams::{Stream, records};
use crate::types::{self, Members, Type, TypeDef};
use crate::value::{Array, NativeObject, Object, Str, Value};
use crate::variables::{self, engine};
use crate::{convert, enumerate, members, type_list};

type_list! {
    pub(crate) TYPES;
    CMDLET = TypeDef::class("System.Management.Automation.Cmdlet").members(|m| {
        m.static_property("CommonParameters: Object", || {
            name_set("Verbose Debug ErrorAction WarningAction InformationAction ProgressAction ErrorVariable
                WarningVariable OutVariable OutBuffer PipelineVariable InformationVariable")
        });
        m.static_property("OptionalCommonParameters: Object", || name_set("WhatIf Confirm UseTransaction"));
    });
    PS_CMDLET = TypeDef::class("System.Management.Automation.PSCmdlet").extends(&CMDLET);
    SCRIPT_CMDLET = TypeDef::class("System.Management.Automation.PSScriptCmdlet").extends(&PS_CMDLET).members(members);
}

/// The state of `$PSCmdlet`.
pub struct PsCmdlet(pub Rc<Invocation>);

impl NativeObject for PsCmdlet {}

impl From<PsCmdlet> for Value {
    fn from(cmdlet: PsCmdlet) -> Value {
        Value::native(SCRIPT_CMDLET.ty(), cmdlet)
    }
}

impl PsCmdlet {
    /// What `$PSCmdlet` means in a function that an advanced one has called, when the advanced one
    /// never mentions the variable and so has not made it.
    pub(crate) fn of_callers() -> Option<PsCmdlet> {
        let mut scopes = std::iter::successors(Some(Scope::current()), |scope| scope.parent());
        let owner = scopes.find(|scope| {
            scope
                .body()
                .signature
                .get()
                .is_some_and(|own| own.is_advanced())
        })?;
        if let Some(call) = owner.invocation() {
            return call.downcast().ok().map(PsCmdlet);
        }
        let InvocationInfo {
            origin, command, ..
        } = InvocationInfo::of_frame(owner);
        let command = command?;
        let binding = Binding::empty(command.signature().ok()?);
        let call = Call::new(command, Vec::new(), origin);
        Some(PsCmdlet(Rc::new(Invocation::new(
            call,
            Place::ALONE,
            binding,
        ))))
    }

    /// Where it looks for variables: a module's function sees those of its caller from outside.
    pub(crate) fn calling_scope(&self) -> Scope {
        let current = Scope::current();
        let mut calls = std::iter::successors(Some(current), |call| call.caller());
        let is_this = |call: &Scope| {
            call.invocation()
                .is_some_and(|own| std::ptr::addr_eq(Rc::as_ptr(&own), Rc::as_ptr(&self.0)))
        };
        let caller = calls.find(is_this).and_then(Scope::caller);
        caller
            .filter(|caller| !caller.frame().is_in(current.session().as_ref()))
            .unwrap_or(current)
    }

    pub(crate) fn write(&self, item: Value) -> Result<()> {
        self.0
            .output
            .with(|out| out.write(item.or_null().wrapped()))
    }

    /// Makes a record this command's.
    fn adopt(&self, error: &Value) -> Result<()> {
        let record = error.as_native::<Record>();
        let record = record
            .ok_or_else(|| exceptions::PS_ARGUMENT_NULL.error("The error record is null."))?;
        record
            .invocation
            .replace(Some(InvocationInfo::describing(&self.0)));
        Ok(())
    }
}

/// A `HashSet[string]` of words, which ignores case.
fn name_set(words: &str) -> Result<Value> {
    let find = |name| {
        Type::find(name, None).ok_or_else(|| Unwind::unsupported(format_args!("the type [{name}]")))
    };
    let comparer =
        members::get_static(&find("StringComparer")?.into(), &"OrdinalIgnoreCase".into())?;
    let names = Array::of(
        types::STRING.ty().array(),
        words.split_ascii_whitespace().map(Value::from),
    );
    members::call_static(
        find("Collections.Generic.HashSet[string]")?,
        "new",
        &[names.into(), comparer],
    )
}

fn members(m: &mut Members) {
    m.property("ParameterSetName: String", |this: &PsCmdlet| {
        let binding = this.0.binding();
        Str::from(binding.signature.set_name(binding.sets))
    });
    m.property("MyInvocation: InvocationInfo", |this: &PsCmdlet| {
        InvocationInfo::of_call(&this.0)
    });
    m.method(
        "CurrentProviderLocation(String): PathInfo",
        |_: &PsCmdlet, provider: &Str| match provider.to_str().eq_ignore_ascii_case("FileSystem") {
            true => Ok(engine::path_info(&crate::location::current())),
            false => Err(Unwind::unsupported(format_args!(
                "a location in the provider {provider}"
            ))),
        },
    );
    m.property("Stopping: Boolean", |_: &PsCmdlet| false);
    m.property("Host: Object", |_: &PsCmdlet| variables::host::host());
    m.property("SessionState: Object", |this: &Value| {
        engine::session_state(this.clone())
    });
    m.property("InvokeCommand: Object", |_: &PsCmdlet| {
        engine::instance(&engine::COMMAND_INVOCATION)
    });
    m.method(
        "GetVariableValue(String, Object?): Object",
        |this: &PsCmdlet, name: &Str, default: Value| {
            this.calling_scope()
                .lookup(crate::name::Name::of(name))
                .unwrap_or(default)
        },
    );
    engine::path_methods(m);
    stream_methods(m);
    confirmation_methods(m);
}

fn stream_methods(m: &mut Members) {
    m.method("WriteProgress(ProgressRecord): Void", write_progress);
    m.method(
        "WriteObject(Object): Void; WriteObject(Object, Boolean): Void",
        |this: &PsCmdlet, value: Value, unroll: Option<bool>| match unroll {
            Some(true) => enumerate::for_each(&value.or_null(), |item| this.write(item)),
            _ => this.write(value),
        },
    );
    m.method(
        "WriteError(ErrorRecord): Void",
        |this: &PsCmdlet, error: Value| {
            this.adopt(&error)?;
            this.0
                .write_error(error)
                .map_err(|stop| this.0.terminate(stop))
        },
    );
    m.method(
        "ThrowTerminatingError(ErrorRecord): Void",
        |this: &PsCmdlet, error: Value| -> Result<()> {
            this.adopt(&error)?;
            Err(this.0.terminate(Unwind::of_record(error)))
        },
    );
    for (signature, stream) in [
        ("WriteWarning(String): Void", Stream::Warning),
        ("WriteVerbose(String): Void", Stream::Verbose),
        ("WriteDebug(String): Void", Stream::Debug),
    ] {
        m.method(signature, move |this: &PsCmdlet, text: &Str| {
            this.0
                .write_message(stream, || text.clone())
                .map_err(|stop| this.0.terminate(stop))
        });
    }
    m.method(
        "WriteInformation(InformationRecord): Void",
        |this: &PsCmdlet, record: Value| this.0.write_information(record),
    );
    m.method(
        "WriteInformation(Object, String[]): Void",
        |this: &PsCmdlet, data: Value, tags: Option<&Array>| {
            let tags: Vec<_> = tags
                .into_iter()
                .flat_map(Array::iter)
                .map(|tag| convert::to_string(&tag))
                .collect::<Result<_>>()?;
            this.0.write_information(records::information(
                data,
                this.0.command.name().unwrap_or_default(),
                &tags,
            ))
        },
    );
}

/// Shows a `ProgressRecord` by way of `Write-Progress`.
fn write_progress(this: &PsCmdlet, record: &Object) -> Result<()> {
    const PARAMETERS: [&str; 8] = [
        "Id",
        "Activity",
        "Status",
        "ParentId",
        "PercentComplete",
        "SecondsRemaining",
        "Completed",
        "CurrentOperation",
    ];
    let given = PARAMETERS
        .into_iter()
        .zip(record.values())
        .filter(|(_, value)| !value.is_null());
    let arguments = given.map(|(name, value)| Argument::Parameter {
        name: name.into(),
        value: Some(if name == "Completed" {
            convert::to_bool(&value).into()
        } else {
            value
        }),
    });
    let command = Command::resolve(&r"Microsoft.PowerShell.Utility\Write-Progress".into())?;
    pipeline::run(
        vec![Call::new(
            command,
            arguments.collect(),
            this.0.origin.clone(),
        )],
        None,
        Output::DISCARD,
    )
}

fn confirmation_methods(m: &mut Members) {
    m.method(
        "ShouldProcess(String): Boolean; ShouldProcess(String, String): Boolean",
        |this: &PsCmdlet, target: &Str, action: Option<&Str>| {
            let action = action
                .cloned()
                .or_else(|| this.0.command.name())
                .unwrap_or_default();
            this.0.should_process(&format!("{action} on '{target}'"))
        },
    );
    m.method(
        "ShouldProcess(String, String, String): Boolean",
        |this: &PsCmdlet, description: &Str| this.0.should_process(&description.to_str()),
    );
    m.method(
        "ShouldContinue(String, String): Boolean",
        |_: &PsCmdlet, question: &Str| confirm(&question.to_str()),
    );
    m.method(
        "ShouldContinue(String, String, ref Boolean, ref Boolean): Boolean",
        |_: &PsCmdlet, question: &Str, _: &Str, yes_to_all: &Reference, no_to_all: &Reference| {
            if convert::to_bool(&no_to_all.get()) {
                return Ok(false);
            }
            if convert::to_bool(&yes_to_all.get()) {
                Ok(true)
            } else {
                confirm(&question.to_str())
            }
        },
    );
}

impl Invocation {
    /// Ends the function with an error that its own `catch` blocks do not see.
    fn terminate(&self, error: Unwind) -> Unwind {
        if error.failure().is_none() {
            return error;
        }
        self.termination.set(Some(error));
        self.stop()
    }
}

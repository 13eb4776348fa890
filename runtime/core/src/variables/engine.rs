//! `$ExecutionContext`, through which a script reaches paths, variables and commands.

use std::path::Path;

use psjit_frontend::Source;

use crate::command::ps_cmdlet::PsCmdlet;
use crate::command::{Argument, Call, Command};
use crate::error::{Result, exceptions};
use crate::modules::Module;
use crate::name::Name;
use crate::pipeline::{self, Capture};
use crate::scope::{Scope, Variable};
use crate::script::{Inputs, ScriptBlock};
use crate::streams::Action;
use crate::types::{self, Members, TypeDef};
use crate::value::{Array, Object, Str, Value};
use crate::{convert, location, type_list};

type_list! {
    pub(crate) TYPES;
    ENGINE_INTRINSICS = TypeDef::class("System.Management.Automation.EngineIntrinsics").members(|m| {
        m.property("Host: Object", |_: &Value| super::host::host());
        m.property("SessionState: Object", |_: &Value| instance(&SESSION_STATE));
        m.property("InvokeCommand: Object", |_: &Value| instance(&COMMAND_INVOCATION));
    });
    SESSION_STATE = TypeDef::class("System.Management.Automation.SessionState").fields(OWNER).members(|m| {
        m.property("Path: Object", |_: &Value| instance(&PATHS));
        m.property("Module: PSModuleInfo", |this: &Object| owning_scope(this).session()?.module.get());
        m.property("PSVariable: Object", |this: &Object| Object::new(VARIABLES.ty().shape(), [this.get(0)]));
        m.property("InvokeCommand: Object", |_: &Value| instance(&COMMAND_INVOCATION));
        m.property("LanguageMode: PSLanguageMode", |_: &Value| Value::enumeration(LANGUAGE_MODE.ty(), 0));
    });
    LANGUAGE_MODE = TypeDef::enumeration(
        "System.Management.Automation.PSLanguageMode",
        "FullLanguage=0 RestrictedLanguage=1 NoLanguage=2 ConstrainedLanguage=3",
    );
    COMMAND_INVOCATION = TypeDef::class("System.Management.Automation.CommandInvocationIntrinsics").members(command_members);
    VARIABLES = TypeDef::class("System.Management.Automation.PSVariableIntrinsics").fields(OWNER).members(variable_members);
    PATHS = TypeDef::class("System.Management.Automation.PathIntrinsics").members(|m| {
        m.property("CurrentLocation: PathInfo", |_: &Value| path_info(&location::current()));
        m.property("CurrentFileSystemLocation: PathInfo", |_: &Value| path_info(&location::current()));
        path_methods(m);
    });
    PATH_INFO = TypeDef::class("System.Management.Automation.PathInfo")
        .fields(&["ProviderPath: String", "Path: String"])
        .members(|m| m.method("ToString(): String", |this: &Object| this.get(1)));
}

/// The module or `$PSCmdlet` that a view of the variables came from, if any.
const OWNER: &[&str] = &["_owner: Object hidden"];

pub(crate) fn session_state(owner: Value) -> Object {
    Object::new(SESSION_STATE.ty().shape(), [owner])
}

fn owning_scope(view: &Object) -> Scope {
    let owner = view.get(0);
    let of_module = || {
        Module::of(&owner)
            .filter(|&module| Some(module) != Module::current())?
            .scope()
    };
    let of_call = owner.as_native().map(PsCmdlet::calling_scope);
    of_call.or_else(of_module).unwrap_or_else(Scope::current)
}

/// An object of a type that has no state of its own.
pub fn instance(def: &'static TypeDef) -> Value {
    Object::new(def.ty().shape(), []).into()
}

/// A `PathInfo`.
pub fn path_info(path: &Path) -> Value {
    let text = super::path(path);
    Object::new(PATH_INFO.ty().shape(), [text.clone(), text]).into()
}

/// What `$PSCmdlet` shares with `$ExecutionContext.SessionState.Path`.
pub(crate) fn path_methods(m: &mut Members) {
    m.method(
        "GetResolvedProviderPathFromPSPath(String, ref Object): Object",
        |_: &Value, path: Value| -> Result<Array> {
            let command =
                Command::resolve(&r"Microsoft.PowerShell.Management\Convert-Path".into())?;
            let stop = Argument::Parameter {
                name: "ErrorAction".into(),
                value: Some(Action::Stop.into()),
            };
            let call = Call::new(
                command,
                vec![Argument::Value(path), stop],
                Scope::current().origin(),
            );
            let paths = Capture::default();
            pipeline::run(vec![call], None, paths.output())?;
            Ok(Array::of(
                types::COLLECTION.of(&[types::STRING.ty()]),
                paths.finish_array().iter(),
            ))
        },
    );
    m.method(
        "GetUnresolvedProviderPathFromPSPath(String): String",
        |_: &Value, path: &Str| super::path(&location::resolve(&path.to_str())),
    );
}

fn invoke_script(block: &ScriptBlock, arguments: &Array) -> Result<Array> {
    let capture = Capture::default();
    let inputs = Inputs {
        arguments: &arguments.to_vec(),
        ..Inputs::default()
    };
    block.invoke(inputs, capture.output())?;
    Ok(Array::of(
        types::COLLECTION.of(&[types::PS_OBJECT.ty()]),
        capture.finish_array().iter(),
    ))
}

fn command_members(m: &mut Members) {
    let parse = |text: String| ScriptBlock::parse(Source::anonymous(text));
    m.method(
        "ExpandString(String): String",
        move |_: &Value, text: &Str| {
            // In a here-string, quotes need no escaping.
            convert::to_string(&parse(format!("@\"\n{text}\n\"@"))?.evaluate(Inputs::default())?)
        },
    );
    m.method(
        "NewScriptBlock(String): ScriptBlock",
        move |_: &Value, text: &Str| parse(text.to_string()),
    );
    m.method(
        "InvokeScript(String, params Object[]): Object",
        move |_: &Value, text: &Str, arguments: &Array| {
            invoke_script(&parse(text.to_string())?, arguments)
        },
    );
    m.method(
        "InvokeScript(SessionState, ScriptBlock, params Object[]): Object",
        |_: &Value, state: &Object, block: &ScriptBlock, arguments: &Array| {
            let scope = owning_scope(state);
            let bound = ScriptBlock::new(block.body(), scope.session());
            Scope::enter(scope, || invoke_script(&bound, arguments))
        },
    );
    m.method(
        "GetCommand(String, CommandTypes): CommandInfo",
        |_: &Value, name: &Str, kinds: i64| -> Result<Option<Command>> {
            let cmdlet = crate::command::Cmdlet::find(&name.to_str()).map(Command::Cmdlet);
            let is_wanted = |command: &Command| {
                crate::command::info::CommandInfo::Command(command.clone())
                    .kind()
                    .1
                    & kinds
                    != 0
            };
            Ok(Command::find(name)?
                .into_iter()
                .chain(cmdlet)
                .find(is_wanted))
        },
    );
}

fn variable_members(m: &mut Members) {
    m.method("Get(String): PSVariable", |this: &Object, name: &Str| {
        owning_scope(this).find_variable(Name::of(name))
    });
    m.method(
        "GetValue(String, Object?): Object",
        |this: &Object, name: &Str, default: Value| {
            owning_scope(this).lookup(Name::of(name)).unwrap_or(default)
        },
    );
    m.method(
        "Set(String, Object): Void",
        |this: &Object, name: &Str, value: Value| owning_scope(this).assign(name, value),
    );
    m.method("Set(PSVariable): Void", |this: &Object, variable: Value| {
        variable
            .as_native::<Variable>()
            .ok_or_else(|| exceptions::PS_ARGUMENT_NULL.error("The variable is null."))?;
        owning_scope(this).insert_variable(variable);
        Result::Ok(())
    });
    m.method("Remove(String): Void", |this: &Object, name: &Str| {
        owning_scope(this).remove_variable(Name::of(name))
    });
}

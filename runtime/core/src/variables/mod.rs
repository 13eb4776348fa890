//! The global variables that a session starts with. Each is made when it is first looked up.

pub mod engine;
pub mod host;

use std::cell::RefCell;

use crate::binder::attributes::CONFIRM_IMPACT;
use crate::error::record_members::ERROR_VIEW;
use crate::error::{Result, record};
use crate::name::Name;
use crate::scope::{Options, Scope};
use crate::streams::Action;
use crate::types::{Kind, Type};
use crate::value::{Table, Value};
use crate::{convert, location, members};

/// The release of PowerShell whose behaviour psjit follows.
pub const POWERSHELL_VERSION: &str = "7.6.10";

const PLAIN: Options = Options(0);
const READ_ONLY: Options = Options(Options::READ_ONLY.0 | Options::ALL_SCOPE.0);
const CONSTANT: Options = Options(Options::CONSTANT.0 | Options::ALL_SCOPE.0);

/// A variable's name, its options, and what makes its first value.
pub type Builtin = (&'static str, Options, fn() -> Value);

static BUILTINS: &[Builtin] = &[
    ("ConfirmPreference", PLAIN, || {
        Value::enumeration(CONFIRM_IMPACT.ty(), 3)
    }),
    ("DebugPreference", PLAIN, || Action::SilentlyContinue.into()),
    ("EnabledExperimentalFeatures", CONSTANT, || {
        let features = &Scope::global().body().script.features;
        features
            .enabled()
            .map(Value::from)
            .collect::<Vec<_>>()
            .into()
    }),
    ("Error", Options::CONSTANT, || record::errors().into()),
    ("ErrorActionPreference", PLAIN, || Action::Continue.into()),
    ("ErrorView", PLAIN, || {
        Value::enumeration(ERROR_VIEW.ty(), 2)
    }),
    ("ExecutionContext", CONSTANT, execution_context),
    ("false", CONSTANT, || Value::FALSE),
    ("FormatEnumerationLimit", PLAIN, || 4.into()),
    ("HOME", READ_ONLY, || path(&location::home())),
    ("Host", CONSTANT, host::host),
    ("InformationPreference", PLAIN, || {
        Action::SilentlyContinue.into()
    }),
    ("IsCoreCLR", READ_ONLY, || Value::TRUE),
    ("IsLinux", READ_ONLY, || cfg!(target_os = "linux").into()),
    ("IsMacOS", READ_ONLY, || cfg!(target_os = "macos").into()),
    ("IsWindows", READ_ONLY, || Value::FALSE),
    ("MaximumHistoryCount", PLAIN, || 4096.into()),
    ("NestedPromptLevel", PLAIN, || 0.into()),
    ("OutputEncoding", PLAIN, || {
        Type::find("System.Text.UTF8Encoding", None)
            .and_then(|ty| members::call_static(ty, "new", &[]).ok())
            .into()
    }),
    ("PID", CONSTANT, || (std::process::id() as usize).into()),
    ("PROFILE", PLAIN, || {
        path(&location::home().join(".config/powershell/Microsoft.PowerShell_profile.ps1"))
    }),
    ("ProgressPreference", PLAIN, || Action::Continue.into()),
    ("PSCulture", READ_ONLY, || "en-US".into()),
    ("PSDefaultParameterValues", PLAIN, || {
        Table::hashtable().into()
    }),
    ("PSEdition", CONSTANT, || "Core".into()),
    ("PSEmailServer", PLAIN, || "".into()),
    ("PSHOME", CONSTANT, || {
        std::env::current_exe()
            .ok()
            .and_then(|engine| engine.parent().map(path))
            .into()
    }),
    ("PSNativeCommandArgumentPassing", PLAIN, || {
        "Standard".into()
    }),
    ("PSNativeCommandUseErrorActionPreference", PLAIN, || {
        Value::FALSE
    }),
    ("PSUICulture", READ_ONLY, || "en-US".into()),
    ("PSVersionTable", CONSTANT, version_table),
    ("PWD", PLAIN, || engine::path_info(&location::current())),
    ("ShellId", CONSTANT, || "Microsoft.PowerShell".into()),
    ("StackTrace", PLAIN, || Value::NULL),
    ("true", CONSTANT, || Value::TRUE),
    ("VerbosePreference", PLAIN, || {
        Action::SilentlyContinue.into()
    }),
    ("WarningPreference", PLAIN, || Action::Continue.into()),
    ("WhatIfPreference", PLAIN, || Value::FALSE),
];

thread_local!(static ADDED: RefCell<Vec<Builtin>> = const { RefCell::new(Vec::new()) });

/// Adds a variable of another crate's, such as `$PSStyle`, or replaces one of these.
pub fn add(variable: Builtin) {
    ADDED.with_borrow_mut(|added| added.push(variable));
}

/// The first value and the options of a global variable that the engine provides.
pub fn builtin_variable(name: Name) -> Option<(Value, Options)> {
    let is_wanted = |(own, ..): &&Builtin| name.is(own);
    let (_, options, create) =
        ADDED.with_borrow(|added| added.iter().chain(BUILTINS).find(is_wanted).copied())?;
    Some((create(), options))
}

/// How a variable that the engine provides is spelt, if there is one of this name.
pub fn builtin_spelling(name: Name) -> Option<&'static str> {
    ADDED.with_borrow(|added| {
        added
            .iter()
            .chain(BUILTINS)
            .map(|&(own, ..)| own)
            .find(|own| name.is(own))
    })
}

/// The type that a built-in variable keeps, given its first value: a preference stays an enum.
pub fn builtin_type(first_value: &Value) -> Option<Type> {
    first_value
        .ty()
        .filter(|ty| matches!(ty.kind(), Kind::Enum { .. }))
}

pub fn builtin_names() -> Vec<&'static str> {
    let mut names: Vec<_> = ADDED.with_borrow(|added| {
        added
            .iter()
            .chain(BUILTINS)
            .map(|(name, ..)| *name)
            .collect()
    });
    names.sort_unstable();
    names.dedup();
    names
}

pub fn set_last_exit_code(code: i32) -> Result<()> {
    Scope::global().assign(&"LASTEXITCODE".into(), code.into())
}

/// `$ExecutionContext`
pub fn execution_context() -> Value {
    engine::instance(&engine::ENGINE_INTRINSICS)
}

fn path(path: &std::path::Path) -> Value {
    (&*path.to_string_lossy()).into()
}

/// An engine without the .NET library has the text instead.
fn version(text: &str, type_name: &str) -> Value {
    let text = Value::from(text);
    Type::find(type_name, None)
        .and_then(|ty| convert::to(&text, ty).ok())
        .unwrap_or(text)
}

fn version_table() -> Value {
    let plain = |text| version(text, "version");
    let semantic = version(POWERSHELL_VERSION, "semver");
    let system = rustix::system::uname();
    let entries = [
        (
            "PSVersion",
            if semantic.as_str().is_some() {
                plain(POWERSHELL_VERSION)
            } else {
                semantic
            },
        ),
        ("PSEdition", "Core".into()),
        ("GitCommitId", POWERSHELL_VERSION.into()),
        (
            "OS",
            format!(
                "{} {}",
                system.sysname().to_string_lossy(),
                system.release().to_string_lossy()
            )
            .into(),
        ),
        ("Platform", "Unix".into()),
        (
            "PSCompatibleVersions",
            Vec::from(["1.0", "2.0", "3.0", "4.0", "5.0", "5.1", "6.0", "7.0"].map(plain)).into(),
        ),
        ("PSRemotingProtocolVersion", plain("2.4")),
        ("SerializationVersion", plain("1.1.0.1")),
        ("WSManStackVersion", plain("3.0")),
        ("PSJitVersion", plain(env!("CARGO_PKG_VERSION"))),
    ];
    let table = Table::hashtable();
    for (key, value) in entries {
        table.add_absent(&key.into(), value);
    }
    table.into()
}

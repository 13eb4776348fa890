//! `System.Environment`

use std::path::Path;

use psjit_core::error::{Flow, Result, Unwind, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Str, Table, Value};
use psjit_core::{environment, host, location, members};
use rustix::time::{ClockId, clock_gettime};

use super::{platform, process};
use crate::io::{directory, status};
use crate::text::string::string_array;

pub static ENVIRONMENT: TypeDef = TypeDef::class("System.Environment").members(members);
pub static VARIABLE_TARGET: TypeDef = TypeDef::enumeration(
    "System.EnvironmentVariableTarget",
    "Process=0 User=1 Machine=2",
);
pub static SPECIAL_FOLDER: TypeDef = TypeDef::enumeration(
    "System.Environment+SpecialFolder",
    "Desktop=0 Programs=2 MyDocuments=5 Personal=5 Favorites=6 Startup=7 Recent=8 SendTo=9 StartMenu=11 MyMusic=13 \
     MyVideos=14 DesktopDirectory=16 MyComputer=17 Fonts=20 Templates=21 ApplicationData=26 LocalApplicationData=28 \
     CommonApplicationData=35 Windows=36 System=37 ProgramFiles=38 MyPictures=39 UserProfile=40",
);

/// Linux has no variables for the user or the machine, so those targets hold nothing.
fn is_process(target: Option<i32>) -> bool {
    target.unwrap_or(0) == 0
}

fn members(m: &mut Members) {
    variable_members(m);
    m.constant("NewLine: String", "\n");
    m.static_property("CurrentDirectory: String", directory::current);
    m.static_setter("CurrentDirectory: String", directory::set_current);
    m.static_property("MachineName: String", || {
        rustix::system::uname()
            .nodename()
            .to_string_lossy()
            .split('.')
            .next()
            .map(Str::from)
    });
    m.static_property("UserName: String", || {
        status::account_name("/etc/passwd", rustix::process::geteuid().as_raw())
    });
    m.static_property("IsPrivilegedProcess: Boolean", || {
        rustix::process::geteuid().is_root()
    });
    m.constant("UserInteractive: Boolean", true);
    m.constant("Is64BitProcess: Boolean", usize::BITS == 64);
    m.constant("Is64BitOperatingSystem: Boolean", usize::BITS == 64);
    m.constant("CurrentManagedThreadId: Int32", 1);
    m.static_property("ProcessorCount: Int32", || {
        std::thread::available_parallelism().map_or(1, usize::from)
    });
    m.static_property("ProcessId: Int32", || std::process::id() as usize);
    m.static_property("ProcessPath: String", process::executable);
    m.static_property("WorkingSet: Int64", || {
        process::Process::current().memory("VmRSS")
    });
    m.static_property("OSVersion: OperatingSystem", platform::operating_system);
    m.static_property("Version: Version", || {
        platform::version(platform::DOTNET_VERSION)
    });
    m.static_property("TickCount: Int32", || uptime() as i32);
    m.static_property("TickCount64: Int64", uptime);
    m.static_property("CommandLine: String", || arguments().join(" "));
    m.static_method("GetCommandLineArgs(): String[]", || {
        string_array(arguments())
    });
    m.static_method("GetFolderPath(SpecialFolder): String", folder_path);
    m.static_method("Exit(Int32): Void", exit);
}

fn variable_members(m: &mut Members) {
    m.static_method(
        "GetEnvironmentVariable(String): String; GetEnvironmentVariable(String, EnvironmentVariableTarget): String",
        |name: &Str, target: Option<i32>| environment::get(&name.to_str()).filter(|_| is_process(target)),
    );
    m.static_method(
        "SetEnvironmentVariable(String, String): Void; SetEnvironmentVariable(String, String, EnvironmentVariableTarget): Void",
        |name: &Str, value: Option<&Str>, target: Option<i32>| {
            if name.is_empty() || name.to_str().contains(['=', '\0']) {
                return Err(exceptions::ARGUMENT.error(format!("'{name}' cannot name an environment variable.")).with("ParamName", "variable"));
            }
            if is_process(target) {
                environment::set(&name.to_str(), value.map(Str::to_str).as_deref());
            }
            Ok(())
        },
    );
    m.static_method(
        "GetEnvironmentVariables(): IDictionary; GetEnvironmentVariables(EnvironmentVariableTarget): IDictionary",
        |target: Option<i32>| -> Result<Value> {
            let table = Value::from(Table::hashtable());
            for (name, value) in environment::all().into_iter().filter(|_| is_process(target)) {
                members::set_index(&table, &name.into(), value.into())?;
            }
            Ok(table)
        },
    );
    m.static_method(
        "ExpandEnvironmentVariables(String): String",
        |text: &Str| expand(&text.to_str()),
    );
}

/// Replaces each `%NAME%` that names a variable.
fn expand(mut text: &str) -> String {
    let mut expanded = String::new();
    while let Some((before, after)) = text.split_once('%') {
        expanded.push_str(before);
        let found = after
            .split_once('%')
            .and_then(|(name, rest)| Some((environment::get(name)?, rest)));
        let (value, rest) = found.unwrap_or(("%".into(), after));
        expanded.push_str(&value);
        text = rest;
    }
    expanded + text
}

fn arguments() -> Vec<String> {
    std::env::args_os()
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect()
}

/// In milliseconds.
fn uptime() -> i64 {
    let now = clock_gettime(ClockId::Monotonic);
    now.tv_sec * 1000 + now.tv_nsec / 1_000_000
}

/// A folder that does not exist has an empty path.
fn folder_path(folder: i64) -> String {
    let name = SPECIAL_FOLDER
        .ty()
        .enum_info()
        .and_then(|info| info.name_of(folder))
        .map(Str::to_string);
    let configured =
        |variable, default: &str| environment::get(variable).unwrap_or_else(|| default.into());
    let path = location::resolve(&match name.as_deref().unwrap_or_default() {
        "UserProfile" => "~".into(),
        "Desktop" | "DesktopDirectory" => "~/Desktop".into(),
        "Personal" => "~/Documents".into(),
        "ApplicationData" => configured("XDG_CONFIG_HOME", "~/.config"),
        "LocalApplicationData" => configured("XDG_DATA_HOME", "~/.local/share"),
        "CommonApplicationData" => "/usr/share".into(),
        name @ ("MyDocuments" | "MyMusic" | "MyPictures" | "MyVideos") => name.replace("My", "~/"),
        _ => return String::new(),
    });
    if Path::is_dir(&path) {
        path.to_string_lossy().into_owned()
    } else {
        String::new()
    }
}

/// Ends the process at once, so that no `finally` block runs. An embedded engine, whose process
/// is not its own, ends only the script.
fn exit(code: i32) -> Result<()> {
    if host::is_redirected() {
        return Err(Unwind::from(Flow::Exit(code)));
    }
    host::flush()?;
    std::process::exit(code)
}

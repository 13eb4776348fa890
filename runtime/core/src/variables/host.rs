//! `$Host`: the console as an object.

use std::cell::OnceCell;

use super::engine::instance;
use crate::error::Result;
use crate::streams::Stream;
use crate::streams::records::{self, HostMessage};
use crate::types::{Members, Type, TypeDef};
use crate::value::{Object, Str, Value};
use crate::{host, members, type_list};

type_list! {
    pub(crate) TYPES;
    HOST = TypeDef::class("System.Management.Automation.Internal.Host.InternalHost")
        .fields(&["Name: String", "Version: Object", "UI: Object"])
        .members(|m| {
            for (signature, name) in [("CurrentCulture: Object", "CurrentCulture"), ("CurrentUICulture: Object", "CurrentUICulture")] {
                m.property(signature, move |_: &Value| {
                    members::get_static(&Type::find("cultureinfo", None).into(), &name.into())
                });
            }
        });
    USER_INTERFACE = TypeDef::class("System.Management.Automation.Internal.Host.InternalHostUserInterface")
        .fields(&["RawUI: Object"])
        .members(interface_members);
    RAW_INTERFACE = TypeDef::class("System.Management.Automation.Internal.Host.InternalHostRawUserInterface")
        .fields(&["WindowTitle: String settable"])
        .members(|m| {
            m.property("WindowSize: Size", |_: &Value| size());
            m.property("BufferSize: Size", |_: &Value| size());
        });
    SIZE = TypeDef::structure("System.Management.Automation.Host.Size").fields(&["Width: Int32", "Height: Int32"]);
    CONSOLE_COLOR = TypeDef::enumeration(
        "System.ConsoleColor",
        "Black=0 DarkBlue=1 DarkGreen=2 DarkCyan=3 DarkRed=4 DarkMagenta=5 DarkYellow=6 Gray=7
        DarkGray=8 Blue=9 Green=10 Cyan=11 Red=12 Magenta=13 Yellow=14 White=15",
    );
}

thread_local!(static INSTANCE: OnceCell<Value> = const { OnceCell::new() });

pub fn host() -> Value {
    let create = || {
        let interface = Object::new(USER_INTERFACE.ty().shape(), [instance(&RAW_INTERFACE)]);
        let version = super::version(super::POWERSHELL_VERSION, "version");
        Object::new(
            HOST.ty().shape(),
            ["ConsoleHost".into(), version, interface.into()],
        )
        .into()
    };
    INSTANCE.with(|host| host.get_or_init(create).clone())
}

/// Without a terminal, `pwsh` has -1 for both.
fn size() -> Object {
    let sides = host::size().map_or([(-1).into(), (-1).into()], |(width, height)| {
        [width.into(), height.into()]
    });
    Object::new(SIZE.ty().shape(), sides)
}

fn interface_members(m: &mut Members) {
    m.property("SupportsVirtualTerminal: Boolean", |_: &Value| {
        host::is_terminal()
    });
    m.method("Write(String): Void", |_: &Value, text: &Str| {
        host::write(&text.to_str())
    });
    m.method(
        "WriteLine(String?): Void",
        |_: &Value, text: Option<&Str>| {
            host::write_line(&text.map(Str::to_str).unwrap_or_default())
        },
    );
    for (signature, ends_line) in [
        ("Write(ConsoleColor, ConsoleColor, String): Void", false),
        ("WriteLine(ConsoleColor, ConsoleColor, String): Void", true),
    ] {
        m.method(
            signature,
            move |_: &Value, foreground: Value, background: Value, text: &Str| {
                HostMessage {
                    text: text.clone(),
                    foreground,
                    background,
                    ends_line,
                }
                .show()
            },
        );
    }
    m.method("WriteErrorLine(String): Void", |_: &Value, text: &Str| {
        host::write_error(&format!("{text}\n"))
    });
    for (signature, stream) in [
        ("WriteWarningLine(String): Void", Stream::Warning),
        ("WriteVerboseLine(String): Void", Stream::Verbose),
        ("WriteDebugLine(String): Void", Stream::Debug),
    ] {
        m.method(signature, move |_: &Value, text: &Str| -> Result<()> {
            records::show(&records::message(stream, text.clone())).unwrap_or(Ok(()))
        });
    }
    m.method("ReadLine(): String", |_: &Value| host::read_line());
}

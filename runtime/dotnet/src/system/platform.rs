//! `OperatingSystem` and `RuntimeInformation`: what the script is running on.

use std::env::consts::{ARCH, OS};

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::{Object, Str, Value};

pub static OPERATING_SYSTEM: TypeDef = TypeDef::class("System.OperatingSystem")
    .fields(&[
        "Platform: PlatformID",
        "ServicePack: String",
        "Version: Version",
        "VersionString: String",
    ])
    .members(operating_system_members);
pub static PLATFORM_ID: TypeDef = TypeDef::enumeration(
    "System.PlatformID",
    "Win32S=0 Win32Windows=1 Win32NT=2 WinCE=3 Unix=4 Xbox=5 MacOSX=6 Other=7",
);
pub static RUNTIME_INFORMATION: TypeDef =
    TypeDef::class("System.Runtime.InteropServices.RuntimeInformation").members(runtime_members);
pub static ARCHITECTURE: TypeDef = TypeDef::enumeration(
    "System.Runtime.InteropServices.Architecture",
    "X86=0 X64=1 Arm=2 Arm64=3",
);
pub static OS_PLATFORM: TypeDef = TypeDef::structure("System.Runtime.InteropServices.OSPlatform")
    .fields(&["Name: String hidden"])
    .members(platform_members);

/// The release of .NET whose behaviour psjit follows.
pub(super) const DOTNET_VERSION: &str = "10.0.0";
const UNIX: i64 = 4;

pub(super) fn version(text: &str) -> Result<Value> {
    convert::to(
        &text.into(),
        Type::named("System.Version").expect("the library defines it"),
    )
}

pub(super) fn operating_system() -> Result<Object> {
    let system = rustix::system::uname();
    let release = system.release().to_string_lossy();
    let numbers = release
        .split(|c: char| !c.is_ascii_digit())
        .filter(|number| number.parse::<i32>().is_ok());
    let release = numbers
        .chain(std::iter::repeat("0"))
        .take(4)
        .collect::<Vec<_>>()
        .join(".");
    let fields = [
        Value::enumeration(PLATFORM_ID.ty(), UNIX),
        "".into(),
        version(&release)?,
        format!("Unix {release}").into(),
    ];
    Ok(Object::new(OPERATING_SYSTEM.ty().shape(), fields))
}

fn is_running_on(platform: &str) -> bool {
    platform.eq_ignore_ascii_case(OS) || platform.eq_ignore_ascii_case("OSX") && OS == "macos"
}

fn operating_system_members(m: &mut Members) {
    m.method("ToString(): String", |this: &Object| {
        this.field("VersionString")
    });
    m.static_method("IsOSPlatform(String): Boolean", |name: &Str| {
        is_running_on(&name.to_str())
    });
    for (signature, name) in [
        ("IsLinux(): Boolean", "linux"),
        ("IsMacOS(): Boolean", "macos"),
        ("IsWindows(): Boolean", "windows"),
        ("IsFreeBSD(): Boolean", "freebsd"),
    ] {
        m.static_method(signature, move || is_running_on(name));
    }
}

fn platform_members(m: &mut Members) {
    let platform = |name: &str| Object::new(OS_PLATFORM.ty().shape(), [name.to_uppercase().into()]);
    for (signature, name) in [
        ("Linux: Self", "Linux"),
        ("Windows: Self", "Windows"),
        ("OSX: Self", "OSX"),
        ("FreeBSD: Self", "FreeBSD"),
    ] {
        m.constant(signature, platform(name));
    }
    m.static_method("Create(String): Self", move |name: &Str| {
        platform(&name.to_str())
    });
    m.method("ToString(): String", |this: &Object| this.get(0));
}

fn runtime_members(m: &mut Members) {
    let (number, name) = match ARCH {
        "x86" => (0, "x86"),
        "arm" => (2, "arm"),
        "aarch64" => (3, "arm64"),
        _ => (1, "x64"),
    };
    m.constant(
        "OSArchitecture: Architecture",
        Value::enumeration(ARCHITECTURE.ty(), number),
    );
    m.constant(
        "ProcessArchitecture: Architecture",
        Value::enumeration(ARCHITECTURE.ty(), number),
    );
    m.constant("RuntimeIdentifier: String", format!("{OS}-{name}"));
    m.constant(
        "FrameworkDescription: String",
        concat!("psjit ", env!("CARGO_PKG_VERSION")),
    );
    m.static_property("OSDescription: String", || {
        let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
        release
            .lines()
            .find_map(|line| line.strip_prefix("PRETTY_NAME="))
            .unwrap_or(OS)
            .trim_matches('"')
            .to_owned()
    });
    m.static_method("IsOSPlatform(OSPlatform): Boolean", |platform: &Object| {
        platform
            .get(0)
            .as_str()
            .is_some_and(|name| is_running_on(&name.to_str()))
    });
}

//! How well-known types are shown.

use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::text::culture::Culture;
use psjit_core::value::{Str, Value};
use psjit_core::{convert, members};

use super::Style::{self, Custom, List, Table, Wide};
use super::column::{Column, Getter, Source};
use crate::format::packet::Alignment;

pub struct TypeView {
    /// What `-View` calls it.
    pub name: &'static str,
    /// It applies to these types and to those derived from them.
    types: &'static [&'static str],
    pub style: Style,
    /// A wide or custom view has just one.
    items: &'static [Item],
    /// The start of each group's heading, and what follows it.
    pub group: Option<(&'static str, Getter)>,
    pub wraps: bool,
}

struct Item {
    label: &'static str,
    width: usize,
    alignment: Alignment,
    /// Without one, the label names a property.
    getter: Option<Getter>,
}

const fn left(label: &'static str, width: usize) -> Item {
    Item {
        label,
        width,
        alignment: Alignment::Left,
        getter: None,
    }
}

const fn right(label: &'static str, width: usize) -> Item {
    Item {
        alignment: Alignment::Right,
        ..left(label, width)
    }
}

const fn open(label: &'static str) -> Item {
    left(label, 0)
}

impl Item {
    const fn from(self, getter: Getter) -> Item {
        Item {
            getter: Some(getter),
            ..self
        }
    }
}

macro_rules! properties {
    ($($name:ident)*) => { &[$(open(stringify!($name))),*] };
}

const fn view(
    name: &'static str,
    style: Style,
    types: &'static [&'static str],
    items: &'static [Item],
) -> TypeView {
    TypeView {
        name,
        types,
        style,
        items,
        group: None,
        wraps: false,
    }
}

impl TypeView {
    const fn grouped(self, heading: &'static str, key: Getter) -> TypeView {
        TypeView {
            group: Some((heading, key)),
            ..self
        }
    }

    const fn wrapping(self) -> TypeView {
        TypeView {
            wraps: true,
            ..self
        }
    }

    /// The views for an object with these type names, the most specific first.
    pub fn all_for(type_names: &[Str]) -> impl Iterator<Item = &'static TypeView> {
        type_names
            .iter()
            .flat_map(|name| VIEWS.iter().filter(move |view| view.is_for(name)))
    }

    pub fn is_for(&self, type_name: &Str) -> bool {
        let name = type_name.as_ascii().unwrap_or_default();
        let name = name.strip_prefix("Deserialized.").unwrap_or(name);
        self.types.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    pub fn columns(&self) -> Vec<Column> {
        let column = |item: &Item| {
            let named = || Column::property(item.label.into());
            Column {
                label: Some(item.label.into()),
                width: item.width,
                alignment: Some(item.alignment),
                ..item
                    .getter
                    .map_or_else(named, |getter| Column::new(Source::Native(getter)))
            }
        };
        self.items.iter().map(column).collect()
    }
}

const ENTRY: &[&str] = &["System.Collections.DictionaryEntry"];
const SPAN: &[&str] = &["System.TimeSpan"];
const VERSION: &[&str] = &["System.Version"];
const FILE: &[&str] = &["System.IO.FileInfo", "System.IO.DirectoryInfo"];
const GROUP: &[&str] = &["Microsoft.PowerShell.Commands.GroupInfo"];
const MEMBER: &[&str] = &["Microsoft.PowerShell.Commands.MemberDefinition"];
const VARIABLE: &[&str] = &["System.Management.Automation.PSVariable"];
const DIRECTORY: &str = "    Directory: ";
const TYPE_NAME: &str = "   TypeName: ";

/// A type's first view is its default.
static VIEWS: &[TypeView] = &[
    view(
        "Dict",
        Table,
        ENTRY,
        &[left("Name", 30).from(key), open("Value")],
    ),
    view(
        "Dict",
        List,
        ENTRY,
        &[open("Name").from(key), open("Value")],
    ),
    view(
        "DateTime",
        Custom,
        &["System.DateTime"],
        properties!(DateTime),
    ),
    view(
        "TimeSpan",
        List,
        SPAN,
        properties!(
            Days Hours Minutes Seconds Milliseconds Ticks
            TotalDays TotalHours TotalMinutes TotalSeconds TotalMilliseconds
        ),
    ),
    view(
        "TimeSpan",
        Table,
        SPAN,
        properties!(Days Hours Minutes Seconds Milliseconds),
    ),
    view("TimeSpan", Wide, SPAN, properties!(TotalMilliseconds)),
    view(
        "Version",
        Table,
        VERSION,
        &[
            left("Major", 6),
            left("Minor", 6),
            left("Build", 6),
            left("Revision", 8),
        ],
    ),
    view(
        "SemanticVersion",
        Table,
        &["System.Management.Automation.SemanticVersion"],
        &[
            left("Major", 6),
            left("Minor", 6),
            left("Patch", 6),
            left("PreReleaseLabel", 15),
            left("BuildLabel", 11),
        ],
    ),
    view(
        "Guid",
        Table,
        &["System.Guid"],
        &[open("Guid").from(|guid| Ok(guid.clone()))],
    ),
    view(
        "RuntimeType",
        Table,
        &["System.RuntimeType"],
        &[
            left("IsPublic", 8),
            left("IsSerial", 8).from(|ty| get(ty, "IsSerializable")),
            left("Name", 40),
            open("BaseType"),
        ],
    ),
    view(
        "CultureInfo",
        Table,
        &["System.Globalization.CultureInfo"],
        &[left("LCID", 16), left("Name", 16), open("DisplayName")],
    ),
    view(
        "childrenWithUnixStat",
        Table,
        FILE,
        &[
            left("UnixMode", 10),
            right("User", 10),
            left("Group", 10),
            right("LastWriteTime", 16).from(write_time),
            right("Size", 12),
            open("Name"),
        ],
    )
    .grouped(DIRECTORY, directory)
    .wrapping(),
    view(
        "children",
        Table,
        FILE,
        &[
            left("Mode", 7),
            right("LastWriteTime", 26).from(write_time),
            right("Length", 14),
            open("Name"),
        ],
    )
    .grouped(DIRECTORY, directory)
    .wrapping(),
    view(
        "children",
        List,
        &["System.IO.FileInfo"],
        properties!(
            Name Length CreationTime LastWriteTime LastAccessTime Mode LinkType Target
        ),
    )
    .grouped(DIRECTORY, directory),
    view(
        "children",
        List,
        &["System.IO.DirectoryInfo"],
        properties!(
            Name CreationTime LastWriteTime LastAccessTime Mode LinkType Target
        ),
    )
    .grouped(DIRECTORY, directory),
    view("children", Wide, FILE, properties!(Name)).grouped(DIRECTORY, directory),
    view(
        "PathInfo",
        Table,
        &["System.Management.Automation.PathInfo"],
        properties!(Path),
    ),
    view(
        "Drive",
        Table,
        &["System.Management.Automation.PSDriveInfo"],
        &[
            left("Name", 10),
            right("Used (GB)", 13).from(|drive| gigabytes(drive, "Used")),
            right("Free (GB)", 13).from(|drive| gigabytes(drive, "Free")),
            left("Provider", 13).from(|drive| get(&get(drive, "Provider")?, "Name")),
            left("Root", 35),
            right("CurrentLocation", 0),
        ],
    ),
    view(
        "FileHashInfo",
        Table,
        &["Microsoft.PowerShell.Commands.FileHashInfo"],
        &[left("Algorithm", 15), left("Hash", 70), open("Path")],
    ),
    view(
        "ByteCollection",
        Table,
        &["Microsoft.PowerShell.Commands.ByteCollection"],
        &[
            right("Offset", 16).from(|row| get(row, "HexOffset")),
            left("Bytes\n00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F", 47)
                .from(|row| get(row, "HexBytes")),
            left("Ascii", 16),
        ],
    )
    .grouped("   Label: ", |row| get(row, "Label")),
    view(
        "MatchInfo",
        Custom,
        &["Microsoft.PowerShell.Commands.MatchInfo"],
        &[open("").from(found_line)],
    ),
    view(
        "GroupInfoNoElement",
        Table,
        &["Microsoft.PowerShell.Commands.GroupInfoNoElement"],
        &[right("Count", 5), left("Name", 25)],
    ),
    view(
        "GroupInfo",
        Table,
        GROUP,
        &[right("Count", 5), left("Name", 25), open("Group")],
    ),
    view(
        "GroupInfo",
        List,
        GROUP,
        properties!(Name Count Group Values),
    ),
    view(
        "MemberDefinition",
        Table,
        MEMBER,
        properties!(Name MemberType Definition),
    )
    .grouped(TYPE_NAME, |member| get(member, "TypeName")),
    view(
        "PSMethod",
        Table,
        &["System.Management.Automation.PSMethod"],
        &[open("OverloadDefinitions").from(overloads)],
    )
    .wrapping(),
    view(
        "Variable",
        Table,
        VARIABLE,
        &[left("Name", 30), open("Value")],
    ),
    view(
        "Variable",
        List,
        VARIABLE,
        properties!(Name Description Value Visibility Module ModuleName Options Attributes),
    ),
    view(
        "CommandInfo",
        Table,
        &["System.Management.Automation.CommandInfo"],
        &[
            left("CommandType", 15),
            left("Name", 50).from(command_name),
            left("Version", 10),
            open("Source"),
        ],
    ),
    view(
        "Help",
        Custom,
        &["MamlCommandHelpInfo"],
        &[open("").from(crate::session::help::text)],
    ),
    view(
        "CallStackFrame",
        Table,
        &["System.Management.Automation.CallStackFrame"],
        properties!(Command Arguments Location),
    ),
    view(
        "process",
        Table,
        &["System.Diagnostics.Process"],
        &[
            right("WS", 12),
            right("CPU", 10),
            right("Id", 7),
            open("ProcessName"),
        ],
    ),
    view(
        "Module",
        Table,
        &["System.Management.Automation.PSModuleInfo"],
        &[
            left("ModuleType", 10),
            left("Version", 10),
            left("PreRelease", 10),
            left("Name", 35),
            open("ExportedCommands")
                .from(|module| members::get(&get(module, "ExportedCommands")?, &"Keys".into())),
        ],
    ),
];

/// A property, or `$null` if the object lacks it.
fn get(item: &Value, name: &str) -> Result<Value> {
    Ok(members::property(item, Name::new(name))?.unwrap_or_default())
}

fn key(entry: &Value) -> Result<Value> {
    get(entry, "Key")
}

fn write_time(file: &Value) -> Result<Value> {
    let time = [get(file, "LastWriteTime")?];
    Ok(convert::format_composite(&"{0:d} {0:HH}:{0:mm}".into(), &time, Culture::current())?.into())
}

fn directory(file: &Value) -> Result<Value> {
    let path = convert::to_string(&get(file, "FullName")?)?;
    let path = path.to_str();
    let parent = std::path::Path::new(&*path).parent();
    Ok(parent.and_then(|parent| parent.to_str()).into())
}

fn gigabytes(drive: &Value, property: &str) -> Result<Value> {
    let bytes = get(drive, property)?;
    if bytes.is_null() {
        return Ok(bytes);
    }
    let size = convert::to_f64(&bytes)? / f64::from(1 << 30);
    Ok(convert::format_value(&size.into(), "F2", Culture::current())?.into())
}

fn found_line(found: &Value) -> Result<Value> {
    let here = psjit_core::location::current();
    members::call(found, "ToEmphasizedString", &[here.to_str().into()])
}

fn overloads(method: &Value) -> Result<Value> {
    let mut lines = psjit_core::text::TextBuf::new();
    let separator = psjit_core::text::Text::Ascii("\n");
    let definitions = get(method, "OverloadDefinitions")?;
    convert::strings::write_joined(&definitions, separator, Culture::current(), &mut lines)?;
    Ok(lines.into())
}

/// An alias shows what it stands for.
fn command_name(command: &Value) -> Result<Value> {
    match get(command, "DisplayName")? {
        name if name.is_null() => get(command, "Name"),
        name => Ok(name),
    }
}

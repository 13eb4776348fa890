//! `MatchInfo`: a line that `Select-String` found, with the lines around it.

use psjit_core::error::Result;
use psjit_core::text::ansi::{self, Rendering};
use psjit_core::types::{self, Members, TypeDef};
use psjit_core::value::{Array, Object, Str, Value};
use psjit_core::{convert, enumerate, host, members};
use psjit_dotnet::text::regex::found::MATCH;

pub static MATCH_INFO: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.MatchInfo")
    .fields(&[
        "IgnoreCase: Boolean settable",
        "LineNumber: UInt64 settable",
        "Line: String settable",
        "Filename: String",
        "Path: String settable",
        "Pattern: String settable",
        "Context: Object settable",
        "Matches: Match[] settable",
        "IsEmphasized: Boolean hidden",
    ])
    .members(match_info_members);

/// The `Display` lines leave out those that a neighbouring match shows.
pub static CONTEXT: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.MatchInfoContext")
    .fields(&[
        "PreContext: String[] settable",
        "PostContext: String[] settable",
        "DisplayPreContext: String[] settable",
        "DisplayPostContext: String[] settable",
    ]);

/// The path of lines that came from no file.
const NO_FILE: &str = "InputStream";

/// Where a line is from.
#[derive(Clone)]
pub struct Place {
    pub path: Str,
    pub file_name: Str,
    pub number: u64,
}

impl Place {
    pub fn input() -> Place {
        Place {
            path: NO_FILE.into(),
            file_name: NO_FILE.into(),
            number: 0,
        }
    }

    pub fn file(path: &std::path::Path) -> Place {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        Place {
            path: Str::from(&*path.to_string_lossy()),
            file_name: Str::from(&*file_name),
            number: 0,
        }
    }

    /// The line of a `MatchInfo`, and its place.
    pub fn of(found: &Value) -> Option<(Str, Place)> {
        let found = found
            .as_object()
            .filter(|found| found.ty().is(&MATCH_INFO))?;
        let number = convert::to_u64(&found.field("LineNumber")?).ok()?;
        Some((
            text(found, "Line"),
            Place {
                path: text(found, "Path"),
                file_name: text(found, "Filename"),
                number,
            },
        ))
    }
}

pub struct Hit {
    pub pattern: Str,
    pub matches: Vec<Value>,
    pub ignores_case: bool,
    pub is_emphasized: bool,
}

pub fn new(line: &Str, place: &Place, hit: Hit) -> Object {
    let fields = [
        hit.ignores_case.into(),
        place.number.into(),
        line.into(),
        (&place.file_name).into(),
        (&place.path).into(),
        hit.pattern.into(),
        Value::NULL,
        Array::of(MATCH.ty().array(), hit.matches).into(),
        hit.is_emphasized.into(),
    ];
    Object::new(MATCH_INFO.ty().shape(), fields)
}

/// Takes the lines in the order of [`CONTEXT`]'s fields.
pub fn set_context(found: &Object, lines: [&[Str]; 4]) {
    let lines = lines.map(|lines| Array::of(types::STRING.ty().array(), lines).into());
    found.set_field("Context", Object::new(CONTEXT.ty().shape(), lines).into());
}

fn match_info_members(m: &mut Members) {
    m.method(
        "ToString(): String; ToString(String): String",
        |this: &Object, directory: Option<&Str>| {
            describe(this, &text(this, "Line").to_str(), directory)
        },
    );
    m.method(
        "ToEmphasizedString(String): String",
        |this: &Object, directory: &Str| describe(this, &emphasized_line(this)?, Some(directory)),
    );
    m.method(
        "RelativePath(String): String",
        |this: &Object, directory: &Str| relative_path(this, Some(directory)),
    );
}

fn text(found: &Object, field: &str) -> Str {
    found
        .field(field)
        .as_ref()
        .and_then(Value::as_str)
        .cloned()
        .unwrap_or_default()
}

fn relative_path(found: &Object, directory: Option<&Str>) -> String {
    let path = text(found, "Path").to_string();
    let directory = directory
        .filter(|directory| !directory.is_empty())
        .map(Str::to_str);
    let relative = directory.and_then(|directory| {
        path.strip_prefix(directory.trim_end_matches('/'))?
            .strip_prefix('/')
    });
    relative.unwrap_or(&path).into()
}

fn emphasized_line(found: &Object) -> Result<String> {
    let line = text(found, "Line");
    let is_wanted = found
        .field("IsEmphasized")
        .is_some_and(|flag| convert::to_bool(&flag));
    if !is_wanted || !host::is_terminal() || Rendering::current() == Rendering::PlainText {
        return Ok(line.to_string());
    }
    let (mut out, mut done) = (String::new(), 0);
    for found in enumerate::to_vec(&found.field("Matches").unwrap_or_default())? {
        let number = |name: &str| {
            members::get(&found, &name.into()).and_then(|number| convert::to_u32(&number))
        };
        let start = (number("Index")? as usize).clamp(done, line.len());
        let end = line.len().min(start + number("Length")? as usize);
        let (before, inside) = (
            line.text().slice(done..start),
            line.text().slice(start..end),
        );
        out += &format!("{before}\x1b[7m{inside}{}", ansi::RESET);
        done = end;
    }
    Ok(format!("{out}{}", line.text().slice(done..)))
}

fn describe(found: &Object, line: &str, directory: Option<&Str>) -> Result<String> {
    let path = relative_path(found, directory);
    let number = convert::to_i64(&found.field("LineNumber").unwrap_or_default())?;
    let show = |mark: &str, number: i64, line: &str| match path == NO_FILE {
        true => format!("{mark}{line}"),
        false => format!("{mark}{path}:{number}:{line}"),
    };
    let Some(context) = found
        .field("Context")
        .as_ref()
        .and_then(Value::as_object)
        .cloned()
    else {
        return Ok(show("", number, line));
    };
    let side = |field| {
        context
            .field(field)
            .as_ref()
            .and_then(Value::as_array)
            .map(Array::to_vec)
            .unwrap_or_default()
    };
    let (before, after) = (side("DisplayPreContext"), side("DisplayPostContext"));
    let near = |(line, number): (&Value, i64)| {
        show(
            "  ",
            number,
            &line.as_str().map(Str::to_str).unwrap_or_default(),
        )
    };
    let mut lines: Vec<String> = before
        .iter()
        .zip(number - before.len() as i64..)
        .map(near)
        .collect();
    lines.push(show("> ", number, line));
    lines.extend(after.iter().zip(number + 1..).map(near));
    Ok(lines.join("\n"))
}

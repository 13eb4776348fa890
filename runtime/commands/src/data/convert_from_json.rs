//! `ConvertFrom-Json`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{self, Form, TypeDef};
use psjit_core::value::{Str, Value};

use super::json::reader::{self, Dates, Options};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertFrom-Json Microsoft.PowerShell.Commands.ConvertFromJsonCommand
        -InputObject String position=0 mandatory pipeline allow-empty
        -AsHashtable SwitchParameter
        -Depth Int32 range=1..
        -NoEnumerate SwitchParameter
        -DateKind JsonDateKind (Default|Local|Utc|Offset|String)",
    summary: "Reads JSON text into custom objects or hashtables.",
    examples: &[(r#"('{"a":[1,2]}' | ConvertFrom-Json).a"#, "1\n2")],
    run: Run::Stage(|_| Ok(Box::new(Lines(Vec::new())))),
};

pub static ORDERED_HASHTABLE: TypeDef =
    TypeDef::new("System.Management.Automation.OrderedHashtable", Form::Table)
        .extends(&types::HASHTABLE);

struct Lines(Vec<Str>);

impl Stage for Lines {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.0
            .extend(cx.input().and_then(|line| line.as_str().cloned()));
        Ok(())
    }

    /// The lines are a document each if the first is one, and are otherwise all one document.
    fn end(&mut self, cx: &Context) -> Result<()> {
        let Some((first, rest)) = self.0.split_first() else {
            return Ok(());
        };
        let options = options(cx);
        let write = |document: Result<Value>| match document? {
            array if array.as_array().is_some() && !cx.switch("NoEnumerate") => cx.emit(array),
            other => cx.write(other),
        };
        match reader::read(&first.to_str(), options) {
            Err(error) if !rest.is_empty() && is_syntax_error(&error) => {
                let lines: Vec<_> = self.0.iter().map(Str::to_str).collect();
                write(reader::read(&lines.join("\n"), options))
            }
            document => {
                write(document)?;
                rest.iter()
                    .try_for_each(|line| write(reader::read(&line.to_str(), options)))
            }
        }
    }
}

fn is_syntax_error(error: &Unwind) -> bool {
    error
        .failure()
        .is_some_and(|failure| failure.exception.ty().is(&exceptions::ARGUMENT))
}

fn options(cx: &Context) -> Options {
    Options {
        table: cx.switch("AsHashtable").then(|| ORDERED_HASHTABLE.ty()),
        depth: cx
            .int("Depth")
            .map_or(Options::LENIENT.depth, |depth| depth as usize),
        dates: match cx.choice("DateKind") {
            Some("Local") => Dates::Local,
            Some("Utc") => Dates::Utc,
            Some("Offset") => Dates::Offset,
            Some("String") => Dates::Text,
            _ => Dates::AsWritten,
        },
        ..Options::LENIENT
    }
}

//! `psjit check`: says whether scripts can run, and runs nothing.
//!
//! [`files`] parses the scripts and what they load, and [`definitions`] gathers what each can see.
//! Then [`lacking`] looks for what psjit does not have, and [`advice`] for traps and extensions.

mod advice;
mod definitions;
pub mod files;
mod lacking;

use std::io::{self, IsTerminal};

use definitions::Definitions;
use files::{File, Files};
use psjit_core::scope::Scope;
use psjit_core::text::ansi::Rendering;
use psjit_core::value::Value;
use psjit_frontend::Span;
use psjit_frontend::ast::{Command, CommandElement, Expr, PipelineElementKind};
use psjit_frontend::diagnostic::{Colour, Diagnostic, Severity};
use psjit_frontend::visit::Node;

use super::options::Format;
use super::{FAILURE, SUCCESS, complain, json, print};

/// An error means that the script cannot run, or not past this place.
struct Finding {
    severity: Severity,
    id: &'static str,
    message: String,
    span: Span,
}

impl Finding {
    fn new(
        severity: Severity,
        id: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> Finding {
        Finding {
            severity,
            id,
            message: message.into(),
            span,
        }
    }
}

pub fn run(paths: &[String], format: Format) -> i32 {
    // Otherwise looking for a command could load a module, and so run it.
    Scope::global()
        .assign(&"PSModuleAutoLoadingPreference".into(), "None".into())
        .expect("the preference can be set");
    let mut files = Files::default();
    let mut can_run = true;
    for path in paths {
        if let Err(cause) = files.add(path.as_ref()) {
            complain(&format!("cannot read '{path}': {cause}"));
            can_run = false;
        }
    }
    let mut findings = Vec::new();
    for (file, visible) in files.with_visible() {
        findings.extend(
            examine(file, &visible)
                .into_iter()
                .map(|finding| (file, finding)),
        );
    }
    can_run &= findings
        .iter()
        .all(|(_, it)| it.severity != Severity::Error);
    match format {
        Format::Text => _ = print(&text(&findings, files.count())),
        Format::Json => json::print(json::object([
            ("can_run", can_run.into()),
            ("findings", json::list(findings.iter().map(as_json))),
        ])),
    }
    if can_run { SUCCESS } else { FAILURE }
}

fn examine(file: &File, visible: &[&File]) -> Vec<Finding> {
    let syntax = file.syntax_errors.iter();
    let mut findings: Vec<_> = syntax
        .map(|error| Finding::new(Severity::Error, error.id, error.span, &error.message))
        .collect();
    // What the parser recovered after a mistake is a guess, and no ground for more complaints.
    if findings.is_empty() {
        let definitions = Definitions::of(file, visible);
        lacking::find(file, &definitions, &mut findings);
        advice::find(file, &definitions, &mut findings);
    }
    findings.sort_by_key(|finding| finding.span.start);
    findings
}

fn text(findings: &[(&File, Finding)], files: usize) -> String {
    let is_coloured = io::stdout().is_terminal() && Rendering::current() != Rendering::PlainText;
    let colour = if is_coloured {
        Colour::Ansi
    } else {
        Colour::Plain
    };
    let mut text = String::new();
    for (file, finding) in findings {
        let diagnostic = Diagnostic::new(finding.severity, &finding.message, finding.span);
        text += &diagnostic
            .with_id(finding.id)
            .render(&file.script.source, colour);
        text += "\n\n";
    }
    let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let totals = [Severity::Error, Severity::Warning, Severity::Note].map(|severity| {
        let count = findings
            .iter()
            .filter(|(_, it)| it.severity == severity)
            .count();
        counted(count, name_of(severity))
    });
    text + &format!(
        "Checked {}: {}.\n",
        counted(files, "file"),
        totals.join(", ")
    )
}

fn name_of(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

fn as_json((file, finding): &(&File, Finding)) -> Value {
    let source = &file.script.source;
    let (start, end) = (
        source.position(finding.span.start),
        source.position(finding.span.end),
    );
    json::object([
        (
            "file",
            source.path().map(|path| path.display().to_string()).into(),
        ),
        ("line", start.line.into()),
        ("column", start.column.into()),
        ("end_line", end.line.into()),
        ("end_column", end.column.into()),
        ("severity", name_of(finding.severity).into()),
        ("id", finding.id.into()),
        ("message", finding.message.as_str().into()),
    ])
}

fn as_command(node: Node<'_>) -> Option<&Command> {
    match node {
        Node::PipelineElement(element) => match &element.kind {
            PipelineElementKind::Command(command) => Some(command),
            PipelineElementKind::Expression(_) => None,
        },
        _ => None,
    }
}

/// Whether the command is called by one of these names.
fn is_named(command: &Command, names: &[&str]) -> bool {
    let name = command.name.as_str().unwrap_or_default();
    names.iter().any(|it| it.eq_ignore_ascii_case(name))
}

/// The argument of a command's first parameter, whether it is given by name or by position.
fn first_argument<'a>(command: &'a Command, parameter: &str) -> Option<&'a Expr> {
    let parameter = parameter.to_lowercase();
    let is_wanted = |element: &CommandElement| matches!(element, CommandElement::Parameter(it) if parameter.starts_with(&it.name.to_lowercase()));
    let start = command.elements.iter().position(is_wanted).unwrap_or(0);
    command.elements[start..]
        .iter()
        .find_map(|element| match element {
            CommandElement::Argument(argument) => Some(argument),
            CommandElement::Parameter(it) if is_wanted(element) => it.argument.as_ref(),
            _ => None,
        })
}

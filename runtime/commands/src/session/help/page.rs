//! A command's help, as the object that scripts read and as the text that is shown for it.

use std::rc::Rc;

use psjit_core::binder::{Parameter, Signature};
use psjit_core::command::Command;
use psjit_core::command::info::CommandInfo;
use psjit_core::error::Result;
use psjit_core::types::{self, TypeDef};
use psjit_core::value::{Object, Str, Value};

use super::comments::{self, Section};
use crate::session::syntax;

pub static HELP_INFO: TypeDef = TypeDef::class("MamlCommandHelpInfo").fields(&[
    "Name: String",
    "Category: String",
    "Synopsis: String",
    "ModuleName: String",
    "description: Object",
    "parameters: Object",
    "examples: Object",
    "alertSet: Object",
    "relatedLinks: Object",
    "_text: String hidden",
]);

/// What a help object is shown as.
pub fn text(help: &Value) -> Result<Value> {
    Ok(help
        .as_object()
        .and_then(|help| help.values().last())
        .into())
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Brief,
    Detailed,
    Examples,
    Full,
}

pub struct Page {
    command: Command,
    signature: Rc<Signature>,
    sections: Vec<Section>,
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Object::custom(fields).into()
}

/// Prose is a list of objects that each have a `Text`.
fn prose<'a>(texts: impl IntoIterator<Item = &'a str>) -> Value {
    let texts = texts.into_iter().filter(|text| !text.is_empty());
    let paragraphs: Vec<_> = texts.map(|text| record([("Text", text.into())])).collect();
    Some(paragraphs).filter(|it| !it.is_empty()).into()
}

impl Page {
    pub fn of(command: Command) -> Result<Page> {
        let section = |keyword, text| Section {
            keyword,
            argument: String::new(),
            text,
        };
        let sections = match &command {
            Command::Cmdlet(cmdlet) => {
                let examples = cmdlet
                    .examples
                    .iter()
                    .map(|(code, output)| section("EXAMPLE", format!("{code}\n\n{output}")));
                [section("SYNOPSIS", cmdlet.summary.into())]
                    .into_iter()
                    .chain(examples)
                    .collect()
            }
            _ => command
                .block()
                .map(|block| comments::of(block.body()))
                .unwrap_or_default(),
        };
        Ok(Page {
            signature: command.signature()?,
            command,
            sections,
        })
    }

    fn name(&self) -> Str {
        match &self.command {
            Command::Script { path, .. } => (&*path.to_string_lossy()).into(),
            command => command.name().unwrap_or_default(),
        }
    }

    fn texts(&self, keyword: &str) -> impl Iterator<Item = &str> {
        let sections = self
            .sections
            .iter()
            .filter(move |section| section.keyword == keyword);
        sections.map(|section| &*section.text)
    }

    fn syntax(&self) -> String {
        syntax::lines(&self.name().to_str(), &self.signature).join("\n\n")
    }

    /// From its `.PARAMETER` section, or else from the comment above it.
    fn about(&self, index: usize, parameter: &Parameter) -> String {
        let is_its = |section: &&Section| {
            section.keyword == "PARAMETER"
                && section
                    .argument
                    .eq_ignore_ascii_case(&parameter.name.to_str())
        };
        let above = || {
            let body = self.command.block()?.body();
            let start = body.ast.parameters().get(index)?.span.start as usize;
            Some(
                comments::last_comment(&body.script.source.text()[..start])
                    .trim()
                    .into(),
            )
        };
        self.sections
            .iter()
            .find(is_its)
            .map(|section| section.text.clone())
            .or_else(above)
            .unwrap_or_default()
    }

    fn default_value(&self, index: usize) -> Option<Str> {
        let body = self.command.block()?.body();
        let default = body.ast.parameters().get(index)?.default.as_ref()?;
        Some(
            default
                .as_str()
                .unwrap_or_else(|| body.script.source.slice(default.span))
                .into(),
        )
    }

    pub fn parameters(&self, is_wanted: impl Fn(&Str) -> bool) -> Vec<Value> {
        let describe = |(index, parameter): (usize, &Parameter)| {
            let usage = parameter.usages.first().copied().unwrap_or_default();
            let position = usage.position.map_or("named".into(), |position| {
                (i64::from(position) + 1).to_string()
            });
            let input = match (usage.by_value, usage.by_name) {
                (true, true) => "true (ByValue, ByPropertyName)",
                (true, false) => "true (ByValue)",
                (false, true) => "true (ByPropertyName)",
                (false, false) => "false",
            };
            record([
                ("name", parameter.name.clone().into()),
                ("description", prose([&*self.about(index, parameter)])),
                ("type", record([("name", type_name(parameter).into())])),
                ("required", usage.is_mandatory.to_string().into()),
                ("position", position.into()),
                (
                    "defaultValue",
                    self.default_value(index).unwrap_or_default().into(),
                ),
                ("pipelineInput", input.into()),
            ])
        };
        self.signature
            .declared()
            .filter(|(_, parameter)| is_wanted(&parameter.name))
            .map(describe)
            .collect()
    }

    pub fn object(&self, detail: Detail) -> Object {
        let example = |(number, text): (usize, &str)| {
            let (code, remarks) = text.split_once("\n\n").unwrap_or((text, ""));
            let rule = "-".repeat(26);
            let title = format!("{rule} EXAMPLE {number} {rule}");
            record([
                ("title", title.into()),
                ("code", code.into()),
                ("remarks", prose([remarks])),
            ])
        };
        let link = |text: &str| {
            record([(
                if text.contains("://") {
                    "uri"
                } else {
                    "linkText"
                },
                text.into(),
            )])
        };
        let list = |key, items: Vec<Value>| {
            (!items.is_empty())
                .then(|| record([(key, items.into())]))
                .into()
        };
        let info = CommandInfo::Command(self.command.clone());
        let category = match self.command {
            Command::Cmdlet(_) => "Cmdlet",
            Command::Script { .. } => "ExternalScript",
            _ => "Function",
        };
        // A command without help has its syntax for a synopsis.
        let synopsis = match self.texts("SYNOPSIS").next() {
            None if self.sections.is_empty() => format!("\n{}\n", self.syntax()),
            synopsis => synopsis.unwrap_or_default().into(),
        };
        let notes = self
            .texts("NOTES")
            .map(|text| record([("Text", text.into())]));
        let fields = [
            self.name().into(),
            category.into(),
            synopsis.into(),
            info.module_name().into(),
            prose(self.texts("DESCRIPTION")),
            list("parameter", self.parameters(|_| true)),
            list(
                "example",
                (1..).zip(self.texts("EXAMPLE")).map(example).collect(),
            ),
            list("alert", notes.collect()),
            list("navigationLink", self.texts("LINK").map(link).collect()),
            self.render(detail).into(),
        ];
        Object::new(HELP_INFO.ty().shape(), fields)
    }

    fn render(&self, detail: Detail) -> String {
        let joined = |keyword| self.texts(keyword).collect::<Vec<_>>().join("\n\n");
        let parameters = self.signature.declared().map(|(index, parameter)| {
            format!(
                "-{} <{}>\n{}",
                parameter.name,
                type_name(parameter),
                indented(&self.about(index, parameter))
            )
        });
        let examples = (1..)
            .zip(self.texts("EXAMPLE"))
            .map(|(number, text)| format!("Example {number}\n{}", indented(text)));
        let is_overview = detail != Detail::Examples;
        let parts = [
            (true, "NAME", self.name().to_string()),
            (true, "SYNOPSIS", joined("SYNOPSIS")),
            (is_overview, "SYNTAX", self.syntax()),
            (is_overview, "DESCRIPTION", joined("DESCRIPTION")),
            (
                is_overview && detail != Detail::Brief,
                "PARAMETERS",
                parameters.collect::<Vec<_>>().join("\n"),
            ),
            (detail == Detail::Full, "INPUTS", joined("INPUTS")),
            (detail == Detail::Full, "OUTPUTS", joined("OUTPUTS")),
            (detail == Detail::Full, "NOTES", joined("NOTES")),
            (
                detail != Detail::Brief,
                "EXAMPLES",
                examples.collect::<Vec<_>>().join("\n"),
            ),
            (is_overview, "RELATED LINKS", joined("LINK")),
        ];
        let shown = parts
            .iter()
            .filter(|(is_shown, _, text)| *is_shown && !text.is_empty());
        let shown: Vec<_> = shown
            .map(|(_, heading, text)| format!("{heading}\n{}", indented(text)))
            .collect();
        shown.join("\n").trim_end().into()
    }
}

fn type_name(parameter: &Parameter) -> String {
    parameter
        .ty()
        .unwrap_or(types::OBJECT.ty())
        .name()
        .to_string()
}

fn indented(text: &str) -> String {
    let margin = |line: &str| if line.is_empty() { "" } else { "    " };
    text.lines()
        .flat_map(|line| [margin(line), line, "\n"])
        .collect()
}

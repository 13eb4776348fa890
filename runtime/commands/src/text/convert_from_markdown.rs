//! `ConvertFrom-Markdown`

use std::collections::HashSet;
use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Value};
use psjit_dotnet::io::text_source::TextSource;
use psjit_dotnet::text::codec::Encoding;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

use super::sources;
use crate::files::selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertFrom-Markdown Microsoft.PowerShell.Commands.ConvertFromMarkdownCommand default=PathParamSet
        -Path String[] position=0 mandatory in PathParamSet
        -LiteralPath|PSPath|LP String[] mandatory in LiteralParamSet
        -InputObject PSObject mandatory pipeline in InputObjParamSet
        -AsVT100EncodedString SwitchParameter unsupported",
    summary: "Converts Markdown to HTML.",
    examples: &[("('*a*' | ConvertFrom-Markdown).Html.Trim()", "<p><em>a</em></p>")],
    run: Run::Each(process),
};

pub static MARKDOWN_INFO: TypeDef =
    TypeDef::class("Microsoft.PowerShell.MarkdownRender.MarkdownInfo")
        .fields(&["Html: String", "VT100EncodedString: String"]);

fn process(cx: &Context) -> Result<()> {
    let Some(input) = cx.input() else {
        let paths = selection::named_paths(cx, "Path")?;
        return paths.iter().try_for_each(|path| convert_file(cx, path));
    };
    if let Some(text) = input.as_str() {
        cx.write(markdown_info(&text.to_str()))
    } else if let Some(path) = sources::path_of(&input)? {
        convert_file(cx, &path)
    } else {
        let error = exceptions::ARGUMENT.error(format!(
            "A {} is neither text nor a file.",
            input.type_name()
        ));
        cx.error(
            error
                .id("InvalidInputObject")
                .category(Category::InvalidData)
                .target(input),
        )
    }
}

fn convert_file(cx: &Context, path: &Path) -> Result<()> {
    match TextSource::open(path, Encoding::UTF8).and_then(|mut file| file.read_to_end()) {
        Ok(text) => cx.write(markdown_info(&text.to_str())),
        Err(error) => cx.error(
            error
                .id("FileNotFound")
                .category(Category::ResourceUnavailable),
        ),
    }
}

fn markdown_info(markdown: &str) -> Object {
    let options = Options::ENABLE_TABLES
        | Options::ENABLE_STRIKETHROUGH
        | Options::ENABLE_TASKLISTS
        | Options::ENABLE_HEADING_ATTRIBUTES;
    let mut events: Vec<Event> = Parser::new_ext(markdown, options).collect();
    name_headings(&mut events);
    let mut text = String::new();
    html::push_html(&mut text, events.into_iter());
    Object::new(MARKDOWN_INFO.ty().shape(), [text.into(), Value::NULL])
}

/// Gives each heading an `id` made of its words.
fn name_headings(events: &mut [Event]) {
    let mut taken = HashSet::new();
    let mut rest = events;
    while let [event, following @ ..] = rest {
        if let Event::Start(Tag::Heading { id: id @ None, .. }) = event {
            let inside = following
                .iter()
                .take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
            let words = inside.filter_map(|event| match event {
                Event::Text(text) | Event::Code(text) => Some(&**text),
                _ => None,
            });
            let base = slug(&words.collect::<String>());
            let numbered = (1..).map(|number| format!("{base}-{number}"));
            let mut names = std::iter::once(base.clone()).chain(numbered);
            *id = names
                .find(|name| taken.insert(name.clone()))
                .map(Into::into);
        }
        rest = following;
    }
}

fn slug(title: &str) -> String {
    let mut title = title
        .trim_start_matches(|c: char| !c.is_alphabetic())
        .to_lowercase();
    title.retain(|c| c.is_alphanumeric() || " _-.".contains(c));
    let words: Vec<_> = title
        .split([' ', '-'])
        .filter(|word| !word.is_empty())
        .collect();
    match words.join("-").trim_end_matches(['.', '_']) {
        "" => "section".into(),
        slug => slug.into(),
    }
}

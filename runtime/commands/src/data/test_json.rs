//! `Test-Json`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::location;
use psjit_core::value::Value;

use super::json::reader::{self, Options};
use super::json::schema;
use crate::files::{opening, selection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Test-Json Microsoft.PowerShell.Commands.TestJsonCommand default=JsonString
        -Json String position=0 mandatory pipeline in JsonString|JsonStringWithSchemaString|JsonStringWithSchemaFile
        -Path String mandatory by-name in JsonPath|JsonPathWithSchemaString|JsonPathWithSchemaFile
        -LiteralPath|PSPath|LP String mandatory by-name in JsonLiteralPath|JsonLiteralPathWithSchemaString|JsonLiteralPathWithSchemaFile
        -Schema String position=1 mandatory in JsonStringWithSchemaString|JsonPathWithSchemaString|JsonLiteralPathWithSchemaString
        -SchemaFile String position=1 mandatory in JsonStringWithSchemaFile|JsonPathWithSchemaFile|JsonLiteralPathWithSchemaFile
        -Options String[] (IgnoreComments|AllowTrailingCommas)
        -FetchExternalReference SwitchParameter unsupported",
    summary: "Says whether text is standard JSON, and whether it fits a schema.",
    examples: &[(r#"Test-Json '[1]' -Schema '{"type":"array"}'"#, "True")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let schema = read_schema(cx)?;
    let text = match cx.string("Json") {
        Some(text) => text.to_string(),
        None => {
            let path = selection::single_path(cx, "Path")?;
            opening::read(&path)?
        }
    };
    let asked = cx.strings("Options");
    let has = |option: &str| {
        asked
            .iter()
            .any(|asked| asked.eq_ignore_case(&option.into()))
    };
    let options = Options {
        allows_comments: has("IgnoreComments"),
        allows_trailing_commas: has("AllowTrailingCommas"),
        ..Options::standard()
    };
    let (id, problems) = match (reader::read(&text, options), schema) {
        (Err(error), _) => ("InvalidJson", vec![error.message().to_string()]),
        (Ok(_), None) => return cx.write(true),
        (Ok(document), Some(schema)) => (
            "InvalidJsonAgainstSchemaDetailed",
            schema::violations(&schema, &document)?,
        ),
    };
    for problem in &problems {
        cx.error(
            exceptions::EXCEPTION
                .error(problem.as_str())
                .id(id)
                .category(Category::InvalidData),
        )?;
    }
    cx.write(problems.is_empty())
}

fn read_schema(cx: &Context) -> Result<Option<Value>> {
    let text = match (cx.string("Schema"), cx.string("SchemaFile")) {
        (Some(text), _) => text.to_string(),
        (_, Some(path)) => opening::read(&location::resolve(&path.to_str())).map_err(|cause| {
            let error = exceptions::EXCEPTION
                .error(cause.message())
                .caused_by(cause);
            error
                .id("JsonSchemaFileOpenFailure")
                .category(Category::OpenError)
        })?,
        _ => return Ok(None),
    };
    let schema = reader::read(&text, Options::standard());
    schema
        .map(Some)
        .map_err(|error| schema::invalid(&error.message().to_str()))
}

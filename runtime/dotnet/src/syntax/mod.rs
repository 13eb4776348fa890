//! `System.Management.Automation.Language`: the parser and its syntax trees, as scripts see them.

mod kinds;
mod node;
mod token;

use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::scope::Reference;
use psjit_core::script::{self, Script, ScriptBlock, syntax_errors};
use psjit_core::types::{self, Call, Library, Members, TypeDef};
use psjit_core::value::Value;
use psjit_frontend::{Options, Source};

pub static LIBRARY: Library = Library {
    types: &[
        &PARSER,
        &token::TOKEN,
        &token::KIND,
        &token::STRING_KIND,
        &syntax_errors::PARSE_ERROR,
    ],
    extensions: &[(&types::SCRIPT_BLOCK, |m| {
        m.property("Ast: Ast", |this: &ScriptBlock| {
            node::root(&this.body().whole_tree(), &this.body().script)
        });
    })],
};

pub static NODES: Library = Library::of(kinds::ALL);

static PARSER: TypeDef =
    TypeDef::class("System.Management.Automation.Language.Parser").members(parser_members);

fn parser_members(m: &mut Members) {
    m.raw(
        "static ParseInput(String, ref Object, ref Object): ScriptBlockAst",
        |call: Call| {
            parse(
                Source::anonymous(psjit_core::convert::to_string(call.argument(0))?.to_str()),
                call,
            )
        },
    );
    m.raw(
        "static ParseFile(String, ref Object, ref Object): ScriptBlockAst",
        |call: Call| {
            let path = std::path::PathBuf::from(
                &*psjit_core::convert::to_string(call.argument(0))?.to_str(),
            );
            let bytes = std::fs::read(&path)
                .map_err(|error| exceptions::IO.error(format!("{}: {error}", path.display())))?;
            parse(Source::from_bytes(Some(path), bytes), call)
        },
    );
}

fn parse(source: Source, call: Call) -> Result<Value> {
    let parsed = psjit_frontend::parse_with_recovery(
        &source,
        Options {
            features: script::enabled_features(),
        },
    );
    let script: Rc<Script> = Script::new(source, &parsed.script);
    let tokens = token::all(&parsed.script, &script).into();
    let errors = syntax_errors::error_objects(&script, &parsed.errors).into();
    let references = call
        .arguments
        .iter()
        .filter_map(Value::as_native::<Reference>);
    references
        .zip([tokens, errors])
        .try_for_each(|(reference, value)| reference.set(value))?;
    Ok(node::root(&parsed.script, &script))
}

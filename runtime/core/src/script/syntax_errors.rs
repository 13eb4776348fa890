//! Syntax errors as scripts see them: a `ParseException` with a list of errors.

use std::rc::Rc;

use psjit_frontend::ParseError;

use super::{Origin, Script};
use crate::error::{Category, Unwind, exceptions};
use crate::types::TypeDef;
use crate::value::{Array, Object, Value};

pub static PARSE_ERROR: TypeDef =
    TypeDef::class("System.Management.Automation.Language.ParseError").fields(&[
        "Extent: Object",
        "ErrorId: String",
        "Message: String",
        "IncompleteInput: Boolean",
    ]);

pub static EXTENT: TypeDef =
    TypeDef::class("System.Management.Automation.Language.InternalScriptExtent").fields(&[
        "File: String",
        "StartLineNumber: Int32",
        "StartColumnNumber: Int32",
        "EndLineNumber: Int32",
        "EndColumnNumber: Int32",
        "Text: String",
        "StartOffset: Int32",
        "EndOffset: Int32",
    ]);

/// The `IScriptExtent` of a place in a script.
pub fn extent(origin: &Origin) -> Value {
    let (source, span) = (&origin.script.source, origin.span);
    let (start, end) = (source.position(span.start), source.position(span.end));
    let offset = |bytes: u32| Value::from(source.text()[..bytes as usize].encode_utf16().count());
    let file = source
        .path()
        .map(|path| path.to_string_lossy().into_owned())
        .into();
    let numbers =
        [start.line, start.column, end.line, end.column].map(|number| Value::from(number as usize));
    let values = [file].into_iter().chain(numbers).chain([
        source.slice(span).into(),
        offset(span.start),
        offset(span.end),
    ]);
    Object::new(EXTENT.ty().shape(), values).into()
}

/// The errors as a `ParseError[]`.
pub fn error_objects(script: &Rc<Script>, errors: &[ParseError]) -> Array {
    let object = |error: &ParseError| {
        let extent = extent(&Origin {
            script: script.clone(),
            span: error.span,
        });
        Object::new(
            PARSE_ERROR.ty().shape(),
            [
                extent,
                error.id.into(),
                error.message.as_str().into(),
                error.incomplete.into(),
            ],
        )
    };
    Array::of(PARSE_ERROR.ty().array(), errors.iter().map(object))
}

/// The failure for one or more errors, which is placed at the first.
pub fn failure(script: Rc<Script>, errors: &[ParseError]) -> Unwind {
    let first = &errors[0];
    let error = exceptions::PARSE
        .error(first.message.as_str())
        .with("Errors", error_objects(&script, errors));
    let origin = Origin {
        script,
        span: first.span,
    };
    error
        .id(first.id)
        .category(Category::ParserError)
        .edit(|failure| failure.origin = Some(origin))
}

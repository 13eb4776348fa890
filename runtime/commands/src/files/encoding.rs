//! The `-Encoding` parameter.

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::text::codec::Encoding;

/// The encoding that the command was given, if any.
pub fn parameter(cx: &Context) -> Result<Option<Encoding>> {
    let Some(argument) = cx.get("Encoding") else {
        return Ok(None);
    };
    Encoding::from_argument(&argument).map(Some).ok_or_else(|| {
        exceptions::PARAMETER_BINDING
            .error(format!(
                "-Encoding was given {argument:?}, which names no encoding."
            ))
            .id("ParameterArgumentTransformationError")
            .category(Category::InvalidData)
    })
}

//! The ways in which binding fails.

use std::fmt::Display;

use super::{CommandKind, Parameter};
use crate::convert;
use crate::error::{Category, Unwind, exceptions};
use crate::types::TypeDef;
use crate::value::{Str, Value};

/// Marks a conversion that a cast would make, and that only a parameter refuses.
pub(super) const REFUSED_CONVERSION: &str = "CannotConvertArgument";

fn error(exception: &'static TypeDef, id: &str, category: Category, message: String) -> Unwind {
    exception
        .error(message)
        .id(id)
        .category(category)
        .with("ErrorId", id)
}

fn binding(id: &str, message: String) -> Unwind {
    error(
        &exceptions::PARAMETER_BINDING,
        id,
        Category::InvalidArgument,
        message,
    )
}

fn validation(parameter: &Parameter, id: &str, message: String) -> Unwind {
    error(
        &exceptions::PARAMETER_BINDING_VALIDATION,
        id,
        Category::InvalidData,
        message,
    )
    .with("ParameterName", &parameter.name)
}

fn list<'a>(parameters: impl Iterator<Item = &'a Parameter>) -> String {
    let names: Vec<_> = parameters
        .map(|parameter| format!("-{}", parameter.name))
        .collect();
    names.join(", ")
}

fn shown(value: &Value) -> impl Display {
    convert::to_string(value).unwrap_or_default()
}

pub(super) fn unknown_name(name: &Str, suggestion: Option<&Str>) -> Unwind {
    let hint = suggestion.map_or(String::new(), |near| format!(" Did you mean -{near}?"));
    binding(
        "NamedParameterNotFound",
        format!("The command has no parameter -{name}.{hint}"),
    )
    .with("ParameterName", name)
}

pub(super) fn ambiguous_name<'a>(name: &Str, found: impl Iterator<Item = &'a Parameter>) -> Unwind {
    binding(
        "AmbiguousParameter",
        format!("-{name} could mean any of {}.", list(found)),
    )
    .with("ParameterName", name)
}

pub(super) fn no_position(value: &Value) -> Unwind {
    let message = format!(
        "No positional parameter is left for the argument '{}'.",
        shown(value)
    );
    binding("PositionalParameterNotFound", message)
}

pub(super) fn no_argument(parameter: &Parameter) -> Unwind {
    binding(
        "MissingArgument",
        format!("-{} needs a value after it.", parameter.name),
    )
    .with("ParameterName", &parameter.name)
}

pub(super) fn already_bound(parameter: &Parameter) -> Unwind {
    binding(
        "ParameterAlreadyBound",
        format!("-{} is given more than once.", parameter.name),
    )
    .with("ParameterName", &parameter.name)
}

pub(super) fn ambiguous_set() -> Unwind {
    let message = "The arguments fit no single parameter set: some conflict, or too few are given.";
    binding("AmbiguousParameterSet", message.into())
}

pub(super) fn missing(parameters: &[&Parameter]) -> Unwind {
    let names = list(parameters.iter().copied());
    binding(
        "MissingMandatoryParameter",
        format!("The command needs a value for {names}."),
    )
    .with("ParameterName", parameters.first().map(|first| &first.name))
}

pub(super) fn input_not_bound() -> Unwind {
    let message = "No parameter of the command takes this object from the pipeline.";
    binding("InputObjectNotBound", message.into())
}

pub(super) fn input_incomplete(parameter: &Parameter) -> Unwind {
    let message = format!("The piped object gives no value for -{}.", parameter.name);
    binding("InputObjectMissingMandatory", message)
}

pub(super) fn block_without_input(parameter: &Parameter) -> Unwind {
    let message = format!(
        "The script block for -{} needs piped objects to run on.",
        parameter.name
    );
    binding("ScriptBlockArgumentNoInput", message).category(Category::MetadataError)
}

pub(super) fn block_without_output(parameter: &Parameter) -> Unwind {
    let message = format!("The script block for -{} gave no value.", parameter.name);
    binding("ScriptBlockArgumentNoOutput", message)
}

pub(super) fn block_failed(parameter: &Parameter, cause: Unwind) -> Unwind {
    let message = format!(
        "The script block for -{} failed: {}",
        parameter.name,
        cause.message()
    );
    binding("ScriptBlockArgumentInvocationFailed", message).caused_by(cause)
}

pub(super) fn unconvertible(parameter: &Parameter, cause: Unwind) -> Unwind {
    if parameter.owner != CommandKind::Cmdlet {
        return untransformable(parameter, transformation_failure(cause));
    }
    let id = cause.failure().and_then(|failure| failure.id.as_ref());
    let id = match id.and_then(Str::as_ascii) {
        Some(REFUSED_CONVERSION) => REFUSED_CONVERSION,
        _ => "CannotConvertArgumentNoMessage",
    };
    binding(
        id,
        format!(
            "-{} cannot take this value. {}",
            parameter.name,
            cause.message()
        ),
    )
    .with("ParameterName", &parameter.name)
    .caused_by(cause)
}

/// What a failed conversion becomes when a type constraint asked for it.
pub(super) fn transformation_failure(cause: Unwind) -> Unwind {
    exceptions::ARGUMENT_TRANSFORMATION_METADATA
        .error(cause.message())
        .id("RuntimeException")
        .category(Category::MetadataError)
        .caused_by(cause)
}

pub(super) fn untransformable(parameter: &Parameter, cause: Unwind) -> Unwind {
    let message = format!(
        "-{} cannot take this value. {}",
        parameter.name,
        cause.message()
    );
    let exception = &exceptions::PARAMETER_BINDING_ARGUMENT_TRANSFORMATION;
    error(
        exception,
        "ParameterArgumentTransformationError",
        Category::InvalidData,
        message,
    )
    .with("ParameterName", &parameter.name)
    .caused_by(cause)
}

pub(super) fn invalid(parameter: &Parameter, cause: Unwind) -> Unwind {
    let message = format!(
        "The value for -{} is not valid. {}",
        parameter.name,
        cause.message()
    );
    let id = cause.failure().and_then(|failure| failure.id.as_ref());
    if id.and_then(Str::as_ascii) == Some(super::validation::WRONG_TYPE_NAME) {
        return untransformable(parameter, cause)
            .id("MismatchedPSTypeName")
            .category(Category::InvalidArgument);
    }
    validation(parameter, "ParameterArgumentValidationError", message).caused_by(cause)
}

pub(super) fn empty(parameter: &Parameter, kind: &str, what: &str) -> Unwind {
    let id = format!("ParameterArgumentValidationError{kind}NotAllowed");
    validation(
        parameter,
        &id,
        format!("-{} is mandatory, and cannot be {what}.", parameter.name),
    )
}

/// A param block that contradicts itself.
pub(super) fn metadata(id: &str, message: String) -> Unwind {
    exceptions::METADATA
        .error(message)
        .id(id)
        .category(Category::MetadataError)
}

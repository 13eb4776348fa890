//! The errors of member access, and how it wraps the exceptions of what it calls.

use std::fmt::Display;

use crate::command;
use crate::error::{Category, Severity, Unwind, exceptions};
use crate::types::{Overload, Type, TypeDef};

/// Whether the error is an exception of the member itself, which its caller may wrap or swallow.
pub fn is_exception(error: &Unwind) -> bool {
    error.failure().is_some_and(|failure| {
        let is_gap = failure
            .id
            .as_ref()
            .is_some_and(|id| id.as_ascii() == Some("NotSupportedByPsjit"));
        !is_gap && !failure.exception.ty().is(&exceptions::SCRIPT_CALL_DEPTH)
    })
}

#[cold]
pub(super) fn wrap(cause: Unwind, def: &'static TypeDef, id: &str, action: impl Display) -> Unwind {
    if !is_exception(&cause) {
        return cause;
    }
    def.error(format!("{action} failed: {}", cause.message()))
        .id(id)
        .caused_by(cause)
}

/// The error that a call gives when the overload's body fails.
#[cold]
pub(super) fn invocation(overload: &Overload, mut cause: Unwind) -> Unwind {
    let is_wrapped = !overload.declaring.is_script_defined() && is_exception(&cause);
    let Some(failure) = cause.failure().filter(|_| is_wrapped) else {
        return cause;
    };
    let mut id = failure.exception.ty().name();
    // An exception that a script threw travels through .NET inside a `RuntimeException`.
    if failure.severity == Severity::Script && !failure.exception.ty().is_a(&exceptions::RUNTIME) {
        cause = exceptions::RUNTIME.error(cause.message()).caused_by(cause);
        id = "RuntimeException";
    }
    wrap(
        cause,
        &exceptions::METHOD_INVOCATION,
        id,
        format_args!("The call to '{}'", overload.name),
    )
}

#[cold]
pub fn setting(name: impl Display, cause: Unwind) -> Unwind {
    wrap(
        cause,
        &exceptions::SET_VALUE_INVOCATION,
        "ExceptionWhenSetting",
        format_args!("Setting '{name}'"),
    )
}

#[cold]
pub(super) fn getting(name: impl Display, cause: Unwind) -> Unwind {
    wrap(
        cause,
        &exceptions::GET_VALUE_INVOCATION,
        "ExceptionWhenGetting",
        format_args!("Getting '{name}'"),
    )
}

#[cold]
pub(super) fn method_not_found(ty: Type, name: impl Display, methods: &[&[&Overload]]) -> Unwind {
    let (type_name, name) = (ty.full_name(), name.to_string());
    let known = methods
        .iter()
        .filter_map(|overloads| Some(overloads.first()?.name.into()));
    let hint = command::suggestion(&name, known);
    let message =
        format!("[{type_name}] has no method '{name}', or psjit does not support it.{hint}");
    Unwind::runtime("MethodNotFound", message)
}

#[cold]
pub(super) fn no_overload(name: impl Display, count: usize) -> Unwind {
    let message =
        format!("No single overload of '{name}' that psjit has takes these {count} argument(s).");
    exceptions::METHOD
        .error(message)
        .id("MethodCountCouldNotFindBest")
}

#[cold]
pub(super) fn strict_miss(name: impl Display) -> Unwind {
    let error =
        exceptions::PROPERTY_NOT_FOUND.error(format!("The object has no property '{name}'."));
    error
        .id("PropertyNotFoundStrict")
        .category(Category::NotSpecified)
}

#[cold]
pub(super) fn not_assignable(name: impl Display) -> Unwind {
    let message = format!("The object has no property '{name}' that can be set.");
    Unwind::runtime("PropertyAssignmentException", message)
}

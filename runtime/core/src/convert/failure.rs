//! The errors of conversions: a `RuntimeException` around a `PSInvalidCastException` and its cause.

use crate::error::{Category, Result, Unwind, exceptions};
use crate::text::excerpt;
use crate::types::Type;
use crate::value::{Object, Tag, Value};

/// A conversion that was tried, and failed with an exception.
#[cold]
pub fn failed(id: &str, value: &Value, ty: Type, cause: Unwind) -> Unwind {
    let message = format!("{} {}", summary(value, ty), cause.message());
    let cast = exceptions::PS_INVALID_CAST.error(message).caused_by(cause);
    wrap(id, cast)
}

/// A conversion that PowerShell itself turns down.
#[cold]
pub fn refused(id: &str, value: &Value, ty: Type, reason: &str) -> Unwind {
    let message = format!("{} {reason}", summary(value, ty));
    wrap(id, exceptions::PS_INVALID_CAST.error(message.trim_end()))
}

/// There is no route between the types.
#[cold]
pub fn impossible(value: &Value, ty: Type) -> Unwind {
    let id = match ty.enum_info() {
        _ if ty.name().ends_with("Span`1") => "InvalidCastToByRefLikeType",
        Some(_) if value.is_null() => "nullToEnumInvalidCast",
        None if value.is_null() => "nullToObjectInvalidCast",
        _ => "ConvertToFinalInvalidCastException",
    };
    refused(id, value, ty, "")
}

fn wrap(id: &str, cast: Unwind) -> Unwind {
    Unwind::runtime(id, cast.message())
        .category(Category::InvalidArgument)
        .caused_by(cast)
}

fn summary(value: &Value, ty: Type) -> String {
    let is_scalar = (Tag::Bool..Tag::Array).contains(&value.tag());
    let subject = match is_scalar.then(|| super::to_string(value)) {
        Some(Ok(text)) => format!("The {} '{}'", value.type_name(), excerpt(&text.to_str())),
        _ if value.is_null() => "$null".to_owned(),
        _ => format!("A {}", value.type_name()),
    };
    format!("{subject} does not convert to {ty}.")
}

fn inner_exception(exception: &Object) -> Option<Object> {
    exception.field("InnerException")?.as_object().cloned()
}

/// Whether an error says that a value did not convert.
pub fn is_failure(error: &Unwind) -> bool {
    let inner = error
        .failure()
        .and_then(|failure| inner_exception(&failure.exception));
    inner.is_some_and(|inner| inner.ty().is(&exceptions::PS_INVALID_CAST))
}

/// Turns a failed conversion into `None`, and lets every other error through.
pub fn unless_impossible<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if is_failure(&error) => Ok(None),
        other => other.map(Some),
    }
}

/// The bare .NET exception behind a failed conversion, as `System.Convert` would throw it.
#[cold]
pub fn root_cause(error: Unwind) -> Unwind {
    let Some(failure) = error.failure().filter(|_| is_failure(&error)) else {
        return error;
    };
    match inner_exception(&failure.exception).and_then(|cast| inner_exception(&cast)) {
        Some(cause) => Unwind::raise(cause),
        None => exceptions::INVALID_CAST.error(error.message()),
    }
}

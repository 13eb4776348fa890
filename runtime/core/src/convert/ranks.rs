//! How good each conversion is, for choosing among overloads. Higher is better.

use super::numbers;
use super::routes::{self, Route};
use crate::types::{self, Kind, Type};
use crate::value::{Tag, Value};

macro_rules! ladder {
    ($($name:ident)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Rung { $($name,)* }
        $(pub const $name: u16 = (Rung::$name as u16 + 1) * STEP;)*
    };
}

const STEP: u16 = 16;
/// What a scalar loses by having to become an array of one.
const AS_ARRAY: u16 = STEP / 2;

ladder! {
    UNRELATED_ARRAYS TO_STRING CONVERTIBLE IMPLICIT_CAST EXPLICIT_CAST CONSTRUCTOR PARSE PS_OBJECT
    LANGUAGE NULL_TO_VALUE NULL_TO_REFERENCE NUMERIC_EXPLICIT NUMERIC_EXPLICIT_PREFERRED
    NUMERIC_STRING NUMERIC_IMPLICIT ASSIGNABLE IDENTITY
}

/// Just short of an exact match, and better than an array of one string.
pub const STRING_TO_CHARACTERS: u16 = IDENTITY - AS_ARRAY / 2;

/// How well a value converts to a type, or `None` if it cannot. Only the value's type counts.
#[inline]
pub fn rank(value: &Value, ty: Type) -> Option<u16> {
    rank_of_type(value.ty(), ty)
}

/// How well values of one type, or `$null`, convert to another.
pub fn rank_of_type(from: Option<Type>, to: Type) -> Option<u16> {
    let route = Route::between(from, to)?;
    let Some(from) = from else {
        return Some(match route {
            Route::Text => TO_STRING,
            _ if to.is_value_type() && !matches!(to.kind(), Kind::Nullable(_)) => NULL_TO_VALUE,
            _ => NULL_TO_REFERENCE,
        });
    };
    let is_numeric = from.tag().is_some_and(numbers::is_numeric);
    Some(match route {
        Route::Same if from == to => IDENTITY,
        Route::Same => ASSIGNABLE,
        Route::Text if from.is(&types::NULL_STRING) => ASSIGNABLE,
        Route::Text if is_numeric => NUMERIC_STRING,
        Route::Text => TO_STRING,
        Route::Number(tag) => from
            .tag()
            .map_or(CONVERTIBLE, |own| between_numbers(own, tag)),
        Route::ParseNumber(_) => NUMERIC_STRING,
        Route::ParseChar => PARSE,
        Route::Inner(inner) => rank_of_type(Some(from), inner)?,
        Route::Wrap => PS_OBJECT,
        Route::Characters => STRING_TO_CHARACTERS,
        Route::Sequence(sequence) => to_sequence(from, sequence, to)?,
        Route::Method(method) => match method.name {
            "Parse" => PARSE,
            "op_Implicit" => IMPLICIT_CAST,
            "op_Explicit" => EXPLICIT_CAST,
            _ if to.name() == "Regex" => LANGUAGE,
            _ => CONSTRUCTOR,
        },
        Route::Collection(..) | Route::Properties => CONSTRUCTOR,
        Route::ThroughText => CONVERTIBLE,
        _ => LANGUAGE,
    })
}

fn to_sequence(from: Type, sequence: Type, to: Type) -> Option<u16> {
    let element = sequence.element()?;
    Some(match from.kind() {
        _ if matches!(to.kind(), Kind::List { .. }) => CONSTRUCTOR,
        Kind::Array { element: own, .. } if !own.is_assignable_to(element) => UNRELATED_ARRAYS,
        _ if routes::is_enumerable(from) => LANGUAGE,
        _ => rank_of_type(Some(from), element)?
            .saturating_sub(AS_ARRAY)
            .max(1),
    })
}

fn between_numbers(from: Tag, to: Tag) -> u16 {
    let is_signed = |tag| matches!(tag, Tag::SByte | Tag::Int16 | Tag::Int32 | Tag::Int64);
    match (from, to) {
        (_, Tag::BigInt) => CONSTRUCTOR,
        (Tag::BigInt, _) => EXPLICIT_CAST,
        (Tag::Bool | Tag::Char, _) => CONVERTIBLE,
        (_, Tag::Char) => NUMERIC_STRING,
        _ if widens(from, to) => NUMERIC_IMPLICIT,
        (Tag::Decimal, Tag::Single | Tag::Double) => NUMERIC_EXPLICIT_PREFERRED,
        // A signed integer into an unsigned one that is at least as wide.
        _ if is_signed(from) && from < to => NUMERIC_EXPLICIT_PREFERRED,
        _ => NUMERIC_EXPLICIT,
    }
}

/// Whether C# converts between two primitives implicitly.
pub(super) fn widens(from: Tag, to: Tag) -> bool {
    let is_unsigned = |tag| {
        matches!(
            tag,
            Tag::Char | Tag::Byte | Tag::UInt16 | Tag::UInt32 | Tag::UInt64
        )
    };
    if !(numbers::is_integer(from) || from == Tag::Char) {
        return (from, to) == (Tag::Single, Tag::Double);
    }
    if !numbers::is_integer(to) {
        return numbers::is_numeric(to);
    }
    from.raw_size() < to.raw_size() && (is_unsigned(from) || !is_unsigned(to))
}

//! `LanguagePrimitives`: the language's conversions and comparisons, for scripts to call.

use super::nulls;
use crate::enumerate;
use crate::error::Result;
use crate::operators::loose;
use crate::scope::Reference;
use crate::text::Case;
use crate::types::{Members, Type, TypeDef};
use crate::value::Value;

pub static LANGUAGE_PRIMITIVES: TypeDef =
    TypeDef::class("System.Management.Automation.LanguagePrimitives").members(members);

fn members(m: &mut Members) {
    m.static_method("IsTrue(Object): Boolean", |value: &Value| {
        super::to_bool(value)
    });
    m.static_method("IsNull(Object): Boolean", |value: &Value| value.is_null());
    m.static_method("IsNullLike(Object): Boolean", |value: &Value| {
        nulls::is_null_like(value)
    });
    m.static_method("IsObjectEnumerable(Object): Boolean", |value: &Value| {
        enumerate::is_enumerable(value)
    });
    m.static_method("GetEnumerable(Object): IEnumerable", |value: &Value| {
        enumerate::is_enumerable(value).then(|| value.clone())
    });
    m.static_method("GetEnumerator(Object): IEnumerator", |value: &Value| {
        let items = enumerate::is_enumerable(value).then(|| enumerate::enumerator_object(value));
        items.transpose()
    });
    m.static_method(
        "ConvertTo(Object, Type): Object",
        |value: &Value, ty: Type| super::to(value, ty),
    );
    m.static_method(
        "TryConvertTo(Object, Type, ref Object): Boolean",
        try_convert,
    );
    m.static_method(
        "Equals(Object, Object): Boolean; Equals(Object, Object, Boolean): Boolean",
        |a: &Value, b: &Value, ignores_case: Option<bool>| loose::equals(a, b, case(ignores_case)),
    );
    m.static_method(
        "Compare(Object, Object): Int32; Compare(Object, Object, Boolean): Int32",
        |a: &Value, b: &Value, ignores_case: Option<bool>| {
            loose::compare(a, b, case(ignores_case)).map(|order| order as i32)
        },
    );
}

fn try_convert(value: &Value, ty: Type, result: &Reference) -> Result<bool> {
    let converted = super::try_to(value, ty)?;
    let succeeded = converted.is_some();
    result.set(converted.unwrap_or_default())?;
    Ok(succeeded)
}

fn case(ignores_case: Option<bool>) -> Case {
    match ignores_case {
        Some(true) => Case::Insensitive,
        _ => Case::Sensitive,
    }
}

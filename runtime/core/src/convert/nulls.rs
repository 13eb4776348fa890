//! The objects that stand for a null: `DBNull`, `NullString` and `AutomationNull`.

use crate::scope::Scope;
use crate::types::{self, Members, TypeDef};
use crate::value::{NativeObject, Tag, Value};

struct Singleton;
impl NativeObject for Singleton {}

pub static DB_NULL: TypeDef = TypeDef::class("System.DBNull").members(|m| {
    m.constant("Value: Self", Value::native(m.ty(), Singleton));
    m.method("ToString(): String", |_: &Value| "");
});

pub static AUTOMATION_NULL: TypeDef =
    TypeDef::class("System.Management.Automation.Internal.AutomationNull")
        .members(|m| m.constant("Value: Object", Value::NO_OUTPUT));

pub(super) fn null_string_members(m: &mut Members) {
    m.constant("Value: Self", Value::native(m.ty(), Singleton));
    m.method("ToString(): String", |_: &Value| Value::NULL);
}

#[inline]
pub fn is_null_string(value: &Value) -> bool {
    value.tag() == Tag::Native && value.ty().is_some_and(|ty| ty.is(&types::NULL_STRING))
}

/// `-isnull`: either null, `[dbnull]::Value` or `[NullString]::Value`.
#[inline]
pub fn is_null_like(value: &Value) -> bool {
    value.is_null() || value.as_native::<Singleton>().is_some()
}

/// Whether `-eq` takes a value that is not null for `$null`, as the running script may have asked.
#[inline]
pub fn equals_null(value: &Value) -> bool {
    is_null_like(value) && Scope::current().body().script.features.null_like_equality
}

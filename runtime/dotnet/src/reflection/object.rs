//! `System.Object`.

use psjit_core::convert;
use psjit_core::operators::equality::{object_equals, object_hash};
use psjit_core::text::culture::Culture;
use psjit_core::types::{Kind, Members, OBJECT, Protocol, Type, TypeDef};
use psjit_core::value::{Object, Value};

pub fn members(m: &mut Members) {
    m.constructor("new()", || Object::new(OBJECT.ty().shape(), []));
    m.method("GetType(): Type", |this: &Value| this.ty());
    m.method("ToString(): String", |this: &Value| {
        match overriding(this, Protocol::ToString) {
            Some(ty) => Ok(ty.full_name().into()),
            None => convert::format_value(this, "", Culture::current()),
        }
    });
    m.method(
        "Equals(Object): Boolean",
        |this: &Value, other: &Value| match overriding(this, Protocol::Equals) {
            Some(_) => Ok(this.is_same(other)),
            None => object_equals(this, other),
        },
    );
    m.method("GetHashCode(): Int32", |this: &Value| {
        match overriding(this, Protocol::GetHashCode) {
            Some(_) => Ok((this.payload() >> 4) as i32),
            None => object_hash(this),
        }
    });
    m.static_method("Equals(Object, Object): Boolean", object_equals);
    m.static_method(
        "ReferenceEquals(Object, Object): Boolean",
        |a: &Value, b: &Value| {
            // Each argument of a value type is boxed afresh.
            a.is_same(b) && !a.ty().is_some_and(|ty| ty.is_value_type())
        },
    );
}

/// The class of an instance that overrides the method, and so came here by `([object]$this)`.
fn overriding(this: &Value, method: Protocol) -> Option<Type> {
    this.ty()
        .filter(|ty| ty.script_class().and(ty.protocol(method)).is_some())
}

pub static EVENT_ARGS: TypeDef = TypeDef::class("System.EventArgs").members(|m| {
    let shape = m.ty().shape();
    m.constructor("new()", move || Object::new(shape, []));
});

/// A nullable value is never boxed as one: it is its value, or null.
pub fn nullable_members(m: &mut Members) {
    m.constructor("new(); new(T)", |value: Value| value);
}

pub static NULLABLE: TypeDef = TypeDef::class("System.Nullable").members(|m| {
    m.static_method("GetUnderlyingType(Type): Type", |ty: Type| {
        match ty.kind() {
            Kind::Nullable(inner) => Some(inner),
            _ => None,
        }
    });
});

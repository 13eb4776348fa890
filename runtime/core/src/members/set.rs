//! Assigning to properties.

use super::get::{name_of, static_type};
use super::resolve::convert_argument;
use super::{errors, extended, index, lacking};
use crate::convert;
use crate::error::{Result, Unwind, exceptions};
use crate::name::Name;
use crate::types::{CUSTOM_OBJECT, Property, Type};
use crate::value::{FieldKind, Value};

/// `$target.name = $value`. Unlike reading, it never reaches the elements of a collection.
pub fn set(target: &Value, key: &Value, value: Value) -> Result<()> {
    let Some(ty) = target.ty() else {
        return Err(on_null(key));
    };
    let is_dictionary = index::is_dictionary(target);
    if is_dictionary && target.shape().is_some_and(|shape| !shape.is_annotated) {
        return set_entry(target, key, value);
    }
    let name = name_of(key)?;
    if let Some(slot) = extended::find(target, name) {
        return slot.write(target, value);
    }
    if is_dictionary {
        return set_entry(target, key, value);
    }
    if let Some(dynamic) = ty.dynamic_properties()
        && dynamic.set(target, &convert::to_string(key)?, &value)?
    {
        return Ok(());
    }
    set_declared(target, ty, name, value)
}

fn set_entry(target: &Value, key: &Value, value: Value) -> Result<()> {
    index::set_key(target, key, value)
        .map_err(|cause| errors::setting(format_args!("{key:?}"), cause))
}

#[cold]
fn on_null(key: &Value) -> Unwind {
    let name = convert::to_string(key).unwrap_or_default();
    Unwind::runtime(
        "PropertyNotFound",
        format!("The property '{name}' cannot be set on null."),
    )
}

/// Assigns a field or property of the type itself.
pub(super) fn set_declared(target: &Value, ty: Type, name: Name, value: Value) -> Result<()> {
    if let Some((object, slot)) = target.as_object().zip(ty.shape().slot(name))
        && let FieldKind::Typed {
            ty: wanted,
            is_read_only: false,
            is_validated,
            ..
        } = ty.shape().fields[slot].kind
    {
        let value = match ty.script_class().filter(|_| is_validated) {
            Some(class) => class.admit(name, value),
            None => convert_argument(&value, wanted),
        };
        object.set(slot, value.map_err(|cause| errors::setting(name, cause))?);
        return Ok(());
    }
    if let Some(property) = &ty.member(name).property {
        return set_property(property, Some(target), &value);
    }
    if ty.is(&CUSTOM_OBJECT) || ty.dynamic_properties().is_some() {
        let cause = exceptions::EXTENDED_TYPE_SYSTEM.error("The object has no such property.");
        return Err(errors::setting(name, cause));
    }
    if ty.shape().slot(name).is_none() {
        lacking::check(ty, ".", name)?;
    }
    Err(errors::not_assignable(name))
}

pub fn set_property(property: &Property, this: Option<&Value>, value: &Value) -> Result<()> {
    let setter = property
        .setter
        .ok_or_else(|| errors::not_assignable(property.name))?;
    let done = convert_argument(value, property.ty).and_then(|value| match this {
        Some(this) => setter.call(&[this.clone(), value]),
        None => setter.call(&[value]),
    });
    done.map(drop)
        .map_err(|cause| errors::setting(property.name, cause))
}

pub fn set_static(target: &Value, key: &Value, value: Value) -> Result<()> {
    let ty = static_type(target).ok_or_else(|| on_null(key))?;
    let name = name_of(key)?;
    match &ty.static_member(name).property {
        Some(property) => set_property(property, None, &value),
        None => lacking::check(ty, "::", name).and(Err(errors::not_assignable(name))),
    }
}

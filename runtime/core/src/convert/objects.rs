//! Conversions that make objects: by a type's own methods, from property maps, and by default.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{collections, failure, numbers};
use crate::error::{Result, Unwind, exceptions};
use crate::members;
use crate::name::Name;
use crate::text::culture::INVARIANT;
use crate::text::time::{DateTime, TimeSpan};
use crate::types::{self, Kind, Overload, Type};
use crate::value::{FieldKind, Object, Shape, Str, Table, Tag, Value};

/// `default(T)`: zero for value types, and otherwise `$null`.
pub fn default_of(ty: Type) -> Value {
    match ty.kind() {
        Kind::Primitive(Tag::Bool) => Value::FALSE,
        Kind::Primitive(Tag::Switch) => Value::switch(false),
        Kind::Primitive(Tag::DateTime) => DateTime::MIN.into(),
        Kind::Primitive(Tag::TimeSpan) => TimeSpan::ZERO.into(),
        Kind::Primitive(Tag::String | Tag::Type | Tag::ScriptBlock) => Value::NULL,
        Kind::Primitive(tag) => numbers::checked(&0.into(), tag).unwrap_or_default(),
        Kind::Enum { .. } => Value::enumeration(ty, 0),
        Kind::Class if ty.is_value_type() => default_structure(ty).unwrap_or_default(),
        _ => Value::NULL,
    }
}

fn default_structure(ty: Type) -> Option<Value> {
    let shape = ty.shape();
    if !shape.fields.is_empty() {
        let zeros = shape.fields.iter().map(|field| match field.kind {
            FieldKind::Typed { ty, .. } => default_of(ty),
            _ => Value::NULL,
        });
        return Some(Object::new(shape, zeros).into());
    }
    // A native structure names its own zero.
    let constant = |name| Some(ty.static_member(Name::new(name)).property.as_ref()?.getter);
    let zero = ["Zero", "Empty", "MinValue"].into_iter().find_map(constant);
    zero.or_else(|| default_constructor(ty))?.call(&[]).ok()
}

pub(super) fn default_constructor(ty: Type) -> Option<&'static Overload> {
    let mut constructors = ty.constructors().iter().copied();
    constructors.find(|constructor| constructor.parameters.is_empty())
}

/// A type, or the type that a string names.
pub fn to_type(value: &Value) -> Result<Type> {
    if let Some(ty) = value.as_type() {
        return Ok(ty);
    }
    Type::named(&super::to_string(value)?.to_str()).ok_or_else(|| {
        let id = "InvalidCastFromStringToType";
        failure::refused(id, value, types::TYPE.ty(), "No type has that name.")
    })
}

/// `[pscustomobject] $value`: a dictionary's entries become properties, and all else is wrapped.
pub fn custom_object(value: &Value) -> Result<Value> {
    thread_local!(static LATEST: Cell<Option<&'static Shape>> = const { Cell::new(None) });
    if let Some(table) = value.as_table() {
        // A loop makes row after row from tables with the very same keys.
        if let Some(shape) = LATEST.get().filter(|shape| has_keys_of(table, shape)) {
            return Ok(Object::new(shape, table.iter().map(|(_, value)| value)).into());
        }
        let object = object_with_notes(table.iter())?;
        LATEST.set(object.shape().filter(|shape| shape.type_names.is_none()));
        return Ok(object);
    }
    match collections::entries(value)? {
        Some(entries) => object_with_notes(entries.into_iter()),
        None => Ok(value.clone().wrapped()),
    }
}

fn has_keys_of(table: &Table, shape: &Shape) -> bool {
    let mut pairs = table.iter().zip(shape.fields);
    table.len() == shape.fields.len()
        && pairs.all(|((key, _), field)| key.as_str() == Some(&field.spelling))
}

fn object_with_notes(entries: impl Iterator<Item = (Value, Value)>) -> Result<Value> {
    let mut shape = types::CUSTOM_OBJECT.ty().shape();
    let mut values = SmallVec::<[Value; 12]>::new();
    let mut type_name = None;
    for (key, value) in entries {
        let name = super::to_string(&key)?;
        if name
            .as_ascii()
            .is_some_and(|name| name.eq_ignore_ascii_case("PSTypeName"))
        {
            type_name = Some(super::to_string(&value)?);
        } else if name.is_empty() {
            return Err(exceptions::PS_ARGUMENT
                .error("A property needs a name.")
                .id("Argument"));
        } else if let Some(slot) = shape
            .fields
            .iter()
            .position(|field| is_same_name(&field.spelling, &name))
        {
            values[slot] = value;
        } else {
            shape = shape.with_field(name, FieldKind::Note);
            values.push(value);
        }
    }
    if let Some(name) = type_name {
        let bases = types::CUSTOM_OBJECT
            .ty()
            .ancestry()
            .map(|ty| ty.full_name().into());
        shape = shape.with_type_names(std::iter::once(name).chain(bases).collect());
    }
    Ok(Object::new(shape, values).into())
}

fn is_same_name(a: &Str, b: &Str) -> bool {
    a.hash_code() == b.hash_code() && a.eq_ignore_case(b)
}

/// A new object whose properties are set from a dictionary or a custom object.
pub(super) fn from_properties(source: &Value, ty: Type) -> Result<Value> {
    let id = match collections::is_dictionary(source) {
        true => "ObjectCreationError",
        false => "InvalidCastConstructorException",
    };
    let build = || {
        let object = match default_constructor(ty) {
            Some(constructor) => constructor.call(&[])?,
            None => default_of(ty),
        };
        set_properties(&object, source).map(|()| object)
    };
    build().map_err(|cause| failure::failed(id, source, ty, cause))
}

/// Assigns each entry of a dictionary, or each property of an object, to a property that the target has.
pub fn set_properties(target: &Value, source: &Value) -> Result<()> {
    let assign = |(key, value): (Value, Value)| {
        let spelling = super::to_string(&key)?;
        let name = Name::of(&spelling);
        let is_field = target
            .shape()
            .is_some_and(|shape| shape.slot(name).is_some());
        if !is_field
            && target
                .ty()
                .is_none_or(|ty| ty.member(name).property.is_none())
        {
            let message = format!("A {} has no property '{spelling}'.", target.type_name());
            return Err(exceptions::INVALID_OPERATION.error(message));
        }
        members::set(target, &spelling.into(), value)
    };
    if let Some(table) = source.as_table() {
        return table.iter().try_for_each(assign);
    }
    match collections::entries(source)? {
        Some(entries) => entries.into_iter().try_for_each(assign),
        None => (members::properties(source)?.into_iter())
            .map(|(name, value)| (name.into(), value))
            .try_for_each(assign),
    }
}

/// Converts by a static method of one parameter: `Parse`, a constructor or a cast operator.
pub(super) fn by_method(method: &'static Overload, value: &Value, ty: Type) -> Result<Value> {
    let argument = [super::to(value, method.parameters[0].ty)?];
    let result = match method.name {
        "Parse" => INVARIANT.while_current(|| method.call(&argument)),
        _ => method.call(&argument),
    };
    result.map_err(|cause| method_failure(method, value, ty, cause))
}

#[cold]
fn method_failure(method: &Overload, value: &Value, ty: Type, cause: Unwind) -> Unwind {
    let id = match method.name {
        "Parse" => "InvalidCastParseTargetInvocation".to_owned(),
        "new" if ty.name() == "Regex" => "InvalidCastFromStringToRegex".to_owned(),
        "new" => "InvalidCastConstructorException".to_owned(),
        operator => format!("InvalidCastTargetInvocationException{operator}"),
    };
    failure::failed(&id, value, ty, cause)
}

pub(super) fn to_char(value: &Value, text: &Str, ty: Type) -> Result<Value> {
    if text.len() == 1 {
        return Ok(Value::char(text.text().unit(0)));
    }
    let cause = exceptions::FORMAT.error("It is not one character long.");
    Err(failure::failed(
        "InvalidCastParseTargetInvocation",
        value,
        ty,
        cause,
    ))
}

/// A cast accepts a relative address, which the constructor of one parameter does not.
pub(super) fn to_uri(value: &Value, ty: Type) -> Result<Value> {
    let arguments = [value.clone(), "RelativeOrAbsolute".into()];
    let uri = members::call_best(ty.constructors(), &arguments);
    uri.ok_or_else(|| failure::impossible(value, ty))?
        .map_err(|cause| failure::failed("InvalidCastFromStringToUri", value, ty, cause))
}

pub(super) fn to_xml(value: &Value, ty: Type) -> Result<Value> {
    let load = || {
        let document = members::call_static(ty, "new", &[])?;
        members::call(&document, "LoadXml", &[super::to_string(value)?.into()])?;
        Ok(document)
    };
    load().map_err(|cause| failure::failed("InvalidCastToXmlDocument", value, ty, cause))
}

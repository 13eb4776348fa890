//! Reading properties.

use std::cell::Cell;

use super::listing::{Entry, Meaning};
use super::{errors, extended, index, lacking, member_object, ps_object};
use crate::error::Result;
use crate::name::Name;
use crate::types::{CUSTOM_OBJECT, Type};
use crate::value::{Array, FieldKind, Shape, Value};
use crate::{convert, enumerate, scope};

/// How deep member enumeration follows collections inside collections, which may hold themselves.
pub(super) const DEEPEST_NESTING: usize = 1000;

pub(super) fn name_of(name: &Value) -> Result<Name> {
    match name.as_str() {
        Some(text) => Ok(Name::of(text)),
        None => Ok(Name::of(&convert::to_string(name)?)),
    }
}

/// `$target.name`, with member enumeration and strict mode. The name may be any key of a table.
pub fn get(target: &Value, name: &Value) -> Result<Value> {
    if let Some(value) = get_own(target, name)? {
        return Ok(value);
    }
    if !enumerate::is_enumerable(target) {
        return Ok(missing(target, name)?.unwrap_or_default());
    }
    let found = Array::objects(0);
    gather(target, name, &found, 0)?;
    match found.len() {
        0 if scope::strict_version() >= 2 => Err(errors::strict_miss(name_of(name)?)),
        0 | 1 => Ok(found.pop().unwrap_or_default()),
        _ => Ok(found.into()),
    }
}

/// Member enumeration: collects the property of each item, flattened by one level.
fn gather(collection: &Value, name: &Value, found: &Array, depth: usize) -> Result<()> {
    enumerate::for_each(collection, |item| {
        let value = match get_own(&item, name)? {
            None if enumerate::is_enumerable(&item) && depth < DEEPEST_NESTING => {
                return gather(&item, name, found, depth + 1);
            }
            None => missing(&item, name)?,
            value => value,
        };
        value.map_or(Ok(()), |value| flatten_into(found, &value))
    })
}

pub(super) fn flatten_into(found: &Array, value: &Value) -> Result<()> {
    enumerate::for_each(value, |item| {
        found.push(item);
        Ok(())
    })
}

/// What stands in for a property that a single object lacks.
fn missing(target: &Value, name: &Value) -> Result<Option<Value>> {
    let text = convert::to_string(name)?;
    if scope::strict_version() >= 2 {
        return Err(errors::strict_miss(text));
    }
    if ["Count", "Length"]
        .iter()
        .any(|word| text.to_str().eq_ignore_ascii_case(word))
    {
        return Ok(Some(i32::from(!target.is_null()).into()));
    }
    // A custom object adds a null to a member enumeration, where others add nothing.
    Ok(target
        .ty()
        .is_some_and(|ty| ty.is(&CUSTOM_OBJECT))
        .then_some(Value::NULL))
}

/// Any member of the object itself. A getter that throws reads as `$null`.
pub(super) fn get_own(target: &Value, key: &Value) -> Result<Option<Value>> {
    let Some(ty) = target.ty() else {
        return Ok(None);
    };
    let is_plain_table =
        target.as_table().is_some() && target.shape().is_some_and(|shape| !shape.is_annotated);
    // Keys are data, so they are not interned until the table has missed.
    if is_plain_table && let Some(value) = index::entry_as_property(target, key)? {
        return Ok(Some(value));
    }
    let name = name_of(key)?;
    if let Some(slot) = extended::find(target, name) {
        return swallow(slot.read(target)).map(Some);
    }
    if !is_plain_table && let Some(value) = index::entry_as_property(target, key)? {
        return Ok(Some(value));
    }
    if let Some(value) = adapted(target, ty, name)? {
        return Ok(Some(value));
    }
    if let overloads @ [first, ..] = &ty.member(name).overloads[..] {
        return Ok(Some(member_object(
            target,
            Entry::new(first.name, Meaning::Method(overloads)),
        )));
    }
    lacking::check(ty, ".", name)?;
    Ok(ps_object::intrinsic(target, name))
}

fn swallow(result: Result<Value>) -> Result<Value> {
    result.or_else(|error| {
        if errors::is_exception(&error) {
            Ok(Value::NULL)
        } else {
            Err(error)
        }
    })
}

fn adapted(target: &Value, ty: Type, name: Name) -> Result<Option<Value>> {
    if let Some(dynamic) = ty.dynamic_properties()
        && let Some(value) = dynamic.get(target, name.text())?
    {
        return Ok(Some(value));
    }
    declared(target, ty, name)
}

/// A field or property of the type itself.
pub(super) fn declared(target: &Value, ty: Type, name: Name) -> Result<Option<Value>> {
    if let Some((object, slot)) = target.as_object().zip(ty.shape().slot(name)) {
        return Ok(Some(object.get(slot)));
    }
    let getter = ty
        .member(name)
        .property
        .as_ref()
        .map(|property| property.getter)
        .or_else(|| {
            // A class implements an interface's property with a method called `get_Name`.
            let implements = ty.is_script_defined() && !ty.interfaces().is_empty();
            implements.then(|| {
                ty.member(Name::new(&format!("get_{name}")))
                    .overloads
                    .first()
                    .copied()
            })?
        });
    getter
        .map(|getter| swallow(getter.call(std::slice::from_ref(target))))
        .transpose()
}

/// The value of a property that the object itself has: no member enumeration, no strict mode, and
/// no keys of a dictionary.
pub fn property(target: &Value, name: Name) -> Result<Option<Value>> {
    match (extended::find(target, name), target.ty()) {
        (Some(slot), _) => swallow(slot.read(target)).map(Some),
        (None, Some(ty)) => adapted(target, ty, name),
        (None, None) => Ok(None),
    }
}

/// Reads one property from many objects, remembering where their shape keeps it.
#[derive(Clone)]
pub struct PropertyReader {
    name: Name,
    key: Value,
    slot: Cell<Option<(&'static Shape, usize)>>,
}

impl PropertyReader {
    pub fn new(name: &crate::value::Str) -> PropertyReader {
        PropertyReader {
            name: Name::of(name),
            key: name.into(),
            slot: Cell::new(None),
        }
    }

    /// Like [`property`], but a dictionary's key comes first, as it does for `Sort-Object`.
    #[inline]
    pub fn read(&self, target: &Value) -> Result<Option<Value>> {
        match (target.as_object(), self.slot.get()) {
            (Some(object), Some((shape, slot))) if object.shape() == shape => {
                Ok(Some(object.get(slot)))
            }
            _ => self.read_new_shape(target),
        }
    }

    fn read_new_shape(&self, target: &Value) -> Result<Option<Value>> {
        if let Some(shape) = target
            .as_object()
            .map(|object| object.shape())
            .filter(|shape| !shape.is_annotated)
        {
            let slot = shape
                .slot(self.name)
                .filter(|&slot| shape.fields[slot].kind != FieldKind::Computed);
            self.slot.set(slot.map(|slot| (shape, slot)));
        }
        match index::entry_as_property(target, &self.key)? {
            Some(value) => Ok(Some(value)),
            None => property(target, self.name),
        }
    }
}

/// The type whose static members `$target::` reaches.
pub(super) fn static_type(target: &Value) -> Option<Type> {
    target.as_type().or_else(|| target.ty())
}

/// `$target::name`, where the target is a type or an instance of one.
pub fn get_static(target: &Value, name: &Value) -> Result<Value> {
    let name = name_of(name)?;
    if let Some(ty) = static_type(target) {
        let member = ty.static_member(name);
        if let Some(property) = &member.property {
            return swallow(property.getter.call(&[]));
        }
        if let overloads @ [first, ..] = &member.overloads[..] {
            return Ok(member_object(
                &ty.into(),
                Entry::new(first.name, Meaning::Method(overloads)),
            ));
        }
        lacking::check(ty, "::", name)?;
    }
    if scope::strict_version() >= 2 {
        Err(errors::strict_miss(name))
    } else {
        Ok(Value::NULL)
    }
}

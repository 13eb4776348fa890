//! Reading properties.

use std::cell::Cell;

use super::listing::{Entry, Meaning};
use super::{errors, extended, index, lacking, member_object, ps_object};
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::types::{CUSTOM_OBJECT, Type};
use crate::value::{Array, FieldKind, Shape, Value};
use crate::{convert, enumerate, scope};

/// The depth one level further in. Collections may hold themselves, so there is a limit.
pub(super) fn deeper(depth: usize) -> Result<usize> {
    const DEEPEST: usize = 1000;
    if depth == DEEPEST {
        return Err(exceptions::SCRIPT_CALL_DEPTH
            .error("The collections are nested too deeply.")
            .id("CallDepthOverflow"));
    }
    Ok(depth + 1)
}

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
    let slots = PropertyReader::new(name_of(name)?.text());
    enumerate::for_each(collection, |item| {
        let own = slots
            .stored(&item)
            .map_or_else(|| get_own(&item, name), |value| Ok(Some(value)))?;
        let value = match own {
            None if enumerate::is_enumerable(&item) => {
                return gather(&item, name, found, deeper(depth)?);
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
        match self.stored(target) {
            Some(value) => Ok(Some(value)),
            None => self.compute(target),
        }
    }

    /// The property, if it is simply in one of the object's slots.
    #[inline]
    fn stored(&self, target: &Value) -> Option<Value> {
        let object = target.as_object()?;
        let shape = object.shape();
        if self.slot.get().is_none_or(|(known, _)| known != shape) {
            let slot = shape.slot(self.name).filter(|&slot| {
                !shape.is_annotated && shape.fields[slot].kind != FieldKind::Computed
            });
            self.slot.set(Some((shape, slot?)));
        }
        self.slot.get().map(|(_, slot)| object.get(slot))
    }

    fn compute(&self, target: &Value) -> Result<Option<Value>> {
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

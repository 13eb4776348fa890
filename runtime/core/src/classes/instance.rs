//! How instances are stored, which the nearest .NET base decides.
//!
//! Most are objects with a slot for each field. An instance of a class that extends a collection or
//! another native type *is* such a collection, under the class's type, so that all native code works
//! on it. Its fields are then in a second object, beside it.

use super::Class;
use super::class::accessors;
use crate::error::{Result, Unwind};
use crate::members::notes;
use crate::types::{self, Kind, Overload, Type};
use crate::value::{Object, Tag, Value};

/// The constructor that makes a blank instance of a .NET type, unless its instances are objects.
pub(super) fn native_constructor(base: Type) -> Option<&'static Overload> {
    if base.is(&types::OBJECT) || !base.shape().fields.is_empty() {
        return None;
    }
    let mut constructors = base.constructors().iter().copied();
    let blank = constructors.find(|overload| overload.parameters.is_empty())?;
    let is_native = base.kind() != Kind::Class || blank.call(&[]).ok()?.tag() == Tag::Native;
    is_native.then_some(blank)
}

/// The object that holds an instance's fields.
#[inline]
pub(super) fn slots(this: &Value) -> Option<Object> {
    this.as_object().cloned().or_else(|| notes::fields(this))
}

impl Class {
    /// An instance on which no initializer or constructor has run.
    #[inline]
    pub(super) fn allocate(&self) -> Result<Value> {
        let layout = self.layout();
        let fields = Object::new(layout.shape, layout.defaults.iter().cloned());
        let Some(blank) = self.native_constructor else {
            return Ok(fields.into());
        };
        let this = blank.call(&[])?;
        this.specialize(self.ty);
        if !layout.defaults.is_empty() {
            notes::give_fields(&this, fields);
        }
        Ok(this)
    }

    /// The properties through which scripts reach the fields beside a native instance.
    pub(super) fn native_properties(&'static self) -> impl Iterator<Item = types::Property> {
        let properties = self.fields.properties.iter();
        properties
            .filter(|_| self.native_constructor.is_some())
            .map(|property| {
                let place = |this: &Value| {
                    let fields = slots(this)?;
                    Some((fields.shape().slot(property.name)?, fields))
                };
                let get = move |_, values: &[Value]| {
                    Ok(place(&values[0])
                        .map(|(slot, fields)| fields.get(slot))
                        .into())
                };
                let set = move |_, values: &[Value]| {
                    if let Some((slot, fields)) = place(&values[0]) {
                        fields.set(slot, property.admit(values[1].clone())?);
                    }
                    Ok(Value::NO_OUTPUT)
                };
                accessors(self.ty, property, Box::new(get), Box::new(set))
            })
    }
}

/// Gives an instance the state of one that a constructor of its .NET base has made.
pub(super) fn adopt(this: &Value, made: Value) -> Result<()> {
    if let (Some(object), Some(made)) = (this.as_object(), made.as_object()) {
        for slot in 0..made.ty().shape().fields.len() {
            if super::fields::owner(object, slot).is_none() {
                object.set(slot, made.get(slot));
            }
        }
    } else if let (Some(list), Some(made)) = (this.as_sequence(), made.as_sequence()) {
        list.reserve(made.capacity())?;
        made.iter().for_each(|item| list.push(item));
    } else if !this.exchange_state(&made) {
        let base = made.type_name();
        return Err(Unwind::unsupported(format_args!(
            "classes that extend [{base}]"
        )));
    }
    Ok(())
}

/// `MemberwiseClone()`
pub(super) fn duplicate(this: &Value) -> Result<Value> {
    let object = this
        .as_object()
        .ok_or_else(|| Unwind::unsupported("MemberwiseClone on a collection"))?;
    // Members that were added to the instance stay behind.
    Ok(Object::new(object.ty().shape(), object.values()).into())
}

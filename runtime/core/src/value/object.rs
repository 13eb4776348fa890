//! Objects with a shape and slots: custom objects, class instances, exceptions and plain records.
//!
//! The slots follow the cell in the same block. They move to a buffer of their own when a member
//! is added, which also changes the shape, or when there are too many for a pooled block.

use std::cell::Cell;
use std::mem::offset_of;
use std::ptr;

use super::heap::{self, Container};
use super::{FieldKind, Shape, Str, Tag, Trace, Tracer, Value, handle};
use crate::name::Name;
use crate::types::Type;

#[repr(C)]
pub struct ObjectCell {
    container: Container,
    slots: Cell<*mut Value>,
}

handle! {
    /// An object. Its slots are read and written as they are: members know the rules.
    Object(ObjectCell)
}

impl Object {
    pub const SLOTS_OFFSET: usize = offset_of!(ObjectCell, slots);
    pub const INLINE_OFFSET: usize = size_of::<ObjectCell>();
    pub const MOST_INLINE_SLOTS: usize =
        (heap::LARGEST_POOLED - Object::INLINE_OFFSET) / size_of::<Value>();

    /// An object with these values in its first slots, and `$null` in the rest.
    #[inline]
    pub fn new(shape: &'static Shape, values: impl IntoIterator<Item = Value>) -> Object {
        let count = shape.fields.len();
        let inline = if count <= Object::MOST_INLINE_SLOTS {
            count
        } else {
            0
        };
        let size = Object::INLINE_OFFSET + inline * size_of::<Value>();
        let cell = heap::allocate_container(size).cast::<ObjectCell>();
        let mut values = values.into_iter();
        // SAFETY: the blocks are fresh and large enough, and every slot is written.
        unsafe {
            let slots = if inline == count {
                cell.add(1).cast().as_ptr()
            } else {
                new_buffer(count)
            };
            for slot in 0..count {
                slots.add(slot).write(values.next().unwrap_or_default());
            }
            cell.write(ObjectCell {
                container: Container::new(Tag::Object, size, shape),
                slots: Cell::new(slots),
            });
        }
        Object(cell)
    }

    /// A `[pscustomobject]`. To make many alike, keep a [`Shape::custom`] and call [`Object::new`].
    pub fn custom(notes: impl IntoIterator<Item = (impl Into<Str>, Value)>) -> Object {
        let (names, values): (Vec<Str>, Vec<Value>) =
            notes.into_iter().map(|(n, v)| (n.into(), v)).unzip();
        Object::new(Shape::custom(names), values)
    }

    #[inline]
    pub fn shape(&self) -> &'static Shape {
        self.cell().container.shape.get()
    }

    #[inline]
    pub fn ty(&self) -> Type {
        self.shape().ty
    }

    #[inline]
    fn slot(&self, slot: usize) -> *mut Value {
        assert!(
            slot < self.shape().fields.len(),
            "slots come from the object's shape"
        );
        self.cell().slots.get().wrapping_add(slot)
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Value {
        // SAFETY: the slot exists, and is initialised.
        unsafe { (*self.slot(slot)).clone() }
    }

    #[inline]
    pub fn set(&self, slot: usize, value: Value) {
        // SAFETY: the slot exists, and no reference to it is held.
        drop(unsafe { self.slot(slot).replace(value) });
    }

    /// What the slot of that name holds.
    pub fn field(&self, name: &str) -> Option<Value> {
        self.shape()
            .slot(Name::new(name))
            .map(|slot| self.get(slot))
    }

    /// Sets the slot of that name, adding a note property if there is none.
    pub fn set_field(&self, name: impl Into<Str>, value: Value) {
        let name = name.into();
        match self.shape().slot(Name::of(&name)) {
            Some(slot) => self.set(slot, value),
            None => self.add_field(name, FieldKind::Note, value),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Value> + '_ {
        (0..self.shape().fields.len()).map(|slot| self.get(slot))
    }

    /// Adds a member whose name is new.
    pub fn add_field(&self, spelling: Str, kind: FieldKind, value: Value) {
        let values = self.values().chain([value]).collect();
        self.reshape(self.shape().with_field(spelling, kind), values);
    }

    /// Removes a member that is not one of the type's own.
    pub fn remove_field(&self, slot: usize) {
        assert!(
            slot >= self.ty().shape().fields.len(),
            "a class's own members stay"
        );
        let mut values: Vec<Value> = self.values().collect();
        values.remove(slot);
        self.reshape(self.shape().without_field(slot), values);
    }

    pub fn set_type_names(&self, names: Vec<Str>) {
        self.cell()
            .container
            .shape
            .set(self.shape().with_type_names(names));
    }

    /// A shallow copy.
    pub fn duplicate(&self) -> Object {
        Object::new(self.shape(), self.values())
    }

    #[inline]
    pub(super) fn trace_slots(&self, tracer: &mut Tracer) {
        for slot in 0..self.shape().fields.len() {
            if tracer.is_clearing() {
                self.set(slot, Value::NULL);
            }
            // SAFETY: the slot exists, and tracing a value changes no slot.
            unsafe { &*self.slot(slot) }.show(tracer);
        }
    }

    fn reshape(&self, shape: &'static Shape, values: Vec<Value>) {
        let count = shape.fields.len();
        assert_eq!(values.len(), count);
        // Native code reads a type's own fields from the cell while the object has its first shape.
        let fits = Object::INLINE_OFFSET + count * size_of::<Value>() <= self.header().size();
        // SAFETY: the old slots are released, and as many new ones written as the new shape has.
        unsafe {
            clear(self.0.as_ptr());
            let slots = if fits {
                self.0.add(1).cast().as_ptr()
            } else {
                new_buffer(count)
            };
            (0..)
                .zip(values)
                .for_each(|(slot, value)| slots.add(slot).write(value));
            self.cell().slots.set(slots);
        }
        self.cell().container.shape.set(shape);
    }
}

fn new_buffer(count: usize) -> *mut Value {
    heap::allocate(count * size_of::<Value>()).cast().as_ptr()
}

/// Releases everything but the cell itself.
///
/// # Safety
/// The slots must not be used again.
#[inline]
pub(super) unsafe fn clear(cell: *mut ObjectCell) {
    // SAFETY: the shape gives the number of slots, and a separate buffer has exactly that many.
    unsafe {
        let (slots, count) = (
            (*cell).slots.get(),
            (*cell).container.shape.get().fields.len(),
        );
        ptr::drop_in_place(ptr::slice_from_raw_parts_mut(slots, count));
        if slots != cell.add(1).cast() {
            heap::deallocate(slots.cast(), count * size_of::<Value>());
        }
    }
}

/// Whether an object owns nothing but its cell, like most short-lived ones.
///
/// # Safety
/// The cell must be whole.
#[inline]
pub(super) unsafe fn is_flat(cell: *mut ObjectCell) -> bool {
    // SAFETY: the shape gives the number of slots.
    unsafe {
        let (slots, shape) = ((*cell).slots.get(), (*cell).container.shape.get());
        slots == cell.add(1).cast()
            && !shape.is_annotated
            && std::slice::from_raw_parts(slots, shape.fields.len())
                .iter()
                .all(|slot| slot.header().is_none())
    }
}

//! The value: a tag word and a payload, in a layout that native code reads directly.
//!
//! | Bits of the tag word | Hold |
//! | --- | --- |
//! | 0 to 4 | the [`Tag`] |
//! | 5 | wrapped in a `PSObject` |
//! | 6 | the payload points to a counted cell |
//! | 7 | always set, so that a zero word can mean failure |
//! | 8 to 31 | the type of an enum value |
//! | 32 to 63 | which notes a wrapped string or number carries |
//!
//! Integers are stored sign- or zero-extended, so widening one is free. Because notes ride in the
//! tag word, no operation has a box to look through. The price is that they are never freed.

#![allow(unsafe_code)]

mod array;
pub mod cycles;
mod entries;
mod growth;
pub mod heap;
mod inheritance;
mod lineage;
mod native;
mod object;
mod shape;
mod string;
mod table;
mod view;

use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::ptr::NonNull;

pub use array::Array;
pub use cycles::{Trace, Tracer};
pub use growth::{Metered, with_memory_limit};
pub use native::{Native, NativeObject};
pub use object::Object;
pub use psjit_ir::types::{Tag, Types};
pub use shape::{Field, FieldKind, Shape};
pub use string::Str;
pub use table::{Blueprint, KeyComparer, Keys, Table};
pub use view::View;

use crate::types::Type;
use heap::Header;

pub const TAG_MASK: u64 = 31;
pub const WRAPPED_BIT: u64 = 32;
pub const HEAP_BIT: u64 = 64;
/// The part of a tag word that tells the tag, and an enum's type.
pub const IDENTITY_BITS: u64 = u32::MAX as u64 & !WRAPPED_BIT;
const ALWAYS_BIT: u64 = 128;
const ENUM_SHIFT: u32 = 8;
const NOTES_SHIFT: u32 = 32;

/// The tag word of a bare value.
pub const fn word(tag: Tag) -> u64 {
    tag as u64 | ALWAYS_BIT | if tag.is_heap() { HEAP_BIT } else { 0 }
}

/// Any PowerShell value. Cloning shares the heap cell, if there is one.
#[repr(C)]
pub struct Value {
    word: NonZeroU64,
    payload: u64,
    not_send: std::marker::PhantomData<*const ()>,
}

impl Value {
    pub const NULL: Value = Value::scalar(Tag::Null, 0);
    pub const NO_OUTPUT: Value = Value::scalar(Tag::NoOutput, 0);
    pub const TRUE: Value = Value::scalar(Tag::Bool, 1);
    pub const FALSE: Value = Value::scalar(Tag::Bool, 0);
    pub(crate) const UNSET: Value = Value::scalar(Tag::Unset, 0);

    /// A value from its parts. Private, because heap and `Type` payloads are trusted as pointers.
    const fn scalar(tag: Tag, payload: u64) -> Value {
        Value {
            word: NonZeroU64::new(word(tag)).expect("bit 7 is set"),
            payload,
            not_send: std::marker::PhantomData,
        }
    }

    /// Reassembles a value that was taken apart, and owns the reference in it.
    ///
    /// # Safety
    /// The parts must describe a valid value, whose reference the caller gives up.
    pub unsafe fn from_parts(word: u64, payload: u64) -> Value {
        Value {
            // SAFETY: every valid tag word has bit 7 set.
            word: unsafe { NonZeroU64::new_unchecked(word) },
            payload,
            not_send: std::marker::PhantomData,
        }
    }

    /// Takes the value apart without releasing it.
    pub fn into_parts(self) -> (u64, u64) {
        let this = ManuallyDrop::new(self);
        (this.word.get(), this.payload)
    }

    #[inline]
    pub fn word(&self) -> u64 {
        self.word.get()
    }

    #[inline]
    pub fn payload(&self) -> u64 {
        self.payload
    }

    /// A `[char]`: one UTF-16 code unit. (`From<u16>` makes a `[uint16]`.)
    pub const fn char(unit: u16) -> Value {
        Value::scalar(Tag::Char, unit as u64)
    }

    pub const fn switch(present: bool) -> Value {
        Value::scalar(Tag::Switch, present as u64)
    }

    /// A member, or a combination of members, of an enum type.
    pub fn enumeration(ty: Type, number: i64) -> Value {
        let mut value = Value::scalar(Tag::Enum, number as u64);
        value.word |= u64::from(ty.id()) << ENUM_SHIFT;
        value
    }

    #[inline]
    pub fn tag(&self) -> Tag {
        // SAFETY: `Tag` has 32 variants, numbered from zero.
        unsafe { std::mem::transmute::<u8, Tag>((self.word() & TAG_MASK) as u8) }
    }

    /// The value's place in the type lattice.
    #[inline]
    pub fn types(&self) -> Types {
        Types(1 << (self.word() & (TAG_MASK | WRAPPED_BIT)))
    }

    #[inline]
    pub fn is_heap(&self) -> bool {
        self.word() & HEAP_BIT != 0
    }

    /// Whether this is either `$null` or "no output".
    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.tag(), Tag::Null | Tag::NoOutput)
    }

    #[inline]
    pub fn is_no_output(&self) -> bool {
        self.tag() == Tag::NoOutput
    }

    /// Turns "no output" into `$null`, as binding and .NET calls do.
    #[inline]
    pub fn or_null(self) -> Value {
        if self.is_no_output() {
            Value::NULL
        } else {
            self
        }
    }

    #[inline]
    pub fn is_wrapped(&self) -> bool {
        self.word() & WRAPPED_BIT != 0
    }

    /// The value as a cmdlet passes it on: inside a `PSObject`. Nulls stay as they are.
    #[inline]
    pub fn wrapped(mut self) -> Value {
        if !self.is_null() {
            self.word |= WRAPPED_BIT;
        }
        self
    }

    /// The value without its `PSObject`, and so without the notes of a string or number.
    #[inline]
    pub fn unwrapped(self) -> Value {
        let (word, payload) = self.into_parts();
        // SAFETY: the tag, the enum type and the payload are unchanged.
        unsafe { Value::from_parts(word & IDENTITY_BITS, payload) }
    }

    /// A number, character or Boolean like this one, with another payload.
    #[inline]
    pub fn with_number_bits(&self, payload: u64) -> Value {
        assert!((Tag::Bool..=Tag::Double).contains(&self.tag()));
        Value { payload, ..*self }
    }

    /// Which notes this wrapper carries, or zero.
    pub fn notes_id(&self) -> u32 {
        (self.word() >> NOTES_SHIFT) as u32
    }

    pub fn with_notes_id(self, id: u32) -> Value {
        let mut value = self.unwrapped().wrapped();
        value.word |= u64::from(id) << NOTES_SHIFT;
        value
    }

    /// Whether both are the same heap cell, or the same scalar bit for bit.
    pub fn is_same(&self, other: &Value) -> bool {
        let identity = |value: &Value| value.word() & IDENTITY_BITS;
        // Native code leaves the payload of a null as it finds it.
        identity(self) == identity(other) && (self.payload == other.payload || self.is_null())
    }

    /// The header of a heap value.
    #[inline]
    pub fn header(&self) -> Option<&Header> {
        // SAFETY: the payload of a heap value points to a live cell, which starts with a header.
        self.is_heap()
            .then(|| unsafe { &*(self.payload as *const Header) })
    }

    /// The shape of an array, list, table, object or native object.
    #[inline]
    pub fn shape(&self) -> Option<&'static Shape> {
        self.container().map(|cell| cell.shape.get())
    }

    /// Marks a reference object as carrying notes, so that caches keyed on its shape miss.
    pub fn mark_annotated(&self) {
        if let Some(cell) = self.container() {
            cell.shape.set(cell.shape.get().annotated());
        }
    }

    #[inline]
    fn container(&self) -> Option<&heap::Container> {
        // SAFETY: the cells of all tags from `Array` on start with a `Container`.
        (self.tag() >= Tag::Array).then(|| unsafe { &*(self.payload as *const heap::Container) })
    }

    /// The payload seen as a handle.
    ///
    /// # Safety
    /// `T` must be the handle type of the value's tag.
    #[inline]
    unsafe fn handle<T>(&self) -> &T {
        // SAFETY: handles are transparent wrappers of the pointer that the payload holds.
        unsafe { &*(&raw const self.payload).cast::<T>() }
    }

    /// Takes over the reference that a handle held.
    #[inline]
    fn from_cell(tag: Tag, cell: NonNull<Header>) -> Value {
        Value::scalar(tag, cell.as_ptr() as u64)
    }

    /// The same cell under another tag with the same layout: `Array` and `Collected`, or `Native`
    /// and `Boxed`.
    pub(crate) fn retagged(self, tag: Tag) -> Value {
        let twins = [(Tag::Array, Tag::Collected), (Tag::Native, Tag::Boxed)];
        let old = self.tag();
        assert!(twins.contains(&(old, tag)) || twins.contains(&(tag, old)));
        Value::scalar(tag, self.into_parts().1)
    }
}

impl Default for Value {
    fn default() -> Value {
        Value::NULL
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Value {
        if let Some(header) = self.header() {
            header.retain();
        }
        Value { ..*self }
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        if self.is_heap() {
            // SAFETY: this value owns one reference to the cell.
            unsafe { heap::release(self.payload as *mut Header) }
        }
    }
}

/// Declares a counted pointer to one kind of heap cell.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($cell:ty)) => {
        $(#[$doc])*
        #[repr(transparent)]
        pub struct $name(std::ptr::NonNull<$cell>);

        impl $name {
            #[inline]
            fn cell(&self) -> &$cell {
                // SAFETY: the handle's reference keeps the cell alive.
                unsafe { self.0.as_ref() }
            }

            #[inline]
            fn header(&self) -> &$crate::value::heap::Header {
                // SAFETY: every cell starts with a header.
                unsafe { self.0.cast().as_ref() }
            }

            /// Whether both are the very same object.
            #[inline]
            pub fn is_same(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl Clone for $name {
            #[inline]
            fn clone(&self) -> Self {
                self.header().retain();
                Self(self.0)
            }
        }

        impl Drop for $name {
            #[inline]
            fn drop(&mut self) {
                // SAFETY: the handle owns one reference to the cell.
                unsafe { $crate::value::heap::release(self.0.as_ptr().cast()) }
            }
        }

        impl From<$name> for $crate::value::Value {
            #[inline]
            fn from(handle: $name) -> Self {
                let handle = std::mem::ManuallyDrop::new(handle);
                Self::from_cell(handle.header().tag, handle.0.cast())
            }
        }

        impl From<&$name> for $crate::value::Value {
            #[inline]
            fn from(handle: &$name) -> Self {
                handle.clone().into()
            }
        }
    };
}
use handle;

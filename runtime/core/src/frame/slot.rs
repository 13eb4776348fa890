//! A slot: a value that can be replaced through a shared reference.

use std::cell::UnsafeCell;

use crate::error::{Result, Unwind};
use crate::value::{HEAP_BIT, TAG_MASK, Tag, Types, Value, WRAPPED_BIT, word};

/// The two words of a value, with no claim on what they point to. Native code returns these, with a
/// zero word for a failure, whose [`Unwind`] is then the payload.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bits {
    pub word: u64,
    pub payload: u64,
}

impl Bits {
    #[inline]
    pub fn of(value: &Value) -> Bits {
        Bits {
            word: value.word(),
            payload: value.payload(),
        }
    }

    #[inline]
    pub fn is(self, tag: Tag) -> bool {
        self.word & TAG_MASK == tag as u64
    }

    #[inline]
    pub fn types(self) -> Types {
        Types(1 << (self.word & (TAG_MASK | WRAPPED_BIT)))
    }

    #[inline]
    pub fn from_result(result: Result<Value>) -> Bits {
        let (word, payload) = match result {
            Ok(value) => value.into_parts(),
            Err(unwind) => (0, Box::into_raw(unwind.0) as u64),
        };
        Bits { word, payload }
    }

    /// # Safety
    /// The bits must be a result that [`Bits::from_result`] could have made, and not be used again.
    #[inline]
    pub unsafe fn into_result(self) -> Result<Value> {
        // SAFETY: as promised.
        unsafe {
            match self.word {
                0 => Err(Unwind(Box::from_raw(self.payload as *mut _))),
                word => Ok(Value::from_parts(word, self.payload)),
            }
        }
    }
}

#[repr(transparent)]
pub struct Slot(UnsafeCell<Value>);

impl Slot {
    /// Set in the tag word of an alias whose target has a slot constraint.
    pub const CONSTRAINED_ALIAS: u64 = 1 << 8;

    pub fn new(value: Value) -> Slot {
        Slot(UnsafeCell::new(value))
    }

    /// Looks at the value with a step that neither runs script code nor writes a slot.
    #[inline]
    fn with<R>(&self, look: impl FnOnce(&Value) -> R) -> R {
        // SAFETY: nothing replaces the value during the step.
        look(unsafe { &*self.0.get() })
    }

    #[inline]
    pub fn bits(&self) -> Bits {
        self.with(Bits::of)
    }

    #[inline]
    pub fn tag(&self) -> Tag {
        self.with(Value::tag)
    }

    #[inline]
    pub fn get(&self) -> Value {
        self.with(Value::clone)
    }

    #[inline]
    pub fn replace(&self, value: Value) -> Value {
        // SAFETY: no reference to the value outlives `with`.
        unsafe { self.0.get().replace(value) }
    }

    #[inline]
    pub fn set(&self, value: Value) {
        drop(self.replace(value));
    }

    #[inline]
    pub fn take(&self) -> Value {
        self.replace(Value::UNSET)
    }

    /// Whether a store can simply overwrite the slot.
    #[inline]
    pub fn is_plain(&self) -> bool {
        let bits = self.bits();
        bits.word & HEAP_BIT == 0 && !bits.is(Tag::Alias)
    }

    /// Fills a slot that may hold garbage.
    ///
    /// # Safety
    /// The slot must own nothing.
    #[inline]
    pub unsafe fn initialize(&self, value: Value) {
        // SAFETY: the memory is the slot's own.
        unsafe { self.0.get().write(value) }
    }

    /// Makes this slot stand for one in the frame that its own is dot-sourced into.
    #[inline]
    pub(crate) fn alias(&self, target: &Slot, is_constrained: bool) {
        let word = word(Tag::Alias)
            | if is_constrained {
                Slot::CONSTRAINED_ALIAS
            } else {
                0
            };
        // SAFETY: an alias owns nothing, and its target's frame is running whenever its own is.
        self.set(unsafe { Value::from_parts(word, std::ptr::from_ref(target) as u64) });
    }

    /// The slot that this one stands for, or itself.
    #[inline]
    pub fn target(&self) -> &Slot {
        let bits = self.bits();
        if bits.is(Tag::Alias) {
            // SAFETY: see `alias`.
            unsafe { &*(bits.payload as *const Slot) }
        } else {
            self
        }
    }
}

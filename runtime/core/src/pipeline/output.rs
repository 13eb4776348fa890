//! Where output goes: nowhere, into a capture, or on to a sink such as the next stage.

#![allow(unsafe_code)]

use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;

use super::Inlet;
use crate::enumerate;
use crate::error::Result;
use crate::value::{Array, Tag, Types, Value};

/// Something that takes objects one at a time.
pub trait Sink {
    fn write(&self, item: Value) -> Result<()>;
}

impl<F: Fn(Value) -> Result<()>> Sink for F {
    fn write(&self, item: Value) -> Result<()> {
        self(item)
    }
}

/// Output collected into a value: no output, then one object, then a growing array. It is just a
/// value, so a register can be one, and zero or one objects allocate nothing.
#[repr(transparent)]
pub struct Capture(UnsafeCell<Value>);

impl Default for Capture {
    fn default() -> Capture {
        Capture(UnsafeCell::new(Value::NO_OUTPUT))
    }
}

impl Capture {
    const FIRST_CAPACITY: usize = 8;

    #[inline]
    pub fn output(&self) -> Output<'_> {
        Output(std::ptr::from_ref(self) as usize, PhantomData)
    }

    /// Collects an object that is not "no output".
    #[inline(always)]
    pub(crate) fn push(&self, item: Value) {
        // SAFETY: no reference to the value is held elsewhere, and nothing here runs script code.
        let held = unsafe { &mut *self.0.get() };
        match (held.tag(), held.as_sequence()) {
            (Tag::NoOutput, _) => *held = item,
            (Tag::Collected, Some(items)) => items.push(item),
            _ => *held = Capture::pair(std::mem::take(held), item),
        }
    }

    #[inline(never)]
    fn pair(first: Value, second: Value) -> Value {
        let items = Array::objects(Capture::FIRST_CAPACITY);
        items.push(first);
        items.push(second);
        Value::from(items).retagged(Tag::Collected)
    }

    /// Collects the elements of an array or list. No other code runs meanwhile, so it cannot change.
    #[inline]
    pub fn extend(&self, items: &Array) -> Result<()> {
        if items.len() < 2 || items.may_hold_no_output() {
            let items = items.iter().filter(|item| !item.is_no_output());
            items.for_each(|item| self.push(item));
            return Ok(());
        }
        // SAFETY: as for `push`.
        let held = unsafe { &mut *self.0.get() };
        if held.tag() != Tag::Collected {
            let all = Array::objects((items.len() + 1).max(Capture::FIRST_CAPACITY));
            if !held.is_no_output() {
                all.push(std::mem::take(held));
            }
            *held = Value::from(all).retagged(Tag::Collected);
        }
        held.as_sequence().map_or(Ok(()), |all| all.extend(items))
    }

    /// What has been written so far, as [`Capture::finish`] gives it. The capture starts afresh.
    #[inline]
    pub(super) fn take(&self) -> Value {
        // SAFETY: as for `push`.
        Capture::holding(unsafe { self.0.get().replace(Value::NO_OUTPUT) }).finish()
    }

    /// The capture that a register holds.
    #[inline]
    pub fn holding(state: Value) -> Capture {
        Capture(UnsafeCell::new(state))
    }

    #[inline]
    pub fn into_state(self) -> Value {
        self.0.into_inner()
    }

    /// No output, the one object, or an `object[]`.
    #[inline]
    pub fn finish(self) -> Value {
        let held = self.0.into_inner();
        if held.tag() == Tag::Collected {
            held.retagged(Tag::Array)
        } else {
            held
        }
    }

    /// An `object[]` however many objects there were, as `@()` gives.
    #[inline]
    pub fn finish_array(self) -> Array {
        let held = self.0.into_inner();
        match (held.tag(), held.as_sequence()) {
            (Tag::NoOutput, _) => Array::objects(0),
            (Tag::Collected, Some(items)) => items.clone(),
            _ => {
                let only = Array::objects(1);
                only.push(held);
                only
            }
        }
    }
}

/// Lends an output to code that runs further down the stack, and cannot be handed it.
#[derive(Default)]
pub struct OutputSlot(Cell<usize>);

impl OutputSlot {
    #[inline]
    pub fn lend<R>(&self, out: Output, run: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a Cell<usize>, usize);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.set(self.1);
            }
        }
        let _restore = Restore(&self.0, self.0.replace(out.0));
        run()
    }

    /// Uses what is on loan. While nothing is, output is discarded.
    #[inline]
    pub fn with<R>(&self, run: impl FnOnce(Output) -> R) -> R {
        // The call that lent the word is further up the stack, so it outlives this one.
        run(Output(self.0.get(), PhantomData))
    }
}

/// A destination for output, in one word: zero discards, an even word is the address of a
/// [`Capture`], and an odd one is one past the address of a reference to a [`Sink`], or three past
/// that of an [`Inlet`].
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Output<'a>(usize, PhantomData<&'a Capture>);

impl<'a> Output<'a> {
    pub const DISCARD: Output<'static> = Output(0, PhantomData);

    /// The low bits of an inlet's word.
    pub const INLET_BITS: usize = 3;

    #[inline]
    pub(super) fn to_inlet(inlet: &'a Inlet<'a>) -> Output<'a> {
        Output(
            std::ptr::from_ref(inlet) as usize + Output::INLET_BITS,
            PhantomData,
        )
    }

    #[inline]
    pub fn inlet(self) -> Option<&'a Inlet<'a>> {
        // SAFETY: the bits say what the word is, and the lifetime keeps it valid.
        (self.0 & Output::INLET_BITS == Output::INLET_BITS)
            .then(|| unsafe { &*((self.0 - Output::INLET_BITS) as *const Inlet) })
    }

    /// Write `Output::to(&(&sink as &dyn Sink))`.
    #[inline]
    pub fn to(sink: &'a &'a (dyn Sink + 'a)) -> Output<'a> {
        Output(std::ptr::from_ref(sink) as usize + 1, PhantomData)
    }

    /// # Safety
    /// The word must come from an output that outlives the result, or be the address of a capture.
    #[inline]
    pub unsafe fn from_word(word: usize) -> Output<'a> {
        Output(word, PhantomData)
    }

    #[inline]
    pub fn word(self) -> usize {
        self.0
    }

    /// Whether writing may run other code.
    pub fn is_sink(self) -> bool {
        self.0 & 1 == 1
    }

    /// Writes one object, even if it is a collection. "No output" writes nothing.
    #[inline]
    pub fn write(self, item: Value) -> Result<()> {
        if self.0 == 0 || item.is_no_output() {
            return Ok(());
        }
        if let Some(inlet) = self.inlet() {
            return inlet.receive(item);
        }
        // SAFETY: the word is one of the other two kinds of address, and the lifetime keeps it valid.
        unsafe {
            if self.is_sink() {
                return (*((self.0 - 1) as *const &dyn Sink)).write(item);
            }
            (*(self.0 as *const Capture)).push(item);
        }
        Ok(())
    }

    /// Writes a value as a statement does: a collection is unrolled one level.
    #[inline]
    pub fn emit(self, value: Value) -> Result<()> {
        if value.types().may_be(Types::ENUMERABLE) && enumerate::is_enumerable(&value) {
            return self.unroll(&value);
        }
        self.write(value)
    }

    fn unroll(self, collection: &Value) -> Result<()> {
        match collection.as_sequence() {
            Some(items) if self.0 != 0 && !self.is_sink() => {
                // SAFETY: as for `write`.
                unsafe { &*(self.0 as *const Capture) }.extend(items)
            }
            _ => enumerate::for_each(collection, |item| self.write(item)),
        }
    }
}

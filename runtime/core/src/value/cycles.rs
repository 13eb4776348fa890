//! The cycle collector, which frees the containers that only refer to one another.
//!
//! It needs no roots. From each container's count it subtracts the references that other containers
//! hold. Whatever still has a count is held from outside, by a frame or by the engine, and is alive
//! with all that it reaches. So state that is not traced is merely kept, and never freed too soon.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::ManuallyDrop;
use std::ptr::NonNull;
use std::rc::Rc;

use hashbrown::HashMap;

use super::heap::{self, Header};
use super::{Array, Object, Table, Tag, Value, growth, native};
use crate::frame::Slot;
use crate::members::notes;
use crate::script::ScriptBlock;

/// Set in a count until its cell is known to be alive. It also keeps a lowered count above zero.
const SUSPECT: u32 = 1 << 31;

/// Rust state that owns values.
pub trait Trace {
    /// Shows the tracer each value that this owns, once, and the same ones every time.
    fn show(&self, tracer: &mut Tracer);
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Takes each reference out of its target's count.
    Subtract,
    /// Puts back the references of live cells, whose targets are then alive too.
    Revive,
    /// Puts back the references of garbage.
    Restore,
    /// Empties whatever can change in garbage. Every cycle passes through something that can.
    Clear,
}

/// State behind an `Rc` that has several holders. It is treated as a cell is.
struct Shared {
    state: Rc<dyn Trace>,
    outside_holders: usize,
    /// The last phase that looked inside.
    phase: Phase,
}

/// One collection, as it passes over the references of the heap.
pub struct Tracer {
    phase: Phase,
    /// Live cells whose references are not put back yet.
    pending: Vec<NonNull<Header>>,
    shared: HashMap<*const (), Shared>,
}

/// Frees all garbage in cycles. Native code must not be holding a reference that nothing counts.
pub fn collect() {
    let mut tracer = Tracer {
        phase: Phase::Subtract,
        pending: Vec::new(),
        shared: HashMap::new(),
    };
    let (held, mut suspects) = (growth::held(), 0);
    let blocks = heap::for_each_container(|cell| {
        count(cell, |count| count | SUSPECT);
        tracer.look_inside(cell);
        suspects += 1;
    });
    let garbage = suspects - tracer.revive();
    if garbage > 0 {
        tracer.free_suspects(garbage);
    }
    drop(tracer);
    growth::plan_next_collection(held, garbage, blocks);
}

/// Changes a cell's count, and gives the old one.
#[inline]
fn count(cell: NonNull<Header>, change: impl FnOnce(u32) -> u32) -> u32 {
    // SAFETY: cells come from the walk or from a reference, and none is freed while it is looked at.
    let count = unsafe { &cell.as_ref().count };
    count.replace(change(count.get()))
}

/// A value for the cell that owns no reference to it.
#[inline]
fn borrowed(cell: NonNull<Header>) -> ManuallyDrop<Value> {
    // SAFETY: as in `count`.
    ManuallyDrop::new(Value::from_cell(unsafe { cell.as_ref().tag }, cell))
}

impl Tracer {
    /// Clears the suspicion of all that is held from outside, and tells how many cells those are.
    fn revive(&mut self) -> usize {
        self.phase = Phase::Revive;
        let held = self.shared.values().filter(|it| it.outside_holders > 0);
        for state in Vec::from_iter(held.map(|it| it.state.clone())) {
            self.enter_shared(Rc::as_ptr(&state).cast(), &*state);
        }
        let mut revived = 0;
        heap::for_each_container(|cell| {
            if count(cell, |count| count) > SUSPECT {
                count(cell, |count| count & !SUSPECT);
                self.pending.push(cell);
            }
            while let Some(cell) = self.pending.pop() {
                self.look_inside(cell);
                revived += 1;
            }
        });
        revived
    }

    fn free_suspects(&mut self, expected: usize) {
        self.phase = Phase::Restore;
        let mut garbage = Vec::with_capacity(expected);
        heap::for_each_container(|cell| {
            if count(cell, |count| count) >= SUSPECT {
                self.look_inside(cell);
                garbage.push(cell);
            }
        });
        // A reference of ours keeps each cell until all are empty.
        for &cell in &garbage {
            count(cell, |count| (count & !SUSPECT) + 1);
        }
        self.phase = Phase::Clear;
        garbage.iter().for_each(|&cell| self.look_inside(cell));
        for cell in garbage {
            drop(ManuallyDrop::into_inner(borrowed(cell)));
        }
    }

    #[inline]
    fn look_inside(&mut self, cell: NonNull<Header>) {
        let value = borrowed(cell);
        if value.shape().is_some_and(|shape| shape.is_annotated) {
            notes::trace(cell.addr().get(), self);
        }
        // SAFETY: the tag gives the kind of handle.
        unsafe {
            match value.tag() {
                Tag::Object => value.handle::<Object>().trace_slots(self),
                Tag::Array | Tag::List => value.handle::<Array>().trace_elements(self),
                Tag::Table => value.handle::<Table>().trace_entries(self),
                _ => native::trace(cell.cast().as_ptr(), self),
            }
        }
    }

    #[inline]
    fn reference(&mut self, cell: NonNull<Header>) {
        // SAFETY: the reference keeps the cell alive.
        let header = unsafe { cell.as_ref() };
        // The walk does not find cells that are too large for a pool, so they count as outside.
        if header.tag < Tag::Array || header.size() > heap::LARGEST_POOLED {
            return;
        }
        match self.phase {
            Phase::Subtract => _ = count(cell, |count| (count | SUSPECT) - 1),
            Phase::Revive => {
                if count(cell, |count| (count + 1) & !SUSPECT) >= SUSPECT {
                    self.pending.push(cell);
                }
            }
            Phase::Restore => _ = count(cell, |count| count + 1),
            Phase::Clear => {}
        }
    }

    /// Looks inside shared state once in a phase, and no more once it is known to be alive.
    fn enter_shared(&mut self, address: *const (), state: &dyn Trace) {
        if let Some(shared) = self.shared.get_mut(&address)
            && shared.phase != Phase::Revive
            && std::mem::replace(&mut shared.phase, self.phase) != self.phase
        {
            state.show(self);
        }
    }

    /// Whether the state being traced is garbage, which is to drop the values that it can.
    pub fn is_clearing(&self) -> bool {
        self.phase == Phase::Clear
    }
}

impl Trace for Value {
    #[inline]
    fn show(&self, tracer: &mut Tracer) {
        if self.is_heap()
            && let Some(cell) = NonNull::new(self.payload as *mut Header)
        {
            tracer.reference(cell);
        }
    }
}

macro_rules! trace_handles {
    ($($handle:ty),*) => {$(
        impl Trace for $handle {
            fn show(&self, tracer: &mut Tracer) {
                // A suspect's count is far from zero, so a passing copy is harmless.
                Value::from(self.clone()).show(tracer);
            }
        }
    )*};
}
trace_handles!(Array, Object, Table, ScriptBlock);

impl Trace for Slot {
    fn show(&self, tracer: &mut Tracer) {
        if tracer.is_clearing() {
            self.set(Value::NULL);
        }
        self.get().show(tracer);
    }
}

/// What is being changed at this moment is in use, and so are its values.
impl<T: Trace + Default> Trace for RefCell<T> {
    fn show(&self, tracer: &mut Tracer) {
        match self.try_borrow_mut() {
            Ok(mut state) if tracer.is_clearing() => *state = T::default(),
            Ok(state) => state.show(tracer),
            Err(_) => {}
        }
    }
}

impl<T: Trace + 'static> Trace for Rc<T> {
    fn show(&self, tracer: &mut Tracer) {
        let (holders, address) = (Rc::strong_count(self), Rc::as_ptr(self).cast());
        if holders == 1 {
            return T::show(self, tracer);
        }
        if tracer.phase != Phase::Subtract {
            return tracer.enter_shared(address, &**self);
        }
        if let Some(shared) = tracer.shared.get_mut(&address) {
            shared.outside_holders -= 1;
            return;
        }
        let shared = Shared {
            state: self.clone(),
            outside_holders: holders - 1,
            phase: Phase::Subtract,
        };
        tracer.shared.insert(address, shared);
        T::show(self, tracer);
    }
}

impl<A: Trace, B: Trace> Trace for (A, B) {
    fn show(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
        self.1.show(tracer);
    }
}

macro_rules! trace_items {
    ($($collection:ty),*) => {$(
        impl<T: Trace> Trace for $collection {
            #[inline]
            fn show(&self, tracer: &mut Tracer) {
                self.iter().for_each(|item| item.show(tracer));
            }
        }
    )*};
}
trace_items!([T], Vec<T>, VecDeque<T>, Option<T>);

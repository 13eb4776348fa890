//! The state of a collection that calls a script's comparer in the middle of its work.

use std::cell::{Cell, Ref, RefCell, RefMut};

use psjit_core::enumerate;
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::value::{Trace, Tracer};

/// A `RefCell` that fails the script instead of panicking, and counts its changes.
#[derive(Default)]
pub struct Guarded<T> {
    state: RefCell<T>,
    version: Cell<u32>,
}

impl<T> Guarded<T> {
    pub fn new(state: T) -> Guarded<T> {
        Guarded {
            state: RefCell::new(state),
            version: Cell::new(0),
        }
    }

    #[inline]
    pub fn read(&self) -> Result<Ref<'_, T>> {
        self.state.try_borrow().map_err(|_| reentered())
    }

    /// Borrows for a change, which ends every enumeration that is under way.
    #[inline]
    pub fn write(&self) -> Result<RefMut<'_, T>> {
        self.version.set(self.version.get().wrapping_add(1));
        self.state.try_borrow_mut().map_err(|_| reentered())
    }

    pub fn version(&self) -> u32 {
        self.version.get()
    }

    /// Borrows for the next step of an enumeration that began at a version.
    #[inline]
    pub fn read_unchanged(&self, version: u32) -> Result<Ref<'_, T>> {
        if version == self.version() {
            self.read()
        } else {
            Err(enumerate::modified())
        }
    }
}

impl<T: Trace + Default> Trace for Guarded<T> {
    fn show(&self, tracer: &mut Tracer) {
        self.state.show(tracer);
    }
}

#[cold]
fn reentered() -> Unwind {
    exceptions::INVALID_OPERATION.error("A comparer used the collection that called it.")
}

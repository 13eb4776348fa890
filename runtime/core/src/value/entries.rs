//! The entries of a table: a vector that starts in the table's own cell, and that native code can read.

use std::mem::offset_of;
use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};

use super::{Tag, Value, heap};

/// The end of a chain of entries.
pub const NONE: u32 = u32::MAX;

#[repr(C)]
#[derive(Clone)]
pub struct Entry {
    /// Unset in a removed entry, whose `next` then links the free places.
    pub key: Value,
    pub value: Value,
    pub hash: u32,
    pub next: u32,
}

impl Entry {
    pub fn is_live(&self) -> bool {
        self.key.tag() != Tag::Unset
    }
}

#[repr(C)]
pub struct Entries {
    first: NonNull<Entry>,
    used: u32,
    capacity: u32,
    /// Whether they have moved to a block of their own.
    has_moved: bool,
}

impl Entries {
    pub const FIRST_OFFSET: usize = offset_of!(Entries, first);
    pub const USED_OFFSET: usize = offset_of!(Entries, used);

    /// # Safety
    /// There must be room for that many entries at `first`, for as long as the result lives.
    #[inline]
    pub unsafe fn within(first: NonNull<Entry>, capacity: usize) -> Entries {
        Entries {
            first,
            used: 0,
            capacity: capacity as u32,
            has_moved: false,
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        if self.used == self.capacity {
            self.move_to((self.len() * 2).max(4));
        }
        // SAFETY: there is room.
        unsafe { self.first.add(self.len()).write(entry) };
        self.used += 1;
    }

    /// Makes room for that many entries in all.
    #[inline]
    pub fn reserve(&mut self, capacity: usize) {
        if capacity > self.capacity as usize {
            self.move_to(capacity);
        }
    }

    #[cold]
    fn move_to(&mut self, capacity: usize) {
        let block = heap::allocate(capacity * size_of::<Entry>()).cast::<Entry>();
        // SAFETY: the new block is larger, and the entries leave the old one.
        unsafe {
            block.copy_from_nonoverlapping(self.first, self.len());
            self.free_block();
        }
        (self.first, self.capacity, self.has_moved) = (block, capacity as u32, true);
    }

    /// # Safety
    /// The entries must have been moved out or dropped.
    #[inline]
    unsafe fn free_block(&mut self) {
        if self.has_moved {
            let size = self.capacity as usize * size_of::<Entry>();
            // SAFETY: the block was allocated with this size.
            unsafe { heap::deallocate(self.first.as_ptr().cast(), size) };
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        let all: *mut [Entry] = &mut **self;
        self.used = 0;
        // SAFETY: they are no longer counted, so nothing drops them again.
        unsafe { ptr::drop_in_place(all) };
    }

    /// Closes the gaps that removed entries have left. Those own nothing.
    pub fn close_gaps(&mut self) {
        let mut kept = 0;
        for at in 0..self.len() {
            if self[at].is_live() {
                self.swap(kept, at);
                kept += 1;
            }
        }
        self.used = kept as u32;
    }
}

impl Deref for Entries {
    type Target = [Entry];

    #[inline]
    fn deref(&self) -> &[Entry] {
        // SAFETY: that many entries are initialised.
        unsafe { std::slice::from_raw_parts(self.first.as_ptr(), self.used as usize) }
    }
}

impl DerefMut for Entries {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Entry] {
        // SAFETY: that many entries are initialised.
        unsafe { std::slice::from_raw_parts_mut(self.first.as_ptr(), self.used as usize) }
    }
}

impl Drop for Entries {
    #[inline]
    fn drop(&mut self) {
        self.clear();
        // SAFETY: the entries have just been dropped.
        unsafe { self.free_block() };
    }
}

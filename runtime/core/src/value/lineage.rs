//! The fields of a line of shapes, each of which has one more than the last.
//!
//! Each shape sees a prefix of one buffer. So an object that grows to thousands of members, as one
//! that serves as a dictionary does, leaves shapes of constant size behind.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use hashbrown::HashMap;

use super::Field;
use crate::name::Name;

pub struct Lineage {
    /// Never freed. The fields below `len` never change.
    first: *mut Field,
    len: Cell<usize>,
    capacity: usize,
    /// The slots of the first `indexed` fields.
    slots: RefCell<HashMap<Name, u32>>,
    indexed: Cell<usize>,
}

impl Lineage {
    pub fn new(fields: Vec<Field>) -> &'static Lineage {
        let mut fields = ManuallyDrop::new(fields);
        Box::leak(Box::new(Lineage {
            first: fields.as_mut_ptr(),
            len: Cell::new(fields.len()),
            capacity: fields.capacity(),
            slots: RefCell::default(),
            indexed: Cell::new(0),
        }))
    }

    /// The fields so far.
    pub fn fields(&self) -> &'static [Field] {
        // SAFETY: that many are initialised, and stay as they are for good.
        unsafe { std::slice::from_raw_parts(self.first, self.len.get()) }
    }

    /// A lineage whose fields are the first `len` of this one's, and then another.
    pub fn extended(&'static self, len: usize, field: Field) -> &'static Lineage {
        let is_latest = len == self.len.get();
        if is_latest && len < self.capacity {
            // SAFETY: the place is inside the buffer, and no shape sees it yet.
            unsafe { self.first.add(len).write(field) };
            self.len.set(len + 1);
            return self;
        }
        // A branch is often the end of its line, so it gets no room to grow.
        let mut fields = Vec::with_capacity(if is_latest { 2 * len + 1 } else { len + 1 });
        fields.extend_from_slice(&self.fields()[..len]);
        fields.push(field);
        Lineage::new(fields)
    }

    /// The first slot of that name, which may be past the end of a shape.
    pub fn slot(&self, name: Name) -> Option<usize> {
        let mut slots = self.slots.borrow_mut();
        for slot in self.indexed.replace(self.len.get())..self.len.get() {
            slots.entry(self.fields()[slot].name).or_insert(slot as u32);
        }
        slots.get(&name).map(|&slot| slot as usize)
    }
}

//! What lets a list, a table or a native object be the instance of a class that extends its type.

use std::ptr;

use super::heap::Container;
use super::native::NativeCell;
use super::{Tag, Value};
use crate::types::Type;

impl Value {
    /// Gives a new reference object a type that extends its own, and stores its state alike.
    pub(crate) fn specialize(&self, ty: Type) {
        let cell = self.container().expect("only reference types are extended");
        let (old, new) = (cell.shape.get(), ty.shape());
        assert!(
            old.element_size == new.element_size && old.fields.len() == new.fields.len(),
            "a native instance keeps its layout"
        );
        cell.shape.set(new);
    }

    /// Swaps the contents of two tables, or of two native objects of one kind, that are still
    /// being constructed. False if they are neither.
    pub(crate) fn exchange_state(&self, other: &Value) -> bool {
        let (a, b) = (self.payload as *mut u8, other.payload as *mut u8);
        let is_alike = match (self.tag(), other.tag()) {
            (Tag::Table, Tag::Table) => true,
            // SAFETY: both have native cells.
            (Tag::Native, Tag::Native) => unsafe { (*a.cast::<NativeCell>()).is_like(&*b.cast()) },
            _ => false,
        };
        let Some(cell) = self.container().filter(|_| is_alike && a != b) else {
            return false;
        };
        let start = size_of::<Container>();
        // SAFETY: the cells hold the same Rust type, which may be moved. Nothing borrows from
        // either, since only their constructors' callers are running.
        unsafe { ptr::swap_nonoverlapping(a.add(start), b.add(start), cell.header.size() - start) };
        true
    }
}

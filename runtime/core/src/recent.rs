//! A small cache of what was lately compiled from strings, such as patterns and templates.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use crate::value::Str;

const SLOTS: usize = 128;

struct Entry<V, T> {
    source: Str,
    variant: V,
    compiled: Rc<T>,
}

type Slots<V, T> = Vec<Option<Entry<V, T>>>;

/// Maps a string and a variant, such as a set of options, to a `T`. A string remembers its hash, so
/// finding a literal again costs a load and a comparison of pointers.
pub struct Recent<V, T>(RefCell<ManuallyDrop<Slots<V, T>>>);

impl<V: PartialEq + Copy, T> Recent<V, T> {
    pub const fn new() -> Self {
        Recent(RefCell::new(ManuallyDrop::new(Vec::new())))
    }

    pub fn get<E>(
        &self,
        source: &Str,
        variant: V,
        compile: impl FnOnce() -> Result<T, E>,
    ) -> Result<Rc<T>, E> {
        // Each string has two slots, so that a pair that collides does not thrash.
        let first = (source.hash_code() as usize % SLOTS) & !1;
        let mut slots = self.0.borrow_mut();
        if slots.is_empty() {
            slots.resize_with(SLOTS, || None);
        }
        let pair = &mut slots[first..first + 2];
        let is_wanted = |entry: &&Entry<V, T>| entry.variant == variant && entry.source == *source;
        if let Some(entry) = pair.iter().flatten().find(is_wanted) {
            return Ok(Rc::clone(&entry.compiled));
        }
        let compiled = Rc::new(compile()?);
        pair[1] = pair[0].replace(Entry {
            source: source.clone(),
            variant,
            compiled: Rc::clone(&compiled),
        });
        Ok(compiled)
    }
}

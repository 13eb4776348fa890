//! Hashed dictionaries: `Hashtable`, `[ordered]`, `Dictionary[K,V]`, and the inside of `HashSet[T]`.
//!
//! Entries lie in one vector in enumeration order, and chain from buckets. A removed entry's place
//! goes to the next key added, latest removal first, because .NET's `Dictionary` shows that order.
//! Small tables have no buckets. Scripts use them as records, so a site remembers the position at
//! which it last found its key, and checks that one entry first.

use std::cell::{Cell, UnsafeCell};
use std::mem::offset_of;
use std::rc::Rc;

use allocator_api2::vec::Vec;

use super::heap::{self, Container, Pooled};
use super::{Str, Tag, Trace, Tracer, Value, handle};
use crate::error::Result;
use crate::operators::equality;
use crate::types::{self, Type};

const NONE: u32 = u32::MAX;
const MOST_WITHOUT_BUCKETS: usize = 8;

/// An `IEqualityComparer`.
pub trait KeyComparer {
    fn hash(&self, key: &Value) -> Result<u32>;
    fn equals(&self, a: &Value, b: &Value) -> Result<bool>;
    /// The object that the collection's `Comparer` property returns.
    fn as_value(&self) -> Value;
}

/// How a table compares its keys. A key keeps its type: `1` is not `1L`.
#[derive(Clone)]
pub enum Keys {
    /// By `Equals`, with strings compared ordinally.
    Exact,
    /// The same, but strings may differ in case.
    IgnoreCase,
    Custom(Rc<dyn KeyComparer>),
}

#[repr(C)]
#[derive(Clone)]
struct Entry {
    /// Unset in a removed entry, whose `next` then links the free places.
    key: Value,
    value: Value,
    hash: u32,
    next: u32,
}

#[repr(C)]
pub struct TableCell {
    container: Container,
    /// The entries' address and number again, because native code cannot read a `Vec`.
    first: Cell<*const Entry>,
    used: Cell<u32>,
    len: Cell<u32>,
    version: Cell<u32>,
    free: Cell<u32>,
    keeps_order: bool,
    is_generic: bool,
    keys: Keys,
    storage: UnsafeCell<Storage>,
}

#[derive(Clone)]
struct Storage {
    entries: Vec<Entry, Pooled>,
    buckets: Box<[u32]>,
}

handle! {
    /// A dictionary. Nothing here converts keys or values to its type arguments.
    Table(TableCell)
}

impl Table {
    pub const ENTRIES_OFFSET: usize = offset_of!(TableCell, first);
    pub const USED_OFFSET: usize = offset_of!(TableCell, used);
    pub const LEN_OFFSET: usize = offset_of!(TableCell, len);
    pub const VERSION_OFFSET: usize = offset_of!(TableCell, version);
    pub const ENTRY_SIZE: usize = size_of::<Entry>();
    pub const ENTRY_VALUE_OFFSET: usize = offset_of!(Entry, value);

    pub fn new(ty: Type, keys: Keys) -> Table {
        Table::with_capacity(ty, keys, 0)
    }

    /// What `@{}` makes.
    pub fn hashtable() -> Table {
        Table::new(types::HASHTABLE.ty(), Keys::IgnoreCase)
    }

    /// What `[ordered]@{}` makes.
    pub fn ordered() -> Table {
        Table::new(types::ORDERED_DICTIONARY.ty(), Keys::IgnoreCase)
    }

    #[inline]
    pub fn with_capacity(ty: Type, keys: Keys, capacity: usize) -> Table {
        let entries = Vec::with_capacity_in(capacity.min(1 << 20), Pooled::default());
        let cell = heap::allocate_container(size_of::<TableCell>()).cast::<TableCell>();
        // SAFETY: the block is fresh and large enough.
        unsafe {
            cell.write(TableCell {
                container: Container::new(Tag::Table, size_of::<TableCell>(), ty.shape()),
                first: Cell::new(entries.as_ptr()),
                used: Cell::new(0),
                len: Cell::new(0),
                version: Cell::new(0),
                free: Cell::new(NONE),
                keeps_order: !ty.is(&types::HASHTABLE) && ty.is_a(&types::ORDERED_DICTIONARY),
                is_generic: !ty.arguments().is_empty(),
                keys,
                storage: UnsafeCell::new(Storage {
                    entries,
                    buckets: Box::default(),
                }),
            });
        }
        Table(cell)
    }

    /// Runs a step that neither calls script code nor touches this table by another way.
    #[inline]
    fn with<R>(&self, step: impl FnOnce(&mut Storage) -> R) -> R {
        // SAFETY: no step re-enters, so this is the only reference to the storage.
        step(unsafe { &mut *self.cell().storage.get() })
    }

    /// Like [`Table::with`], for a step that adds or removes entries.
    #[inline]
    fn change<R>(&self, step: impl FnOnce(&mut Storage) -> R) -> R {
        self.with(|storage| {
            let result = step(storage);
            self.cell().first.set(storage.entries.as_ptr());
            self.cell().used.set(storage.entries.len() as u32);
            result
        })
    }

    /// A generic dictionary lets an enumeration go on after any change but an addition.
    #[inline]
    fn touch_unless_generic(&self) {
        if !self.cell().is_generic {
            self.touch();
        }
    }

    pub fn ty(&self) -> Type {
        self.cell().container.shape.get().ty
    }

    pub fn key_rule(&self) -> &Keys {
        &self.cell().keys
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.cell().len.get() as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Changes when a key is added, and, except in a generic dictionary, on any other change.
    pub fn version(&self) -> u32 {
        self.cell().version.get()
    }

    #[inline]
    fn touch(&self) {
        self.cell().version.set(self.version().wrapping_add(1));
    }

    #[inline]
    fn hash(&self, key: &Value) -> Result<u32> {
        if let Keys::Custom(comparer) = self.key_rule() {
            return comparer.hash(key).map(|hash| spread(hash.into()));
        }
        match key.as_str() {
            Some(text) => Ok(text.hash_code()),
            None if key.is_null() => Ok(0),
            None if compares_by_bits(key) => Ok(spread(key.payload)),
            None => equality::object_hash(key).map(|hash| spread(hash as u64)),
        }
    }

    /// The first position in a hash's chain, or the next after `previous`, that has the hash.
    #[inline]
    fn candidate(&self, hash: u32, previous: Option<usize>) -> Option<usize> {
        self.with(|Storage { entries, buckets }| {
            if buckets.is_empty() {
                let matches = |&at: &usize| entries[at].hash == hash && entries[at].is_live();
                return (previous.map_or(0, |at| at + 1)..entries.len()).find(matches);
            }
            let mut at = match previous {
                Some(at) => entries.get(at)?.next,
                None => buckets[hash as usize & (buckets.len() - 1)],
            } as usize;
            while entries.get(at)?.hash != hash {
                at = entries[at].next as usize;
            }
            Some(at)
        })
    }

    #[inline]
    fn find_hashed(&self, key: &Value, hash: u32) -> Result<Option<usize>> {
        let Some(first) = self.candidate(hash, None) else {
            return Ok(None);
        };
        let is_same = self.with(|storage| {
            let held = &storage.entries[first].key;
            match (held.as_str(), key.as_str()) {
                (Some(held), Some(key)) => held == key,
                _ => compares_by_bits(key) && held.is_same(key),
            }
        });
        if is_same && !matches!(self.key_rule(), Keys::Custom(_)) {
            return Ok(Some(first));
        }
        self.find_by_comparing(key, hash, first)
    }

    #[inline(never)]
    fn find_by_comparing(&self, key: &Value, hash: u32, first: usize) -> Result<Option<usize>> {
        let mut next = Some(first);
        while let Some(at) = next {
            let quick = self.with(|storage| self.quick_equals(&storage.entries[at].key, key));
            if quick.map_or_else(|| self.slow_equals(at, key), Ok)? {
                return Ok(Some(at));
            }
            next = self.candidate(hash, Some(at));
        }
        Ok(None)
    }

    /// Compares keys where that needs no script code.
    #[inline]
    fn quick_equals(&self, held: &Value, key: &Value) -> Option<bool> {
        match (self.key_rule(), held.as_str(), key.as_str()) {
            (Keys::Custom(_), ..) => None,
            (Keys::Exact, Some(a), Some(b)) => Some(a == b),
            (Keys::IgnoreCase, Some(a), Some(b)) => Some(a == b || a.eq_ignore_case(b)),
            _ => compares_by_bits(key).then(|| held.is_same(key)),
        }
    }

    fn slow_equals(&self, at: usize, key: &Value) -> Result<bool> {
        let Some((held, _)) = self.entry_at(at) else {
            return Ok(false);
        };
        let equal = match self.key_rule() {
            Keys::Custom(comparer) => comparer.equals(&held, key)?,
            _ => equality::object_equals(&held, key)?,
        };
        // A script's `Equals` may have changed the table.
        Ok(equal && self.entry_at(at).is_some())
    }

    /// The position of a key's entry. It fails only if a script's `Equals` or `GetHashCode` does.
    #[inline]
    pub fn find(&self, key: &Value) -> Result<Option<usize>> {
        self.find_hashed(key, self.hash(key)?)
    }

    #[inline]
    pub fn get(&self, key: &Value) -> Result<Option<Value>> {
        Ok(self.find(key)?.map(|at| self.value_at(at)))
    }

    /// The value under a string key.
    pub fn get_named(&self, key: &str) -> Option<Value> {
        self.get(&key.into()).ok().flatten()
    }

    #[inline]
    pub fn contains(&self, key: &Value) -> Result<bool> {
        Ok(self.find(key)?.is_some())
    }

    /// Adds an entry, or replaces the value of one and keeps its key.
    #[inline]
    pub fn set(&self, key: impl Into<Value>, value: impl Into<Value>) -> Result<()> {
        self.store(&key.into(), value.into())
    }

    /// [`Table::set`] for a borrowed key.
    pub fn store(&self, key: &Value, value: Value) -> Result<()> {
        let hash = self.hash(key)?;
        match self.find_hashed(key, hash)? {
            Some(at) => {
                // An ordered dictionary takes the key's new spelling.
                if self.cell().keeps_order {
                    drop(self.with(|storage| {
                        std::mem::replace(&mut storage.entries[at].key, key.clone())
                    }));
                }
                self.set_at(at, value);
            }
            None => self.append(key.clone(), value, hash),
        }
        Ok(())
    }

    /// Adds an entry, unless its key is there already.
    pub fn add(&self, key: &Value, value: Value) -> Result<bool> {
        let hash = self.hash(key)?;
        let is_new = self.find_hashed(key, hash)?.is_none();
        if is_new {
            self.append(key.clone(), value, hash);
        }
        Ok(is_new)
    }

    /// Fills a new table, which has no custom comparer, with distinct keys.
    #[inline]
    pub fn fill(&self, keys: &[Str], values: impl Iterator<Item = Value>) {
        let entry = |(key, value): (&Str, Value)| Entry {
            key: key.into(),
            value,
            hash: key.hash_code(),
            next: NONE,
        };
        self.change(|storage| {
            storage.entries.extend(keys.iter().zip(values).map(entry));
            if keys.len() > MOST_WITHOUT_BUCKETS {
                storage.rebuild();
            }
        });
        self.cell().len.set(self.cell().used.get());
    }

    /// Adds an entry whose key is known to be absent, to a table without a custom comparer.
    #[inline]
    pub fn add_absent(&self, key: &Str, value: Value) {
        self.append(key.into(), value, key.hash_code());
    }

    #[inline]
    fn append(&self, key: Value, value: Value, hash: u32) {
        let cell = self.cell();
        let entry = Entry {
            key: key.unwrapped(),
            value,
            hash,
            next: NONE,
        };
        cell.len.set(cell.len.get() + 1);
        self.touch();
        self.change(|storage| {
            let mut at = cell.free.get() as usize;
            if let Some(place) = storage.entries.get_mut(at) {
                cell.free.set(place.next);
                *place = entry;
            } else {
                at = storage.entries.len();
                storage.entries.push(entry);
            }
            if storage.entries.len() > storage.buckets.len().max(MOST_WITHOUT_BUCKETS) {
                storage.rebuild();
            } else {
                storage.link(at);
            }
        });
    }

    /// Removes an entry, and returns its value.
    pub fn remove(&self, key: &Value) -> Result<Option<Value>> {
        Ok(self.find(key)?.map(|at| self.remove_at(at)))
    }

    /// Removes the entry at a position that [`Table::find`] gave.
    pub fn remove_at(&self, at: usize) -> Value {
        let cell = self.cell();
        let keeps_order = cell.keeps_order;
        cell.len.set(cell.len.get() - 1);
        self.touch_unless_generic();
        self.change(|storage| {
            storage.unlink(at);
            let entry = &mut storage.entries[at];
            entry.key = Value::UNSET;
            entry.next = if keeps_order {
                NONE
            } else {
                cell.free.replace(at as u32)
            };
            let value = std::mem::take(&mut entry.value);
            if keeps_order && storage.entries.len() > 2 * self.len() {
                storage.compact();
            }
            value
        })
    }

    /// The position of the entry that enumerates as number `index`, in an ordered dictionary.
    pub fn position_of_index(&self, index: usize) -> Option<usize> {
        if self.with(|storage| storage.entries.len()) != self.len() {
            self.cell().free.set(NONE);
            self.change(Storage::compact);
        }
        (index < self.len()).then_some(index)
    }

    /// Inserts an absent key so that it enumerates as number `index`, which may be at most the length.
    pub fn insert_at_index(&self, index: usize, key: &Value, value: Value) -> Result<()> {
        let hash = self.hash(key)?;
        self.position_of_index(0);
        self.append(key.clone(), value, hash);
        self.change(|storage| {
            storage.entries[index..].rotate_right(1);
            storage.rebuild();
        });
        Ok(())
    }

    pub fn clear(&self) {
        self.touch_unless_generic();
        self.cell().len.set(0);
        self.cell().free.set(NONE);
        self.change(|storage| {
            storage.entries.clear();
            storage.buckets = Box::default();
        });
    }

    pub(super) fn trace_entries(&self, tracer: &mut Tracer) {
        if tracer.is_clearing() {
            return self.clear();
        }
        self.with(|storage| {
            for entry in &storage.entries {
                entry.key.show(tracer);
                entry.value.show(tracer);
            }
        });
    }

    #[inline]
    pub fn value_at(&self, at: usize) -> Value {
        self.with(|storage| storage.entries[at].value.clone())
    }

    #[inline]
    pub fn set_at(&self, at: usize, value: Value) {
        self.touch_unless_generic();
        drop(self.with(|storage| std::mem::replace(&mut storage.entries[at].value, value)));
    }

    /// Whether the entry at a position has this very string as its key.
    #[inline]
    pub fn has_key_at(&self, at: usize, key: &Str) -> bool {
        let is_key = |entry: &Entry| entry.key.as_str().is_some_and(|held| held.is_same(key));
        self.with(|storage| storage.entries.get(at).is_some_and(is_key))
    }

    pub fn entry_at(&self, at: usize) -> Option<(Value, Value)> {
        self.with(|storage| {
            let entry = storage.entries.get(at).filter(|entry| entry.is_live())?;
            Some((entry.key.clone(), entry.value.clone()))
        })
    }

    /// The first entry at or after `*cursor`, which moves past it. A cursor starts at zero.
    pub fn next_entry(&self, cursor: &mut usize) -> Option<(Value, Value)> {
        while *cursor < self.cell().used.get() as usize {
            *cursor += 1;
            if let Some(entry) = self.entry_at(*cursor - 1) {
                return Some(entry);
            }
        }
        None
    }

    /// The keys and values in order. Safe against changes on the way, which it does not report.
    pub fn iter(&self) -> impl Iterator<Item = (Value, Value)> + '_ {
        let mut cursor = 0;
        std::iter::from_fn(move || self.next_entry(&mut cursor))
    }

    /// A shallow copy of the same type, with the same rule for keys.
    pub fn duplicate(&self) -> Table {
        let copy = Table::new(self.ty(), self.key_rule().clone());
        let storage = self.with(|storage| storage.clone());
        copy.change(|own| *own = storage);
        copy.cell().len.set(self.cell().len.get());
        copy.cell().free.set(self.cell().free.get());
        copy
    }
}

impl Entry {
    fn is_live(&self) -> bool {
        self.key.tag() != Tag::Unset
    }
}

impl Storage {
    #[inline]
    fn link(&mut self, at: usize) {
        if let Some(mask) = self.buckets.len().checked_sub(1) {
            let entry = &mut self.entries[at];
            entry.next =
                std::mem::replace(&mut self.buckets[entry.hash as usize & mask], at as u32);
        }
    }

    fn unlink(&mut self, at: usize) {
        let Some(mask) = self.buckets.len().checked_sub(1) else {
            return;
        };
        let Entry { hash, next, .. } = self.entries[at];
        let mut link = &mut self.buckets[hash as usize & mask];
        while *link as usize != at {
            let following = *link as usize;
            link = &mut self.entries[following].next;
        }
        *link = next;
    }

    #[inline(never)]
    fn rebuild(&mut self) {
        let len = self.entries.len();
        let count = if len > MOST_WITHOUT_BUCKETS {
            (len * 2).next_power_of_two()
        } else {
            0
        };
        self.buckets = vec![NONE; count].into();
        for at in 0..len {
            if self.entries[at].is_live() {
                self.link(at);
            }
        }
    }

    fn compact(&mut self) {
        self.entries.retain(Entry::is_live);
        self.rebuild();
    }
}

/// Whether two keys of this kind are equal exactly when their bits are.
#[inline]
fn compares_by_bits(key: &Value) -> bool {
    (Tag::Null..=Tag::UInt64).contains(&key.tag()) || key.tag() == Tag::Enum
}

#[inline]
fn spread(bits: u64) -> u32 {
    (bits.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

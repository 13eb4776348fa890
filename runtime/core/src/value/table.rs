//! Hashed dictionaries: `Hashtable`, `[ordered]`, `Dictionary[K,V]`, and the inside of `HashSet[T]`.
//!
//! Entries lie in one vector in enumeration order, and chain from buckets. A removed entry's place
//! goes to the next key added, latest removal first, because .NET's `Dictionary` shows that order.
//! Small tables have no buckets. Scripts use them as records, so a site remembers the position at
//! which it last found its key, and checks that one entry first.

use std::cell::{Cell, UnsafeCell};
use std::mem::offset_of;
use std::rc::Rc;

use super::entries::{Entries, Entry, NONE};
use super::heap::{self, Container};
use super::{Shape, Str, Tag, Trace, Tracer, Value, handle};
use crate::error::Result;
use crate::operators::equality;
use crate::types::{self, Type};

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

/// A small table's entries follow this in the same block.
#[repr(C)]
pub struct TableCell {
    container: Container,
    storage: UnsafeCell<Storage>,
    len: Cell<u32>,
    version: Cell<u32>,
    free: Cell<u32>,
    family: Family,
    keys: Keys,
}

#[repr(C)]
struct Storage {
    entries: Entries,
    buckets: Box<[u32]>,
}

/// How a type of table differs from the others.
#[derive(Clone, Copy)]
struct Family {
    keeps_order: bool,
    is_generic: bool,
}

impl Family {
    fn of(ty: Type) -> Family {
        Family {
            keeps_order: !ty.is(&types::HASHTABLE) && ty.is_a(&types::ORDERED_DICTIONARY),
            is_generic: !ty.arguments().is_empty(),
        }
    }
}

/// What tables of one type with the same distinct keys have in common. Their keys ignore case.
pub struct Blueprint {
    pub shape: &'static Shape,
    family: Family,
    keys: Box<[Str]>,
}

impl Blueprint {
    pub fn new(ty: Type, keys: Box<[Str]>) -> Blueprint {
        Blueprint {
            shape: ty.shape(),
            family: Family::of(ty),
            keys,
        }
    }

    #[inline]
    pub fn fill(&self, values: impl Iterator<Item = Value>) -> Table {
        // A record often gains a key or two.
        let capacity = (self.keys.len() + 1).next_multiple_of(2).max(4);
        let table = Table::allocate(self.shape, self.family, Keys::IgnoreCase, capacity);
        table.with(|storage| {
            for (key, value) in self.keys.iter().zip(values) {
                storage.entries.push(Entry {
                    key: key.into(),
                    value,
                    hash: key.hash_code(),
                    next: NONE,
                });
            }
            table.cell().len.set(storage.entries.len() as u32);
            if storage.entries.len() > MOST_WITHOUT_BUCKETS {
                storage.rebuild();
            }
        });
        table
    }
}

handle! {
    /// A dictionary. Nothing here converts keys or values to its type arguments.
    Table(TableCell)
}

impl Table {
    pub const ENTRIES_OFFSET: usize = offset_of!(TableCell, storage) + Entries::FIRST_OFFSET;
    pub const USED_OFFSET: usize = offset_of!(TableCell, storage) + Entries::USED_OFFSET;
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
        Table::allocate(ty.shape(), Family::of(ty), keys, capacity.min(1 << 20))
    }

    #[inline(always)]
    fn allocate(shape: &'static Shape, family: Family, keys: Keys, capacity: usize) -> Table {
        let inline = if capacity <= MOST_WITHOUT_BUCKETS {
            capacity
        } else {
            0
        };
        let size = size_of::<TableCell>() + inline * size_of::<Entry>();
        let cell = heap::allocate_container(size).cast::<TableCell>();
        // SAFETY: the block is fresh, with room for the cell and that many entries after it.
        unsafe {
            cell.write(TableCell {
                container: Container::new(Tag::Table, size, shape),
                storage: UnsafeCell::new(Storage {
                    entries: Entries::within(cell.add(1).cast(), inline),
                    buckets: Box::default(),
                }),
                len: Cell::new(0),
                version: Cell::new(0),
                free: Cell::new(NONE),
                family,
                keys,
            });
        }
        let table = Table(cell);
        table.with(|storage| storage.entries.reserve(capacity));
        table
    }

    /// Runs a step that neither calls script code nor touches this table by another way.
    #[inline]
    fn with<R>(&self, step: impl FnOnce(&mut Storage) -> R) -> R {
        // SAFETY: no step re-enters, so this is the only reference to the storage.
        step(unsafe { &mut *self.cell().storage.get() })
    }

    /// A generic dictionary lets an enumeration go on after any change but an addition.
    #[inline]
    fn touch_unless_generic(&self) {
        if !self.cell().family.is_generic {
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

    /// The number of entries, with those that have been removed.
    #[inline]
    fn used(&self) -> usize {
        self.with(|storage| storage.entries.len())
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

    #[inline(always)]
    fn hash(&self, key: &Value) -> Result<u32> {
        match (self.key_rule(), key.as_str()) {
            (Keys::Custom(comparer), _) => comparer.hash(key).map(|hash| spread(hash.into())),
            (_, Some(text)) => Ok(text.hash_code()),
            _ if key.is_null() => Ok(0),
            _ if compares_by_bits(key) => Ok(spread(key.payload)),
            _ => equality::object_hash(key).map(|hash| spread(hash as u64)),
        }
    }

    /// The first position after `previous` in a hash's chain whose key has the hash and passes a test.
    #[inline(always)]
    fn probe(
        &self,
        hash: u32,
        previous: Option<usize>,
        test: impl Fn(&Value) -> bool,
    ) -> Option<usize> {
        // SAFETY: the test neither calls script code nor changes the table.
        let Storage { entries, buckets } = unsafe { &*self.cell().storage.get() };
        let is_chained = !buckets.is_empty();
        let after = |at: usize, entry: &Entry| {
            if is_chained {
                entry.next as usize
            } else {
                at + 1
            }
        };
        let mut at = match previous {
            Some(at) => after(at, entries.get(at)?),
            None if is_chained => buckets[bucket(hash, buckets)] as usize,
            None => 0,
        };
        loop {
            let entry = entries.get(at)?;
            if entry.hash == hash && test(&entry.key) {
                return Some(at);
            }
            at = after(at, entry);
        }
    }

    #[inline(always)]
    fn find_hashed(&self, key: &Value, hash: u32) -> Result<Option<usize>> {
        let ignores_case = match self.key_rule() {
            Keys::Custom(_) => return self.find_by_comparing(key, hash),
            rule => matches!(rule, Keys::IgnoreCase),
        };
        if let Some(key) = key.as_str() {
            let is_key = |held: &Str| held == key || ignores_case && differs_in_case(held, key);
            return Ok(self.probe(
                hash,
                None,
                #[inline(always)]
                |held| held.as_str().is_some_and(is_key),
            ));
        }
        if compares_by_bits(key) {
            return Ok(self.probe(hash, None, |held| held.is_same(key)));
        }
        self.find_by_comparing(key, hash)
    }

    /// A script's `Equals` may change the table, so nothing of it is borrowed meanwhile.
    #[inline(never)]
    fn find_by_comparing(&self, key: &Value, hash: u32) -> Result<Option<usize>> {
        let mut previous = None;
        while let Some(at) = self.probe(hash, previous, |held| held.tag() != Tag::Unset) {
            let held = self.with(|storage| storage.entries[at].key.clone());
            let is_equal = match self.key_rule() {
                Keys::Custom(comparer) => comparer.equals(&held, key)?,
                _ => equality::object_equals(&held, key)?,
            };
            if is_equal && self.entry_at(at).is_some() {
                return Ok(Some(at));
            }
            previous = Some(at);
        }
        Ok(None)
    }

    /// The position of a key's entry. It fails only if a script's `Equals` or `GetHashCode` does.
    #[inline(always)]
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
    #[inline]
    pub fn store(&self, key: &Value, value: Value) -> Result<()> {
        let hash = self.hash(key)?;
        match self.find_hashed(key, hash)? {
            Some(at) => {
                // An ordered dictionary takes the key's new spelling.
                if self.cell().family.keeps_order {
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

    /// Adds an entry whose key is known to be absent, to a table without a custom comparer.
    #[inline]
    pub fn add_absent(&self, key: &Str, value: Value) {
        self.append(key.into(), value, key.hash_code());
    }

    #[inline(always)]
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
        self.with(|storage| {
            let mut at = cell.free.get() as usize;
            if let Some(place) = storage.entries.get_mut(at) {
                cell.free.set(place.next);
                *place = entry;
            } else {
                at = storage.entries.len();
                storage.entries.push(entry);
            }
            if storage.entries.len() > (storage.buckets.len() / 2).max(MOST_WITHOUT_BUCKETS) {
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
        let keeps_order = cell.family.keeps_order;
        cell.len.set(cell.len.get() - 1);
        self.touch_unless_generic();
        self.with(|storage| {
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
        if self.used() != self.len() {
            self.cell().free.set(NONE);
            self.with(Storage::compact);
        }
        (index < self.len()).then_some(index)
    }

    /// Inserts an absent key so that it enumerates as number `index`, which may be at most the length.
    pub fn insert_at_index(&self, index: usize, key: &Value, value: Value) -> Result<()> {
        let hash = self.hash(key)?;
        self.position_of_index(0);
        self.append(key.clone(), value, hash);
        self.with(|storage| {
            storage.entries[index..].rotate_right(1);
            storage.rebuild();
        });
        Ok(())
    }

    pub fn clear(&self) {
        self.touch_unless_generic();
        self.cell().len.set(0);
        self.cell().free.set(NONE);
        self.with(|storage| {
            storage.entries.clear();
            storage.buckets = Box::default();
        });
    }

    pub(super) fn trace_entries(&self, tracer: &mut Tracer) {
        if tracer.is_clearing() {
            return self.clear();
        }
        self.with(|storage| {
            for entry in storage.entries.iter() {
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
        while *cursor < self.used() {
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
        let (shape, keys) = (self.ty().shape(), self.key_rule().clone());
        let copy = Table::allocate(shape, self.cell().family, keys, self.used());
        self.with(|Storage { entries, buckets }| {
            copy.with(|own| {
                entries
                    .iter()
                    .for_each(|entry| own.entries.push(entry.clone()));
                own.buckets = buckets.clone();
            })
        });
        copy.cell().len.set(self.cell().len.get());
        copy.cell().free.set(self.cell().free.get());
        copy
    }
}

impl Storage {
    #[inline]
    fn link(&mut self, at: usize) {
        if !self.buckets.is_empty() {
            let entry = &mut self.entries[at];
            let first = &mut self.buckets[bucket(entry.hash, &self.buckets)];
            entry.next = std::mem::replace(first, at as u32);
        }
    }

    fn unlink(&mut self, at: usize) {
        if self.buckets.is_empty() {
            return;
        }
        let Entry { hash, next, .. } = self.entries[at];
        let mut link = &mut self.buckets[bucket(hash, &self.buckets)];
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
        self.entries.close_gaps();
        self.rebuild();
    }
}

#[cold]
fn differs_in_case(a: &Str, b: &Str) -> bool {
    a.eq_ignore_case(b)
}

/// Whether two keys of this kind are equal exactly when their bits are.
#[inline]
fn compares_by_bits(key: &Value) -> bool {
    (Tag::Null..=Tag::UInt64).contains(&key.tag()) || key.tag() == Tag::Enum
}

/// The leading bits choose, since [`spread`] deals a run of integers out evenly over those.
#[inline]
fn bucket(hash: u32, buckets: &[u32]) -> usize {
    ((u64::from(hash) * buckets.len() as u64) >> u32::BITS) as usize
}

#[inline]
fn spread(bits: u64) -> u32 {
    (bits.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

//! Names of variables, members and commands, interned once without regard to case.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;

use hashbrown::HashTable;

use crate::value::Str;

/// An interned name. Two are equal when their texts differ at most in case.
#[derive(Clone, Copy)]
pub struct Name(&'static Entry);

struct Entry {
    text: Str,
    cells: Cells,
}

/// What the engine tracks for each name, at an address that native code can test.
#[derive(Default)]
pub struct Cells {
    /// Changes whenever the command of this name may have.
    pub command_version: Cell<u32>,
    /// Whether native code assumes that it has not.
    pub is_command_assumed: Cell<bool>,
    /// How many functions and aliases of this name exist outside the global scope.
    pub local_commands: Cell<u32>,
    /// Whether any function or block has ever had a variable of this name.
    pub is_shadowed: Cell<bool>,
    /// Whether native code assumes that none has.
    pub is_assumed_unshadowed: Cell<bool>,
}

thread_local! {
    static SPELLINGS: RefCell<ManuallyDrop<HashTable<Str>>> = const { RefCell::new(ManuallyDrop::new(HashTable::new())) };
    static NAMES: RefCell<ManuallyDrop<HashTable<Name>>> = const { RefCell::new(ManuallyDrop::new(HashTable::new())) };
}

fn table_hash(text: &Str) -> u64 {
    u64::from(text.hash_code()) * 0x1_0000_0001
}

impl Name {
    pub fn new(text: &str) -> Name {
        Name::of(&text.into())
    }

    pub fn of(text: &Str) -> Name {
        Name::existing(text).unwrap_or_else(|| {
            let name = Name(Box::leak(Box::new(Entry {
                text: text.clone(),
                cells: Cells::default(),
            })));
            NAMES.with_borrow_mut(|names| {
                names.insert_unique(table_hash(text), name, |name| table_hash(name.text()));
            });
            name
        })
    }

    /// The name, if anything has been called that. Looking data up this way interns nothing.
    pub fn existing(text: &Str) -> Option<Name> {
        NAMES.with_borrow(|names| {
            names
                .find(table_hash(text), |name| name.text().eq_ignore_case(text))
                .copied()
        })
    }

    /// The first spelling that was interned. Whoever shows a name keeps its own spelling.
    #[inline]
    pub fn text(self) -> &'static Str {
        &self.0.text
    }

    /// Compares with an ASCII word, ignoring case.
    pub fn is(self, word: &str) -> bool {
        self.text()
            .as_ascii()
            .is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    /// Notes that the name may now mean another command.
    pub fn command_changed(self) {
        let cells = self.cells();
        cells
            .command_version
            .set(cells.command_version.get().wrapping_add(1));
        if cells.is_command_assumed.take() {
            crate::tiering::invalidate_all();
        }
    }

    pub(crate) fn mark_shadowed(self) {
        self.cells().is_shadowed.set(true);
        if self.cells().is_assumed_unshadowed.take() {
            crate::tiering::invalidate_all();
        }
    }

    #[inline]
    pub fn cells(self) -> &'static Cells {
        &self.0.cells
    }
}

/// How many names there are. Each keeps its text for ever, which a search for leaks must allow for.
pub fn count() -> usize {
    NAMES.with_borrow(|names| names.len())
}

/// A string that is the same object wherever this very spelling is asked for.
pub fn shared_string(text: &str) -> Str {
    let text = Str::from(text);
    SPELLINGS.with_borrow_mut(|spellings| {
        spellings
            .entry(table_hash(&text), |known| *known == text, table_hash)
            .or_insert_with(|| text.clone())
            .get()
            .clone()
    })
}

/// The [`Name`] of a literal, interned on first use.
#[macro_export]
macro_rules! name {
    ($text:literal) => {{
        thread_local!(static NAME: std::cell::OnceCell<$crate::name::Name> = const { std::cell::OnceCell::new() });
        NAME.with(|name| *name.get_or_init(|| $crate::name::Name::new($text)))
    }};
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name {}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

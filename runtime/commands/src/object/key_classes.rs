//! Sorts rows of keys into classes that compare equal, by hashing.
//!
//! Equality converts between types, so no one hash agrees with it everywhere. Each family of
//! types has its own, and only keys that mix families are searched for one by one.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::operators::equality;
use psjit_core::text::{Case, collation};
use psjit_core::types::{self, Type};
use psjit_core::value::{Str, Tag, Value, View};

use super::order::{self, Key};

#[derive(Clone, Copy, PartialEq)]
enum Family {
    NumberOrString,
    Other(Option<Type>),
}

/// The classes met so far, numbered in that order.
pub struct KeyClasses {
    case: Case,
    /// The first row of each class, end to end.
    firsts: Vec<Key>,
    by_hash: HashTable<(u64, usize)>,
    /// For each column, the family of its keys.
    families: Vec<Option<Family>>,
    is_mixed: bool,
}

impl KeyClasses {
    /// For rows of `width` keys.
    pub fn new(width: usize, case: Case) -> KeyClasses {
        KeyClasses {
            case,
            firsts: Vec::new(),
            by_hash: HashTable::new(),
            families: vec![None; width],
            is_mixed: false,
        }
    }

    pub fn len(&self) -> usize {
        self.by_hash.len()
    }

    /// The row that started a class.
    pub fn first(&self, class: usize) -> &[Key] {
        let width = self.families.len();
        &self.firsts[class * width..][..width]
    }

    /// The class of a row, which is a new one if it equals no earlier row.
    pub fn classify(&mut self, row: &[Key]) -> Result<usize> {
        let hash = self.hash(row)?;
        let found = if self.is_mixed {
            self.find(row, 0..self.len())?
        } else {
            let alike = self.by_hash.iter_hash(hash).filter(|entry| entry.0 == hash);
            self.find(row, alike.map(|entry| entry.1))?
        };
        Ok(found.unwrap_or_else(|| {
            let class = self.len();
            self.firsts.extend_from_slice(row);
            self.by_hash
                .insert_unique(hash, (hash, class), |entry| entry.0);
            class
        }))
    }

    /// Whether a row equals no earlier row.
    pub fn is_new(&mut self, row: &[Key]) -> Result<bool> {
        let known = self.len();
        Ok(self.classify(row)? == known)
    }

    fn find(&self, row: &[Key], classes: impl Iterator<Item = usize>) -> Result<Option<usize>> {
        'classes: for class in classes {
            for (key, first) in row.iter().zip(self.first(class)) {
                let is_equal = match (key, first) {
                    (Some(a), Some(b)) => a.is_same(b) || order::compare(a, b, self.case)?.is_eq(),
                    (a, b) => a.is_none() && b.is_none(),
                };
                if !is_equal {
                    continue 'classes;
                }
            }
            return Ok(Some(class));
        }
        Ok(None)
    }

    fn hash(&mut self, row: &[Key]) -> Result<u64> {
        let mut state = FixedState::default().build_hasher();
        for (key, column) in row.iter().zip(&mut self.families) {
            let Some(key) = key.as_ref().filter(|key| !key.is_null()) else {
                continue;
            };
            let (family, hash) = match plain_hash(key)? {
                Some(hash) => (Family::NumberOrString, hash),
                None => (Family::Other(key.ty()), other_hash(key)?),
            };
            self.is_mixed |= *column.get_or_insert(family) != family;
            state.write_u64(hash);
        }
        Ok(state.finish())
    }
}

/// A number, and a string that spells it, hash alike.
fn plain_hash(key: &Value) -> Result<Option<u64>> {
    let number = match key.view() {
        View::String(text) => match spelt_number(text) {
            Some(number) => number,
            None => return Ok(Some(text_hash(text))),
        },
        View::Double(number) => number,
        View::UInt64(_) | View::Single(_) | View::Decimal(_) | View::BigInt(_) => {
            convert::to_f64(key)?
        }
        _ => match key.as_integer() {
            Some(number) => number as f64,
            None => return Ok(None),
        },
    };
    Ok(Some(if number.is_nan() {
        0
    } else {
        (number + 0.0).to_bits()
    }))
}

fn spelt_number(text: &Str) -> Option<f64> {
    // Longer runs of digits are identifiers, and many of them would round to one number.
    let text = text.as_ascii().filter(|text| text.len() <= 20)?;
    let is_likely = matches!(text.as_bytes(), [b'0'..=b'9' | b'-', ..]);
    is_likely.then(|| text.parse().ok())?
}

fn text_hash(text: &Str) -> u64 {
    if text.is_plain() {
        return text.hash_code().into();
    }
    FixedState::default().hash_one(collation::sort_key(text.text(), Case::Insensitive))
}

fn other_hash(key: &Value) -> Result<u64> {
    Ok(match key.view() {
        View::DateTime(date) => date.ticks() as u64,
        _ if !key.is_heap() => key.payload(),
        _ if !is_comparable(key) => text_hash(&order::bare_text(key)?),
        // A script's `CompareTo` need not agree with its `GetHashCode`.
        _ if key.tag() == Tag::Object => 0,
        _ => equality::object_hash(key)? as u64,
    })
}

/// Whether the value's type has an order of its own.
pub fn is_comparable(value: &Value) -> bool {
    value.tag() < Tag::Array || value.ty().is_some_and(|ty| ty.is_a(&types::ICOMPARABLE))
}

//! The members of `ISet[T]`, written once for the hashed and the sorted set.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::{Delegate, Members};
use psjit_core::value::{Array, NativeObject, Value};

use super::{bounds, copying, items};

pub trait Set: NativeObject + Sized {
    fn count(&self) -> Result<usize>;
    /// The member that equals an item.
    fn find(&self, item: &Value) -> Result<Option<Value>>;
    fn add(&self, item: &Value) -> Result<bool>;
    fn remove(&self, item: &Value) -> Result<bool>;
    fn clear(&self) -> Result<()>;
    /// The members in order of enumeration.
    fn to_vec(&self) -> Result<Vec<Value>>;
    /// An empty set that compares items as this one does.
    fn empty_like(&self) -> Self;

    fn contains(&self, item: &Value) -> Result<bool> {
        Ok(self.find(item)?.is_some())
    }

    fn union_with(&self, other: &Value) -> Result<()> {
        items::of(other)?
            .iter()
            .try_for_each(|item| self.add(item).map(drop))
    }

    /// Removes the members that pass a test, and counts them.
    fn remove_where(&self, is_unwanted: impl Fn(&Value) -> Result<bool>) -> Result<usize> {
        let mut removed = 0;
        for item in self.to_vec()? {
            removed += usize::from(is_unwanted(&item)? && self.remove(&item)?);
        }
        Ok(removed)
    }
}

/// The items of a sequence, without those that a set would take as repeats.
fn distinct<S: Set>(set: &S, items: &Value) -> Result<S> {
    let distinct = set.empty_like();
    distinct.union_with(items)?;
    Ok(distinct)
}

/// How many distinct items only the set has, and how many only the other sequence has.
fn differences<S: Set>(set: &S, other: &Value) -> Result<(usize, usize)> {
    let other = distinct(set, other)?.to_vec()?;
    let mut shared = 0;
    for item in &other {
        shared += usize::from(set.contains(item)?);
    }
    Ok((set.count()?.saturating_sub(shared), other.len() - shared))
}

fn symmetric_except_with<S: Set>(set: &S, other: &Value) -> Result<()> {
    // The order of additions and removals decides which freed places a hashed set reuses. Against
    // another set they interleave, and against any other sequence the removals come last.
    let is_set = other.as_native::<S>().is_some();
    let mut shared = Vec::new();
    for item in distinct(set, other)?.to_vec()? {
        match (set.add(&item)?, is_set) {
            (true, _) => {}
            (false, true) => drop(set.remove(&item)?),
            (false, false) => shared.push(item),
        }
    }
    if !shared.is_empty() {
        let shared = distinct(set, &shared.into())?;
        set.remove_where(|item| shared.contains(item))?;
    }
    Ok(())
}

pub fn declare<S: Set>(m: &mut Members) {
    let default = convert::default_of(m.type_argument(0));
    m.property("Count: Int32", S::count);
    m.method("Add(T): Boolean", S::add);
    m.method("Remove(T): Boolean", S::remove);
    m.method("Contains(T): Boolean", S::contains);
    m.method("Clear(): Void", S::clear);
    m.method(
        "TryGetValue(T, ref T): Boolean",
        move |this: &S, item: &Value, target: &Reference| {
            items::hand_over(this.find(item)?, target, &default)
        },
    );
    m.method(
        "RemoveWhere(Predicate[T]): Int32",
        |this: &S, predicate: &Delegate| this.remove_where(|item| predicate.test(item)),
    );
    m.method(
        "CopyTo(T[]): Void; CopyTo(T[], Int32): Void; CopyTo(T[], Int32, Int32): Void",
        |this: &S, target: &Array, start: Option<i32>, most: Option<i32>| {
            let source = Array::from_iter(this.to_vec()?);
            let count = bounds::non_negative(most.unwrap_or(i32::MAX), "count")?.min(source.len());
            copying::copy(&source, 0, target, start.unwrap_or(0).into(), count as i64)
        },
    );
    m.method("UnionWith(IEnumerable[T]): Void", S::union_with);
    m.method(
        "IntersectWith(IEnumerable[T]): Void",
        |this: &S, other: &Value| {
            let other = distinct(this, other)?;
            this.remove_where(|item| Ok(!other.contains(item)?))
                .map(drop)
        },
    );
    m.method(
        "ExceptWith(IEnumerable[T]): Void",
        |this: &S, other: &Value| {
            items::of(other)?
                .iter()
                .try_for_each(|item| this.remove(item).map(drop))
        },
    );
    m.method(
        "SymmetricExceptWith(IEnumerable[T]): Void",
        symmetric_except_with::<S>,
    );
    m.method(
        "Overlaps(IEnumerable[T]): Boolean",
        |this: &S, other: &Value| {
            let mut items = items::open(other)?;
            while let Some(item) = items.next()? {
                if this.contains(&item)? {
                    return Ok(true);
                }
            }
            Ok(false)
        },
    );
    let mut relation = |signature, holds: fn(usize, usize) -> bool| {
        m.method(signature, move |this: &S, other: &Value| {
            differences(this, other).map(|(own, others)| holds(own, others))
        });
    };
    relation("IsSubsetOf(IEnumerable[T]): Boolean", |own, _| own == 0);
    relation("IsSupersetOf(IEnumerable[T]): Boolean", |_, others| {
        others == 0
    });
    relation(
        "IsProperSubsetOf(IEnumerable[T]): Boolean",
        |own, others| own == 0 && others > 0,
    );
    relation(
        "IsProperSupersetOf(IEnumerable[T]): Boolean",
        |own, others| own > 0 && others == 0,
    );
    relation("SetEquals(IEnumerable[T]): Boolean", |own, others| {
        own + others == 0
    });
}

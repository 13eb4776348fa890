//! `List[T]` and `Collection[T]`, and the operations that every growable list shares.

use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::types::{Call, Delegate, Members, Type};
use psjit_core::value::{Array, Value};

use super::copying::{self, element_type};
use super::{array, bounds, items, list_view, searching, sorting};

pub fn with_capacity(ty: Type, capacity: Option<i32>) -> Result<Array> {
    Ok(Array::with_capacity(ty, bounds::capacity(capacity)?))
}

pub fn get(list: &Array, index: i32) -> Result<Value> {
    list.get(index as usize)
        .ok_or_else(|| bounds::out_of_range("index"))
}

pub fn set(list: &Array, index: i32, item: Value) -> Result<()> {
    list.set(bounds::index(index, list.len())?, item);
    Ok(())
}

pub fn insert(list: &Array, index: i32, item: Value) -> Result<()> {
    list.insert(bounds::position(index, list.len())?, item);
    Ok(())
}

pub fn add_range(list: &Array, source: &Value) -> Result<()> {
    let added = match source.as_sequence() {
        Some(added) => added.clone(),
        None => items::of(source)?.into_iter().collect(),
    };
    // The list may be its own source.
    let count = added.len();
    list.reserve(count)?;
    added.iter().take(count).for_each(|item| list.push(item));
    Ok(())
}

pub fn insert_range(list: &Array, index: i32, source: &Value) -> Result<()> {
    let old_len = list.len();
    let start = bounds::position(index, old_len)?;
    add_range(list, source)?;
    // Three reversals rotate the new items into place. A lazy source may have shortened the list.
    if old_len <= list.len() {
        for range in [start..old_len, old_len..list.len(), start..list.len()] {
            list.reverse(range);
        }
    }
    Ok(())
}

pub fn remove(list: &Array, item: &Value) -> Result<bool> {
    let index = searching::position(list, item)?.filter(|&index| index < list.len());
    Ok(index.map(|index| list.remove_range(index, 1)).is_some())
}

pub fn remove_at(list: &Array, index: i32) -> Result<()> {
    list.remove_range(bounds::index(index, list.len())?, 1);
    Ok(())
}

pub fn get_range(list: &Array, start: i32, count: i32) -> Result<Array> {
    let range = bounds::span(start, count, list.len())?;
    Ok(Array::of(list.ty(), range.map(|index| list.get(index))))
}

fn remove_all(list: &Array, predicate: &Delegate) -> Result<usize> {
    let mut kept = Vec::new();
    for item in list.iter() {
        if !predicate.test(&item)? {
            kept.push(item);
        }
    }
    let removed = list.len().saturating_sub(kept.len());
    if removed > 0 {
        list.clear();
        kept.into_iter().for_each(|item| list.push(item));
    }
    Ok(removed)
}

fn for_each(list: &Array, action: &Delegate) -> Result<()> {
    let version = list.version();
    list.iter().try_for_each(|item| {
        action.call(&[item])?;
        if list.version() == version {
            Ok(())
        } else {
            Err(enumerate::modified())
        }
    })
}

/// Declares the members that mention no element type, and that every list has.
pub fn declare_common(m: &mut Members) {
    m.property("Count: Int32", Array::len);
    m.method("Clear(): Void", Array::clear);
    m.method("RemoveAt(Int32): Void", remove_at);
    m.method("GetEnumerator(): IEnumerator", enumerate::enumerator_of);
    items::declare_writable(m);
    items::declare_collection(m);
}

/// Declares the further such members of `List[T]` and `ArrayList`.
pub fn declare_ranges(m: &mut Members) {
    let ty = m.ty();
    m.constructor("new(); new(Int32)", move |capacity: Option<i32>| {
        with_capacity(ty, capacity)
    });
    m.property("Capacity: Int32", Array::capacity);
    m.setter(
        "Capacity: Int32",
        |this: &Array, capacity: i32| match usize::try_from(capacity) {
            Ok(capacity) if capacity >= this.len() => this.set_capacity(capacity),
            _ => Err(bounds::out_of_range("value")),
        },
    );
    m.method("GetRange(Int32, Int32): Self", get_range);
    m.method(
        "RemoveRange(Int32, Int32): Void",
        |this: &Array, start: i32, count: i32| {
            let range = bounds::span(start, count, this.len())?;
            this.remove_range(range.start, range.len());
            Ok(())
        },
    );
    m.method(
        "Reverse(): Void; Reverse(Int32, Int32): Void",
        sorting::reverse,
    );
    m.method("CopyTo(Array): Void", items::copy_to);
    m.method(
        "CopyTo(Int32, Array, Int32, Int32): Void",
        |this: &Array, from: i64, target: &Array, to: i64, count: i64| {
            copying::copy(this, from, target, to, count)
        },
    );
}

fn declare_generic(m: &mut Members) {
    m.method("Add(T): Void", Array::try_push);
    m.method("Insert(Int32, T): Void", insert);
    m.method("Remove(T): Boolean", remove);
    m.method("Contains(T): Boolean", searching::contains);
    m.method("IndexOf(T): Int32", searching::index_of);
    m.indexer("Item(Int32): T", get);
    m.index_setter("Item(Int32): T", set);
    declare_common(m);
}

pub fn collection_members(m: &mut Members) {
    let ty = m.ty();
    m.constructor("new()", move || Array::with_capacity(ty, 0));
    m.constructor("new(IList[T])", move |source: &Value| {
        Ok(Array::of(ty, items::of(source)?))
    });
    declare_generic(m);
}

pub fn members(m: &mut Members) {
    let ty = m.ty();
    declare_ranges(m);
    declare_generic(m);
    m.constructor("new(IEnumerable[T])", move |source: &Value| {
        Ok(Array::of(ty, items::of(source)?))
    });
    m.method("AddRange(IEnumerable[T]): Void", add_range);
    m.method("InsertRange(Int32, IEnumerable[T]): Void", insert_range);
    m.method("Slice(Int32, Int32): Self", get_range);
    m.method("RemoveAll(Predicate[T]): Int32", remove_all);
    m.method("ForEach(Action[T]): Void", for_each);
    m.method("AsReadOnly(): ReadOnlyCollection[T]", list_view::read_only);
    m.method("ToArray(): T[]", |this: &Array| {
        Array::of(element_type(this).array(), this.iter())
    });
    m.raw(
        "ConvertAll(Converter[T,TOutput]): List[TOutput]",
        |call: Call| array::convert_all(call.this, call.argument(0), call.overload.returns),
    );
    m.method(
        "EnsureCapacity(Int32): Int32",
        |this: &Array, capacity: i32| {
            this.reserve(bounds::non_negative(capacity, "capacity")?.saturating_sub(this.len()))?;
            Ok(this.capacity())
        },
    );
    m.method("TrimExcess(): Void", |this: &Array| {
        // A list that is nine tenths full is left alone.
        if this.len() < this.capacity() * 9 / 10 {
            this.set_capacity(this.len())
        } else {
            Ok(())
        }
    });
    m.method(
        "Sort(): Void; Sort(IComparer[T]): Void; Sort(Comparison[T]): Void",
        sorting::sort,
    );
    m.method("Sort(Int32, Int32, IComparer[T]): Void", sorting::sort_in);
    search_members(m);
}

fn search_members(m: &mut Members) {
    m.method(
        "IndexOf(T, Int32): Int32; IndexOf(T, Int32, Int32): Int32",
        searching::index_of,
    );
    m.method(
        "LastIndexOf(T): Int32; LastIndexOf(T, Int32): Int32; LastIndexOf(T, Int32, Int32): Int32",
        searching::last_index_of,
    );
    m.method(
        "BinarySearch(T): Int32; BinarySearch(T, IComparer[T]): Int32",
        searching::binary_search,
    );
    m.method(
        "BinarySearch(Int32, Int32, T, IComparer[T]): Int32",
        searching::binary_search_in,
    );
    m.method("Exists(Predicate[T]): Boolean", searching::exists);
    m.method("TrueForAll(Predicate[T]): Boolean", searching::true_for_all);
    m.method("Find(Predicate[T]): T", searching::find);
    m.method("FindLast(Predicate[T]): T", searching::find_last);
    m.method("FindAll(Predicate[T]): Self", searching::find_all);
    m.method(
        "FindIndex(Predicate[T]): Int32; FindIndex(Int32, Predicate[T]): Int32;
         FindIndex(Int32, Int32, Predicate[T]): Int32",
        searching::find_index,
    );
    m.method(
        "FindLastIndex(Predicate[T]): Int32; FindLastIndex(Int32, Predicate[T]): Int32;
         FindLastIndex(Int32, Int32, Predicate[T]): Int32",
        searching::find_last_index,
    );
}

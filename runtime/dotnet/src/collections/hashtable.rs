//! `System.Collections.Hashtable`, and the operations that every hashed dictionary shares.

use psjit_core::enumerate;
use psjit_core::error::Result;
use psjit_core::types::{self, Members, Type};
use psjit_core::value::{Table, Value};

use super::table_view::{self, HASHTABLE_VIEWS};
use super::{bounds, entries, equality, items};

fn type_argument(ty: Type, index: usize) -> Type {
    ty.arguments()
        .get(index)
        .copied()
        .unwrap_or_else(|| types::OBJECT.ty())
}

pub fn create(ty: Type, capacity: Option<i32>, comparer: &Value) -> Result<Table> {
    let keys = equality::of(comparer, type_argument(ty, 0))?;
    Ok(Table::with_capacity(ty, keys, bounds::capacity(capacity)?))
}

pub fn copy_of(ty: Type, source: &Value, comparer: &Value) -> Result<Table> {
    let table = create(ty, None, comparer)?;
    for (key, value) in entries::of(source)? {
        add(&table, &key, value)?;
    }
    Ok(table)
}

#[inline]
pub fn try_add(table: &Table, key: &Value, value: Value) -> Result<bool> {
    table.add(bounds::non_null(key, "key")?, value)
}

pub fn add(table: &Table, key: &Value, value: Value) -> Result<()> {
    if try_add(table, key, value)? {
        Ok(())
    } else {
        Err(entries::duplicate_key(key))
    }
}

#[inline]
pub fn get(table: &Table, key: &Value) -> Result<Option<Value>> {
    table.get(bounds::non_null(key, "key")?)
}

pub fn set(table: &Table, key: &Value, value: Value) -> Result<()> {
    table.store(bounds::non_null(key, "key")?, value)
}

pub fn remove(table: &Table, key: &Value) -> Result<Option<Value>> {
    table.remove(bounds::non_null(key, "key")?)
}

pub fn contains_key(table: &Table, key: &Value) -> Result<bool> {
    table.contains(bounds::non_null(key, "key")?)
}

pub fn contains_value(table: &Table, sought: &Value) -> Result<bool> {
    let keys = equality::default_for(type_argument(table.ty(), 1));
    Ok(equality::position(&keys, table.iter().map(|(_, value)| value), sought)?.is_some())
}

/// Declares the members that every hashed dictionary has, whatever its type arguments.
pub fn declare_common(m: &mut Members) {
    m.property("Count: Int32", Table::len);
    m.method("Clear(): Void", Table::clear);
    m.method("Contains(Object): Boolean", contains_key);
    m.method("GetEnumerator(): IEnumerator", enumerate::enumerator_of);
    items::declare_writable(m);
    items::declare_collection(m);
}

/// Declares the further members of a dictionary that is not generic.
pub fn declare_plain(m: &mut Members) {
    let ty = m.ty();
    m.constructor(
        "new(); new(Int32); new(Int32, IEqualityComparer)",
        move |capacity: Option<i32>, comparer: &Value| create(ty, capacity, comparer),
    );
    m.constructor("new(IEqualityComparer)", move |comparer: &Value| {
        create(ty, None, comparer)
    });
    m.method("Add(Object, Object): Void", add);
    m.method("Remove(Object): Void", |this: &Table, key: &Value| {
        remove(this, key).map(drop)
    });
    m.indexer("Item(Object): Object", get);
    m.index_setter("Item(Object): Object", set);
    declare_common(m);
}

/// A load factor changes nothing that a script can see, but a bad one is an error.
fn check_load_factor(factor: f64) -> Result<()> {
    if (0.1..=1.0).contains(&factor) {
        Ok(())
    } else {
        Err(bounds::out_of_range("loadFactor"))
    }
}

pub fn members(m: &mut Members) {
    let ty = m.ty();
    items::declare_writable(m);
    m.property("IsSynchronized: Boolean", |_: &Value| false);
    table_view::declare_views(m, HASHTABLE_VIEWS.each_ref());
    m.property("SyncRoot: Object", |this: Value| this);
    declare_plain(m);
    m.constructor(
        "new(IDictionary); new(IDictionary, IEqualityComparer)",
        move |source: &Value, comparer: &Value| copy_of(ty, source, comparer),
    );
    m.constructor(
        "new(Int32, Single); new(Int32, Single, IEqualityComparer)",
        move |capacity: i32, factor: f64, comparer: &Value| {
            check_load_factor(factor)?;
            create(ty, Some(capacity), comparer)
        },
    );
    // An engine has one thread, so every table is as safe as a synchronized one.
    m.static_method("Synchronized(Self): Self", Table::clone);
    m.method("ContainsKey(Object): Boolean", contains_key);
    m.method("ContainsValue(Object): Boolean", contains_value);
    m.method("Clone(): Object", Table::duplicate);
}

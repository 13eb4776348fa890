//! `Dictionary[K,V]`.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::Members;
use psjit_core::value::{Table, Value};

use super::table_view::{self, DICTIONARY_VIEWS};
use super::{bounds, entries, equality, hashtable, items};

/// Declares the members that `ConcurrentDictionary[K,V]` has too.
pub fn declare_generic(m: &mut Members) {
    let (ty, key_type) = (m.ty(), m.type_argument(0));
    let default = convert::default_of(m.type_argument(1));
    m.constructor(
        "new(); new(IEqualityComparer[TKey])",
        move |comparer: &Value| hashtable::create(ty, None, comparer),
    );
    m.constructor(
        "new(IEnumerable[KeyValuePair[TKey,TValue]]);
         new(IEnumerable[KeyValuePair[TKey,TValue]], IEqualityComparer[TKey])",
        move |source: &Value, comparer: &Value| hashtable::copy_of(ty, source, comparer),
    );
    m.property("Comparer: IEqualityComparer[TKey]", move |this: &Table| {
        equality::to_value(this.key_rule(), key_type)
    });
    m.property("Count: Int32", Table::len);
    m.indexer("Item(TKey): TValue", |this: &Table, key: &Value| {
        hashtable::get(this, key)?.ok_or_else(|| entries::missing_key(key))
    });
    m.index_setter("Item(TKey): TValue", hashtable::set);
    m.method("Add(TKey, TValue): Void", hashtable::add);
    m.method("TryAdd(TKey, TValue): Boolean", hashtable::try_add);
    m.method("ContainsKey(TKey): Boolean", hashtable::contains_key);
    m.method("Remove(TKey): Boolean", |this: &Table, key: &Value| {
        Ok(hashtable::remove(this, key)?.is_some())
    });
    m.method(
        "TryGetValue(TKey, ref TValue): Boolean",
        move |this: &Table, key: &Value, target: &Reference| {
            items::hand_over(hashtable::get(this, key)?, target, &default)
        },
    );
}

/// Declares a method that removes an entry and hands over its value.
pub fn declare_take(m: &mut Members, signature: &'static str) {
    let default = convert::default_of(m.type_argument(1));
    m.method(
        signature,
        move |this: &Table, key: &Value, target: &Reference| {
            items::hand_over(hashtable::remove(this, key)?, target, &default)
        },
    );
}

/// A table grows as it needs to, so this only reports a capacity: an odd prime, as .NET's are.
pub fn ensure_capacity(table: &Table, wanted: i32) -> Result<usize> {
    let count = bounds::non_negative(wanted, "capacity")?.max(table.len());
    let is_prime =
        |number: &usize| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    Ok(if count == 0 {
        0
    } else {
        (count.max(3)..).find(is_prime).unwrap_or(count)
    })
}

pub fn members(m: &mut Members) {
    let ty = m.ty();
    declare_generic(m);
    table_view::declare_views(m, DICTIONARY_VIEWS.each_ref());
    hashtable::declare_common(m);
    declare_take(m, "Remove(TKey, ref TValue): Boolean");
    m.constructor(
        "new(Int32); new(Int32, IEqualityComparer[TKey])",
        move |capacity: i32, comparer: &Value| hashtable::create(ty, Some(capacity), comparer),
    );
    m.constructor(
        "new(IDictionary[TKey,TValue]); new(IDictionary[TKey,TValue], IEqualityComparer[TKey])",
        move |source: &Value, comparer: &Value| hashtable::copy_of(ty, source, comparer),
    );
    m.method("ContainsValue(TValue): Boolean", hashtable::contains_value);
    m.method("EnsureCapacity(Int32): Int32", ensure_capacity);
    m.method("TrimExcess(): Void", trim);
}

/// Closes the gaps that removals left, so that later keys enumerate last.
pub fn trim(table: &Table) {
    table.position_of_index(0);
}

//! `SortedList[K,V]` and `System.Collections.SortedList`: sorted dictionaries with positions.

use std::rc::Rc;

use psjit_core::error::Result;
use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::Value;

use super::bounds;
use super::guarded::Guarded;
use super::sorted_dictionary::{self as dictionary, DICTIONARIES, SortedView};
use super::sorted_entries::Place;
use super::sorted_map::SortedMap;
use super::table_view::{Side, generic};

pub static SORTED_LIST_OF: TypeDef = generic("System.Collections.Generic.SortedList`2")
    .implements(DICTIONARIES)
    .members(generic_members);
pub static SORTED_LIST: TypeDef = TypeDef::class("System.Collections.SortedList")
    .implements("IDictionary ICloneable")
    .members(plain_members);
static GENERIC_VIEWS: [TypeDef; 2] = [
    generic("System.Collections.Generic.SortedList`2+KeyList")
        .implements("IList[TKey] ICollection")
        .members(|m| view_members(m, ["Contains(TKey): Boolean", "IndexOf(TKey): Int32"])),
    generic("System.Collections.Generic.SortedList`2+ValueList")
        .implements("IList[TValue] ICollection")
        .members(|m| view_members(m, ["Contains(TValue): Boolean", "IndexOf(TValue): Int32"])),
];
static PLAIN_VIEWS: [TypeDef; 2] = [
    plain_view("System.Collections.SortedList+KeyList"),
    plain_view("System.Collections.SortedList+ValueList"),
];

const fn plain_view(name: &'static str) -> TypeDef {
    TypeDef::class(name)
        .implements("IList")
        .members(|m| view_members(m, ["Contains(Object): Boolean", "IndexOf(Object): Int32"]))
}

fn view_members(m: &mut Members, [contains, index_of]: [&'static str; 2]) {
    dictionary::view_members(m, contains);
    m.method(index_of, |this: &SortedView, sought: &Value| {
        this.position(sought).map(bounds::found)
    });
    m.indexer("Item(Int32): Object", |this: &SortedView, index: i32| {
        item_at(&this.map, index, this.side)
    });
}

fn place(map: &SortedMap, index: i32) -> Result<Place> {
    map.entries
        .read()?
        .place_of(index as usize)
        .ok_or_else(|| bounds::out_of_range("index"))
}

fn item_at(map: &SortedMap, index: i32, side: Side) -> Result<Option<Value>> {
    Ok(map
        .entry_at(Some(place(map, index)?))?
        .map(|entry| side.of(entry)))
}

fn with_capacity(ty: Type, capacity: i32, comparer: &Value) -> Result<Value> {
    bounds::non_negative(capacity, "capacity")?;
    dictionary::create(ty, comparer)
}

fn declare_positions(
    m: &mut Members,
    [key_at, value_at, set_at, of_key, of_value]: [&'static str; 5],
) {
    m.method(key_at, |this: &SortedMap, index: i32| {
        item_at(this, index, Side::Keys)
    });
    m.method(value_at, |this: &SortedMap, index: i32| {
        item_at(this, index, Side::Values)
    });
    m.method(set_at, |this: &SortedMap, index: i32, value: Value| {
        dictionary::set_at(this, place(this, index)?, value)
    });
    m.method(of_key, |this: &SortedMap, key: &Value| {
        dictionary::index_of_key(this, key).map(bounds::found)
    });
    m.method(of_value, |this: &SortedMap, value: &Value| {
        dictionary::index_of_value(this, value).map(bounds::found)
    });
    m.method("RemoveAt(Int32): Void", |this: &SortedMap, index: i32| {
        let place = place(this, index)?;
        this.entries.write()?.remove(place);
        Ok(())
    });
}

fn generic_members(m: &mut Members) {
    let ty = m.ty();
    dictionary::declare_generic(m);
    dictionary::declare_common(m, &GENERIC_VIEWS);
    m.constructor(
        "new(Int32); new(Int32, IComparer[TKey])",
        move |capacity: i32, comparer: &Value| with_capacity(ty, capacity, comparer),
    );
    declare_positions(
        m,
        [
            "GetKeyAtIndex(Int32): TKey",
            "GetValueAtIndex(Int32): TValue",
            "SetValueAtIndex(Int32, TValue): Void",
            "IndexOfKey(TKey): Int32",
            "IndexOfValue(TValue): Int32",
        ],
    );
}

fn plain_members(m: &mut Members) {
    let ty = m.ty();
    dictionary::declare_common(m, &PLAIN_VIEWS);
    m.constructor("new(Int32)", move |capacity: i32| {
        with_capacity(ty, capacity, &Value::NULL)
    });
    m.constructor(
        "new(); new(IComparer); new(IComparer, Int32)",
        move |comparer: &Value, capacity: Option<i32>| {
            with_capacity(ty, capacity.unwrap_or(0), comparer)
        },
    );
    m.constructor(
        "new(IDictionary); new(IDictionary, IComparer)",
        move |source: &Value, comparer: &Value| dictionary::copy_of(ty, source, comparer),
    );
    m.indexer("Item(Object): Object", dictionary::get);
    m.index_setter("Item(Object): Object", dictionary::set);
    m.method("Add(Object, Object): Void", dictionary::add);
    m.method("Remove(Object): Void", |this: &SortedMap, key: &Value| {
        dictionary::remove(this, key).map(drop)
    });
    m.method("ContainsKey(Object): Boolean", dictionary::contains_key);
    m.method("ContainsValue(Object): Boolean", dictionary::contains_value);
    m.method("Clone(): Object", move |this: &SortedMap| {
        let entries = Rc::new(Guarded::new(this.entries.read()?.clone()));
        Ok(Value::native(
            ty,
            SortedMap {
                entries,
                order: this.order.clone(),
            },
        ))
    });
    for side in [Side::Keys, Side::Values] {
        let (signature, view) = side.of((
            ("GetKeyList(): IList", &PLAIN_VIEWS[0]),
            ("GetValueList(): IList", &PLAIN_VIEWS[1]),
        ));
        m.method(signature, move |map: &SortedMap| {
            Value::native(
                view.ty(),
                SortedView {
                    map: map.clone(),
                    side,
                },
            )
        });
    }
    declare_positions(
        m,
        [
            "GetKey(Int32): Object",
            "GetByIndex(Int32): Object",
            "SetByIndex(Int32, Object): Void",
            "IndexOfKey(Object): Int32",
            "IndexOfValue(Object): Int32",
        ],
    );
}

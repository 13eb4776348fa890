//! `SortedDictionary[K,V]`, and the members that the sorted lists share with it.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::{Members, Type, TypeDef};
use psjit_core::value::{Keys, NativeObject, Object, Tracer, Value};

use super::order::{self, Order};
use super::sorted_entries::Place;
use super::sorted_map::SortedMap;
use super::table_view::{Side, generic};
use super::{bounds, entries, equality, items};

pub const DICTIONARIES: &str =
    "IDictionary[TKey,TValue] IDictionary IReadOnlyDictionary[TKey,TValue]";

pub static SORTED_DICTIONARY: TypeDef = generic("System.Collections.Generic.SortedDictionary`2")
    .implements(DICTIONARIES)
    .members(members);
static VIEWS: [TypeDef; 2] = [
    generic("System.Collections.Generic.SortedDictionary`2+KeyCollection")
        .implements("ICollection[TKey] ICollection")
        .members(|m| view_members(m, "Contains(TKey): Boolean")),
    generic("System.Collections.Generic.SortedDictionary`2+ValueCollection")
        .implements("ICollection[TValue] ICollection")
        .members(|m| view_members(m, "Contains(TValue): Boolean")),
];

/// The live `Keys` or `Values` of a sorted dictionary or list.
pub struct SortedView {
    pub map: SortedMap,
    pub side: Side,
}

impl NativeObject for SortedView {
    fn trace(&self, tracer: &mut Tracer) {
        self.map.trace(tracer);
    }
}

impl SortedView {
    pub fn position(&self, sought: &Value) -> Result<Option<usize>> {
        match self.side {
            Side::Keys => index_of_key(&self.map, sought),
            Side::Values => index_of_value(&self.map, sought),
        }
    }
}

pub fn view_members(m: &mut Members, contains: &'static str) {
    m.property("Count: Int32", |this: &SortedView| this.map.count());
    m.method(contains, |this: &SortedView, sought: &Value| {
        Ok(this.position(sought)?.is_some())
    });
    m.enumerable(|this| {
        let &SortedView { ref map, side } = items::state(this)?;
        Ok(map.ascending(map.extent()?, move |entry| side.of(entry)))
    });
    items::declare_collection(m);
}

fn search(map: &SortedMap, key: &Value) -> Result<(Place, bool)> {
    map.search(bounds::non_null(key, "key")?)
        .map_err(order::incomparable)
}

fn find(map: &SortedMap, key: &Value) -> Result<Option<Place>> {
    search(map, key).map(|(place, is_found)| is_found.then_some(place))
}

pub fn get(map: &SortedMap, key: &Value) -> Result<Option<Value>> {
    Ok(map.entry_at(find(map, key)?)?.map(|(_, value)| value))
}

pub fn set(map: &SortedMap, key: &Value, value: Value) -> Result<()> {
    match search(map, key)? {
        (place, true) => set_at(map, place, value),
        (place, false) => map
            .entries
            .write()
            .map(|mut entries| entries.insert(place, (key.clone(), value))),
    }
}

pub fn set_at(map: &SortedMap, place: Place, value: Value) -> Result<()> {
    if let Some(entry) = map.entries.write()?.get_mut(place) {
        entry.1 = value;
    }
    Ok(())
}

pub fn add(map: &SortedMap, key: &Value, value: Value) -> Result<()> {
    let is_new = map
        .add(bounds::non_null(key, "key")?, value)
        .map_err(order::incomparable)?;
    if is_new {
        Ok(())
    } else {
        Err(entries::duplicate_key(key))
    }
}

pub fn remove(map: &SortedMap, key: &Value) -> Result<bool> {
    map.remove(bounds::non_null(key, "key")?)
        .map_err(order::incomparable)
}

pub fn contains_key(map: &SortedMap, key: &Value) -> Result<bool> {
    Ok(find(map, key)?.is_some())
}

pub fn contains_value(map: &SortedMap, value: &Value) -> Result<bool> {
    Ok(index_of_value(map, value)?.is_some())
}

pub fn index_of_key(map: &SortedMap, key: &Value) -> Result<Option<usize>> {
    let place = find(map, key)?;
    let entries = map.entries.read()?;
    Ok(place.map(|place| entries.index_of(place)))
}

pub fn index_of_value(map: &SortedMap, sought: &Value) -> Result<Option<usize>> {
    let entries = map.entries.read()?;
    equality::position(
        &Keys::Exact,
        entries.iter().map(|(_, value)| value.clone()),
        sought,
    )
}

pub fn create(ty: Type, comparer: &Value) -> Result<Value> {
    Ok(Value::native(ty, SortedMap::new(Order::of(comparer)?)))
}

pub fn copy_of(ty: Type, source: &Value, comparer: &Value) -> Result<Value> {
    let map = SortedMap::new(Order::of(comparer)?);
    for (key, value) in entries::of(source)? {
        add(&map, &key, value)?;
    }
    Ok(Value::native(ty, map))
}

/// Declares the members that mention no type argument, with `Keys` and `Values` of these types.
pub fn declare_common(m: &mut Members, views: &'static [TypeDef; 2]) {
    let entry = entries::shape_for(m.ty());
    m.property("Count: Int32", SortedMap::count);
    for (side, def) in [Side::Keys, Side::Values].into_iter().zip(views) {
        let ty = def.of(m.ty().arguments());
        m.property(side.signature(), move |map: &SortedMap| {
            Value::native(
                ty,
                SortedView {
                    map: map.clone(),
                    side,
                },
            )
        });
    }
    m.method("Clear(): Void", SortedMap::clear);
    m.method("Contains(Object): Boolean", contains_key);
    m.enumerable(move |this| {
        let map: &SortedMap = items::state(this)?;
        Ok(map.ascending(map.extent()?, move |(key, value)| {
            Object::new(entry, [key, value]).into()
        }))
    });
    items::declare_writable(m);
    items::declare_collection(m);
}

pub fn declare_generic(m: &mut Members) {
    let (ty, key_type) = (m.ty(), m.type_argument(0));
    let default = convert::default_of(m.type_argument(1));
    m.constructor("new(); new(IComparer[TKey])", move |comparer: &Value| {
        create(ty, comparer)
    });
    m.constructor(
        "new(IDictionary[TKey,TValue]); new(IDictionary[TKey,TValue], IComparer[TKey])",
        move |source: &Value, comparer: &Value| copy_of(ty, source, comparer),
    );
    m.property("Comparer: IComparer[TKey]", move |this: &SortedMap| {
        this.order.to_value(key_type)
    });
    m.indexer("Item(TKey): TValue", |this: &SortedMap, key: &Value| {
        get(this, key)?.ok_or_else(|| entries::missing_key(key))
    });
    m.index_setter("Item(TKey): TValue", set);
    m.method("Add(TKey, TValue): Void", add);
    m.method("Remove(TKey): Boolean", remove);
    m.method("ContainsKey(TKey): Boolean", contains_key);
    m.method("ContainsValue(TValue): Boolean", contains_value);
    m.method(
        "TryGetValue(TKey, ref TValue): Boolean",
        move |this: &SortedMap, key: &Value, target: &Reference| {
            items::hand_over(get(this, key)?, target, &default)
        },
    );
}

fn members(m: &mut Members) {
    declare_generic(m);
    declare_common(m, &VIEWS);
}

//! Live views of a dictionary that refuse changes: `ReadOnlyDictionary[K,V]`, and what an ordered
//! dictionary's `AsReadOnly()` gives.

use psjit_core::error::{Result, exceptions};
use psjit_core::scope::Reference;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Table, Trace, Tracer, Value};
use psjit_core::{convert, members};

use super::sorted_dictionary::DICTIONARIES;
use super::table_view::{Side, generic};
use super::{entries, hashtable, items};

pub static READ_ONLY_DICTIONARY: TypeDef =
    generic("System.Collections.ObjectModel.ReadOnlyDictionary`2")
        .implements(DICTIONARIES)
        .members(generic_members);
static READ_ONLY_ORDERED: TypeDef =
    TypeDef::class("System.Collections.Specialized.OrderedDictionary")
        .implements("IOrderedDictionary")
        .members(ordered_members);

struct ReadOnly(Table);

impl NativeObject for ReadOnly {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

pub fn of_ordered(table: &Table) -> Value {
    Value::native(READ_ONLY_ORDERED.ty(), ReadOnly(table.clone()))
}

fn refuse() -> Result<()> {
    Err(exceptions::NOT_SUPPORTED.error("The dictionary is read-only."))
}

fn contains_key(this: &ReadOnly, key: &Value) -> Result<bool> {
    hashtable::contains_key(&this.0, key)
}

fn declare_common(m: &mut Members) {
    m.property("Count: Int32", |this: &ReadOnly| this.0.len());
    m.property("IsReadOnly: Boolean", |_: &Value| true);
    for side in [Side::Keys, Side::Values] {
        let getter = side.of(("get_Keys", "get_Values"));
        m.property(side.signature(), move |this: &ReadOnly| {
            members::call(&Value::from(&this.0), getter, &[])
        });
    }
    m.method("Contains(Object): Boolean", contains_key);
    m.method(
        "Add(Object, Object): Void; Remove(Object): Void; Clear(): Void",
        refuse,
    );
    m.index_setter("Item(Object): Object", refuse);
    m.enumerable(|this| items::open(&Value::from(&items::state::<ReadOnly>(this)?.0)));
    items::declare_collection(m);
}

fn ordered_members(m: &mut Members) {
    declare_common(m);
    m.method(
        "Insert(Int32, Object, Object): Void; RemoveAt(Int32): Void",
        refuse,
    );
    m.indexer(
        "Item(Object): Object; Item(Int32): Object",
        |this: &ReadOnly, index: &Value| members::get_index(&Value::from(&this.0), index),
    );
}

fn generic_members(m: &mut Members) {
    let (ty, default) = (m.ty(), convert::default_of(m.type_argument(1)));
    m.constructor("new(IDictionary[TKey,TValue])", move |table: &Table| {
        Value::native(ty, ReadOnly(table.clone()))
    });
    m.indexer("Item(TKey): TValue", |this: &ReadOnly, key: &Value| {
        hashtable::get(&this.0, key)?.ok_or_else(|| entries::missing_key(key))
    });
    m.method("ContainsKey(TKey): Boolean", contains_key);
    m.method(
        "TryGetValue(TKey, ref TValue): Boolean",
        move |this: &ReadOnly, key: &Value, target: &Reference| {
            items::hand_over(hashtable::get(&this.0, key)?, target, &default)
        },
    );
    declare_common(m);
}

//! `System.Collections.Specialized.OrderedDictionary`, which `[ordered]@{}` makes.

use psjit_core::error::Result;
use psjit_core::types::Members;
use psjit_core::value::{Table, Value};

use super::table_view::{self, ORDERED_VIEW};
use super::{bounds, entries, hashtable, read_only_dictionary};

fn position(table: &Table, index: i32) -> Result<usize> {
    table
        .position_of_index(index as usize)
        .ok_or_else(|| bounds::out_of_range("index"))
}

pub fn members(m: &mut Members) {
    m.property("Count: Int32", Table::len);
    m.property("IsReadOnly: Boolean", |_: &Value| false);
    table_view::declare_views(m, [&ORDERED_VIEW; 2]);
    hashtable::declare_plain(m);
    m.method(
        "AsReadOnly(): IOrderedDictionary",
        read_only_dictionary::of_ordered,
    );
    m.indexer("Item(Int32): Object", |this: &Table, index: i32| {
        Ok(this.value_at(position(this, index)?))
    });
    m.index_setter(
        "Item(Int32): Object",
        |this: &Table, index: i32, value: Value| {
            this.set_at(position(this, index)?, value);
            Ok(())
        },
    );
    m.method(
        "Insert(Int32, Object, Object): Void",
        |this: &Table, index: i32, key: &Value, value: Value| {
            if hashtable::contains_key(this, key)? {
                return Err(entries::duplicate_key(key));
            }
            this.insert_at_index(bounds::position(index, this.len())?, key, value)
        },
    );
    m.method("RemoveAt(Int32): Void", |this: &Table, index: i32| {
        this.remove_at(position(this, index)?);
        Ok(())
    });
}

//! The collections of strings: `StringCollection` and `NameValueCollection`.

use psjit_core::error::Result;
use psjit_core::text::TextBuf;
use psjit_core::types::{self, Form, Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Table, Value};

use super::table_view::{self, Side};
use super::{array_list, bounds, items, list, list_view, searching};

pub static STRING_COLLECTION: TypeDef = TypeDef::new(
    "System.Collections.Specialized.StringCollection",
    Form::List,
)
.implements("IList")
.members(string_members);
pub static NAME_VALUE_COLLECTION: TypeDef =
    TypeDef::class("System.Collections.Specialized.NameValueCollection")
        .implements("ICollection")
        .members(name_value_members);

fn string_members(m: &mut Members) {
    let ty = m.ty();
    m.constructor("new()", move || Array::with_capacity(ty, 0));
    list::declare_common(m);
    m.indexer("Item(Int32): String", list::get);
    m.index_setter("Item(Int32): String", list::set);
    m.method("Add(String): Int32", array_list::add);
    m.method("AddRange(String[]): Void", list::add_range);
    m.method("Insert(Int32, String): Void", list::insert);
    m.method("Remove(String): Void", array_list::remove);
    m.method("Contains(String): Boolean", searching::contains);
    m.method("IndexOf(String): Int32", searching::index_of);
}

/// An ordered table from each name to the array of its values.
struct NameValues(Table);

impl NativeObject for NameValues {}

fn strings(items: impl IntoIterator<Item = Value>) -> Array {
    Array::of(types::STRING.ty().array(), items)
}

impl NameValues {
    fn entry_at(&self, index: i32) -> Result<(Value, Value)> {
        let at = self.0.position_of_index(index as usize);
        at.and_then(|at| self.0.entry_at(at))
            .ok_or_else(|| bounds::out_of_range("index"))
    }

    /// The values under a name, or at a position.
    fn values(&self, which: &Value) -> Result<Option<Array>> {
        let values = match which.as_i32() {
            Some(index) => Some(self.entry_at(index)?.1),
            None => self.0.get(which)?,
        };
        Ok(values.and_then(|values| values.as_array().cloned()))
    }

    fn joined(&self, which: &Value) -> Result<Option<TextBuf>> {
        Ok(self.values(which)?.map(|values| {
            let mut text = TextBuf::new();
            for (index, value) in values.iter().enumerate() {
                text.push_str(if index == 0 { "" } else { "," });
                text.push_text(value.as_str().cloned().unwrap_or_default().text());
            }
            text
        }))
    }

    fn set(&self, name: &Value, value: Value) -> Result<()> {
        self.0.set(name, strings([value]))
    }

    fn add(&self, name: &Value, value: Value) -> Result<()> {
        match self.values(name)? {
            Some(values) => values.push(value),
            None => self.set(name, value)?,
        }
        Ok(())
    }

    fn names(&self) -> Array {
        strings(self.0.iter().map(|(name, _)| name))
    }
}

fn name_value_members(m: &mut Members) {
    let ty = m.ty();
    m.constructor("new()", move || {
        Value::native(ty, NameValues(Table::ordered()))
    });
    m.property("AllKeys: String[]", NameValues::names);
    m.property("Count: Int32", |this: &NameValues| this.0.len());
    m.property("Keys: ICollection", |this: &NameValues| {
        list_view::read_only(&this.names())
    });
    m.indexer(
        "Item(String): String; Item(Int32): String",
        NameValues::joined,
    );
    m.index_setter("Item(String): String", NameValues::set);
    m.method(
        "Get(String): String; Get(Int32): String",
        NameValues::joined,
    );
    m.method(
        "GetValues(String): String[]; GetValues(Int32): String[]",
        |this: &NameValues, which: &Value| Ok(this.values(which)?.map(|values| values.duplicate())),
    );
    m.method("GetKey(Int32): String", |this: &NameValues, index: i32| {
        Ok(this.entry_at(index)?.0)
    });
    m.method("Add(String, String): Void", NameValues::add);
    m.method("Set(String, String): Void", NameValues::set);
    m.method("Remove(String): Void", |this: &NameValues, name: &Value| {
        this.0.remove(name).map(drop)
    });
    m.method("Clear(): Void", |this: &NameValues| this.0.clear());
    m.method("HasKeys(): Boolean", |this: &NameValues| !this.0.is_empty());
    m.enumerable(|this| {
        items::state(this)
            .map(|names: &NameValues| table_view::enumerate_side(&names.0, Side::Keys))
    });
}

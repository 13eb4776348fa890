//! The live `Keys` and `Values` collections of the hashed dictionaries.

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::Result;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Keys, NativeObject, Table, Trace, Tracer, Value};

use super::{bounds, equality, items};

pub static HASHTABLE_VIEWS: [TypeDef; 2] = [
    plain("System.Collections.Hashtable+KeyCollection"),
    plain("System.Collections.Hashtable+ValueCollection"),
];
pub static ORDERED_VIEW: TypeDef = TypeDef::class(
    "System.Collections.Specialized.OrderedDictionary+OrderedDictionaryKeyValueCollection",
)
.implements("IList")
.members(ordered_members);
pub static DICTIONARY_VIEWS: [TypeDef; 2] = [
    generic("System.Collections.Generic.Dictionary`2+KeyCollection")
        .implements("ICollection[TKey] ICollection IReadOnlyCollection[TKey]")
        .members(|m| generic_members(m, "Contains(TKey): Boolean")),
    generic("System.Collections.Generic.Dictionary`2+ValueCollection")
        .implements("ICollection[TValue] ICollection IReadOnlyCollection[TValue]")
        .members(|m| generic_members(m, "Contains(TValue): Boolean")),
];

const fn plain(name: &'static str) -> TypeDef {
    TypeDef::class(name)
        .implements("ICollection")
        .members(members)
}

pub const fn generic(name: &'static str) -> TypeDef {
    TypeDef::class(name).generic(&["TKey", "TValue"])
}

/// Which half of each entry a view shows.
#[derive(Clone, Copy)]
pub enum Side {
    Keys,
    Values,
}

impl Side {
    pub fn of<T>(self, (key, value): (T, T)) -> T {
        match self {
            Side::Keys => key,
            Side::Values => value,
        }
    }

    pub fn signature(self) -> &'static str {
        self.of(("Keys: ICollection", "Values: ICollection"))
    }
}

struct TableView {
    table: Table,
    side: Side,
}

impl NativeObject for TableView {
    fn trace(&self, tracer: &mut Tracer) {
        self.table.show(tracer);
    }
}

impl TableView {
    fn position(&self, sought: &Value) -> Result<Option<usize>> {
        let items = self.table.iter().map(|entry| self.side.of(entry));
        let keys = self.side.of((self.table.key_rule(), &Keys::Exact));
        equality::position(keys, items, sought)
    }

    fn contains(&self, sought: &Value) -> Result<bool> {
        match self.side {
            Side::Keys => self.table.contains(sought),
            Side::Values => Ok(self.position(sought)?.is_some()),
        }
    }
}

/// Declares a dictionary's `Keys` and `Values`, which have these types.
pub fn declare_views(m: &mut Members, defs: [&'static TypeDef; 2]) {
    for (side, def) in [Side::Keys, Side::Values].into_iter().zip(defs) {
        let ty = def.of(m.ty().arguments());
        m.property(side.signature(), move |table: &Table| {
            Value::native(
                ty,
                TableView {
                    table: table.clone(),
                    side,
                },
            )
        });
    }
}

/// Enumerates one side of a table, and fails once the table has changed.
pub fn enumerate_side(table: &Table, side: Side) -> Box<dyn Enumerator> {
    let (table, version, mut cursor) = (table.clone(), table.version(), 0);
    enumerate::from_fn(move || {
        if table.version() != version {
            return Err(enumerate::modified());
        }
        Ok(table.next_entry(&mut cursor).map(|entry| side.of(entry)))
    })
}

fn members(m: &mut Members) {
    m.property("Count: Int32", |this: &TableView| this.table.len());
    m.enumerable(|this| {
        items::state(this).map(|view: &TableView| enumerate_side(&view.table, view.side))
    });
    items::declare_collection(m);
}

fn generic_members(m: &mut Members, contains: &'static str) {
    members(m);
    m.method(contains, TableView::contains);
}

fn ordered_members(m: &mut Members) {
    generic_members(m, "Contains(Object): Boolean");
    m.method(
        "IndexOf(Object): Int32",
        |this: &TableView, sought: &Value| this.position(sought).map(bounds::found),
    );
    m.indexer("Item(Int32): Object", |this: &TableView, index: i32| {
        let at = this.table.position_of_index(index as usize);
        let entry = at.and_then(|at| this.table.entry_at(at));
        entry
            .map(|entry| this.side.of(entry))
            .ok_or_else(|| bounds::out_of_range("index"))
    });
}

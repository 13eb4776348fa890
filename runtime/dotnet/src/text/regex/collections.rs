//! The read-only collections of matches, groups and captures.

use std::rc::Rc;

use psjit_core::enumerate;
use psjit_core::text::regex;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::found::{self, Found};
use crate::range_check::{below, copy_into};
use crate::text::string::string_array;

pub static MATCHES: TypeDef = TypeDef::class("System.Text.RegularExpressions.MatchCollection")
    .implements("IList[Match] IReadOnlyList[Match] IList")
    .members(|m| list_members(m, "Item(Int32): Match"));
pub static CAPTURES: TypeDef = TypeDef::class("System.Text.RegularExpressions.CaptureCollection")
    .implements("IList[Capture] IReadOnlyList[Capture] IList")
    .members(|m| list_members(m, "Item(Int32): Capture"));
pub static GROUPS: TypeDef = TypeDef::class("System.Text.RegularExpressions.GroupCollection")
    .implements("IList[Group] IReadOnlyList[Group] IList")
    .members(group_members);

struct List(Vec<Value>);

/// The groups of a match. A failed one has only the first.
pub struct Groups(pub Option<Rc<Found>>);

impl NativeObject for List {}
impl NativeObject for Groups {}

pub fn list(class: &'static TypeDef, items: Vec<Value>) -> Value {
    Value::native(class.ty(), List(items))
}

impl Groups {
    fn declared(&self) -> Option<&regex::Groups> {
        self.0.as_ref().map(|found| found.subject.regex.groups())
    }

    fn len(&self) -> usize {
        self.declared().map_or(1, regex::Groups::count)
    }

    fn index_of(&self, key: &Value) -> Option<usize> {
        match (self.declared(), key.as_str()) {
            (Some(groups), Some(name)) => groups.index_of_name(&name.to_str()),
            (Some(groups), None) => groups.index_of_number(key.payload() as u32),
            (None, _) => (key.as_i32() == Some(0)).then_some(0),
        }
    }

    /// A name or a number that the pattern does not have gives a failed group.
    fn get(&self, key: &Value) -> Value {
        match self.index_of(key) {
            Some(index) => found::group(self.0.as_ref(), index),
            None => found::group(None, usize::MAX),
        }
    }

    fn all(&self) -> Vec<Value> {
        (0..self.len())
            .map(|index| found::group(self.0.as_ref(), index))
            .collect()
    }
}

fn items(this: &Value) -> Vec<Value> {
    match this.as_native::<List>() {
        Some(list) => list.0.clone(),
        None => this.as_native().map_or(Vec::new(), Groups::all),
    }
}

fn collection_members(m: &mut Members) {
    m.property("IsReadOnly: Boolean", || true);
    m.property("IsSynchronized: Boolean", || false);
    m.enumerable(|this| Ok(enumerate::from_vec(items(this))));
    m.method(
        "CopyTo(Array, Int32): Void",
        |this: &Value, target: &Array, start: i32| {
            let element = target.ty().element();
            let stored =
                |item| element.map_or(Ok(Value::NULL), |ty| psjit_core::convert::to(&item, ty));
            let items: Vec<Value> = items(this)
                .into_iter()
                .map(stored)
                .collect::<Result<_, _>>()?;
            copy_into(target, start, items.into_iter()).map(drop)
        },
    );
}

fn list_members(m: &mut Members, indexer: &'static str) {
    m.property("Count: Int32", |this: &List| this.0.len());
    m.indexer(indexer, |this: &List, index: i32| {
        below(index, this.0.len(), "i").map(|index| this.0[index].clone())
    });
    collection_members(m);
}

fn group_members(m: &mut Members) {
    m.property("Count: Int32", Groups::len);
    m.property("Keys: Object", |this: &Groups| {
        string_array(
            (0..this.len())
                .map(|index| Str::from(this.declared().map_or("0", |groups| groups.name(index)))),
        )
    });
    m.property("Values: Object", Groups::all);
    m.indexer("Item(Int32): Group; Item(String): Group", Groups::get);
    m.method(
        "ContainsKey(String): Boolean",
        |this: &Groups, name: &Value| this.index_of(name).is_some(),
    );
    m.method(
        "TryGetValue(String, ref Group): Boolean",
        |this: &Groups, name: &Value, target: &psjit_core::scope::Reference| {
            let group = this
                .index_of(name)
                .map(|index| found::group(this.0.as_ref(), index));
            target.set(group.clone().into()).map(|()| group.is_some())
        },
    );
    collection_members(m);
}

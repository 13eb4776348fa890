//! `HashSet[T]`.

use psjit_core::error::Result;
use psjit_core::types::{self, Members, Type, TypeDef};
use psjit_core::value::{Keys, NativeObject, Table, Trace, Tracer, Value};

use super::set_algebra::{self, Set};
use super::table_view::{self, Side};
use super::{bounds, dictionary, equality, items};

pub static HASH_SET: TypeDef = TypeDef::class("System.Collections.Generic.HashSet`1")
    .generic(&["T"])
    .implements("ISet[T] IReadOnlyCollection[T]")
    .members(members);

/// The members are the keys of a generic dictionary, which reuses places and tolerates removals
/// during an enumeration just as .NET's set does.
pub struct HashSet(Table);

impl NativeObject for HashSet {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.show(tracer);
    }
}

impl HashSet {
    pub fn new(element: Type, comparer: &Value) -> Result<HashSet> {
        Ok(HashSet::with_capacity(
            table_type(element),
            equality::of(comparer, element)?,
            0,
        ))
    }

    fn with_capacity(table: Type, keys: Keys, capacity: usize) -> HashSet {
        HashSet(Table::with_capacity(table, keys, capacity))
    }
}

fn table_type(element: Type) -> Type {
    types::DICTIONARY.of(&[element, types::OBJECT.ty()])
}

impl Set for HashSet {
    fn count(&self) -> Result<usize> {
        Ok(self.0.len())
    }

    fn find(&self, item: &Value) -> Result<Option<Value>> {
        Ok(self
            .0
            .find(item)?
            .and_then(|at| self.0.entry_at(at))
            .map(|(key, _)| key))
    }

    fn contains(&self, item: &Value) -> Result<bool> {
        self.0.contains(item)
    }

    fn add(&self, item: &Value) -> Result<bool> {
        self.0.add(item, Value::NULL)
    }

    fn remove(&self, item: &Value) -> Result<bool> {
        Ok(self.0.remove(item)?.is_some())
    }

    fn clear(&self) -> Result<()> {
        self.0.clear();
        Ok(())
    }

    fn to_vec(&self) -> Result<Vec<Value>> {
        Ok(self.0.iter().map(|(key, _)| key).collect())
    }

    fn empty_like(&self) -> HashSet {
        HashSet::with_capacity(self.0.ty(), self.0.key_rule().clone(), 0)
    }
}

fn members(m: &mut Members) {
    let (ty, element) = (m.ty(), m.type_argument(0));
    let table = table_type(element);
    let create = move |capacity: Option<i32>, comparer: &Value| -> Result<HashSet> {
        Ok(HashSet::with_capacity(
            table,
            equality::of(comparer, element)?,
            bounds::capacity(capacity)?,
        ))
    };
    m.constructor(
        "new(); new(Int32); new(Int32, IEqualityComparer[T])",
        move |capacity: Option<i32>, comparer: &Value| {
            Ok(Value::native(ty, create(capacity, comparer)?))
        },
    );
    m.constructor("new(IEqualityComparer[T])", move |comparer: &Value| {
        Ok(Value::native(ty, create(None, comparer)?))
    });
    m.constructor(
        "new(IEnumerable[T]); new(IEnumerable[T], IEqualityComparer[T])",
        move |source: &Value, comparer: &Value| {
            let set = create(None, comparer)?;
            set.union_with(source)?;
            Ok(Value::native(ty, set))
        },
    );
    set_algebra::declare::<HashSet>(m);
    m.property("Comparer: IEqualityComparer[T]", move |this: &HashSet| {
        equality::to_value(this.0.key_rule(), element)
    });
    m.method(
        "EnsureCapacity(Int32): Int32",
        |this: &HashSet, capacity: i32| dictionary::ensure_capacity(&this.0, capacity),
    );
    m.method("TrimExcess(): Void", |this: &HashSet| {
        dictionary::trim(&this.0)
    });
    m.enumerable(|this| {
        items::state(this).map(|set: &HashSet| table_view::enumerate_side(&set.0, Side::Keys))
    });
}

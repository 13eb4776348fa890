//! The operators that gather items by key: grouping, lookups and joins.

use psjit_core::error::Result;
use psjit_core::types::{self, Call, Members, Type, TypeDef};
use psjit_core::value::{Array, NativeObject, Object, Table, Value};
use psjit_core::{convert, enumerate};

use super::query::{Function, Items, Operands, boxed, eager, from_vec, lazy};
use super::sets::with_comparers;
use crate::collections::{items, list};

const KEY_ELEMENT: &[&str] = &["TKey", "TElement"];

pub static IGROUPING: TypeDef = TypeDef::interface("System.Linq.IGrouping`2")
    .generic(KEY_ELEMENT)
    .implements("IEnumerable[TElement]");
pub static ILOOKUP: TypeDef = TypeDef::interface("System.Linq.ILookup`2")
    .generic(KEY_ELEMENT)
    .implements("IEnumerable[IGrouping[TKey,TElement]]");
static GROUPING: TypeDef = TypeDef::class("System.Linq.Grouping`2")
    .generic(KEY_ELEMENT)
    .implements("IGrouping[TKey,TElement] IList[TElement]")
    .members(grouping_members);
static LOOKUP: TypeDef = TypeDef::class("System.Linq.Lookup`2")
    .generic(KEY_ELEMENT)
    .implements("ILookup[TKey,TElement]")
    .members(lookup_members);

struct Grouping {
    key: Value,
    elements: Array,
}

impl NativeObject for Grouping {}

/// A table from each key to the array of its elements, in order of first appearance.
struct Lookup {
    groups: Table,
    /// The types of the keys and of the elements.
    types: [Type; 2],
}

impl NativeObject for Lookup {}

impl Lookup {
    /// Gathers the sequence at an index of the arguments.
    fn gather(call: Call, index: usize, key: &Function, element: &Function) -> Result<Lookup> {
        let item_type = call.overload.parameters[index].ty.arguments()[0];
        let types = [key.returns(item_type), element.returns(item_type)];
        let groups = Table::new(types::HASHTABLE.ty(), call.equality(types[0])?);
        for item in call.items(index)? {
            let item = item?;
            let (key, element) = (key.apply(&item)?, element.apply(&item)?);
            match groups.get(&key)?.as_ref().and_then(Value::as_array) {
                Some(elements) => elements.push(element),
                None => groups.set(key, Array::of(types[1].array(), [element]))?,
            }
        }
        Ok(Lookup { groups, types })
    }

    fn elements(&self, key: &Value) -> Result<Array> {
        let found = self
            .groups
            .get(key)?
            .and_then(|elements| elements.as_array().cloned());
        Ok(found.unwrap_or_else(|| Array::with_capacity(self.types[1].array(), 0)))
    }

    fn grouping(&self, key: Value, elements: Array) -> Value {
        Value::native(GROUPING.of(&self.types), Grouping { key, elements })
    }

    fn groupings(&self) -> Vec<Value> {
        let grouping = |(key, elements): (Value, Value)| {
            Some(self.grouping(key, elements.as_array()?.clone()))
        };
        self.groups.iter().filter_map(grouping).collect()
    }
}

fn grouping_members(m: &mut Members) {
    m.property("Key: TKey", |this: &Grouping| this.key.clone());
    m.property("Count: Int32", |this: &Grouping| this.elements.len());
    m.indexer("Item(Int32): TElement", |this: &Grouping, index: i32| {
        list::get(&this.elements, index)
    });
    m.enumerable(|this| items::open(&Value::from(&items::state::<Grouping>(this)?.elements)));
}

fn lookup_members(m: &mut Members) {
    m.property("Count: Int32", |this: &Lookup| this.groups.len());
    m.method("Contains(TKey): Boolean", |this: &Lookup, key: &Value| {
        this.groups.contains(key)
    });
    m.indexer(
        "Item(TKey): IEnumerable[TElement]",
        |this: &Lookup, key: Value| {
            let elements = this.elements(&key)?;
            Ok(if elements.is_empty() {
                elements.into()
            } else {
                this.grouping(key, elements)
            })
        },
    );
    m.enumerable(|this| {
        Ok(enumerate::from_vec(
            items::state::<Lookup>(this)?.groupings(),
        ))
    });
}

/// Gathers by the first delegate. A second that takes one argument selects the elements.
fn gather_source(call: Call) -> Result<Lookup> {
    let element = call
        .functions()
        .nth(1)
        .filter(|function| function.arity == 1);
    Lookup::gather(call, 0, &call.selector(), &element.unwrap_or_default())
}

fn group_by(call: Call) -> Result<Items> {
    let lookup = gather_source(call)?;
    let Some(result) = call.functions().find(|function| function.arity == 2) else {
        return from_vec(lookup.groupings());
    };
    let groups: Vec<_> = lookup.groups.iter().collect();
    boxed(
        groups
            .into_iter()
            .map(move |(key, elements)| result.call(&[key, elements])),
    )
}

/// Each outer item with the inner items that have its key. A null key matches nothing.
fn matched(call: Call) -> Result<impl Iterator<Item = Result<(Value, Array)>> + use<>> {
    let (outer_key, inner_key) = (call.selector(), call.functions().nth(1).unwrap_or_default());
    let lookup = Lookup::gather(call, 1, &inner_key, &Function::default())?;
    lookup.groups.remove(&Value::NULL)?;
    Ok(call.items(0)?.map(move |outer| {
        let outer = outer?;
        let inner = lookup.elements(&outer_key.apply(&outer)?)?;
        Ok((outer, inner))
    }))
}

fn join(call: Call) -> Result<Items> {
    let result = call.functions().nth(2).unwrap_or_default();
    let pairs = matched(call)?.flat_map(|matched| match matched {
        Ok((outer, inner)) => inner
            .iter()
            .map(|inner| Ok([outer.clone(), inner]))
            .collect(),
        Err(error) => vec![Err(error)],
    });
    boxed(pairs.map(move |pair| result.call(&pair?)))
}

fn group_join(call: Call) -> Result<Items> {
    let result = call.functions().nth(2).unwrap_or_default();
    boxed(
        matched(call)?.map(move |matched| {
            matched.and_then(|(outer, inner)| result.call(&[outer, inner.into()]))
        }),
    )
}

fn count_by(call: Call) -> Result<Items> {
    let shape = call.result_element().shape();
    let counted = |(key, elements): (Value, Value)| {
        Object::new(shape, [key, elements.as_array().map(Array::len).into()]).into()
    };
    from_vec(gather_source(call)?.groups.iter().map(counted).collect())
}

/// Like [`join`], but an outer item that matches nothing is paired with a default.
fn left_join(call: Call) -> Result<Items> {
    let result = call.functions().nth(2).unwrap_or_default();
    let default = convert::default_of(call.overload.parameters[1].ty.arguments()[0]);
    let pairs = matched(call)?.flat_map(move |matched| match matched {
        Ok((outer, inner)) if inner.is_empty() => vec![Ok([outer, default.clone()])],
        Ok((outer, inner)) => inner
            .iter()
            .map(|inner| Ok([outer.clone(), inner]))
            .collect(),
        Err(error) => vec![Err(error)],
    });
    boxed(pairs.map(move |pair| result.call(&pair?)))
}

/// The seed is a value, or a function of the key.
fn aggregate_by(call: Call) -> Result<Items> {
    let shape = call.result_element().shape();
    let seed = call.functions().nth(1).filter(|seed| seed.arity == 1);
    let step = call.functions().last().unwrap_or_default();
    let lookup = Lookup::gather(call, 0, &call.selector(), &Function::default())?;
    let aggregated = lookup.groups.iter().map(|(key, elements)| {
        let mut total = match &seed {
            Some(seed) => seed.apply(&key)?,
            None => call.argument(2).clone(),
        };
        for element in items::of(&elements)? {
            total = step.call(&[total, element])?;
        }
        Ok(Object::new(shape, [key, total]).into())
    });
    from_vec(aggregated.collect::<Result<_>>()?)
}

pub fn members(m: &mut Members) {
    let left_joins =
        "LeftJoin(IEnumerable[TOuter], IEnumerable[TInner], Func[TOuter,TKey], Func[TInner,TKey],
        Func[TOuter,TInner,TResult]): IEnumerable[TResult]";
    lazy(m, with_comparers(left_joins, "TKey"), left_join);
    let totals = "AggregateBy(IEnumerable[T], Func[T,TKey], Func[TKey,TAccumulate],
            Func[TAccumulate,T,TAccumulate]): IEnumerable[KeyValuePair[TKey,TAccumulate]];
        AggregateBy(IEnumerable[T], Func[T,TKey], TAccumulate,
            Func[TAccumulate,T,TAccumulate]): IEnumerable[KeyValuePair[TKey,TAccumulate]]";
    lazy(m, with_comparers(totals, "TKey"), aggregate_by);
    let groups = "GroupBy(IEnumerable[T], Func[T,TKey]): IEnumerable[IGrouping[TKey,T]];
        GroupBy(IEnumerable[T], Func[T,TKey], Func[T,TElement]): IEnumerable[IGrouping[TKey,TElement]];
        GroupBy(IEnumerable[T], Func[T,TKey], Func[TKey,IEnumerable[T],TResult]): IEnumerable[TResult];
        GroupBy(IEnumerable[T], Func[T,TKey], Func[T,TElement],
            Func[TKey,IEnumerable[TElement],TResult]): IEnumerable[TResult]";
    lazy(m, with_comparers(groups, "TKey"), group_by);
    let lookups = "ToLookup(IEnumerable[T], Func[T,TKey]): ILookup[TKey,T];
        ToLookup(IEnumerable[T], Func[T,TKey], Func[T,TElement]): ILookup[TKey,TElement]";
    eager(m, with_comparers(lookups, "TKey"), |call| {
        Ok(Value::native(
            LOOKUP.of(call.overload.returns.arguments()),
            gather_source(call)?,
        ))
    });
    let counts = "CountBy(IEnumerable[T], Func[T,TKey]): IEnumerable[KeyValuePair[TKey,Int32]]";
    lazy(m, with_comparers(counts, "TKey"), count_by);
    let joins =
        "Join(IEnumerable[TOuter], IEnumerable[TInner], Func[TOuter,TKey], Func[TInner,TKey],
        Func[TOuter,TInner,TResult]): IEnumerable[TResult]";
    lazy(m, with_comparers(joins, "TKey"), join);
    let group_joins =
        "GroupJoin(IEnumerable[TOuter], IEnumerable[TInner], Func[TOuter,TKey], Func[TInner,TKey],
        Func[TOuter,IEnumerable[TInner],TResult]): IEnumerable[TResult]";
    lazy(m, with_comparers(group_joins, "TKey"), group_join);
}

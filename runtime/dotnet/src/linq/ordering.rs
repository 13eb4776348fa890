//! `OrderBy` and its relatives, which sort stably when their result is enumerated.

use std::cmp::Ordering;

use psjit_core::enumerate::{self, Enumerator};
use psjit_core::error::Result;
use psjit_core::sort;
use psjit_core::types::{self, Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::query::{Function, Operands, eager};
use crate::collections::items;
use crate::collections::order::{self, Order};

pub static IORDERED_ENUMERABLE: TypeDef = TypeDef::interface("System.Linq.IOrderedEnumerable`1")
    .generic(&["T"])
    .implements("IEnumerable[T]");
static ORDERED_ITERATOR: TypeDef = TypeDef::class("System.Linq.Enumerable+OrderedIterator`1")
    .generic(&["T"])
    .implements("IOrderedEnumerable[T]")
    .members(|m| m.enumerable(|this| items::state::<Ordered>(this)?.sorted()));

#[derive(Clone)]
struct Ordered {
    source: Value,
    /// Each breaks the ties of those before it.
    criteria: Vec<Criterion>,
}

impl NativeObject for Ordered {}

#[derive(Clone)]
struct Criterion {
    key: Function,
    order: Order,
    is_descending: bool,
}

impl Ordered {
    fn sorted(&self) -> Result<Box<dyn Enumerator>> {
        let items = items::of(&self.source)?;
        let keys_for =
            |criterion: &Criterion| items.iter().map(|item| criterion.key.apply(item)).collect();
        let keys: Vec<Vec<Value>> = self.criteria.iter().map(keys_for).collect::<Result<_>>()?;
        let compare = |&a: &usize, &b: &usize| {
            for (criterion, keys) in self.criteria.iter().zip(&keys) {
                match criterion.order.compare(&keys[a], &keys[b])? {
                    Ordering::Equal => {}
                    unequal if criterion.is_descending => return Ok(unequal.reverse()),
                    unequal => return Ok(unequal),
                }
            }
            Ok(a.cmp(&b))
        };
        let mut positions: Vec<usize> = (0..items.len()).collect();
        sort::sort_by(&mut positions, compare).map_err(order::incomparable)?;
        Ok(enumerate::from_vec(
            positions.into_iter().map(|at| items[at].clone()).collect(),
        ))
    }
}

fn add_criterion(call: Call, mut ordered: Ordered) -> Result<Value> {
    ordered.criteria.push(Criterion {
        key: call.selector(),
        order: Order::of(call.declared_as(&types::ICOMPARER_OF))?,
        is_descending: call.overload.name.ends_with("Descending"),
    });
    Ok(Value::native(
        ORDERED_ITERATOR.of(&[call.result_element()]),
        ordered,
    ))
}

/// A method's overloads with and without a comparer of `key`, in both directions.
fn family(name: &str, parameters: &str, key: &str) -> String {
    let overloads = ["", "Descending"].map(|direction| {
        format!(
            "{name}{direction}({parameters}): IOrderedEnumerable[T];
             {name}{direction}({parameters}, IComparer[{key}]): IOrderedEnumerable[T];"
        )
    });
    overloads.concat()
}

pub fn members(m: &mut Members) {
    let first = family("Order", "IEnumerable[T]", "T")
        + &family("OrderBy", "IEnumerable[T], Func[T,TKey]", "TKey");
    eager(m, first.leak(), |call| {
        add_criterion(
            call,
            Ordered {
                source: call.argument(0).clone(),
                criteria: Vec::new(),
            },
        )
    });
    let further = family("ThenBy", "IOrderedEnumerable[T], Func[T,TKey]", "TKey");
    eager(m, further.leak(), |call| {
        add_criterion(call, items::state::<Ordered>(call.argument(0))?.clone())
    });
}

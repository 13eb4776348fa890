//! The operators that pick one item, count items, or answer yes or no.

use psjit_core::convert;
use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{Call, Members};
use psjit_core::value::Value;

use super::projections;
use super::query::{Items, Operands, eager};
use crate::collections::hash_set::HashSet;
use crate::collections::set_algebra::Set;
use crate::collections::{bounds, equality};

#[cold]
pub fn no_items() -> Unwind {
    exceptions::INVALID_OPERATION.error("The sequence has no such item.")
}

/// The items that pass the predicate, if the overload has one.
fn matches(call: Call) -> Result<Items> {
    match call.functions().next() {
        Some(_) => projections::filtered(call),
        None => call.items(0),
    }
}

fn first(call: Call) -> Result<Option<Value>> {
    matches(call)?.next().transpose()
}

fn last(call: Call) -> Result<Option<Value>> {
    // .NET searches a list from its end.
    match (call.argument(0).as_sequence(), call.functions().next()) {
        (Some(list), predicate) => {
            for item in (0..list.len()).rev().filter_map(|index| list.get(index)) {
                if predicate.as_ref().map_or(Ok(true), |test| {
                    test.apply(&item).map(|result| convert::to_bool(&result))
                })? {
                    return Ok(Some(item));
                }
            }
            Ok(None)
        }
        (None, _) => matches(call)?.try_fold(None, |_, item| item.map(Some)),
    }
}

fn single(call: Call) -> Result<Option<Value>> {
    let mut matches = matches(call)?;
    let only = matches.next().transpose()?;
    match matches.next().transpose()? {
        Some(_) => {
            Err(exceptions::INVALID_OPERATION.error("The sequence has more than one such item."))
        }
        None => Ok(only),
    }
}

fn element_at(call: Call) -> Result<Option<Value>> {
    let Ok(index) = usize::try_from(call.number(1)) else {
        return Ok(None);
    };
    if let Some(list) = call.argument(0).as_sequence() {
        return Ok(list.get(index));
    }
    let mut items = call.items(0)?;
    items
        .by_ref()
        .take(index)
        .try_for_each(|item| item.map(drop))?;
    items.next().transpose()
}

/// The item, or else the fallback that ends the arguments, or else `default(T)`.
fn or_default(call: Call, item: Option<Value>) -> Result<Value> {
    let given = call.arguments.get(1 + call.functions().count()).cloned();
    Ok(item
        .or(given)
        .unwrap_or_else(|| convert::default_of(call.overload.returns)))
}

fn count(call: Call) -> Result<usize> {
    match (call.argument(0).as_sequence(), call.functions().next()) {
        (Some(list), None) => Ok(list.len()),
        _ => matches(call)?.try_fold(0, |count, item| item.map(|_| count + 1)),
    }
}

/// Whether any of the results has the wanted truth. It stops at the first that has.
fn any_is(wanted: bool, mut results: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    let found = results.find(|result| !matches!(result, Ok(truth) if *truth != wanted));
    Ok(found.transpose()?.is_some())
}

fn contains(call: Call) -> Result<bool> {
    // A set answers by its own comparer, unless the call brings another.
    if let ([_, sought], Some(set)) = (call.arguments, call.argument(0).as_native::<HashSet>()) {
        return set.contains(sought);
    }
    let keys = call.equality(call.source_element())?;
    any_is(
        true,
        call.items(0)?
            .map(|item| equality::equals(&keys, &item?, call.argument(1))),
    )
}

fn sequence_equal(call: Call) -> Result<bool> {
    let (keys, mut left, mut right) = (
        call.equality(call.source_element())?,
        call.items(0)?,
        call.items(1)?,
    );
    loop {
        match (left.next().transpose()?, right.next().transpose()?) {
            (Some(a), Some(b)) if equality::equals(&keys, &a, &b)? => {}
            (a, b) => return Ok(a.is_none() && b.is_none()),
        }
    }
}

pub fn members(m: &mut Members) {
    eager(
        m,
        "First(IEnumerable[T]): T; First(IEnumerable[T], Func[T,Boolean]): T",
        |call| first(call)?.ok_or_else(no_items),
    );
    eager(
        m,
        "Last(IEnumerable[T]): T; Last(IEnumerable[T], Func[T,Boolean]): T",
        |call| last(call)?.ok_or_else(no_items),
    );
    eager(
        m,
        "Single(IEnumerable[T]): T; Single(IEnumerable[T], Func[T,Boolean]): T",
        |call| single(call)?.ok_or_else(no_items),
    );
    eager(m, "FirstOrDefault(IEnumerable[T]): T; FirstOrDefault(IEnumerable[T], Func[T,Boolean]): T;
         FirstOrDefault(IEnumerable[T], T): T; FirstOrDefault(IEnumerable[T], Func[T,Boolean], T): T", |call| or_default(call, first(call)?));
    eager(
        m,
        "LastOrDefault(IEnumerable[T]): T; LastOrDefault(IEnumerable[T], Func[T,Boolean]): T;
         LastOrDefault(IEnumerable[T], T): T; LastOrDefault(IEnumerable[T], Func[T,Boolean], T): T",
        |call| or_default(call, last(call)?),
    );
    eager(m, "SingleOrDefault(IEnumerable[T]): T; SingleOrDefault(IEnumerable[T], Func[T,Boolean]): T;
         SingleOrDefault(IEnumerable[T], T): T; SingleOrDefault(IEnumerable[T], Func[T,Boolean], T): T", |call| or_default(call, single(call)?));
    eager(m, "ElementAt(IEnumerable[T], Int32): T", |call| {
        element_at(call)?.ok_or_else(|| bounds::out_of_range("index"))
    });
    eager(m, "ElementAtOrDefault(IEnumerable[T], Int32): T", |call| {
        Ok(element_at(call)?.unwrap_or_else(|| convert::default_of(call.overload.returns)))
    });
    eager(
        m,
        "Count(IEnumerable[T]): Int32; Count(IEnumerable[T], Func[T,Boolean]): Int32",
        count,
    );
    eager(
        m,
        "LongCount(IEnumerable[T]): Int64; LongCount(IEnumerable[T], Func[T,Boolean]): Int64",
        |call| Ok(count(call)? as i64),
    );
    eager(
        m,
        "Any(IEnumerable[T]): Boolean; Any(IEnumerable[T], Func[T,Boolean]): Boolean",
        |call| Ok(first(call)?.is_some()),
    );
    eager(m, "All(IEnumerable[T], Func[T,Boolean]): Boolean", |call| {
        let results = projections::selected(call)?.map(|result| Ok(convert::to_bool(&result?)));
        Ok(!any_is(false, results)?)
    });
    eager(
        m,
        "Contains(IEnumerable[T], T): Boolean; Contains(IEnumerable[T], T, IEqualityComparer[T]): Boolean",
        contains,
    );
    eager(
        m,
        "SequenceEqual(IEnumerable[T], IEnumerable[T]): Boolean;
         SequenceEqual(IEnumerable[T], IEnumerable[T], IEqualityComparer[T]): Boolean",
        sequence_equal,
    );
}

//! The operators that collect a sequence.

use psjit_core::error::Result;
use psjit_core::types::{self, Call, Members};
use psjit_core::value::{Array, Table, Value};

use super::query::{Operands, eager};
use super::sets::with_comparers;
use crate::collections::hash_set::HashSet;
use crate::collections::set_algebra::Set;
use crate::collections::{hashtable, items};

fn to_dictionary(call: Call) -> Result<Table> {
    let table = hashtable::create(
        call.overload.returns,
        None,
        call.declared_as(&types::IEQUALITY_COMPARER_OF),
    )?;
    let (key, value) = (call.selector(), call.functions().nth(1).unwrap_or_default());
    for item in call.items(0)? {
        let item = item?;
        hashtable::add(&table, &key.apply(&item)?, value.apply(&item)?)?;
    }
    Ok(table)
}

pub fn members(m: &mut Members) {
    eager(m, "AsEnumerable(IEnumerable[T]): IEnumerable[T]", |call| {
        Ok(call.argument(0).clone())
    });
    eager(
        m,
        "ToArray(IEnumerable[T]): T[]; ToList(IEnumerable[T]): List[T]",
        |call| {
            Ok(Array::of(
                call.overload.returns,
                items::of(call.argument(0))?,
            ))
        },
    );
    eager(
        m,
        with_comparers("ToHashSet(IEnumerable[T]): HashSet[T]", "T"),
        |call| {
            let set = HashSet::new(call.result_element(), call.argument(1))?;
            set.union_with(call.argument(0))?;
            Ok(Value::native(call.overload.returns, set))
        },
    );
    let selecting = "ToDictionary(IEnumerable[T], Func[T,TKey]): Dictionary[TKey,T];
        ToDictionary(IEnumerable[T], Func[T,TKey], Func[T,TValue]): Dictionary[TKey,TValue]";
    eager(m, with_comparers(selecting, "TKey"), to_dictionary);
    let from_pairs =
        "ToDictionary(IEnumerable[KeyValuePair[TKey,TValue]]): Dictionary[TKey,TValue];
        ToDictionary(IEnumerable[ValueTuple[TKey,TValue]]): Dictionary[TKey,TValue]";
    eager(m, with_comparers(from_pairs, "TKey"), |call| {
        hashtable::copy_of(call.overload.returns, call.argument(0), call.argument(1))
    });
}

//! The operators that treat sequences as sets. Each keeps first occurrences, in order.

use psjit_core::error::Result;
use psjit_core::types::{self, Call, Members};
use psjit_core::value::Value;

use super::query::{Items, Operands, filter_map, lazy};
use crate::collections::hash_set::HashSet;
use crate::collections::set_algebra::Set;

fn empty_set(call: Call) -> Result<HashSet> {
    HashSet::new(
        call.selector().returns(call.source_element()),
        call.declared_as(&types::IEQUALITY_COMPARER_OF),
    )
}

fn set_of_second(call: Call) -> Result<HashSet> {
    let set = empty_set(call)?;
    set.union_with(call.argument(1))?;
    Ok(set)
}

/// The items whose keys change a set, by being added to it or by being removed.
fn changing(
    call: Call,
    items: Items,
    set: HashSet,
    change: fn(&HashSet, &Value) -> Result<bool>,
) -> Result<Items> {
    let key = call.selector();
    filter_map(items, move |item| {
        Ok(change(&set, &key.apply(&item)?)?.then_some(item))
    })
}

/// Adds to each signature its twin that ends in a comparer of `key`.
pub fn with_comparers(signatures: &str, key: &str) -> &'static str {
    let twins = signatures.replace("):", &format!(", IEqualityComparer[{key}]):"));
    format!("{signatures}; {twins}").leak()
}

fn declare(m: &mut Members, [plain, keyed]: [&str; 2], run: fn(Call) -> Result<Items>) {
    lazy(m, with_comparers(plain, "T"), run);
    lazy(m, with_comparers(keyed, "TKey"), run);
}

pub fn members(m: &mut Members) {
    declare(
        m,
        [
            "Distinct(IEnumerable[T]): IEnumerable[T]",
            "DistinctBy(IEnumerable[T], Func[T,TKey]): IEnumerable[T]",
        ],
        |call| changing(call, call.items(0)?, empty_set(call)?, HashSet::add),
    );
    declare(
        m,
        [
            "Union(IEnumerable[T], IEnumerable[T]): IEnumerable[T]",
            "UnionBy(IEnumerable[T], IEnumerable[T], Func[T,TKey]): IEnumerable[T]",
        ],
        |call| {
            let both = Box::new(call.items(0)?.chain(call.items(1)?));
            changing(call, both, empty_set(call)?, HashSet::add)
        },
    );
    declare(
        m,
        [
            "Except(IEnumerable[T], IEnumerable[T]): IEnumerable[T]",
            "ExceptBy(IEnumerable[T], IEnumerable[TKey], Func[T,TKey]): IEnumerable[T]",
        ],
        |call| changing(call, call.items(0)?, set_of_second(call)?, HashSet::add),
    );
    declare(
        m,
        [
            "Intersect(IEnumerable[T], IEnumerable[T]): IEnumerable[T]",
            "IntersectBy(IEnumerable[T], IEnumerable[TKey], Func[T,TKey]): IEnumerable[T]",
        ],
        |call| changing(call, call.items(0)?, set_of_second(call)?, HashSet::remove),
    );
}

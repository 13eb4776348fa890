//! The operators that take parts of a sequence, or put sequences together.

use std::iter;

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::{Call, Members};
use psjit_core::value::{Array, Value};

use super::query::{self, Items, Operands, boxed, eager, filter_map, from_vec, lazy};
use crate::collections::{bounds, items};

/// A negative count is the same as none.
fn count(call: Call) -> usize {
    usize::try_from(call.number(1)).unwrap_or(0)
}

/// The items before the last `count`, and those last ones.
fn split_last(call: Call) -> Result<(Vec<Value>, Vec<Value>)> {
    let mut items = items::of(call.argument(0))?;
    let last = items.split_off(items.len().saturating_sub(count(call)));
    Ok((items, last))
}

fn skip_while(call: Call, mut test: impl FnMut(&Value) -> Result<bool> + 'static) -> Result<Items> {
    let mut is_skipping = true;
    filter_map(call.items(0)?, move |item| {
        is_skipping = is_skipping && test(&item)?;
        Ok((!is_skipping).then_some(item))
    })
}

fn chunks(call: Call) -> Result<Items> {
    let (mut items, size, ty) = (call.items(0)?.fuse(), count(call), call.result_element());
    boxed(iter::from_fn(move || {
        let chunk: Result<Vec<Value>> = items.by_ref().take(size).collect();
        chunk
            .map(|chunk| (!chunk.is_empty()).then(|| Array::of(ty, chunk).into()))
            .transpose()
    }))
}

fn second_argument(call: Call) -> impl Iterator<Item = Result<Value>> + use<> {
    iter::once(Ok(call.argument(1).clone()))
}

pub fn members(m: &mut Members) {
    lazy(m, "Take(IEnumerable[T], Int32): IEnumerable[T]", |call| {
        boxed(call.items(0)?.take(count(call)))
    });
    lazy(m, "Skip(IEnumerable[T], Int32): IEnumerable[T]", |call| {
        let mut skipped = 0..count(call);
        skip_while(call, move |_| Ok(skipped.next().is_some()))
    });
    lazy(
        m,
        "TakeLast(IEnumerable[T], Int32): IEnumerable[T]",
        |call| from_vec(split_last(call)?.1),
    );
    lazy(
        m,
        "SkipLast(IEnumerable[T], Int32): IEnumerable[T]",
        |call| from_vec(split_last(call)?.0),
    );
    lazy(
        m,
        "TakeWhile(IEnumerable[T], Func[T,Boolean]): IEnumerable[T];
         TakeWhile(IEnumerable[T], Func[T,Int32,Boolean]): IEnumerable[T]",
        |call| {
            let mut test = call.selector().counting();
            let mut step = move |item: Value| Ok(convert::to_bool(&test(&item)?).then_some(item));
            boxed(
                call.items(0)?
                    .map_while(move |item| item.and_then(&mut step).transpose())
                    .fuse(),
            )
        },
    );
    lazy(
        m,
        "SkipWhile(IEnumerable[T], Func[T,Boolean]): IEnumerable[T];
         SkipWhile(IEnumerable[T], Func[T,Int32,Boolean]): IEnumerable[T]",
        |call| {
            let mut test = call.selector().counting();
            skip_while(call, move |item| Ok(convert::to_bool(&test(item)?)))
        },
    );
    eager(
        m,
        "Chunk(IEnumerable[T], Int32): IEnumerable[T[]]",
        |call| match count(call) {
            0 => Err(bounds::out_of_range("size")),
            _ => query::defer(call, chunks),
        },
    );
    lazy(m, "Reverse(IEnumerable[T]): IEnumerable[T]", |call| {
        boxed(items::of(call.argument(0))?.into_iter().rev().map(Ok))
    });
    lazy(
        m,
        "Concat(IEnumerable[T], IEnumerable[T]): IEnumerable[T]",
        |call| boxed(call.items(0)?.chain(call.items(1)?)),
    );
    lazy(m, "Append(IEnumerable[T], T): IEnumerable[T]", |call| {
        boxed(call.items(0)?.chain(second_argument(call)))
    });
    lazy(m, "Prepend(IEnumerable[T], T): IEnumerable[T]", |call| {
        boxed(second_argument(call).chain(call.items(0)?))
    });
    lazy(
        m,
        "DefaultIfEmpty(IEnumerable[T]): IEnumerable[T]; DefaultIfEmpty(IEnumerable[T], T): IEnumerable[T]",
        |call| {
            let mut items = call.items(0)?.peekable();
            match items.peek() {
                Some(_) => boxed(items),
                None => from_vec(vec![
                    call.arguments
                        .get(1)
                        .cloned()
                        .unwrap_or_else(|| convert::default_of(call.result_element())),
                ]),
            }
        },
    );
}

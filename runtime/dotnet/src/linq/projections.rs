//! The operators that make sequences, filter them, and transform their items.

use std::iter;

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::{Call, Members};
use psjit_core::value::Value;

use super::query::{self, Items, Operands, boxed, eager, filter_map, lazy};
use crate::collections::{bounds, copying, tuple};

pub fn filtered(call: Call) -> Result<Items> {
    let mut test = call.selector().counting();
    filter_map(call.items(0)?, move |item| {
        Ok(convert::to_bool(&test(&item)?).then_some(item))
    })
}

pub fn selected(call: Call) -> Result<Items> {
    let mut select = call.selector().counting();
    boxed(call.items(0)?.map(move |item| select(&item?)))
}

fn select_many(call: Call) -> Result<Items> {
    let (mut select, combine) = (call.selector().counting(), call.functions().nth(1));
    let mut expand = move |outer: Value| {
        let inner = query::open(&select(&outer)?)?;
        match combine.clone() {
            Some(combine) => boxed(inner.map(move |item| combine.call(&[outer.clone(), item?]))),
            None => Ok(inner),
        }
    };
    boxed(call.items(0)?.flat_map(move |item| {
        item.and_then(&mut expand)
            .unwrap_or_else(|error| Box::new(iter::once(Err(error))))
    }))
}

fn zip(call: Call) -> Result<Items> {
    let (combine, row_type) = (call.functions().next(), call.result_element());
    let count = call.arguments.len() - usize::from(combine.is_some());
    let mut sources = (0..count)
        .map(|index| call.items(index))
        .collect::<Result<Vec<_>>>()?;
    boxed(iter::from_fn(move || {
        let row: Option<Result<Vec<Value>>> = sources.iter_mut().map(Iterator::next).collect();
        Some(row?.and_then(|row| match &combine {
            Some(combine) => combine.call(&row),
            None => Ok(tuple::create(row_type, &row)),
        }))
    }))
}

fn generating_members(m: &mut Members) {
    lazy(m, "Empty(): IEnumerable[TResult]", |_| boxed(iter::empty()));
    eager(m, "Range(Int32, Int32): IEnumerable[Int32]", |call| {
        let (start, count) = (call.number(0), call.number(1));
        if count < 0 || (count > 0 && start.checked_add(count - 1).is_none()) {
            return Err(bounds::out_of_range("count"));
        }
        query::defer(call, |call| {
            let start = call.number(0);
            boxed((0..call.number(1)).map(move |offset| Ok((start + offset).into())))
        })
    });
    eager(m, "Repeat(TResult, Int32): IEnumerable[TResult]", |call| {
        bounds::non_negative(call.number(1), "count")?;
        query::defer(call, |call| {
            boxed(iter::repeat_n(call.argument(0).clone(), call.number(1) as usize).map(Ok))
        })
    });
}

pub fn members(m: &mut Members) {
    generating_members(m);
    lazy(
        m,
        "Where(IEnumerable[T], Func[T,Boolean]): IEnumerable[T];
         Where(IEnumerable[T], Func[T,Int32,Boolean]): IEnumerable[T]",
        filtered,
    );
    lazy(
        m,
        "Select(IEnumerable[T], Func[T,TResult]): IEnumerable[TResult];
         Select(IEnumerable[T], Func[T,Int32,TResult]): IEnumerable[TResult]",
        selected,
    );
    lazy(m, "SelectMany(IEnumerable[T], Func[T,IEnumerable[TResult]]): IEnumerable[TResult];
         SelectMany(IEnumerable[T], Func[T,Int32,IEnumerable[TResult]]): IEnumerable[TResult];
         SelectMany(IEnumerable[T], Func[T,IEnumerable[TInner]], Func[T,TInner,TResult]): IEnumerable[TResult]", select_many);
    lazy(
        m,
        "Zip(IEnumerable[T1], IEnumerable[T2], Func[T1,T2,TResult]): IEnumerable[TResult];
         Zip(IEnumerable[T1], IEnumerable[T2]): IEnumerable[ValueTuple[T1,T2]];
         Zip(IEnumerable[T1], IEnumerable[T2], IEnumerable[T3]): IEnumerable[ValueTuple[T1,T2,T3]]",
        zip,
    );
    lazy(
        m,
        "Index(IEnumerable[T]): IEnumerable[ValueTuple[Int32,T]]",
        |call| {
            let pair = call.result_element();
            boxed(
                call.items(0)?
                    .enumerate()
                    .map(move |(index, item)| Ok(tuple::create(pair, &[index.into(), item?]))),
            )
        },
    );
    lazy(m, "Cast(IEnumerable): IEnumerable[TResult]", |call| {
        let element = call.result_element();
        boxed(
            call.items(0)?
                .map(move |item| copying::cast(item?, element)),
        )
    });
    lazy(m, "OfType(IEnumerable): IEnumerable[TResult]", |call| {
        let element = call.result_element();
        filter_map(call.items(0)?, move |item| {
            Ok(item
                .ty()
                .is_some_and(|ty| ty.is_assignable_to(element))
                .then_some(item))
        })
    });
}

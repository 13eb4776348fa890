//! The operators that reduce a sequence to one value.

use std::cmp::Ordering;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::operators::decimal;
use psjit_core::types::{self, Call, Members};
use psjit_core::value::{Tag, Value, View};
use rust_decimal::Decimal;

use super::elements::no_items;
use super::projections;
use super::query::{Items, Operands, eager};
use crate::collections::order::Order;

/// Each type that has numeric overloads, with the type of its average.
const NUMBERS: [(&str, &str); 5] = [
    ("Int32", "Double"),
    ("Int64", "Double"),
    ("Single", "Single"),
    ("Double", "Double"),
    ("Decimal", "Decimal"),
];

/// The items, or what the selector makes of them.
fn operands(call: Call) -> Result<Items> {
    match call.functions().next() {
        Some(_) => projections::selected(call),
        None => call.items(0),
    }
}

#[cold]
fn overflow() -> Unwind {
    exceptions::OVERFLOW.error("The sum is too large for its type.")
}

/// A running sum. All its items have one type, so just one of the three parts is in use.
#[derive(Default)]
struct Total {
    integer: i64,
    real: f64,
    decimal: Decimal,
    count: usize,
}

fn total(call: Call) -> Result<Total> {
    let mut total = Total::default();
    for item in operands(call)? {
        total.count += 1;
        match item?.view() {
            View::Int32(number) => {
                total.integer = total
                    .integer
                    .checked_add(number.into())
                    .ok_or_else(overflow)?
            }
            View::Int64(number) => {
                total.integer = total.integer.checked_add(number).ok_or_else(overflow)?
            }
            View::Single(number) => total.real += f64::from(number),
            View::Double(number) => total.real += number,
            View::Decimal(number) => {
                total.decimal = total.decimal.checked_add(number).ok_or_else(overflow)?
            }
            _ => return Err(exceptions::INVALID_CAST.error("An item is not a number.")),
        }
    }
    Ok(total)
}

fn sum(call: Call) -> Result<Value> {
    let total = total(call)?;
    Ok(match call.overload.returns.tag() {
        Some(Tag::Int32) => i32::try_from(total.integer).map_err(|_| overflow())?.into(),
        Some(Tag::Int64) => total.integer.into(),
        Some(Tag::Single) => (total.real as f32).into(),
        Some(Tag::Decimal) => total.decimal.into(),
        _ => total.real.into(),
    })
}

fn average(call: Call) -> Result<Value> {
    let total = total(call)?;
    if total.count == 0 {
        return Err(no_items());
    }
    let mean = (total.integer as f64 + total.real) / total.count as f64;
    Ok(match call.overload.returns.tag() {
        Some(Tag::Single) => (mean as f32).into(),
        Some(Tag::Decimal) => decimal::divide(total.decimal, total.count.into())?.into(),
        _ => mean.into(),
    })
}

/// The first item whose key no other exceeds in the wanted direction. Null keys never win.
fn extreme(
    call: Call,
    mut keyed: impl Iterator<Item = Result<(Value, Value)>>,
    wanted: Ordering,
) -> Result<Value> {
    let order = Order::of(call.declared_as(&types::ICOMPARER_OF))?;
    let Some(mut best) = keyed.next().transpose()? else {
        return if call.overload.returns.is_value_type() {
            Err(no_items())
        } else {
            Ok(Value::NULL)
        };
    };
    for next in keyed {
        let next = next?;
        if !next.0.is_null() && (best.0.is_null() || order.compare(&next.0, &best.0)? == wanted) {
            best = next;
        }
    }
    Ok(best.1)
}

fn extreme_value(call: Call, wanted: Ordering) -> Result<Value> {
    extreme(
        call,
        operands(call)?.map(|item| item.map(|item| (item.clone(), item))),
        wanted,
    )
}

fn extreme_by(call: Call, wanted: Ordering) -> Result<Value> {
    let key = call.selector();
    extreme(
        call,
        call.items(0)?
            .map(|item| item.and_then(|item| Ok((key.apply(&item)?, item)))),
        wanted,
    )
}

fn aggregate(call: Call) -> Result<Value> {
    let (mut items, combine) = (call.items(0)?, call.selector());
    let seed = match call.arguments {
        [_, _] => items.next().ok_or_else(no_items)??,
        _ => call.argument(1).clone(),
    };
    let result = items.try_fold(seed, |result, item| combine.call(&[result, item?]))?;
    call.functions().nth(1).unwrap_or_default().apply(&result)
}

/// The overloads of an operator on a sequence of numbers, and on a selector of them.
fn numeric(name: &str) -> String {
    let overloads = NUMBERS.map(|(number, mean)| {
        let result = if name == "Average" { mean } else { number };
        format!("{name}(IEnumerable[{number}]): {result}; {name}(IEnumerable[T], Func[T,{number}]): {result};")
    });
    overloads.concat()
}

/// A selector of numbers is left to the generic overload, which gives the same result.
fn extremes(name: &str) -> &'static str {
    let numeric = NUMBERS
        .map(|(number, _)| format!("{name}(IEnumerable[{number}]): {number};"))
        .concat();
    format!(
        "{numeric} {name}(IEnumerable[T]): T; {name}(IEnumerable[T], IComparer[T]): T;
         {name}(IEnumerable[T], Func[T,TResult]): TResult"
    )
    .leak()
}

pub fn members(m: &mut Members) {
    eager(m, numeric("Sum").leak(), sum);
    eager(m, numeric("Average").leak(), average);
    eager(m, extremes("Min"), |call| {
        extreme_value(call, Ordering::Less)
    });
    eager(m, extremes("Max"), |call| {
        extreme_value(call, Ordering::Greater)
    });
    eager(
        m,
        "MinBy(IEnumerable[T], Func[T,TKey]): T; MinBy(IEnumerable[T], Func[T,TKey], IComparer[TKey]): T",
        |call| extreme_by(call, Ordering::Less),
    );
    eager(
        m,
        "MaxBy(IEnumerable[T], Func[T,TKey]): T; MaxBy(IEnumerable[T], Func[T,TKey], IComparer[TKey]): T",
        |call| extreme_by(call, Ordering::Greater),
    );
    eager(
        m,
        "Aggregate(IEnumerable[T], Func[T,T,T]): T;
         Aggregate(IEnumerable[T], TSeed, Func[TSeed,T,TSeed]): TSeed;
         Aggregate(IEnumerable[T], TSeed, Func[TSeed,T,TSeed], Func[TSeed,TResult]): TResult",
        aggregate,
    );
}

//! Sorts and reverses arrays and lists in place. Arguments come in .NET's order, as in `searching`.

use std::ops::Range;

use psjit_core::error::Result;
use psjit_core::value::{Array, Tag, Value};
use psjit_core::{enumerate, sort};

use super::bounds;
use super::order::{self, Order};

pub fn reverse(array: &Array, start: Option<i32>, count: Option<i32>) -> Result<()> {
    array.reverse(bounds::span_or_all(start, count, array.len())?);
    Ok(())
}

pub fn sort(array: &Array, comparer: &Value) -> Result<()> {
    sort_range(array, 0..array.len(), comparer)
}

pub fn sort_in(array: &Array, start: i32, count: i32, comparer: &Value) -> Result<()> {
    sort_range(array, bounds::span(start, count, array.len())?, comparer)
}

pub fn sort_pairs(keys: &Array, items: Option<&Array>, comparer: &Value) -> Result<()> {
    sort_pairs_in(keys, items, 0, keys.len() as i32, comparer)
}

pub fn sort_pairs_in(
    keys: &Array,
    items: Option<&Array>,
    start: i32,
    count: i32,
    comparer: &Value,
) -> Result<()> {
    let Some(items) = items else {
        return sort_in(keys, start, count, comparer);
    };
    let range = bounds::span(start, count, keys.len().min(items.len()))?;
    let order = Order::of(comparer)?;
    let mut pairs: Vec<_> = read(keys, range.clone())
        .zip(read(items, range.clone()))
        .collect();
    sort::sort_by(&mut pairs, |a, b| order.compare(&a.0, &b.0)).map_err(order::incomparable)?;
    for (index, (key, item)) in range.zip(pairs) {
        keys.set(index, key);
        items.set(index, item);
    }
    Ok(())
}

fn read(array: &Array, range: Range<usize>) -> impl Iterator<Item = Value> {
    range.map(|index| array.get(index).unwrap_or_default())
}

fn sort_range(array: &Array, range: Range<usize>, comparer: &Value) -> Result<()> {
    let order = Order::of(comparer)?;
    if matches!(order, Order::Natural) && sort_numbers(array, range.clone()) {
        return Ok(());
    }
    let mut items: Vec<Value> = read(array, range.clone()).collect();
    sort::sort_by(&mut items, |a, b| order.compare(a, b)).map_err(order::incomparable)?;
    if array.len() < range.end {
        return Err(enumerate::modified());
    }
    range
        .zip(items)
        .for_each(|(index, item)| array.set(index, item));
    Ok(())
}

/// Sorts the range as plain integers, if it holds numbers of one type. Equal numbers cannot be told
/// apart, so the algorithm need not be .NET's.
fn sort_numbers(array: &Array, range: Range<usize>) -> bool {
    let Some(first) = array.get(range.start) else {
        return true;
    };
    let is_double = first.tag() == Tag::Double;
    if !is_double && !order::is_ordered_by_payload(first.tag()) {
        return false;
    }
    // A negative double orders backwards by its bits. Flipping them is its own inverse.
    let flip = |bits: i64| {
        if is_double && bits < 0 {
            bits ^ i64::MAX
        } else {
            bits
        }
    };
    let mut numbers = Vec::with_capacity(range.len());
    for item in read(array, range.clone()) {
        // NaNs and the two zeros are the doubles that compare equal and still differ.
        let is_special =
            |number: f64| number.is_nan() || (number == 0.0 && number.is_sign_negative());
        if item.word() != first.word() || item.as_f64().is_some_and(is_special) {
            return false;
        }
        numbers.push(flip(item.payload() as i64));
    }
    numbers.sort_unstable();
    for (index, number) in range.zip(numbers) {
        array.set(index, first.with_number_bits(flip(number) as u64));
    }
    true
}

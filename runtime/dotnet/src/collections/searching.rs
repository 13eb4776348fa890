//! The searches that arrays and lists share. Each takes its arguments in .NET's order, so one
//! function serves both as a static method of `Array` and as an instance method of a list.

use std::ops::Range;

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::types::Delegate;
use psjit_core::value::{Array, Value};

use super::copying::element_type;
use super::order::{self, Order};
use super::sorted_entries::bisect;
use super::{bounds, equality};

fn first_equal(
    array: &Array,
    indexes: impl Iterator<Item = usize>,
    sought: &Value,
) -> Result<Option<usize>> {
    let keys = equality::default_for(element_type(array));
    first_where(array, indexes, |item| equality::equals(&keys, item, sought))
}

#[inline]
fn first_where(
    array: &Array,
    indexes: impl Iterator<Item = usize>,
    is_wanted: impl Fn(&Value) -> Result<bool>,
) -> Result<Option<usize>> {
    for index in indexes {
        // A predicate may have shortened the list.
        if let Some(item) = array.get(index)
            && is_wanted(&item)?
        {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

pub fn position(array: &Array, sought: &Value) -> Result<Option<usize>> {
    first_equal(array, 0..array.len(), sought)
}

pub fn contains(array: &Array, sought: &Value) -> Result<bool> {
    Ok(position(array, sought)?.is_some())
}

pub fn index_of(
    array: &Array,
    sought: &Value,
    start: Option<i32>,
    count: Option<i32>,
) -> Result<i32> {
    first_equal(array, bounds::forward(start, count, array.len())?, sought).map(bounds::found)
}

pub fn last_index_of(
    array: &Array,
    sought: &Value,
    start: Option<i32>,
    count: Option<i32>,
) -> Result<i32> {
    first_equal(
        array,
        bounds::backward(start, count, array.len())?.rev(),
        sought,
    )
    .map(bounds::found)
}

pub fn exists(array: &Array, predicate: &Delegate) -> Result<bool> {
    Ok(first_where(array, 0..array.len(), |item| predicate.test(item))?.is_some())
}

pub fn true_for_all(array: &Array, predicate: &Delegate) -> Result<bool> {
    Ok(first_where(array, 0..array.len(), |item| Ok(!predicate.test(item)?))?.is_none())
}

fn item_or_default(array: &Array, index: Option<usize>) -> Value {
    let item = index.and_then(|index| array.get(index));
    item.unwrap_or_else(|| convert::default_of(element_type(array)))
}

pub fn find(array: &Array, predicate: &Delegate) -> Result<Value> {
    let index = first_where(array, 0..array.len(), |item| predicate.test(item))?;
    Ok(item_or_default(array, index))
}

pub fn find_last(array: &Array, predicate: &Delegate) -> Result<Value> {
    let index = first_where(array, (0..array.len()).rev(), |item| predicate.test(item))?;
    Ok(item_or_default(array, index))
}

pub fn find_all(array: &Array, predicate: &Delegate) -> Result<Array> {
    let matches = Array::with_capacity(array.ty(), 0);
    for item in array.iter() {
        if predicate.test(&item)? {
            matches.push(item);
        }
    }
    Ok(matches)
}

/// The predicate comes last, after an optional start and count.
fn last_predicate(arguments: [&Value; 3]) -> Result<&Delegate> {
    arguments
        .into_iter()
        .find_map(Value::as_native)
        .ok_or_else(|| bounds::null_argument("match"))
}

pub fn find_index(array: &Array, first: &Value, second: &Value, third: &Value) -> Result<i32> {
    let predicate = last_predicate([first, second, third])?;
    let indexes = bounds::forward(first.as_i32(), second.as_i32(), array.len())?;
    first_where(array, indexes, |item| predicate.test(item)).map(bounds::found)
}

pub fn find_last_index(array: &Array, first: &Value, second: &Value, third: &Value) -> Result<i32> {
    let predicate = last_predicate([first, second, third])?;
    let indexes = bounds::backward(first.as_i32(), second.as_i32(), array.len())?;
    first_where(array, indexes.rev(), |item| predicate.test(item)).map(bounds::found)
}

pub fn binary_search(array: &Array, sought: &Value, comparer: &Value) -> Result<i32> {
    search_sorted(array, 0..array.len(), sought, comparer)
}

pub fn binary_search_in(
    array: &Array,
    start: i32,
    count: i32,
    sought: &Value,
    comparer: &Value,
) -> Result<i32> {
    search_sorted(
        array,
        bounds::span(start, count, array.len())?,
        sought,
        comparer,
    )
}

/// The index of an equal item, or the complement of the index at which one would go.
fn search_sorted(
    array: &Array,
    range: Range<usize>,
    sought: &Value,
    comparer: &Value,
) -> Result<i32> {
    let order = Order::of(comparer)?;
    let against_sought =
        |offset| order.compare(&array.get(range.start + offset).unwrap_or_default(), sought);
    let (offset, is_found) = bisect(range.len(), against_sought).map_err(order::incomparable)?;
    let index = (range.start + offset) as i32;
    Ok(if is_found { index } else { !index })
}

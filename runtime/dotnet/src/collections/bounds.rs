//! Checks the indexes, counts and ranges that scripts pass, and fails as .NET's collections do.

use std::ops::Range;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::value::Value;

/// A capacity is a hint, and one that is asked for is not worth more memory than this.
const MOST_RESERVED: usize = 1 << 24;

#[cold]
pub fn out_of_range(parameter: &str) -> Unwind {
    exceptions::ARGUMENT_OUT_OF_RANGE
        .error(format!(
            "The argument '{parameter}' is outside the range that is allowed."
        ))
        .with("ParamName", parameter)
}

#[cold]
pub fn null_argument(parameter: &str) -> Unwind {
    exceptions::ARGUMENT_NULL
        .error(format!("The argument '{parameter}' must not be null."))
        .with("ParamName", parameter)
}

#[cold]
pub fn empty(collection: &str) -> Unwind {
    exceptions::INVALID_OPERATION.error(format!("The {collection} is empty."))
}

#[inline]
pub fn non_null<'a>(value: &'a Value, parameter: &str) -> Result<&'a Value> {
    if value.is_null() {
        Err(null_argument(parameter))
    } else {
        Ok(value)
    }
}

#[inline]
pub fn non_negative(number: impl TryInto<usize>, parameter: &str) -> Result<usize> {
    number.try_into().map_err(|_| out_of_range(parameter))
}

/// How many items to make room for.
pub fn capacity(wanted: Option<i32>) -> Result<usize> {
    Ok(non_negative(wanted.unwrap_or(0), "capacity")?.min(MOST_RESERVED))
}

/// The index of one of `len` items.
#[inline]
pub fn index(index: i32, len: usize) -> Result<usize> {
    usize::try_from(index)
        .ok()
        .filter(|&index| index < len)
        .ok_or_else(|| out_of_range("index"))
}

/// An index at which to insert, which may be just past the last item.
#[inline]
pub fn position(position: i32, len: usize) -> Result<usize> {
    index(position, len + 1)
}

/// `count` items from `start` on. Running past the end is a plain `ArgumentException`.
#[inline]
pub fn span(
    start: impl TryInto<usize>,
    count: impl TryInto<usize>,
    len: usize,
) -> Result<Range<usize>> {
    let start = non_negative(start, "index")?;
    let end = start.saturating_add(non_negative(count, "count")?);
    if end > len {
        return Err(exceptions::ARGUMENT.error("The range runs past the end of the collection."));
    }
    Ok(start..end)
}

/// A [`span`], or everything in an overload that takes none.
pub fn span_or_all(start: Option<i32>, count: Option<i32>, len: usize) -> Result<Range<usize>> {
    start
        .zip(count)
        .map_or(Ok(0..len), |(start, count)| span(start, count, len))
}

/// What a search that starts at `start` and goes forward covers.
pub fn forward(start: Option<i32>, count: Option<i32>, len: usize) -> Result<Range<usize>> {
    let start = position(start.unwrap_or(0), len)?;
    let count = count.map_or(Ok(len - start), |count| position(count, len - start))?;
    Ok(start..start + count)
}

/// What a search that starts at `start` and goes backward covers.
pub fn backward(start: Option<i32>, count: Option<i32>, len: usize) -> Result<Range<usize>> {
    let end = match start {
        Some(start) if len > 0 => index(start, len)? + 1,
        _ => len,
    };
    let count = count.map_or(Ok(end), |count| position(count, end))?;
    Ok(end - count..end)
}

/// The result of a search, as .NET reports it.
#[inline]
pub fn found(index: Option<usize>) -> i32 {
    index.map_or(-1, |index| index as i32)
}

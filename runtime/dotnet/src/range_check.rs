//! Checks the positions and counts that members take, and fails as .NET does.

use std::ops::Range;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::value::Array;

#[cold]
pub fn out_of_range(parameter: &str) -> Unwind {
    exceptions::ARGUMENT_OUT_OF_RANGE
        .error(format!("The argument '{parameter}' is outside its range."))
        .with("ParamName", parameter)
}

#[inline]
pub fn require(is_in_range: bool, parameter: &str) -> Result<()> {
    if is_in_range {
        Ok(())
    } else {
        Err(out_of_range(parameter))
    }
}

/// A number from zero up to and including `most`.
#[inline]
pub fn up_to(number: i32, most: usize, parameter: &str) -> Result<usize> {
    require(number as usize <= most, parameter).map(|()| number as usize)
}

/// The index of one of `len` items.
#[inline]
pub fn below(index: i32, len: usize, parameter: &str) -> Result<usize> {
    require((index as usize) < len, parameter).map(|()| index as usize)
}

#[inline]
pub fn count(number: i32, parameter: &str) -> Result<usize> {
    up_to(number, i32::MAX as usize, parameter)
}

/// A part of `len` items, which by default starts with the first and ends with the last.
#[inline]
pub fn part(len: usize, start: Option<i32>, length: Option<i32>) -> Result<Range<usize>> {
    let start = up_to(start.unwrap_or(0), len, "startIndex")?;
    match length {
        Some(length) => Ok(start..start + up_to(length, len - start, "length")?),
        None => Ok(start..len),
    }
}

/// A [`part`] of a `Byte[]`.
pub fn bytes(array: &Array, start: Option<i32>, length: Option<i32>) -> Result<Vec<u8>> {
    let range = part(array.len(), start, length)?;
    if range.len() == array.len() {
        return Ok(array.to_bytes().unwrap_or_default());
    }
    let items = range.filter_map(|index| array.get(index));
    Ok(items.map(|byte| byte.payload() as u8).collect())
}

/// Stores items from `start` on, if they all fit.
pub fn copy_into<T: Into<psjit_core::value::Value>>(
    array: &Array,
    start: i32,
    items: impl ExactSizeIterator<Item = T>,
) -> Result<usize> {
    let (start, len) = (up_to(start, array.len(), "index")?, items.len());
    if len > array.len() - start {
        return Err(exceptions::ARGUMENT.error("The destination is too short."));
    }
    (start..)
        .zip(items)
        .for_each(|(index, item)| array.set(index, item.into()));
    Ok(len)
}

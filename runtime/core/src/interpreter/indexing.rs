//! Fast paths for indexing arrays, lists, strings and tables. The members hold the general rules.

use super::{Flags, Site};
use crate::error::Result;
use crate::members;
use crate::types::{self, Kind, Type};
use crate::value::{Array, Shape, Tag, Types, Value};

/// The keys that are one key, and not a slice or a mistake.
const KEYS: Types = Types::ANY.without(Types::NULLS.or(Types::ENUMERABLE));

/// Whether a value can be stored where this type is expected, as it is.
#[inline]
pub fn fits(value: &Value, ty: Type) -> bool {
    match ty.tag() {
        Some(tag) => value.tag() == tag && !value.is_wrapped(),
        None => {
            ty.is(&types::OBJECT)
                || !value.is_wrapped() && value.shape().is_some_and(|shape| shape.ty == ty)
        }
    }
}

/// Whether elements are stored in an array or list of this shape with no more than a conversion.
pub fn is_writable(shape: &Shape) -> bool {
    matches!(shape.ty.kind(), Kind::Array { .. })
        || shape.ty.is(&types::LIST)
        || shape.ty.is(&types::ARRAY_LIST)
}

/// The position that an integer means in a sequence.
#[inline]
fn position(site: &Site, index: &Value, len: usize) -> Option<usize> {
    if !index.types().is(Types::INTEGERS) {
        return None;
    }
    let mut at = index.payload() as i64;
    if at < 0 {
        site.mark(Flags::NEGATIVE_INDEX);
        at += len as i64;
    }
    let at = usize::try_from(at).ok().filter(|&at| at < len);
    if at.is_none() {
        site.mark(Flags::OUT_OF_RANGE);
    }
    at
}

#[inline]
fn vector(target: &Value) -> Option<&Array> {
    target.as_sequence().filter(|items| items.rank() == 1)
}

/// Whether a value with this tag is, as it stands, one key of a table of this type.
#[inline]
pub fn takes_key(table: Type, tag: Tag) -> bool {
    KEYS.may_be(Types::of(tag))
        && match table.arguments().first() {
            Some(&ty) => ty.tag() == Some(tag) || ty.is(&types::OBJECT),
            // An ordered dictionary takes a number as a position.
            None => tag == Tag::String || table.is(&types::HASHTABLE),
        }
}

#[inline]
pub(super) fn get(site: &Site, target: &Value, index: &Value) -> Result<Value> {
    site.saw_pair(target.types(), index.types());
    site.saw_shape(target);
    if let Some(items) = vector(target) {
        if let Some(item) = position(site, index, items.len()).and_then(|at| items.get(at)) {
            return Ok(item);
        }
        if let Some(slice) = index.as_array().and_then(|indices| slice(items, indices)) {
            return Ok(slice.into());
        }
    } else if let Some(text) = target.as_str() {
        if let Some(at) = position(site, index, text.len()) {
            return Ok(Value::char(text.text().unit(at)));
        }
    } else if let Some(table) = target
        .as_table()
        .filter(|table| takes_key(table.ty(), index.tag()))
    {
        return Ok(table.get(index)?.unwrap_or_default());
    }
    members::get_index(target, index)
}

/// The elements at some positions, if they all exist.
fn slice(items: &Array, indices: &Array) -> Option<Array> {
    let slice = Array::objects(indices.len());
    for index in indices.iter() {
        slice.push(items.get(usize::try_from(index.as_i32()?).ok()?)?);
    }
    Some(slice)
}

pub(super) fn set(site: &Site, target: &Value, index: &Value, value: Value) -> Result<()> {
    site.saw_pair(target.types(), index.types());
    site.saw_shape(target);
    site.gave(&value);
    if let Some(items) = vector(target).filter(|items| is_writable(items.shape())) {
        let at = position(site, index, items.len());
        if let Some(at) = at.filter(|_| {
            !value.is_no_output() && items.ty().element().is_some_and(|ty| fits(&value, ty))
        }) {
            items.set(at, value);
            return Ok(());
        }
    } else if let Some(table) = target
        .as_table()
        .filter(|table| takes_key(table.ty(), index.tag()))
        && table
            .ty()
            .arguments()
            .get(1)
            .is_none_or(|&ty| fits(&value, ty))
        && !value.is_no_output()
    {
        return table.store(index, value);
    }
    site.mark(Flags::IRREGULAR);
    members::set_index(target, index, value)
}

/// The flat position of `target[a, b, ...]`, if those are coordinates inside it.
fn coordinates<'a>(site: &Site, values: &'a [Value]) -> Option<(&'a Array, usize)> {
    let (target, indices) = values.split_first()?;
    site.saw_shape(target);
    indices
        .iter()
        .for_each(|index| site.saw_pair(target.types(), index.types()));
    let items = target
        .as_array()
        .filter(|items| items.rank() == indices.len())?;
    let mut flat = 0;
    for (dimension, index) in indices.iter().enumerate() {
        let len = items.dimension(dimension)?;
        flat = flat * len + position(site, index, len)?;
    }
    Some((items, flat))
}

pub(super) fn get_element(site: &Site, values: &[Value]) -> Result<Value> {
    match coordinates(site, values).and_then(|(items, at)| items.get(at)) {
        Some(item) => Ok(item),
        None if values.len() == 2 => members::get_key(&values[0], &values[1]),
        None => members::get_index(&values[0], &values[1..].to_vec().into()),
    }
}

pub(super) fn set_element(site: &Site, values: &[Value], value: Value) -> Result<()> {
    site.gave(&value);
    match coordinates(site, values) {
        Some((items, at)) if items.ty().element().is_some_and(|ty| fits(&value, ty)) => {
            items.set(at, value);
            Ok(())
        }
        _ if values.len() == 2 => members::set_key(&values[0], &values[1], value),
        _ => members::set_index(&values[0], &values[1..].to_vec().into(), value),
    }
}

//! Indexing: elements, slices, keys and indexers.

use super::resolve::{self, convert_argument};
use super::{errors, property};
use crate::error::{Result, Unwind, exceptions};
use crate::types::{self, Overload, Type};
use crate::value::{Array, Table, Tag, Value, View};
use crate::{convert, enumerate, name, scope};

/// `$target[$index]`. Several indices are one array.
pub fn get_index(target: &Value, index: &Value) -> Result<Value> {
    check_nulls(target, index)?;
    let arity = arity(target);
    if !enumerate::is_enumerable(index) {
        return match target.as_array() {
            Some(array) if arity > 1 => Err(wrong_rank(array, 1)),
            _ => Ok(lookup(target, std::slice::from_ref(index))?.unwrap_or_default()),
        };
    }
    let indices = enumerate::to_vec(index)?;
    if arity > 1 && !indices.iter().any(enumerate::is_enumerable) {
        return Ok(lookup(target, &indices)?.unwrap_or_default());
    }
    // A slice leaves out positions that do not exist, but has a null for each absent key.
    let slice = Array::objects(indices.len());
    for index in &indices {
        let found = match arity {
            1 => lookup(target, std::slice::from_ref(index))?,
            _ => lookup(target, &enumerate::to_vec(index)?)?,
        };
        found.into_iter().for_each(|item| slice.push(item));
    }
    Ok(slice.into())
}

/// `$target[[object] $key]`, where a number is a key even in an ordered dictionary.
pub fn get_key(target: &Value, key: &Value) -> Result<Value> {
    match target.as_table() {
        Some(table) if !key.is_null() && !enumerate::is_enumerable(key) => {
            Ok(lenient(entry(table, key))?.unwrap_or_default())
        }
        _ => get_index(target, key),
    }
}

fn check_nulls(target: &Value, index: &Value) -> Result<()> {
    if target.is_null() {
        return Err(Unwind::runtime("NullArray", "Null cannot be indexed."));
    }
    if index.is_null() {
        return Err(Unwind::runtime("NullArrayIndex", "The index is null."));
    }
    Ok(())
}

fn getters(ty: Type) -> &'static [&'static Overload] {
    &ty.member(name!("get_Item")).overloads
}

/// How many indices name one element.
fn arity(target: &Value) -> usize {
    match target.view() {
        View::Array(array) => array.rank(),
        View::Object(_) | View::Native(_) => {
            let counts = target
                .ty()
                .map_or(&[][..], getters)
                .iter()
                .map(|getter| getter.parameters.len());
            counts.min().unwrap_or(1).max(1)
        }
        _ => 1,
    }
}

/// Turns the failure of a read into nothing, except under strict mode.
fn lenient(result: Result<Value>) -> Result<Option<Value>> {
    match result {
        Err(error) if errors::is_exception(&error) && scope::strict_version() < 3 => Ok(None),
        result => result.map(Some),
    }
}

/// One element, if it exists.
pub(super) fn lookup(target: &Value, indices: &[Value]) -> Result<Option<Value>> {
    if let Some(array) = target
        .as_array()
        .filter(|array| array.rank() != indices.len())
    {
        return Err(wrong_rank(array, indices.len()));
    }
    let Some(index) = indices.first() else {
        return Ok(None);
    };
    let at = |len| position(index, len, target);
    lenient(match target.view() {
        View::Array(array) | View::List(array) => {
            flat_position(array, indices, target).map(|at| array.get(at).unwrap_or_default())
        }
        View::String(text) => at(text.len()).map(|at| Value::char(text.text().unit(at))),
        View::Table(table) if is_position(table, index) => at(table.len()).map(|at| {
            table
                .position_of_index(at)
                .map_or(Value::NULL, |at| table.value_at(at))
        }),
        View::Table(table) => entry(table, index),
        _ => return indexer_get(target, indices),
    })
}

fn indexer_get(target: &Value, indices: &[Value]) -> Result<Option<Value>> {
    let overloads = target.ty().map_or(&[][..], getters);
    if overloads.is_empty() {
        // Any other value is a collection of just itself.
        return lenient(match convert::to_i32(&indices[0]) {
            Ok(0 | -1) => Ok(target.clone()),
            _ => Err(cannot_index(target)),
        });
    }
    match call_indexer(overloads, target, indices, None) {
        Err(error) if is_dictionary(target) && raised(&error, &exceptions::KEY_NOT_FOUND) => {
            Ok(Some(Value::NULL))
        }
        result => lenient(result),
    }
}

fn raised(error: &Unwind, def: &types::TypeDef) -> bool {
    error
        .failure()
        .is_some_and(|failure| failure.exception.ty().is(def))
}

fn call_indexer(
    overloads: &'static [&'static Overload],
    target: &Value,
    indices: &[Value],
    value: Option<Value>,
) -> Result<Value> {
    let arguments: resolve::Values = indices.iter().cloned().chain(value).collect();
    let choice =
        resolve::choose_cached(overloads, &arguments).ok_or_else(|| cannot_index(target))?;
    let mut values = choice.convert(Some(target), &arguments)?;
    if let Some(index) = values[1]
        .as_i32()
        .filter(|&index| index < 0 && counts_from_end(choice.overload, target))
    {
        let count = property(target, name!("Count"))?;
        let count = count.map_or_else(
            || property(target, name!("Length")),
            |count| Ok(Some(count)),
        )?;
        values[1] = index
            .saturating_add(count.and_then(|count| count.as_i32()).unwrap_or(0))
            .into();
    }
    choice.overload.call(&values)
}

fn counts_from_end(indexer: &Overload, target: &Value) -> bool {
    indexer.parameters[0].ty.is(&types::INT32) && arity(target) == 1 && !is_dictionary(target)
}

/// An index as a position, where negative ones count from the end.
fn position(index: &Value, len: usize, target: &Value) -> Result<usize> {
    let index = index.as_i32().map_or_else(|| convert::to_i32(index), Ok)?;
    let at = if index < 0 {
        len.checked_add_signed(index as isize)
    } else {
        Some(index as usize)
    };
    at.filter(|&at| at < len).ok_or_else(|| {
        let message = format!("The index {index} is out of range.");
        match target.tag() {
            Tag::Array | Tag::String => exceptions::INDEX_OUT_OF_RANGE.error(message),
            _ => exceptions::ARGUMENT_OUT_OF_RANGE
                .error(message)
                .with("ParamName", "index"),
        }
    })
}

fn flat_position(array: &Array, indices: &[Value], target: &Value) -> Result<usize> {
    if let [index] = indices {
        return position(index, array.len(), target);
    }
    indices
        .iter()
        .enumerate()
        .try_fold(0, |flat, (dimension, index)| {
            let len = array.dimension(dimension).unwrap_or(0);
            Ok(flat * len + position(index, len, target)?)
        })
}

fn is_position(table: &Table, index: &Value) -> bool {
    index.tag() == Tag::Int32 && table.ty().is_a(&types::ORDERED_DICTIONARY)
}

/// The key or value type of a table, by its place among the type arguments.
fn for_table(table: &Table, place: usize, value: &Value) -> Result<Value> {
    match table.ty().arguments().get(place) {
        Some(&ty) => convert_argument(value, ty),
        None if place == 0 => Ok(value.clone().unwrapped()),
        None => Ok(value.clone()),
    }
}

fn entry(table: &Table, key: &Value) -> Result<Value> {
    Ok(table.get(&for_table(table, 0, key)?)?.unwrap_or_default())
}

pub(super) fn is_dictionary(value: &Value) -> bool {
    match value.view() {
        View::Table(_) => true,
        View::Native(native) => native.ty().is_a(&types::IDICTIONARY),
        _ => false,
    }
}

/// The value under a key, if the target is a dictionary that has it. The key is not converted.
pub(super) fn entry_as_property(target: &Value, key: &Value) -> Result<Option<Value>> {
    let Some((ty, key_type)) = target.ty().zip(key.ty()).filter(|_| is_dictionary(target)) else {
        return Ok(None);
    };
    if ty
        .arguments()
        .first()
        .is_some_and(|&wanted| !key_type.is_assignable_to(wanted))
    {
        return Ok(None);
    }
    if let Some(table) = target.as_table() {
        return table.get(key);
    }
    let key = std::slice::from_ref(key);
    let has_key = [name!("ContainsKey"), name!("Contains")]
        .into_iter()
        .find_map(|name| ty.member(name).overloads.first());
    // A sorted dictionary fails on a key that it cannot compare with its own.
    match has_key.map(|method| method.call(&[target.clone(), key[0].clone()])) {
        Some(Ok(found)) if found.as_bool() == Some(true) => {
            call_indexer(getters(ty), target, key, None).map(Some)
        }
        _ => Ok(None),
    }
}

pub fn set_index(target: &Value, index: &Value, value: Value) -> Result<()> {
    check_nulls(target, index)?;
    let several;
    let indices = if enumerate::is_enumerable(index) && !is_dictionary(target) {
        several = enumerate::to_vec(index)?;
        &several[..]
    } else {
        std::slice::from_ref(index)
    };
    match target.view() {
        View::Array(array) if array.rank() > 1 && array.rank() != indices.len() => {
            Err(wrong_rank(array, indices.len()))
        }
        _ if arity(target) != indices.len() => Err(Unwind::runtime(
            "ArraySliceAssignmentFailed",
            "A slice cannot be assigned to.",
        )),
        View::Array(array) | View::List(array) if is_plain(array.ty()) => {
            let value = match array.ty().element() {
                Some(element) if !element.is(&types::OBJECT) => convert_argument(&value, element)?,
                _ => value,
            };
            array.set(flat_position(array, indices, target)?, value);
            Ok(())
        }
        View::Table(table) if is_position(table, index) => {
            let at = table.position_of_index(position(index, table.len(), target)?);
            at.into_iter()
                .for_each(|at| table.set_at(at, value.clone()));
            Ok(())
        }
        View::Table(_) => set_key(target, index, value),
        _ => indexer_set(target, indices, value),
    }
}

/// `$target[[object] $key] = $value`, where a number is a key even in an ordered dictionary.
pub fn set_key(target: &Value, key: &Value, value: Value) -> Result<()> {
    check_nulls(target, key)?;
    match target.as_table() {
        Some(table) if is_plain(table.ty()) => {
            table.store(&for_table(table, 0, key)?, for_table(table, 1, &value)?)
        }
        _ if is_dictionary(target) => indexer_set(target, std::slice::from_ref(key), value),
        _ => set_index(target, key, value),
    }
}

/// Whether an array, list or table takes any store, unlike one that declares an indexer of its own.
fn is_plain(ty: Type) -> bool {
    let ordinary = [
        &types::HASHTABLE,
        &types::LIST,
        &types::DICTIONARY,
        &types::ARRAY_LIST,
        &types::ORDERED_DICTIONARY,
    ];
    ty.definition().is_none() || ordinary.iter().any(|def| ty.is(def)) || getters(ty).is_empty()
}

fn indexer_set(target: &Value, indices: &[Value], value: Value) -> Result<()> {
    let setters = target
        .ty()
        .map_or(&[][..], |ty| &ty.member(name!("set_Item")).overloads);
    call_indexer(setters, target, indices, Some(value)).map(drop)
}

#[cold]
fn cannot_index(target: &Value) -> Unwind {
    Unwind::runtime(
        "CannotIndex",
        format!("A [{}] cannot be indexed in this way.", target.type_name()),
    )
}

#[cold]
fn wrong_rank(array: &Array, count: usize) -> Unwind {
    let message = format!(
        "The array has {} dimension(s), but the index has {count}.",
        array.rank()
    );
    Unwind::runtime("NeedMultidimensionalIndex", message)
}

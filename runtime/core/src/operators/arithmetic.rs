//! `+`, `-`, `*`, `/` and `%`. The left operand decides what each one means.

use super::numeric::{self, Operation};
use super::{operands, overloads};
use crate::convert::{self, collections, numbers};
use crate::enumerate;
use crate::error::{Result, Unwind, exceptions};
use crate::text::{Text, TextBuf};
use crate::types::{self, Type};
use crate::value::{Array, Keys, Str, Table, Tag, Value, View};

/// `pwsh` refuses to repeat a string or an array beyond this many elements.
const LONGEST_REPETITION: usize = 1_073_741_823;

#[inline]
pub fn add(left: &Value, right: &Value) -> Result<Value> {
    match left.view() {
        View::String(text) => concatenate(text.text(), right),
        View::Char(unit) => concatenate(Text::Wide(&[unit]), right),
        View::Null => Ok(right.clone().or_null()),
        _ if operands::is_collection(left) => append(left, right),
        _ if collections::is_dictionary(left) => merge(left, right),
        _ => compute(Operation::Add, left, right),
    }
}

pub fn subtract(left: &Value, right: &Value) -> Result<Value> {
    compute(Operation::Subtract, left, right)
}

pub fn multiply(left: &Value, right: &Value) -> Result<Value> {
    match left.view() {
        View::Null => Ok(Value::NULL),
        View::String(text) => repeat_text(text, right),
        View::Bool(_) | View::Char(_) => overloads::arithmetic(Operation::Multiply, left, right),
        _ if operands::is_collection(left) => repeat_items(left, right),
        _ => compute(Operation::Multiply, left, right),
    }
}

pub fn divide(left: &Value, right: &Value) -> Result<Value> {
    compute(Operation::Divide, left, right)
}

pub fn remainder(left: &Value, right: &Value) -> Result<Value> {
    compute(Operation::Remainder, left, right)
}

/// `++` and `--`, which take only numbers and `$null`.
pub fn step(value: &Value, amount: i32) -> Result<Value> {
    if value.is_null() || operands::is_number(value) {
        return compute(Operation::Add, value, &amount.into());
    }
    let message = format!("Only a number can be stepped, not a {}.", value.type_name());
    Err(Unwind::runtime("OperatorRequiresNumber", message))
}

fn compute(operation: Operation, left: &Value, right: &Value) -> Result<Value> {
    if left.is_null() {
        return compute(operation, &0.into(), right);
    }
    let is_primitive = operands::is_primitive(left);
    if is_primitive && let Some(right) = operands::primitive_beside(left, right)? {
        let result = numeric::compute(operation, left, &right)?;
        return match left.view() {
            View::Enum(ty, _) => back_to_enum(ty, left, &result),
            _ => Ok(result),
        };
    }
    if left.tag() == Tag::String || is_primitive && right.tag() == Tag::String {
        let (left, right) = operands::parsed(left, right)?;
        return compute(operation, &left, &right);
    }
    overloads::arithmetic(operation, left, right)
}

/// Arithmetic on an enum gives that enum, so the result must have come out as its underlying type.
fn back_to_enum(ty: Type, operand: &Value, result: &Value) -> Result<Value> {
    if result.tag() == numbers::storage_tag(operand) {
        return Ok(Value::enumeration(ty, result.payload() as i64));
    }
    let message = format!("The result is a {}, and no {ty}.", result.type_name());
    Err(exceptions::INVALID_CAST.error(message))
}

fn concatenate(head: Text, tail: &Value) -> Result<Value> {
    let joined = convert::with_text(tail, |tail| Str::concat(&[head, tail]))?;
    Ok(joined?.into())
}

/// A new `object[]`. "No output" adds nothing to it, while a real `$null` adds an element.
fn append(left: &Value, right: &Value) -> Result<Value> {
    let count = |value: &Value| value.as_sequence().map_or(1, Array::len);
    let all = Array::try_with_capacity(Type::object_array(), count(left) + count(right))?;
    for side in [left, right] {
        if let Some(items) = side.as_sequence() {
            all.extend(items)?;
            continue;
        }
        enumerate::for_each(side, |item| {
            all.push(item);
            Ok(())
        })?;
    }
    Ok(all.into())
}

fn merge(left: &Value, right: &Value) -> Result<Value> {
    let (Some(first), Some(second)) = (collections::entries(left)?, collections::entries(right)?)
    else {
        let message = "Only another table can be added to a table.";
        return Err(Unwind::runtime("AddHashTableToNonHashTable", message));
    };
    let ty = match left.ty() {
        Some(ordered) if ordered.is(&types::ORDERED_DICTIONARY) => ordered,
        _ => types::HASHTABLE.ty(),
    };
    let merged = Table::with_capacity(ty, Keys::IgnoreCase, first.len() + second.len());
    for (key, value) in first.into_iter().chain(second) {
        if !merged.add(&key, value)? {
            let key = convert::to_string(&key)?;
            return Err(exceptions::ARGUMENT.error(format!("Both tables have the key '{key}'.")));
        }
    }
    Ok(merged.into())
}

fn repeat_text(text: &Str, count: &Value) -> Result<Value> {
    let count = convert::to_i32(&operands::parsed_beside(count, &0.into())?)?;
    let Ok(count) = usize::try_from(count) else {
        let message = "A string cannot be repeated a negative number of times.";
        return Err(exceptions::ARGUMENT_OUT_OF_RANGE.error(message));
    };
    check_repetition(text.len(), count)?;
    Str::try_new(TextBuf::repeat(text.text(), count)?.as_text()).map(Value::from)
}

fn repeat_items(items: &Value, count: &Value) -> Result<Value> {
    let count = convert::to_u32(&operands::parsed_beside(count, &0.into())?)? as usize;
    let source = match items.as_array().filter(|array| array.rank() == 1) {
        // `pwsh` gives the very same array here, and not a copy.
        Some(array) if count == 1 => return Ok(array.into()),
        Some(array) => array.clone(),
        None => Array::from_iter(enumerate::to_vec(items)?),
    };
    let len = check_repetition(source.len(), count)?;
    let repeated = Array::try_with_capacity(source.ty(), len)?;
    if let Some(only) = source.get(0).filter(|_| source.len() == 1) {
        (0..len).for_each(|_| repeated.push(only.clone()));
    }
    while repeated.len() < len {
        source.iter().for_each(|item| repeated.push(item));
    }
    Ok(repeated.into())
}

fn check_repetition(len: usize, count: usize) -> Result<usize> {
    let total = len.checked_mul(count);
    total.filter(|&n| n <= LONGEST_REPETITION).ok_or_else(|| {
        exceptions::OUT_OF_MEMORY.error(format!("There is no room for {count} repetitions."))
    })
}

//! `..`, over integers or characters.

use crate::convert::{self, numbers};
use crate::error::{Result, exceptions};
use crate::text::culture::INVARIANT;
use crate::text::number_parse::{self, NumberStyles};
use crate::types::Type;
use crate::value::{Array, Value, View};

/// A range that would be an array of more elements than this is refused, not attempted.
const LONGEST: u32 = 1 << 28;

pub fn range(from: &Value, to: &Value) -> Result<Value> {
    match (character(from), character(to)) {
        (Some(from), Some(to)) => count(from.into(), to.into(), |unit| Value::char(unit as u16)),
        _ => count(integer(from)?, integer(to)?, Value::from),
    }
}

/// The ends of `$from..$to` if it counts in `Int32`s, or `None` if in characters.
pub fn range_ends(from: &Value, to: &Value) -> Result<Option<(i32, i32)>> {
    if character(from).is_some() && character(to).is_some() {
        return Ok(None);
    }
    Ok(Some((integer(from)?, integer(to)?)))
}

fn count(from: i32, to: i32, make: impl Fn(i32) -> Value) -> Result<Value> {
    let distance = from.abs_diff(to);
    if distance >= LONGEST {
        let message = format!("There is no room for an array of the range {from}..{to}.");
        return Err(exceptions::OUT_OF_MEMORY.error(message));
    }
    let items = Array::try_with_capacity(Type::object_array(), distance as usize + 1)?;
    let step = if from <= to { 1 } else { -1 };
    (0..=distance as i32).for_each(|offset| items.push(make(from + step * offset)));
    Ok(items.into())
}

/// A string of one digit counts as a number, though a digit `[char]` does not.
fn character(value: &Value) -> Option<u16> {
    match value.view() {
        View::Char(unit) => Some(unit),
        View::String(text) if text.len() == 1 => {
            Some(text.text().unit(0)).filter(|unit| !(0x30..=0x39).contains(unit))
        }
        _ => None,
    }
}

/// The ends convert as `Convert.ToInt32` has it, so a failure is a bare .NET exception.
fn integer(value: &Value) -> Result<i32> {
    if let Some(number) = value.as_i32() {
        return Ok(number);
    }
    if let Some(text) = value.as_str() {
        return number_parse::parse_integer(&text.to_str(), NumberStyles::INTEGER, &INVARIANT)
            .map_err(|error| numbers::parse_exception(error, text));
    }
    convert::to_i32(value).map_err(convert::root_cause)
}

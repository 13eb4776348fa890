//! How operators read their operands: as numbers, or as collections to filter.

use crate::convert::{self, numeric_text};
use crate::enumerate;
use crate::error::{Result, Unwind};
use crate::types;
use crate::value::{Array, Tag, Value};

/// Whether the value is a number to the operators. An enum is, and a `BigInteger` is not.
#[inline]
pub fn is_number(value: &Value) -> bool {
    let tag = value.tag();
    (Tag::SByte..=Tag::Enum).contains(&tag) || tag == Tag::Decimal
}

/// Whether the value is a number, or a truth value or character that can stand for one.
#[inline]
pub fn is_primitive(value: &Value) -> bool {
    let tag = value.tag();
    (Tag::Bool..=Tag::Enum).contains(&tag) || tag == Tag::Decimal
}

/// The right operand beside a primitive left one, if it can take part without parsing.
#[inline]
pub fn primitive_beside(left: &Value, right: &Value) -> Result<Option<Value>> {
    match right.tag() {
        Tag::Null | Tag::NoOutput => Ok(Some(0.into())),
        // An enum takes the type of the left operand, even if that is `bool`.
        Tag::Enum => left.ty().map(|ty| convert::to(right, ty)).transpose(),
        _ => Ok(is_primitive(right).then(|| right.clone())),
    }
}

/// Reads whichever operands are strings as number literals.
pub fn parsed(left: &Value, right: &Value) -> Result<(Value, Value)> {
    Ok((parsed_beside(left, right)?, parsed_beside(right, left)?))
}

/// Text that is no literal, such as `1,000` or an enum's name, converts to the other's type.
pub fn parsed_beside(value: &Value, other: &Value) -> Result<Value> {
    let Some(text) = value.as_str() else {
        return Ok(value.clone());
    };
    if let Some(number) = numeric_text::scan(text) {
        return Ok(number);
    }
    let ty = other.ty().filter(|_| is_number(other));
    convert::to(value, ty.unwrap_or_else(|| types::INT32.ty()))
}

#[inline]
pub fn has_string(left: &Value, right: &Value) -> bool {
    left.tag() == Tag::String || right.tag() == Tag::String
}

/// [`enumerate::is_enumerable`], with no call for scalars.
#[inline]
pub fn is_collection(value: &Value) -> bool {
    value.tag() >= Tag::Array && enumerate::is_enumerable(value)
}

/// The text operators also take "no output" for an empty collection.
#[inline]
pub fn is_text_collection(value: &Value) -> bool {
    value.is_no_output() || is_collection(value)
}

/// The items that pass a test, as an `object[]`.
pub fn filter(items: &Value, mut test: impl FnMut(&Value) -> Result<bool>) -> Result<Value> {
    let kept = Array::objects(0);
    enumerate::for_each(items, |item| {
        if test(&item)? {
            kept.push(item);
        }
        Ok(())
    })?;
    Ok(kept.into())
}

/// The values of a right operand such as `$pattern, $substitute`, with `$null` for those left out.
pub fn arguments<const N: usize>(
    operand: &Value,
    too_many: impl FnOnce(usize) -> Unwind,
) -> Result<[Value; N]> {
    let mut arguments = [const { Value::NULL }; N];
    let mut count = 0;
    enumerate::for_each(operand, |item| {
        if let Some(argument) = arguments.get_mut(count) {
            *argument = item;
        }
        count += 1;
        Ok(())
    })?;
    if count > N {
        return Err(too_many(count));
    }
    Ok(arguments)
}

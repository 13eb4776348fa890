//! `-band`, `-bor`, `-bxor`, `-bnot`, `-shl` and `-shr`.

use std::ops::{BitAnd, BitOr, BitXor};

use num_bigint::BigInt;
use num_traits::Zero;

use super::{numeric, operands, overloads};
use crate::convert::{self, numbers};
use crate::error::{Result, Unwind, exceptions};
use crate::value::{Tag, Value, View};

#[derive(Clone, Copy)]
pub enum Logic {
    And,
    Or,
    Xor,
}

impl Logic {
    fn apply<T, R>(self, a: T, b: T) -> R
    where
        T: BitAnd<Output = R> + BitOr<Output = R> + BitXor<Output = R>,
    {
        match self {
            Logic::And => a & b,
            Logic::Or => a | b,
            Logic::Xor => a ^ b,
        }
    }

    fn method(self) -> &'static str {
        match self {
            Logic::And => "op_BitwiseAnd",
            Logic::Or => "op_BitwiseOr",
            Logic::Xor => "op_ExclusiveOr",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shift {
    Left,
    Right,
}

pub fn combine(logic: Logic, left: &Value, right: &Value) -> Result<Value> {
    if let (Some(a), Some(b)) = (numbers::whole(left), numbers::whole(right)) {
        let bits = logic.apply(a, b);
        return Ok(match left.view() {
            View::Enum(ty, _) => convert::enums::from_bits(ty, bits),
            _ => numbers::wrap(bits, numeric::wider_tag(left, right)),
        });
    }
    if left.is_null() || right.is_null() {
        let or_zero = |value: &Value| {
            if value.is_null() {
                0.into()
            } else {
                value.clone()
            }
        };
        return combine(logic, &or_zero(left), &or_zero(right));
    }
    if operands::is_primitive(left) && operands::is_primitive(right) {
        return combine_fractions(logic, left, right);
    }
    if operands::has_string(left, right) {
        let (left, right) = operands::parsed(left, right)?;
        return combine(logic, &left, &right);
    }
    if !overloads::is_big_integer_pair(left, right) {
        return overloads::call(logic.method(), left, right);
    }
    if is_fraction(left) || is_fraction(right) {
        let message = "A big integer and a fraction have no bits in common.";
        return Err(exceptions::INVALID_OPERATION.error(message));
    }
    let (a, b) = (convert::to_bigint(left)?, convert::to_bigint(right)?);
    Ok(logic.apply::<&BigInt, BigInt>(&a, &b).into())
}

fn is_fraction(value: &Value) -> bool {
    matches!(value.tag(), Tag::Single | Tag::Double | Tag::Decimal)
}

/// Both operands are rounded to 64 bits, which are signed only if either is negative.
fn combine_fractions(logic: Logic, left: &Value, right: &Value) -> Result<Value> {
    let is_decimal = numeric::wider_tag(left, right) == Tag::Decimal;
    let mut result_tag = Tag::UInt64;
    let mut bits = |value: &Value| -> Result<i128> {
        let float = convert::to_f64(value)?;
        let widened = if is_decimal { value } else { &float.into() };
        if float < 0.0 {
            result_tag = Tag::Int64;
            return Ok(convert::to_i64(widened)?.into());
        }
        Ok(convert::to_u64(widened)?.into())
    };
    let combined = logic.apply(bits(left)?, bits(right)?);
    Ok(numbers::wrap(combined, result_tag))
}

/// `-bnot`
pub fn complement(value: &Value) -> Result<Value> {
    match value.view() {
        View::Enum(ty, bits) => Ok(convert::enums::from_bits(ty, (!bits).into())),
        View::BigInt(number) => Ok((!number).into()),
        View::String(_) => complement(&operands::parsed_beside(value, &0.into())?),
        _ if is_fraction(value) => complement(&narrowest_integer(value)?),
        _ => match numbers::whole(value) {
            Some(bits) => Ok(numbers::wrap(!bits, value.tag().max(Tag::Int32))),
            None => match overloads::call_unary("op_OnesComplement", value) {
                Some(result) => result,
                None => Ok((!convert::to_i32(value)?).into()),
            },
        },
    }
}

/// A fraction rounded into the first integer type that holds it.
fn narrowest_integer(value: &Value) -> Result<Value> {
    let narrow = [Tag::Int32, Tag::UInt32, Tag::Int64];
    let whole = numbers::rounded(value);
    match narrow.into_iter().find_map(|tag| numbers::fit(whole?, tag)) {
        Some(integer) => Ok(integer),
        None => Ok(convert::to_u64(value)?.into()),
    }
}

/// The result keeps the type of the left operand, however narrow that is.
pub fn shift(direction: Shift, left: &Value, right: &Value) -> Result<Value> {
    if operands::has_string(left, right) {
        let (left, right) = operands::parsed(left, right)?;
        return shift(direction, &left, &right);
    }
    let method = match direction {
        Shift::Left => "op_LeftShift",
        Shift::Right => "op_RightShift",
    };
    match left.view() {
        View::Null => Ok(0.into()),
        View::BigInt(number) => shift_big(direction, number, convert::to_i32(right)?),
        View::Enum(ty, _) => {
            Err(exceptions::INVALID_OPERATION.error(format!("A {ty} cannot be shifted.")))
        }
        _ if is_fraction(left) => shift(direction, &narrowest_integer(left)?, right),
        _ => match numbers::whole(left).filter(|_| operands::is_number(left)) {
            Some(bits) => {
                let count = convert::to_i32(right)? & if left.tag() < Tag::Int64 { 31 } else { 63 };
                let shifted = match direction {
                    Shift::Left => bits << count,
                    Shift::Right => bits >> count,
                };
                Ok(numbers::wrap(shifted, left.tag()))
            }
            None => overloads::call(method, left, right),
        },
    }
}

/// A negative count shifts the other way.
fn shift_big(direction: Shift, number: &BigInt, count: i32) -> Result<Value> {
    let distance = count.unsigned_abs();
    if (direction == Shift::Right) == (count >= 0) {
        return Ok((number >> distance).into());
    }
    if !number.is_zero() && number.bits() + u64::from(distance) > i32::MAX as u64 {
        return Err(too_many_bits());
    }
    Ok((number << distance).into())
}

#[cold]
fn too_many_bits() -> Unwind {
    exceptions::OVERFLOW.error("The result has more bits than a big integer can hold.")
}

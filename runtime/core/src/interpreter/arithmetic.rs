//! Fast paths for arithmetic and comparison on `Int32`, `Int64` and `Double`. Whatever overflows,
//! fails or has another type goes to the operators, which hold the rules.

use psjit_frontend::ast::{BinaryOperator as Op, Case, UnaryOperator};
use psjit_ir::Operand;

use super::{Flags, Site, methods, step_amount};
use crate::error::Result;
use crate::frame::{Bits, Frame};
use crate::value::{Tag, Types, Value};
use crate::{convert, operators};

#[inline(always)]
fn is_integer(bits: Bits) -> bool {
    bits.types().may_be(Types::INTEGERS)
}

#[inline(always)]
fn as_double(bits: Bits) -> Option<f64> {
    if bits.is(Tag::Double) {
        return Some(f64::from_bits(bits.payload));
    }
    is_integer(bits).then_some(bits.payload as i64 as f64)
}

#[inline(always)]
fn integers(operator: Op, left: Bits, right: Bits) -> Option<Value> {
    let (a, b) = (left.payload as i64, right.payload as i64);
    let result = match operator {
        Op::Add => a.checked_add(b)?,
        Op::Subtract => a.checked_sub(b)?,
        Op::Multiply => a.checked_mul(b)?,
        Op::Remainder => a.checked_rem(b)?,
        Op::Divide if a.checked_rem(b)? == 0 => a / b,
        Op::BitAnd => a & b,
        Op::BitOr => a | b,
        Op::BitXor => a ^ b,
        _ => return None,
    };
    if left.is(Tag::Int32) && right.is(Tag::Int32) {
        return i32::try_from(result).ok().map(Value::from);
    }
    Some(result.into())
}

#[inline(always)]
pub(super) fn numbers(operator: Op, left: Bits, right: Bits) -> Option<Value> {
    if is_integer(left) && is_integer(right) {
        return integers(operator, left, right);
    }
    let (a, b) = (as_double(left)?, as_double(right)?);
    Some(Value::from(match operator {
        Op::Add => a + b,
        Op::Subtract => a - b,
        Op::Multiply => a * b,
        Op::Divide => a / b,
        _ => return None,
    }))
}

#[inline(always)]
pub(super) fn compute(
    frame: &Frame,
    site: &Site,
    operator: Op,
    left: Operand,
    right: Operand,
) -> Result<Value> {
    let (a, b) = (frame.peek(left), frame.peek(right));
    if let Some(result) = numbers(operator, a, b) {
        site.saw_pair(a.types(), b.types());
        return Ok(result);
    }
    general(site, operator, &frame.read(left)?, &frame.read(right)?)
}

#[inline(never)]
pub(super) fn general(site: &Site, operator: Op, left: &Value, right: &Value) -> Result<Value> {
    site.saw_pair(left.types(), right.types());
    if let Some((class, method)) = operators::class_method(operator, left)
        && let values = [class.into(), left.clone(), right.clone()]
        && let Some(result) = methods::call_operator(site, method, &values)
    {
        return result;
    }
    let result = operators::binary(operator, Case::Insensitive, left, right);
    let are_integers = (left.types() | right.types()).is(Types::INTEGERS);
    if are_integers
        && result
            .as_ref()
            .is_ok_and(|result| !result.types().is(Types::INTEGERS))
    {
        site.mark(Flags::WIDENED);
    }
    result
}

#[inline(always)]
fn holds<T: PartialOrd>(operator: Op, a: T, b: T) -> bool {
    match operator {
        Op::Equal => a == b,
        Op::NotEqual => a != b,
        Op::Less => a < b,
        Op::LessOrEqual => a <= b,
        Op::Greater => a > b,
        _ => a >= b,
    }
}

/// The truth of a comparison.
#[inline(always)]
pub(super) fn test(
    frame: &Frame,
    site: &Site,
    operator: Op,
    case: Case,
    left: Operand,
    right: Operand,
) -> Result<bool> {
    let (a, b) = (frame.peek(left), frame.peek(right));
    if is_integer(a) && is_integer(b) {
        site.saw_pair(a.types(), b.types());
        return Ok(holds(operator, a.payload as i64, b.payload as i64));
    }
    if let (Some(x), Some(y)) = (as_double(a), as_double(b)) {
        site.saw_pair(a.types(), b.types());
        return Ok(holds(operator, x, y));
    }
    test_general(
        site,
        operator,
        case,
        &frame.read(left)?,
        &frame.read(right)?,
    )
}

#[inline(never)]
fn test_general(
    site: &Site,
    operator: Op,
    case: Case,
    left: &Value,
    right: &Value,
) -> Result<bool> {
    site.saw_pair(left.types(), right.types());
    site.saw_shape(left);
    site.saw_enum(left);
    Ok(convert::to_bool(&operators::binary(
        operator, case, left, right,
    )?))
}

#[inline(always)]
pub(super) fn unary(
    frame: &Frame,
    site: &Site,
    operator: UnaryOperator,
    src: Operand,
) -> Result<Value> {
    let bits = frame.peek(src);
    if let Some(amount) = step_amount(operator)
        && let Some(result) = numbers(Op::Add, bits, Bits::of(&Value::from(amount as i32)))
    {
        site.saw_pair(bits.types(), Types::NONE);
        return Ok(result);
    }
    let value = frame.read(src)?;
    site.saw(&value);
    let result = operators::unary(operator, &value)?;
    if value.types().is(Types::INTEGERS) && result.tag() == Tag::Double {
        site.mark(Flags::WIDENED);
    }
    Ok(result)
}

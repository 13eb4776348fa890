//! Arithmetic and order on primitive numbers: which type a pair is computed in, and what overflows.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};
use rust_decimal::Decimal;

use super::decimal;
use crate::convert::{self, numbers};
use crate::error::{Result, Unwind, exceptions};
use crate::value::{Tag, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operation {
    /// The static method that a type defines it with.
    pub fn method(self) -> &'static str {
        match self {
            Operation::Add => "op_Addition",
            Operation::Subtract => "op_Subtraction",
            Operation::Multiply => "op_Multiply",
            Operation::Divide => "op_Division",
            Operation::Remainder => "op_Modulus",
        }
    }

    fn divides(self) -> bool {
        matches!(self, Operation::Divide | Operation::Remainder)
    }
}

/// The wider of two primitives' types, and at least `Int32`. A `Single` counts as a `Double`.
#[inline]
pub fn wider_tag(left: &Value, right: &Value) -> Tag {
    let widest = numbers::storage_tag(left).max(numbers::storage_tag(right));
    match widest {
        Tag::Single => Tag::Double,
        _ => widest.max(Tag::Int32),
    }
}

/// Applies an operation to two primitives.
pub fn compute(operation: Operation, left: &Value, right: &Value) -> Result<Value> {
    let tag = wider_tag(left, right);
    match (numbers::whole(left), numbers::whole(right)) {
        (Some(a), Some(b)) => match tag {
            // A negative operand moves an unsigned pair to a type that holds both.
            Tag::UInt32 if a < 0 || b < 0 => integers(operation, a, b, Tag::Int64),
            Tag::UInt64 if a < 0 || b < 0 => decimals(operation, a.into(), b.into())
                .or_else(|_| integers(operation, a, b, Tag::Int64)),
            _ => integers(operation, a, b, tag),
        },
        _ if tag == Tag::Double => {
            Ok(doubles(operation, convert::to_f64(left)?, convert::to_f64(right)?).into())
        }
        _ if left.tag() == Tag::Bool => Err(exceptions::INVALID_OPERATION
            .error("A truth value cannot be the left operand of decimal arithmetic.")),
        _ => decimals(
            operation,
            convert::to_decimal(left)?,
            convert::to_decimal(right)?,
        ),
    }
}

/// The result has the type `tag` if it is whole and fits, and is otherwise a double.
fn integers(operation: Operation, a: i128, b: i128, tag: Tag) -> Result<Value> {
    if b == 0 && operation.divides() {
        return Err(division_by_zero());
    }
    let exact = match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => return Ok(product(a, b, tag)),
        Operation::Divide if a % b != 0 => return Ok((a as f64 / b as f64).into()),
        Operation::Divide => a / b,
        Operation::Remainder => a % b,
    };
    Ok(numbers::fit(exact, tag).unwrap_or_else(|| (exact as f64).into()))
}

fn product(a: i128, b: i128, tag: Tag) -> Value {
    if let Some(small) = a.checked_mul(b).and_then(|exact| numbers::fit(exact, tag)) {
        return small;
    }
    let mut magnitude = a.unsigned_abs() * b.unsigned_abs();
    if tag >= Tag::Int64 {
        // A 64-bit product overflows by way of `BigInteger`, which drops bits and does not round.
        let excess = (u128::BITS - magnitude.leading_zeros()).saturating_sub(f64::MANTISSA_DIGITS);
        magnitude = magnitude >> excess << excess;
    }
    let sign = (a.signum() * b.signum()) as f64;
    (sign * magnitude as f64).into()
}

fn doubles(operation: Operation, a: f64, b: f64) -> f64 {
    match operation {
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => a / b,
        Operation::Remainder => a % b,
    }
}

fn decimals(operation: Operation, a: Decimal, b: Decimal) -> Result<Value> {
    let result = match operation {
        Operation::Add => decimal::add(a, b),
        Operation::Subtract => decimal::subtract(a, b),
        Operation::Multiply => decimal::multiply(a, b),
        Operation::Divide => decimal::divide(a, b),
        Operation::Remainder => decimal::remainder(a, b),
    };
    result.map(Value::from).map_err(as_runtime_error)
}

/// Applies an operation whose result is a `BigInteger`, or gives `None` if an operand is not whole.
pub fn big_integers(operation: Operation, left: &Value, right: &Value) -> Option<Result<Value>> {
    macro_rules! apply {
        ($a:expr, $b:expr) => {
            match operation {
                Operation::Add => $a + $b,
                Operation::Subtract => $a - $b,
                Operation::Multiply => $a * $b,
                _ if $b.is_zero() => return Some(Err(big_division_by_zero())),
                Operation::Divide => $a / $b,
                Operation::Remainder => $a % $b,
            }
        };
    }
    let result: BigInt = match (left.as_native::<BigInt>(), right.as_native::<BigInt>()) {
        (Some(a), Some(b))
            if operation.divides()
                && let Some(quotient) = short_quotient(a, b) =>
        {
            match operation {
                Operation::Divide => quotient,
                _ => a - b * quotient,
            }
        }
        (Some(a), Some(b)) => apply!(a, b),
        (Some(a), None) => {
            let b = right.as_integer()?;
            // The narrowest operand picks the single-digit routines.
            match b.to_u32() {
                Some(b) => apply!(a, b),
                None => apply!(a, b),
            }
        }
        (None, Some(b)) => {
            let a = left.as_integer()?;
            apply!(a, b)
        }
        (None, None) => return None,
    };
    Some(Ok(result.into()))
}

/// The quotient of long numbers of about one size, if their leading bits settle it. The library's
/// division takes its time over all the digits.
fn short_quotient(a: &BigInt, b: &BigInt) -> Option<BigInt> {
    const DIVISOR_BITS: u64 = 80;
    let shift = b.bits().checked_sub(DIVISOR_BITS)?;
    (a.bits() < shift + u64::from(u128::BITS)).then_some(())?;
    let leading = |number: &BigInt| (number.magnitude() >> shift).to_u128();
    let (dividend, divisor) = (leading(a)?, leading(b)?);
    let quotient = dividend / (divisor + 1);
    (quotient == dividend / divisor)
        .then(|| BigInt::from_biguint(a.sign() * b.sign(), quotient.into()))
}

/// The order of two primitives, which NaN has none of.
pub fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    if let (Some(a), Some(b)) = (numbers::whole(left), numbers::whole(right)) {
        return Some(a.cmp(&b));
    }
    if wider_tag(left, right) == Tag::Decimal
        && let (Ok(a), Ok(b)) = (convert::to_decimal(left), convert::to_decimal(right))
    {
        return Some(a.cmp(&b));
    }
    let float = |value| convert::to_f64(value).ok();
    float(left)?.partial_cmp(&float(right)?)
}

#[cold]
fn division_by_zero() -> Unwind {
    as_runtime_error(decimal::division_by_zero())
}

#[cold]
fn big_division_by_zero() -> Unwind {
    let cause = decimal::division_by_zero();
    exceptions::METHOD_INVOCATION
        .error(cause.message())
        .id("DotNetMethodException")
        .category(crate::error::Category::NotSpecified)
        .caused_by(cause)
}

#[cold]
pub fn as_runtime_error(cause: Unwind) -> Unwind {
    exceptions::RUNTIME
        .error(cause.message())
        .id("RuntimeException")
        .category(crate::error::Category::NotSpecified)
        .caused_by(cause)
}

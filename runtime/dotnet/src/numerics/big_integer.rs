//! `System.Numerics.BigInteger`. The language's operators work on it directly.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{FromPrimitive, One, Signed, ToPrimitive, Zero};
use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::text::number_format::Number;
use psjit_core::types::Members;
use psjit_core::value::{Array, Value};

use super::{number, real};
use crate::collections::tuple::value_tuple;
use crate::range_check::{bytes, count, require};
use crate::value_type::{self, for_types};

/// .NET's limit on the size of a number, in bits.
const MOST_BITS: u64 = i32::MAX as u64;

type Operation = fn(&BigInt, &BigInt) -> BigInt;

pub fn members(m: &mut Members) {
    number::members(m, BigInt::ZERO.into());
    number::signed_members(m);
    value_type::static_comparisons(m, number::compare);
    declare_arithmetic(m);
    declare_bits(m);
    m.constructor(
        for_types("new(#)", "Int32 UInt32 Int64 UInt64 Single Double Decimal"),
        from_number,
    );
    m.method(
        for_types("CompareTo(#): Int32", "Int64 UInt64"),
        |a: &BigInt, b: &Value| from_number(b).map(|b| a.cmp(&b) as i32),
    );
    m.method(
        for_types("Equals(#): Boolean", "Int64 UInt64"),
        |a: &BigInt, b: &Value| from_number(b).map(|b| *a == b),
    );
    m.property("IsPowerOfTwo: Boolean", is_power_of_two);
    m.property("IsZero: Boolean", BigInt::is_zero);
    m.property("IsOne: Boolean", BigInt::is_one);
    m.property("IsEven: Boolean", BigInt::is_even);
    m.property("Sign: Int32", number::sign);
    m.static_method("IsPow2(Self): Boolean", is_power_of_two);
    m.static_method("IsEvenInteger(Self): Boolean", BigInt::is_even);
    m.static_method("IsOddInteger(Self): Boolean", BigInt::is_odd);
    m.constant("Zero: Self", BigInt::ZERO);
    m.constant("One: Self", BigInt::from(1));
    m.constant("MinusOne: Self", BigInt::from(-1));
}

fn declare_arithmetic(m: &mut Members) {
    for (signatures, operation) in [
        (
            "Add(Self, Self): Self; op_Addition(Self, Self): Self",
            (|a, b| a + b) as Operation,
        ),
        (
            "Subtract(Self, Self): Self; op_Subtraction(Self, Self): Self",
            |a, b| a - b,
        ),
        (
            "Multiply(Self, Self): Self; op_Multiply(Self, Self): Self",
            |a, b| a * b,
        ),
        ("GreatestCommonDivisor(Self, Self): Self", BigInt::gcd),
        ("CopySign(Self, Self): Self", |a, b| {
            if b.is_negative() { -a.abs() } else { a.abs() }
        }),
        ("op_BitwiseAnd(Self, Self): Self", |a, b| a & b),
        ("op_BitwiseOr(Self, Self): Self", |a, b| a | b),
        ("op_ExclusiveOr(Self, Self): Self", |a, b| a ^ b),
    ] {
        m.static_method(signatures, operation);
    }
    m.static_method(
        "Negate(Self): Self; op_UnaryNegation(Self): Self",
        |a: &BigInt| -a,
    );
    m.static_method(
        "Divide(Self, Self): Self; op_Division(Self, Self): Self",
        |a: &BigInt, b: &BigInt| divisor(b).map(|b| a / b),
    );
    m.static_method(
        "Remainder(Self, Self): Self; op_Modulus(Self, Self): Self",
        |a: &BigInt, b: &BigInt| divisor(b).map(|b| a % b),
    );
    m.static_method(
        "DivRem(Self, Self, ref Self): Self",
        |a: &BigInt, b: &BigInt, rest: &Reference| {
            let (quotient, remainder) = a.div_rem(divisor(b)?);
            rest.set(remainder.into()).map(|()| quotient)
        },
    );
    m.static_method(
        "DivRem(Self, Self): ValueTuple[Self,Self]",
        |a: &BigInt, b: &BigInt| {
            let (quotient, remainder) = a.div_rem(divisor(b)?);
            Result::Ok(value_tuple(&[quotient.into(), remainder.into()]))
        },
    );
    m.static_method("Pow(Self, Int32): Self", |base: &BigInt, exponent: i32| {
        let exponent = count(exponent, "exponent")? as u32;
        let fits = base.bits().saturating_sub(1) * u64::from(exponent) < MOST_BITS;
        fits.then(|| base.pow(exponent))
            .ok_or_else(number::overflow)
    });
    m.static_method("ModPow(Self, Self, Self): Self", modular_power);
    m.static_method(
        "Log(Self): Double; Log(Self, Double): Double",
        |n: &BigInt, base: Option<f64>| logarithm(n, base.unwrap_or(std::f64::consts::E)),
    );
    m.static_method("Log10(Self): Double", |n: &BigInt| logarithm(n, 10.0));
}

fn declare_bits(m: &mut Members) {
    m.constructor("new(Byte[]); new(Byte[], Boolean, Boolean?)", from_bytes);
    m.method(
        "ToByteArray(): Byte[]; ToByteArray(Boolean?, Boolean?): Byte[]",
        |n: &BigInt, is_unsigned: Option<bool>, is_big_endian: Option<bool>| -> Result<Array> {
            let mut bytes = to_bytes(n, is_unsigned)?;
            if is_big_endian == Some(true) {
                bytes.reverse();
            }
            Ok(Array::from_bytes(&bytes))
        },
    );
    m.method(
        "GetByteCount(Boolean?): Int32",
        |n: &BigInt, is_unsigned: Option<bool>| to_bytes(n, is_unsigned).map(|bytes| bytes.len()),
    );
    m.method("GetBitLength(): Int64", |n: &BigInt| {
        (if n.is_negative() {
            (!n).bits()
        } else {
            n.bits()
        }) as i64
    });
    m.static_method("Log2(Self): Self", |n: &BigInt| {
        require(!n.is_negative(), "value").map(|()| BigInt::from(n.bits().saturating_sub(1)))
    });
    // The counts see the number in two's complement, in words of 32 bits.
    m.static_method("TrailingZeroCount(Self): Self", |n: &BigInt| {
        BigInt::from(n.trailing_zeros().unwrap_or(32))
    });
    m.static_method("LeadingZeroCount(Self): Self", |n: &BigInt| {
        BigInt::from(if n.is_negative() {
            0
        } else {
            word_bits(n) - n.bits()
        })
    });
    m.static_method("PopCount(Self): Self", |n: &BigInt| {
        BigInt::from(match n.sign() {
            Sign::Minus => word_bits(n) - (!n).magnitude().count_ones(),
            _ => n.magnitude().count_ones(),
        })
    });
}

fn word_bits(n: &BigInt) -> u64 {
    n.bits().max(1).next_multiple_of(32)
}

fn from_number(value: &Value) -> Result<BigInt> {
    let whole = match psjit_core::convert::as_number(value) {
        Some(Number::Integer { value, .. }) => Some(value.into()),
        Some(Number::Single(x)) => BigInt::from_f32(x),
        Some(Number::Double(x)) => BigInt::from_f64(x),
        Some(Number::Decimal(x)) => Some(x.trunc().mantissa().into()),
        _ => None,
    };
    whole.ok_or_else(number::overflow)
}

fn from_bytes(
    array: &Array,
    is_unsigned: Option<bool>,
    is_big_endian: Option<bool>,
) -> Result<BigInt> {
    let mut bytes = bytes(array, None, None)?;
    if is_big_endian == Some(true) {
        bytes.reverse();
    }
    Ok(match is_unsigned {
        Some(true) => BigInt::from_bytes_le(Sign::Plus, &bytes),
        _ => BigInt::from_signed_bytes_le(&bytes),
    })
}

fn to_bytes(n: &BigInt, is_unsigned: Option<bool>) -> Result<Vec<u8>> {
    match is_unsigned {
        Some(true) if n.is_negative() => Err(number::overflow()),
        Some(true) => Ok(n.magnitude().to_bytes_le()),
        _ => Ok(n.to_signed_bytes_le()),
    }
}

fn is_power_of_two(n: &BigInt) -> bool {
    n.is_positive() && n.magnitude().count_ones() == 1
}

fn divisor(n: &BigInt) -> Result<&BigInt> {
    if n.is_zero() {
        Err(number::division_by_zero())
    } else {
        Ok(n)
    }
}

/// The result takes the sign of the power, as a remainder does.
fn modular_power(base: &BigInt, exponent: &BigInt, modulus: &BigInt) -> Result<BigInt> {
    require(!exponent.is_negative(), "exponent")?;
    let magnitude = base
        .magnitude()
        .modpow(exponent.magnitude(), divisor(modulus)?.magnitude());
    let sign = if base.is_negative() && exponent.is_odd() {
        Sign::Minus
    } else {
        Sign::Plus
    };
    Ok(BigInt::from_biguint(sign, magnitude))
}

/// A long number is split into its top 64 bits and a power of two.
fn logarithm(n: &BigInt, base: f64) -> f64 {
    if let Some(small) = n.to_i32() {
        return real::logarithm(small.into(), base);
    }
    let shift = n.bits() as i64 - 64;
    let top = if shift < 0 { n << -shift } else { n >> shift };
    real::logarithm(top.to_f64().unwrap_or(f64::NAN), base)
        + shift as f64 / real::logarithm(base, 2.0)
}

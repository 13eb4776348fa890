//! `System.Math` and `System.MathF`.

use std::f64::consts::{E, PI, TAU};

use psjit_core::error::Result;
use psjit_core::scope::Reference;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Value;

use super::integer::Width;
use super::real::{Precision, ieee_remainder};
use super::{decimal, number};
use crate::collections::tuple::value_tuple;
use crate::value_type::for_types;

pub static MATH: TypeDef = TypeDef::class("System.Math").members(math_members);
pub static MATH_F: TypeDef = TypeDef::class("System.MathF").members(single_members);

fn math_members(m: &mut Members) {
    Precision::Double.declare_functions(m);
    decimal::declare_rounding(m);
    declare_selections(
        m,
        "Int16 Int32 Int64 SByte Decimal Double Single",
        "Byte Decimal Double Int16 Int32 Int64 SByte Single UInt16 UInt32 UInt64",
    );
    m.static_method(
        for_types(
            "Clamp(#, #, #): #",
            "Byte Decimal Double Int16 Int32 Int64 SByte Single UInt16 UInt32 UInt64",
        ),
        number::clamp,
    );
    number::declare_magnitudes(m, "Double");
    m.static_method("IEEERemainder(Double, Double): Double", ieee_remainder);
    m.static_method(
        for_types("DivRem(#, #, ref #): #", "Int32 Int64"),
        |a: &Value, b: &Value, rest: &Reference| {
            let (quotient, remainder) = divide(a, b)?;
            rest.set(remainder).map(|()| quotient)
        },
    );
    m.static_method(
        for_types(
            "DivRem(#, #): ValueTuple[#,#]",
            "SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64",
        ),
        divide_to_pair,
    );
    m.static_method("BigMul(UInt32, UInt32): UInt64", |a: u64, b: u64| a * b);
    m.static_method("BigMul(Int32, Int32): Int64", |a: i64, b: i64| a * b);
    m.static_method(
        for_types("BigMul(#, #, ref #): #", "UInt64 Int64"),
        |a: &Value, b: &Value, low: &Reference| {
            let width = Width::of(a.tag());
            let product = width.read(a).wrapping_mul(width.read(b));
            low.set(width.wrapping(product))
                .map(|()| width.wrapping(product >> 64))
        },
    );
    m.constant("E: Double", E);
    m.constant("PI: Double", PI);
    m.constant("Tau: Double", TAU);
}

fn single_members(m: &mut Members) {
    Precision::Single.declare_functions(m);
    declare_selections(m, "Single", "Single");
    number::declare_magnitudes(m, "Single");
    m.static_method("IEEERemainder(Single, Single): Single", |x: f64, y: f64| {
        ieee_remainder(x, y) as f32
    });
    m.constant("E: Single", E as f32);
    m.constant("PI: Single", PI as f32);
    m.constant("Tau: Single", TAU as f32);
}

fn declare_selections(m: &mut Members, signed_types: &str, all_types: &str) {
    m.static_method(for_types("Abs(#): #", signed_types), number::abs);
    m.static_method(for_types("Sign(#): Int32", signed_types), number::sign);
    m.static_method(for_types("Max(#, #): #", all_types), number::max);
    m.static_method(for_types("Min(#, #): #", all_types), number::min);
}

/// The quotient and the remainder of two integers of one type.
fn divide(a: &Value, b: &Value) -> Result<(Value, Value)> {
    let width = Width::of(a.tag());
    let (a, b) = (width.read(a), width.read(b));
    let quotient = a.checked_div(b).ok_or_else(number::division_by_zero)?;
    Ok((width.checked(quotient)?, width.wrapping(a - quotient * b)))
}

pub fn divide_to_pair(a: &Value, b: &Value) -> Result<Value> {
    let (quotient, remainder) = divide(a, b)?;
    Ok(value_tuple(&[quotient, remainder]))
}

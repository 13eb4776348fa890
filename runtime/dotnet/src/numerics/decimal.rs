//! `System.Decimal`.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::culture::INVARIANT;
use psjit_core::types::{Call, INT32, Members};
use psjit_core::value::{Array, Tag, Value};
use rust_decimal::Decimal;

use super::conversion::change_type;
use super::{number, rounding, type_code};
use crate::range_check::up_to;
use crate::value_type::{self, for_types};

type Operation = fn(Decimal, Decimal) -> Option<Decimal>;

/// Declares what the type has in common with `Math`.
pub fn declare_rounding(m: &mut Members) {
    m.static_method("Ceiling(Decimal): Decimal", |x: Decimal| x.ceil());
    m.static_method("Floor(Decimal): Decimal", |x: Decimal| x.floor());
    m.static_method("Truncate(Decimal): Decimal", |x: Decimal| x.trunc());
    rounding::declare_round(m, "Decimal");
}

pub fn members(m: &mut Members) {
    number::members(m, Decimal::ZERO.into());
    number::signed_members(m);
    type_code::members(m);
    value_type::static_comparisons(m, number::compare);
    declare_rounding(m);
    declare_conversions(m);
    for (signature, operation) in [
        ("Add(Self, Self): Self", Decimal::checked_add as Operation),
        ("Subtract(Self, Self): Self", Decimal::checked_sub),
        ("Multiply(Self, Self): Self", Decimal::checked_mul),
        ("Divide(Self, Self): Self", Decimal::checked_div),
        ("Remainder(Self, Self): Self", Decimal::checked_rem),
    ] {
        m.static_method(signature, move |a: Decimal, b: Decimal| {
            operation(a, b).ok_or_else(if b.is_zero() {
                number::division_by_zero
            } else {
                number::overflow
            })
        });
    }
    m.static_method("Negate(Self): Self", |x: Decimal| -x);
    m.static_method("Sign(Self): Int32", number::sign);
    m.static_method(
        "CopySign(Self, Self): Self",
        |mut x: Decimal, sign: Decimal| {
            x.set_sign_negative(sign.is_sign_negative());
            x
        },
    );
    m.static_method("IsInteger(Self): Boolean", |x: Decimal| x.is_integer());
    m.static_method("IsEvenInteger(Self): Boolean", |x: Decimal| {
        (x % Decimal::TWO).is_zero()
    });
    m.static_method("IsOddInteger(Self): Boolean", |x: Decimal| {
        x.abs() % Decimal::TWO == Decimal::ONE
    });
    m.property("Scale: Byte", |x: Decimal| x.scale() as u8);
    m.constant("Zero: Self", Decimal::ZERO);
    m.constant("One: Self", Decimal::ONE);
    m.constant("MinusOne: Self", Decimal::NEGATIVE_ONE);
    m.constant("MaxValue: Self", Decimal::MAX);
    m.constant("MinValue: Self", Decimal::MIN);
}

fn declare_conversions(m: &mut Members) {
    m.constructor(
        for_types("new(#)", "Int32 UInt32 Int64 UInt64 Single Double"),
        |number: &Value| change_type(number, Tag::Decimal, &INVARIANT),
    );
    m.constructor("new(Int32, Int32, Int32, Boolean, Byte)", from_parts);
    m.constructor("new(Int32[])", |words: &Array| {
        let words: Vec<u32> = words.iter().map(|word| word.payload() as u32).collect();
        match words[..] {
            [low, middle, high, flags] => {
                from_parts(low, middle, high, flags >> 31 == 1, (flags >> 16) as u8)
            }
            _ => Err(exceptions::ARGUMENT.error("A decimal is made of four integers.")),
        }
    });
    m.static_method("GetBits(Self): Int32[]", |x: Decimal| {
        let digits = x.mantissa().unsigned_abs();
        let flags = x.scale() << 16 | u32::from(x.is_sign_negative()) << 31;
        let words = [
            digits as i32,
            (digits >> 32) as i32,
            (digits >> 64) as i32,
            flags as i32,
        ];
        Array::of(INT32.ty().array(), words)
    });
    let targets = "SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Single Double";
    m.raw(for_types("static To#(Self): #", targets), |call: Call| {
        let tag = call
            .overload
            .returns
            .tag()
            .expect("the targets are primitive types");
        let number = match call.argument(0).as_native::<Decimal>() {
            Some(x) if !matches!(tag, Tag::Single | Tag::Double) => x.trunc().into(),
            _ => call.argument(0).clone(),
        };
        change_type(&number, tag, &INVARIANT)
    });
}

fn from_parts(low: u32, middle: u32, high: u32, is_negative: bool, scale: u8) -> Result<Decimal> {
    let scale = up_to(scale.into(), 28, "scale")? as u32;
    Ok(Decimal::from_parts(low, middle, high, is_negative, scale))
}

//! The eight integer types of fixed width, from `SByte` to `UInt64`.

use num_traits::ToPrimitive;
use psjit_core::convert::as_number;
use psjit_core::error::{Result, exceptions};
use psjit_core::text::number_format::Number;
use psjit_core::types::Members;
use psjit_core::value::{Tag, Value};

use super::{math, number, type_code};
use crate::range_check::require;

/// One of the integer types. Its values are worked on as `i128`, which holds them all.
#[derive(Clone, Copy)]
pub struct Width {
    tag: Tag,
    pub bits: u32,
    pub is_signed: bool,
}

impl Width {
    /// For the tag of an integer type or of `Char`.
    #[inline]
    pub fn of(tag: Tag) -> Width {
        let bits = match tag {
            Tag::SByte | Tag::Byte => 8,
            Tag::Int16 | Tag::UInt16 | Tag::Char => 16,
            Tag::Int32 | Tag::UInt32 => 32,
            _ => 64,
        };
        let is_signed = matches!(tag, Tag::SByte | Tag::Int16 | Tag::Int32 | Tag::Int64);
        Width {
            tag,
            bits,
            is_signed,
        }
    }

    #[inline]
    pub fn least(self) -> i128 {
        if self.is_signed {
            -1 << (self.bits - 1)
        } else {
            0
        }
    }

    #[inline]
    pub fn greatest(self) -> i128 {
        (1 << (self.bits - u32::from(self.is_signed))) - 1
    }

    #[inline]
    pub fn read(self, value: &Value) -> i128 {
        match self.is_signed {
            true => (value.payload() as i64).into(),
            false => value.payload().into(),
        }
    }

    /// The value's bits, without the sign's extension.
    pub fn pattern(self, value: &Value) -> u64 {
        value.payload() & (u64::MAX >> (64 - self.bits))
    }

    /// The value that has the number's low bits.
    #[inline]
    pub fn wrapping(self, number: i128) -> Value {
        match self.tag {
            Tag::Char => Value::char(number as u16),
            Tag::SByte => (number as i8).into(),
            Tag::Byte => (number as u8).into(),
            Tag::Int16 => (number as i16).into(),
            Tag::UInt16 => (number as u16).into(),
            Tag::Int32 => (number as i32).into(),
            Tag::UInt32 => (number as u32).into(),
            Tag::Int64 => (number as i64).into(),
            _ => (number as u64).into(),
        }
    }

    #[inline]
    pub fn checked(self, number: i128) -> Result<Value> {
        let fits = (self.least()..=self.greatest()).contains(&number);
        fits.then(|| self.wrapping(number))
            .ok_or_else(number::overflow)
    }

    pub fn leading_zeros(self, value: &Value) -> u32 {
        self.pattern(value).leading_zeros() - (64 - self.bits)
    }

    pub fn trailing_zeros(self, value: &Value) -> u32 {
        value.payload().trailing_zeros().min(self.bits)
    }

    pub fn ones(self, value: &Value) -> u32 {
        self.pattern(value).count_ones()
    }

    /// Zero has the logarithm zero.
    pub fn log2(self, value: &Value) -> u32 {
        self.pattern(value).checked_ilog2().unwrap_or(0)
    }
}

pub fn is_power_of_two(value: &Value) -> bool {
    let width = Width::of(value.tag());
    width.read(value) > 0 && width.ones(value) == 1
}

pub fn rotate_left(value: &Value, count: i32) -> Value {
    let width = Width::of(value.tag());
    let shifted = u128::from(width.pattern(value)) << (count as u32 % width.bits);
    width.wrapping((shifted | shifted >> width.bits) as i128)
}

pub fn rotate_right(value: &Value, count: i32) -> Value {
    rotate_left(value, count.wrapping_neg())
}

pub fn members(m: &mut Members) {
    let width = Width::of(number::own_tag(m));
    number::members(m, width.wrapping(0));
    type_code::members(m);
    m.constant("MaxValue: Self", width.wrapping(width.greatest()));
    m.constant("MinValue: Self", width.wrapping(width.least()));
    m.static_method("Sign(Self): Int32", number::sign);
    m.static_method(
        "DivRem(Self, Self): ValueTuple[Self,Self]",
        math::divide_to_pair,
    );
    m.static_method("IsEvenInteger(Self): Boolean", |n: u64| n.is_multiple_of(2));
    m.static_method("IsOddInteger(Self): Boolean", |n: u64| n % 2 == 1);
    m.static_method("IsPow2(Self): Boolean", is_power_of_two);
    m.static_method("RotateLeft(Self, Int32): Self", rotate_left);
    m.static_method("RotateRight(Self, Int32): Self", rotate_right);
    for (signature, count) in [
        (
            "LeadingZeroCount(Self): Self",
            Width::leading_zeros as fn(Width, &Value) -> u32,
        ),
        ("TrailingZeroCount(Self): Self", Width::trailing_zeros),
        ("PopCount(Self): Self", Width::ones),
    ] {
        m.static_method(signature, move |n: &Value| {
            width.wrapping(count(width, n).into())
        });
    }
    m.static_method("Log2(Self): Self", move |n: &Value| {
        require(width.read(n) >= 0, "value").map(|()| width.wrapping(width.log2(n).into()))
    });
    declare_creators(m, width);
    if width.is_signed {
        number::signed_members(m);
        m.static_method("CopySign(Self, Self): Self", move |n: i64, sign: i64| {
            width.checked(i128::from(n).abs() * if sign < 0 { -1 } else { 1 })
        });
    }
    match width.tag {
        Tag::Int32 => m.static_method("BigMul(Self, Self): Int64", |a: i64, b: i64| a * b),
        Tag::UInt32 => m.static_method("BigMul(Self, Self): UInt64", |a: u64, b: u64| a * b),
        _ => {}
    }
}

/// A number's whole part, or `None` for NaN. One that is too large for any type may be clamped.
fn whole_part(value: &Value) -> Result<Option<i128>> {
    let of_real = |x: f64| (!x.is_nan()).then_some(x as i128);
    Ok(match as_number(value) {
        Some(Number::Integer { value, .. }) => Some(value),
        Some(Number::Single(x)) => of_real(x.into()),
        Some(Number::Double(x)) => of_real(x),
        Some(Number::Decimal(x)) => Some(x.trunc().mantissa()),
        Some(Number::BigInt(n)) => n.to_i128().or_else(|| of_real(n.to_f64()?)),
        None if value.tag() == Tag::Char => Some(value.payload().into()),
        None => return Err(exceptions::NOT_SUPPORTED.error("The argument is not a number.")),
    })
}

fn declare_creators(m: &mut Members, width: Width) {
    let saturate = move |value: &Value| {
        whole_part(value)
            .map(|n| width.wrapping(n.unwrap_or(0).clamp(width.least(), width.greatest())))
    };
    m.static_method("CreateSaturating(T): Self", saturate);
    m.static_method("CreateChecked(T): Self", move |value: &Value| {
        width.checked(whole_part(value)?.ok_or_else(number::overflow)?)
    });
    // Only an integer has low bits to keep.
    m.static_method(
        "CreateTruncating(T): Self",
        move |value: &Value| match as_number(value) {
            Some(Number::Integer { value, .. }) => Ok(width.wrapping(value)),
            Some(Number::BigInt(n)) => Ok(width.wrapping(
                (n & num_bigint::BigInt::from(u64::MAX))
                    .to_i128()
                    .unwrap_or(0),
            )),
            _ => saturate(value),
        },
    );
}

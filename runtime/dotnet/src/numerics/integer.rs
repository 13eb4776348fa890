//! The eight integer types of fixed width, from `SByte` to `UInt64`.

use psjit_core::error::Result;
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
    m.static_method("IsEvenInteger(Self): Boolean", |n: u64| n % 2 == 0);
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

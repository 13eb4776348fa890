//! Numbers, the mathematics on them, and their conversions.

mod big_integer;
mod bits;
mod boolean;
mod complex;
mod conversion;
pub mod convert;
mod decimal;
pub mod generator;
mod hash_code;
mod integer;
pub mod math;
pub(crate) mod number;
mod random;
mod real;
mod rounding;
pub mod type_code;
mod vector;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[
        &math::MATH,
        &math::MATH_F,
        &bits::BINARY_PRIMITIVES,
        &bits::BIT_CONVERTER,
        &bits::BIT_OPERATIONS,
        &complex::COMPLEX,
        &convert::BASE64_OPTIONS,
        &convert::CONVERT,
        &hash_code::HASH_CODE,
        &number::NUMBER_STYLES,
        &random::RANDOM,
        &rounding::MIDPOINT_ROUNDING,
        &type_code::TYPE_CODE,
        &vector::VECTOR2,
        &vector::VECTOR3,
        &vector::VECTOR4,
    ],
    extensions: &[
        (&types::BOOLEAN, boolean::members),
        (&types::SBYTE, integer::members),
        (&types::BYTE, integer::members),
        (&types::INT16, integer::members),
        (&types::UINT16, integer::members),
        (&types::INT32, integer::members),
        (&types::UINT32, integer::members),
        (&types::INT64, integer::members),
        (&types::UINT64, integer::members),
        (&types::SINGLE, real::members),
        (&types::DOUBLE, real::members),
        (&types::DECIMAL, decimal::members),
        (&types::BIG_INTEGER, big_integer::members),
    ],
};

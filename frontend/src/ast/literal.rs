//! Number and string literals.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::Expr;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NumberLiteral {
    pub value: Number,
    /// The text of a command's argument, which `0x10` or `007` keeps when it is used as a string.
    /// `None` in expressions.
    pub text: Option<Box<str>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Number {
    I8(i8),
    U8(u8),
    I16(i16),
    U16(u16),
    I32(i32),
    U32(u32),
    I64(i64),
    U64(u64),
    F64(f64),
    /// Plain digits with an optional `-` and `.`, with any exponent and multiplier applied. The
    /// value fits `System.Decimal` exactly, and trailing zeros give its scale.
    Decimal(Box<str>),
    BigInt(Box<BigInt>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quoting {
    BareWord,
    Single,
    Double,
    SingleHere,
    DoubleHere,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum StringPart {
    Text(String),
    /// A variable, a `$using:` variable or a subexpression.
    Expression(Expr),
}

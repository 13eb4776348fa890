//! `Round`, with its digits and its `MidpointRounding`.

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Value, View};
use rust_decimal::RoundingStrategy;

use crate::range_check::up_to;
use crate::value_type::for_types;

pub static MIDPOINT_ROUNDING: TypeDef = TypeDef::enumeration(
    "System.MidpointRounding",
    "ToEven=0 AwayFromZero=1 ToZero=2 ToNegativeInfinity=3 ToPositiveInfinity=4",
);

/// Only the first two are about midpoints. The others always go in their direction.
#[derive(Clone, Copy)]
pub enum Rounding {
    ToEven,
    AwayFromZero,
    ToZero,
    Down,
    Up,
}

impl Rounding {
    fn from_mode(mode: Option<i32>) -> Result<Rounding> {
        let all = [
            Self::ToEven,
            Self::AwayFromZero,
            Self::ToZero,
            Self::Down,
            Self::Up,
        ];
        let found = all.get(mode.unwrap_or(0) as usize).copied();
        found.ok_or_else(|| exceptions::ARGUMENT.error("There is no such way to round."))
    }

    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Rounding::ToEven => x.round_ties_even(),
            Rounding::AwayFromZero => x.round(),
            Rounding::ToZero => x.trunc(),
            Rounding::Down => x.floor(),
            Rounding::Up => x.ceil(),
        }
    }

    fn strategy(self) -> RoundingStrategy {
        match self {
            Rounding::ToEven => RoundingStrategy::MidpointNearestEven,
            Rounding::AwayFromZero => RoundingStrategy::MidpointAwayFromZero,
            Rounding::ToZero => RoundingStrategy::ToZero,
            Rounding::Down => RoundingStrategy::ToNegativeInfinity,
            Rounding::Up => RoundingStrategy::ToPositiveInfinity,
        }
    }
}

/// A binary number is scaled, rounded and scaled back, and the error of the scaling shows.
fn round(value: &Value, digits: Option<i32>, mode: Option<i32>) -> Result<Value> {
    let rounding = Rounding::from_mode(mode)?;
    let digits = |most| up_to(digits.unwrap_or(0), most, "digits").map(|digits| digits as u32);
    Ok(match value.view() {
        View::Double(x) => match 10u64.pow(digits(15)?) as f64 {
            scale if x.abs() < 1e16 => (rounding.apply(x * scale) / scale).into(),
            _ => x.into(),
        },
        View::Single(x) => match 10u32.pow(digits(6)?) as f32 {
            scale if x.abs() < 1e8 => (rounding.apply((x * scale).into()) as f32 / scale).into(),
            _ => x.into(),
        },
        View::Decimal(x) => x
            .round_dp_with_strategy(digits(28)?, rounding.strategy())
            .into(),
        _ => value.clone(),
    })
}

pub fn declare_round(m: &mut Members, ty: &str) {
    let with_digits = "Round(#): #; Round(#, Int32): #; Round(#, Int32, MidpointRounding): #";
    m.static_method(for_types(with_digits, ty), round);
    m.static_method(
        for_types("Round(#, MidpointRounding): #", ty),
        |value: &Value, mode: i32| round(value, None, Some(mode)),
    );
}

//! `System.Decimal` arithmetic, with the scale that .NET gives each result.
//!
//! `rust_decimal` takes short cuts around zero that lose trailing zeros, which scripts can see.

use rust_decimal::Decimal;

use crate::error::{Result, Unwind, exceptions};

pub fn add(a: Decimal, b: Decimal) -> Result<Decimal> {
    let sum = a.checked_add(b).ok_or_else(overflow)?;
    Ok(padded(sum, a.scale().max(b.scale())))
}

pub fn subtract(a: Decimal, b: Decimal) -> Result<Decimal> {
    add(a, -b)
}

pub fn multiply(a: Decimal, b: Decimal) -> Result<Decimal> {
    let product = a.checked_mul(b).ok_or_else(overflow)?;
    let is_small = |x: Decimal| x.mantissa().unsigned_abs() <= u32::MAX.into();
    if product.is_zero() && is_small(a) && is_small(b) {
        return Ok(padded(product, a.scale() + b.scale()));
    }
    Ok(product)
}

pub fn divide(a: Decimal, b: Decimal) -> Result<Decimal> {
    if b.is_zero() {
        return Err(division_by_zero());
    }
    let quotient = a.checked_div(b).ok_or_else(overflow)?;
    let least_scale = a.scale().saturating_sub(b.scale());
    Ok(padded(quotient.normalize(), least_scale))
}

pub fn remainder(a: Decimal, b: Decimal) -> Result<Decimal> {
    if b.is_zero() {
        return Err(division_by_zero());
    }
    if a.abs() < b.abs() {
        return Ok(a);
    }
    let rest = a.checked_rem(b).ok_or_else(overflow)?;
    Ok(padded(rest, a.scale().max(b.scale())))
}

/// Adds trailing zeros up to a scale, as far as they fit.
fn padded(mut number: Decimal, scale: u32) -> Decimal {
    if number.scale() < scale {
        number.rescale(scale.min(Decimal::MAX_SCALE));
    }
    number
}

#[cold]
fn overflow() -> Unwind {
    exceptions::OVERFLOW.error("The result is outside the range of a decimal.")
}

#[cold]
pub(super) fn division_by_zero() -> Unwind {
    exceptions::DIVIDE_BY_ZERO.error("The divisor is zero.")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_scale() {
        let check = |operation: fn(Decimal, Decimal) -> Result<Decimal>, a: &str, b: &str| {
            let result = operation(a.parse().unwrap(), b.parse().unwrap());
            result.unwrap().to_string()
        };
        assert_eq!(check(add, "0.00", "1"), "1.00");
        assert_eq!(check(multiply, "0", "1.5"), "0.0");
        assert_eq!(check(divide, "1.10", "1"), "1.10");
        assert_eq!(check(divide, "10", "4"), "2.5");
        assert_eq!(check(remainder, "3", "1.5"), "0.0");
    }
}

//! Equality and order as cmdlets see them, such as `Sort-Object` and `Group-Object`.
//!
//! They differ from the operators in that text always converts to the type of the left value, and
//! NaN equals itself and sorts first.

use std::cmp::Ordering;

use super::{comparison, numeric, operands};
use crate::convert;
use crate::error::{Result, exceptions};
use crate::text::{Case, collation};
use crate::value::{Tag, Value};

/// `LanguagePrimitives.Equals`
pub fn equals(left: &Value, right: &Value, case: Case) -> Result<bool> {
    if left.is_null() || right.is_null() {
        return Ok(left.is_null() && right.is_null());
    }
    if let Some(order) = number_order(left, right) {
        return Ok(order.is_eq());
    }
    if matches!(left.tag(), Tag::String | Tag::Char) {
        return comparison::equal(left, right, case);
    }
    comparison::equal_after_conversion(left, right)
}

/// `LanguagePrimitives.TryCompare`: `None` if the two have no order.
pub fn try_compare(left: &Value, right: &Value, case: Case) -> Result<Option<Ordering>> {
    if let Some(order) = number_order(left, right) {
        return Ok(Some(order));
    }
    let against_null = |value| comparison::order_against_null(value).unwrap_or(Ordering::Greater);
    let Some(ty) = left.ty() else {
        return Ok(Some(against_null(right).reverse()));
    };
    if right.is_null() {
        return Ok(Some(against_null(left)));
    }
    if let Some(a) = left.as_str() {
        return convert::with_text(right, |b| Some(collation::compare(a.text(), b, case)));
    }
    match convert::try_to(right, ty)? {
        Some(converted) => comparison::order_of_alike(left, &converted),
        None => Ok(None),
    }
}

/// `LanguagePrimitives.Compare`
pub fn compare(left: &Value, right: &Value, case: Case) -> Result<Ordering> {
    try_compare(left, right, case)?.ok_or_else(|| {
        let (left, right) = (left.type_name(), right.type_name());
        exceptions::PS_ARGUMENT.error(format!("A {left} cannot be compared with this {right}."))
    })
}

#[inline]
fn number_order(left: &Value, right: &Value) -> Option<Ordering> {
    if let (Some(a), Some(b)) = (left.as_integer(), right.as_integer()) {
        return Some(a.cmp(&b));
    }
    let is_ordinary = |value| numeric::compare(value, value).is_some();
    (operands::is_number(left) && operands::is_number(right)).then(|| {
        numeric::compare(left, right).unwrap_or_else(|| is_ordinary(left).cmp(&is_ordinary(right)))
    })
}

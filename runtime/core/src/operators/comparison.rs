//! `-eq`, `-ne`, `-lt`, `-le`, `-gt` and `-ge`. The right operand converts to the type of the left.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::{equality, numeric, operands};
use crate::convert::{self, nulls};
use crate::error::{Category, Result, Unwind, exceptions};
use crate::text::{Case, Text, case, collation};
use crate::value::{Str, Value, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// The operator: a collection on the left is filtered, and anything else gives a truth value.
pub fn apply(relation: Relation, case: Case, left: &Value, right: &Value) -> Result<Value> {
    if operands::is_collection(left) {
        return operands::filter(left, |item| holds(relation, case, item, right));
    }
    holds(relation, case, left, right).map(Value::from)
}

/// Whether the relation holds between two values, each taken as a whole.
#[inline]
pub fn holds(relation: Relation, case: Case, left: &Value, right: &Value) -> Result<bool> {
    let accepts = match relation {
        Relation::Equal => return equal(left, right, case),
        Relation::NotEqual => return Ok(!equal(left, right, case)?),
        Relation::Less => Ordering::is_lt,
        Relation::LessOrEqual => Ordering::is_le,
        Relation::Greater => Ordering::is_gt,
        Relation::GreaterOrEqual => Ordering::is_ge,
    };
    Ok(order(left, right, case)?.is_some_and(accepts))
}

/// `$left -eq $right`, with no filtering.
#[inline]
pub fn equal(left: &Value, right: &Value, case: Case) -> Result<bool> {
    if let (Some(a), Some(b)) = (left.as_str(), right.as_str()) {
        return Ok(strings_equal(a, b, case));
    }
    if let (Some(a), Some(b)) = (left.as_integer(), right.as_integer()) {
        return Ok(a == b);
    }
    mixed_equal(left, right, case)
}

/// Equality by the invariant culture.
#[inline]
pub fn strings_equal(a: &Str, b: &Str, case: Case) -> bool {
    if !(a.is_plain() && b.is_plain()) {
        return a == b || collation::equals(a.text(), b.text(), case);
    }
    match case {
        Case::Sensitive => a == b,
        Case::Insensitive => a.eq_ignore_case(b),
    }
}

fn mixed_equal(left: &Value, right: &Value, case: Case) -> Result<bool> {
    match (left.view(), right.view()) {
        (View::Null, View::Null) => Ok(true),
        (View::Null, _) => Ok(nulls::equals_null(right)),
        (_, View::Null) => Ok(nulls::equals_null(left)),
        (View::Char(a), View::Char(b)) => Ok(units_equal(a, b, case)),
        (View::Char(a), View::String(b)) => {
            Ok(b.len() == 1 && units_equal(a, b.text().unit(0), case))
        }
        (View::String(a), View::Char(b @ 0x20..0x7F)) if a.is_plain() => {
            Ok(a.len() == 1 && units_equal(a.text().unit(0), b, case))
        }
        (View::String(a), _) => convert::with_text(right, |b| collation::equals(a.text(), b, case)),
        (View::Bool(a), _) => Ok(a == convert::to_bool(right)),
        (View::Enum(a, x), View::Enum(b, y)) if a == b => Ok(x == y),
        _ => {
            if let Some(order) = big_integer_order(left, right) {
                return Ok(order.is_eq());
            }
            match convert::unless_impossible(as_numbers(left, right))? {
                Some(Some(right)) => Ok(numeric::compare(left, &right) == Some(Ordering::Equal)),
                Some(None) => equal_after_conversion(left, right),
                None => Ok(false),
            }
        }
    }
}

#[inline]
pub(super) fn units_equal(a: u16, b: u16, case: Case) -> bool {
    a == b || case == Case::Insensitive && case::to_upper(a) == case::to_upper(b)
}

/// `Equals`, with the right operand as it is and then as the left one's type.
pub(super) fn equal_after_conversion(left: &Value, right: &Value) -> Result<bool> {
    if equality::object_equals(left, right)? {
        return Ok(true);
    }
    match left.ty().filter(|&ty| !convert::is_instance(right, ty)) {
        Some(ty) => match convert::try_to(right, ty)? {
            Some(converted) => equality::object_equals(left, &converted),
            None => Ok(false),
        },
        None => Ok(false),
    }
}

/// The right operand as a primitive, if the left is a number and the pair compares as numbers.
fn as_numbers(left: &Value, right: &Value) -> Result<Option<Value>> {
    if !operands::is_number(left) {
        return Ok(None);
    }
    operands::primitive_beside(left, &operands::parsed_beside(right, left)?)
}

fn big_integer_order(left: &Value, right: &Value) -> Option<Ordering> {
    let a = left.as_native::<BigInt>()?;
    if let Some(b) = right.as_native::<BigInt>() {
        return Some(a.cmp(b));
    }
    let b = right.as_integer()?;
    Some(match a.to_i64() {
        Some(a) => a.cmp(&b),
        None if a.sign() == Sign::Minus => Ordering::Less,
        None => Ordering::Greater,
    })
}

/// How the ordering operators place two values. NaN has no place.
pub fn order(left: &Value, right: &Value, case: Case) -> Result<Option<Ordering>> {
    let order = match (left.view(), right.view()) {
        (View::String(a), View::String(b)) => collation::compare(a.text(), b.text(), case),
        (View::Null, View::Enum(ty, _)) | (View::Enum(ty, _), View::Null) => {
            let message = format!("A {ty} cannot be ordered against $null.");
            return Err(exceptions::INVALID_OPERATION.error(message));
        }
        (_, View::Null) => return Ok(order_against_null(left)),
        (View::Null, _) => return Ok(order_against_null(right).map(Ordering::reverse)),
        (View::Char(a), View::Char(b)) => a.cmp(&b),
        (View::Char(a), View::String(b)) if b.len() == 1 => a.cmp(&b.text().unit(0)),
        (View::String(a), _) => {
            convert::with_text(right, |b: Text| collation::compare(a.text(), b, case))?
        }
        _ => {
            if let Some(order) = big_integer_order(left, right) {
                return Ok(Some(order));
            }
            let failure = |cause| incomparable(left, right, cause);
            if let Some(right) = as_numbers(left, right).map_err(failure)? {
                return Ok(numeric::compare(left, &right));
            }
            let ty = left.ty().expect("the nulls were handled");
            let converted = convert::to(right, ty).map_err(failure)?;
            order_of_alike(left, &converted)?.ok_or_else(|| unordered(left))?
        }
    };
    Ok(Some(order))
}

/// `$null` comes after the negative numbers, and before everything else.
pub(super) fn order_against_null(value: &Value) -> Option<Ordering> {
    if value.is_null() {
        return Some(Ordering::Equal);
    }
    if !operands::is_number(value) {
        return Some(Ordering::Greater);
    }
    Some(numeric::compare(value, &0.into())?.then(Ordering::Greater))
}

/// `CompareTo`. Values that have no order still tie with their equals.
pub(super) fn order_of_alike(left: &Value, right: &Value) -> Result<Option<Ordering>> {
    if equality::is_comparable(left) {
        return equality::object_compare(left, right).map(Some);
    }
    Ok(equality::object_equals(left, right)?.then_some(Ordering::Equal))
}

#[cold]
fn incomparable(left: &Value, right: &Value, cause: Unwind) -> Unwind {
    let (left, right) = (left.type_name(), right.type_name());
    let message = format!(
        "A {left} cannot be compared with this {right}. {}",
        cause.message()
    );
    Unwind::runtime("ComparisonFailure", message).caused_by(cause)
}

#[cold]
fn unordered(value: &Value) -> Unwind {
    let message = format!("Values of the type {} have no order.", value.type_name());
    if convert::strings::is_custom_object(value) {
        let error = exceptions::EXTENDED_TYPE_SYSTEM.error(message);
        return error
            .id("PSObjectCompareTo")
            .category(Category::NotSpecified);
    }
    Unwind::runtime("NotIcomparable", message)
}

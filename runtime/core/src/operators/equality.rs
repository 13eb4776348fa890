//! Equality, hashing and order as .NET's collections see them. Nothing converts: `1` is not `1L`.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::convert::{self, numbers};
use crate::error::{Result, Unwind, exceptions};
use crate::frame::machine;
use crate::text::{Case, collation};
use crate::types::{self, Protocol};
use crate::value::{Object, Tag, Value, View};

/// `[object]::Equals($a, $b)`
pub fn object_equals(a: &Value, b: &Value) -> Result<bool> {
    if a.is_same(b) {
        return Ok(true);
    }
    Ok(match (a.view(), b.view()) {
        (View::Null, _) | (_, View::Null) => a.is_null() && b.is_null(),
        (View::String(a), View::String(b)) => a == b,
        (View::Double(a), View::Double(b)) => float_order(a, b).is_eq(),
        (View::Single(a), View::Single(b)) => float_order(a.into(), b.into()).is_eq(),
        (View::Decimal(a), View::Decimal(b)) => a == b,
        (View::BigInt(a), View::BigInt(b)) => a == b,
        (View::DateTime(a), View::DateTime(b)) => a == b,
        (View::ScriptBlock(a), View::ScriptBlock(b)) => a.is_same(b),
        (View::Object(_) | View::Native(_), _) => return objects_equal(a, b),
        _ => false,
    })
}

fn objects_equal(a: &Value, b: &Value) -> Result<bool> {
    machine::check_nesting()?;
    if let Some(method) = a.ty().and_then(|ty| ty.protocol(Protocol::Equals)) {
        return Ok(convert::to_bool(&method.call(&[a.clone(), b.clone()])?));
    }
    let (Some(a), Some(b)) = (as_structure(a), as_structure(b)) else {
        return Ok(false);
    };
    if a.ty() != b.ty() {
        return Ok(false);
    }
    for (a, b) in own_fields(a).zip(own_fields(b)) {
        if !object_equals(&a, &b)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A value type with slots, which is equal and hashes field by field.
fn as_structure(value: &Value) -> Option<&Object> {
    value
        .as_object()
        .filter(|object| object.ty().is_value_type())
}

fn own_fields(object: &Object) -> impl Iterator<Item = Value> {
    object.values().take(object.ty().shape().fields.len())
}

/// `$value.GetHashCode()`
pub fn object_hash(value: &Value) -> Result<i32> {
    let fold = |bits: u64| (bits ^ bits >> 32) as i32;
    let mix = FixedState::default();
    Ok(match value.view() {
        View::Null => 0,
        View::Char(unit) => i32::from(unit) << 16 | i32::from(unit),
        View::String(text) => text.hash_code() as i32,
        // Equal floats must hash alike, so zeros lose their sign and all NaNs are one.
        View::Double(number) if number.is_nan() => fold(f64::INFINITY.to_bits()),
        View::Double(number) => fold((number + 0.0).to_bits()),
        View::Single(number) if number.is_nan() => f32::INFINITY.to_bits() as i32,
        View::Single(number) => (number + 0.0).to_bits() as i32,
        View::Decimal(number) => fold(mix.hash_one(number)),
        View::BigInt(number) => {
            i32::try_from(number).unwrap_or_else(|_| fold(mix.hash_one(number)))
        }
        View::DateTime(date) => fold(date.ticks() as u64),
        View::Object(_) | View::Native(_) => return hash_of_object(value),
        _ if numbers::storage_tag(value) <= Tag::UInt32 => value.payload() as i32,
        _ if value.is_heap() => identity_hash(value),
        _ => fold(value.payload()),
    })
}

fn hash_of_object(value: &Value) -> Result<i32> {
    machine::check_nesting()?;
    if let Some(method) = value.ty().and_then(|ty| ty.protocol(Protocol::GetHashCode)) {
        return convert::to_i32(&method.call(std::slice::from_ref(value))?);
    }
    match as_structure(value) {
        Some(structure) => own_fields(structure).try_fold(0i32, |hash, field| {
            Ok(hash
                .wrapping_mul(1_000_003)
                .wrapping_add(object_hash(&field)?))
        }),
        None => Ok(identity_hash(value)),
    }
}

/// The hash of a reference, whatever `GetHashCode` its type has.
pub fn identity_hash(value: &Value) -> i32 {
    (value.payload() >> 4) as i32 & i32::MAX
}

/// Whether the value is `IComparable`, with or without a type argument.
pub fn is_comparable(value: &Value) -> bool {
    match value.tag() {
        Tag::Null | Tag::NoOutput | Tag::Switch | Tag::Type => false,
        tag if tag < Tag::Array => true,
        _ => value
            .ty()
            .is_some_and(|ty| ty.is_a(&types::ICOMPARABLE) || ty.is_a(&types::ICOMPARABLE_OF)),
    }
}

/// `Comparer[T]::Default.Compare($a, $b)`
pub fn object_compare(a: &Value, b: &Value) -> Result<Ordering> {
    Ok(match (a.view(), b.view()) {
        (View::Int32(a), View::Int32(b)) => a.cmp(&b),
        (View::Null, _) | (_, View::Null) => b.is_null().cmp(&a.is_null()),
        (View::String(a), View::String(b)) => {
            collation::compare(a.text(), b.text(), Case::Sensitive)
        }
        (View::Double(a), View::Double(b)) => float_order(a, b),
        (View::Single(a), View::Single(b)) => float_order(a.into(), b.into()),
        (View::Decimal(a), View::Decimal(b)) => a.cmp(&b),
        (View::BigInt(a), View::BigInt(b)) => a.cmp(b),
        (View::DateTime(a), View::DateTime(b)) => a.cmp(&b),
        (View::TimeSpan(a), View::TimeSpan(b)) => a.ticks().cmp(&b.ticks()),
        _ => match (numbers::whole(a), numbers::whole(b)) {
            (Some(x), Some(y))
                if a.tag() == b.tag() && (a.tag() != Tag::Enum || a.ty() == b.ty()) =>
            {
                x.cmp(&y)
            }
            _ => return compare_objects(a, b),
        },
    })
}

fn compare_objects(a: &Value, b: &Value) -> Result<Ordering> {
    machine::check_nesting()?;
    let method = |value: &Value| {
        let is_ordered_object = value.tag() >= Tag::Array && is_comparable(value);
        value
            .ty()
            .filter(|_| is_ordered_object)?
            .protocol(Protocol::CompareTo)
    };
    let compare = |method: &'static types::Overload, this: &Value, other: &Value| {
        let other = convert::try_to(other, method.parameters[0].ty)?;
        let other = other.ok_or_else(|| incomparable(a, b))?;
        Ok(convert::to_i32(&method.call(&[this.clone(), other])?)?.cmp(&0))
    };
    if let Some(method) = method(a) {
        return compare(method, a, b);
    }
    match method(b) {
        Some(method) if !is_comparable(a) => compare(method, b, a).map(Ordering::reverse),
        _ if a.is_same(b) => Ok(Ordering::Equal),
        _ => Err(incomparable(a, b)),
    }
}

/// NaN equals itself, and comes first.
fn float_order(a: f64, b: f64) -> Ordering {
    a.partial_cmp(&b)
        .unwrap_or_else(|| b.is_nan().cmp(&a.is_nan()))
}

#[cold]
fn incomparable(a: &Value, b: &Value) -> Unwind {
    let (a, b) = (a.type_name(), b.type_name());
    exceptions::ARGUMENT.error(format!("A {a} cannot be compared with a {b}."))
}

//! Declares the members that types with value semantics share: equality, order and `TryParse`.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash};

use psjit_core::error::{Result, exceptions};
use psjit_core::scope::Reference;
use psjit_core::types::{Call, Members};
use psjit_core::value::{NativeObject, Value};

/// `Equals` and `GetHashCode`, from the state of a native object.
pub fn equatable<T: NativeObject + PartialEq + Hash>(m: &mut Members) {
    equality(m, |a, b| a.as_native::<T>() == b.as_native::<T>());
    m.method("GetHashCode(): Int32", |this: &Value| {
        foldhash::fast::FixedState::default().hash_one(this.as_native::<T>()) as i32
    });
}

/// `CompareTo` and its operators too, from the state of a native object.
pub fn comparable<T: NativeObject + Ord + Hash>(m: &mut Members) {
    equatable::<T>(m);
    order(m, |a, b| a.as_native::<T>().cmp(&b.as_native::<T>()) as i32);
    order_operators(m, |a, b| a.as_native::<T>().cmp(&b.as_native::<T>()));
}

fn equality(m: &mut Members, equals: fn(&Value, &Value) -> bool) {
    m.method("Equals(Object): Boolean; Equals(Self): Boolean", equals);
    m.static_method("op_Equality(Self, Self): Boolean", equals);
    m.static_method(
        "op_Inequality(Self, Self): Boolean",
        move |a: &Value, b: &Value| !equals(a, b),
    );
}

/// `CompareTo`, from a function that only sees two values of the declaring type.
fn order(m: &mut Members, compare: fn(&Value, &Value) -> i32) {
    m.method(
        "CompareTo(Object): Int32; CompareTo(Self): Int32",
        move |this: &Value, other: &Value| match other.ty() {
            None => Ok(1),
            ty if ty == this.ty() => Ok(compare(this, other)),
            Some(ty) => Err(exceptions::ARGUMENT.error(format!(
                "A [{}] has no order with a [{ty}].",
                this.type_name()
            ))),
        },
    );
}

/// `CompareTo` and `Equals` for a type that the engine hashes by itself.
pub fn primitive(m: &mut Members, compare: fn(&Value, &Value) -> i32) {
    order(m, compare);
    m.method(
        "Equals(Object): Boolean; Equals(Self): Boolean",
        move |this: &Value, other: &Value| this.tag() == other.tag() && compare(this, other) == 0,
    );
}

/// The static `Compare` and `Equals`, and the comparison operators, for such a type.
pub fn static_comparisons(m: &mut Members, compare: fn(&Value, &Value) -> Ordering) {
    order_operators(m, compare);
    m.static_method("Compare(Self, Self): Int32", move |a: &Value, b: &Value| {
        compare(a, b) as i32
    });
    operator(
        m,
        "Equals(Self, Self): Boolean; op_Equality(Self, Self): Boolean",
        compare,
        Ordering::is_eq,
    );
    operator(
        m,
        "op_Inequality(Self, Self): Boolean",
        compare,
        Ordering::is_ne,
    );
}

fn order_operators(m: &mut Members, compare: fn(&Value, &Value) -> Ordering) {
    operator(
        m,
        "op_LessThan(Self, Self): Boolean",
        compare,
        Ordering::is_lt,
    );
    operator(
        m,
        "op_LessThanOrEqual(Self, Self): Boolean",
        compare,
        Ordering::is_le,
    );
    operator(
        m,
        "op_GreaterThan(Self, Self): Boolean",
        compare,
        Ordering::is_gt,
    );
    operator(
        m,
        "op_GreaterThanOrEqual(Self, Self): Boolean",
        compare,
        Ordering::is_ge,
    );
}

fn operator(
    m: &mut Members,
    signatures: &'static str,
    compare: fn(&Value, &Value) -> Ordering,
    holds: fn(Ordering) -> bool,
) {
    m.static_method(signatures, move |a: &Value, b: &Value| holds(compare(a, b)));
}

/// Methods that store what `parse` gives in their last argument, or else `default`.
pub fn try_parse(
    m: &mut Members,
    signatures: &'static str,
    default: impl Into<Value>,
    parse: impl Fn(&[Value]) -> Result<Option<Value>> + 'static,
) {
    let default = default.into();
    m.raw(signatures, move |call: Call| -> Result<bool> {
        let (target, arguments) = call.arguments.split_last().expect("there is a reference");
        let parsed = parse(arguments)?;
        let succeeded = parsed.is_some();
        if let Some(target) = target.as_native::<Reference>() {
            target.set(parsed.unwrap_or_else(|| default.clone()))?;
        }
        Ok(succeeded)
    });
}

/// A copy of the signatures for each of the types, with the type's name in place of each `#`.
pub fn for_types(signatures: &str, types: &str) -> &'static str {
    let each = types.split(' ').map(|ty| signatures.replace('#', ty) + ";");
    each.collect::<String>().leak()
}

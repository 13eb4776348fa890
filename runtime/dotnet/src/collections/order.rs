//! `IComparer`: the order in which a collection keeps or sorts its items, and `Comparer[T]`.

use std::cmp::Ordering;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::operators::equality::object_compare;
use psjit_core::types::{Delegate, Members, Overload, Type, TypeDef};
use psjit_core::value::{NativeObject, Tag, Trace, Tracer, Value};
use psjit_core::{convert, name};

use super::string_comparer::StringRule;
use super::structural;

pub static COMPARER_OF: TypeDef = TypeDef::class("System.Collections.Generic.Comparer`1")
    .generic(&["T"])
    .implements("IComparer IComparer[T]")
    .members(generic_members);
pub static COMPARER: TypeDef = TypeDef::class("System.Collections.Comparer")
    .implements("IComparer")
    .members(plain_members);
pub static CASE_INSENSITIVE_COMPARER: TypeDef =
    TypeDef::class("System.Collections.CaseInsensitiveComparer")
        .implements("IComparer")
        .members(case_insensitive_members);

/// It is also the state of the comparer objects that are not string comparers.
#[derive(Clone, Default)]
pub enum Order {
    #[default]
    Natural,
    Strings(StringRule),
    Structural,
    Comparison(Delegate),
    /// An instance of a script's class, and its `Compare` method.
    Method(Value, &'static Overload),
}

impl NativeObject for Order {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Order::Comparison(delegate) => delegate.trace(tracer),
            Order::Method(comparer, _) => comparer.show(tracer),
            Order::Natural | Order::Strings(_) | Order::Structural => {}
        }
    }
}

impl Order {
    /// The order of an `IComparer` or a `Comparison`. Null means the natural one.
    pub fn of(comparer: &Value) -> Result<Order> {
        let Some(ty) = comparer.ty() else {
            return Ok(Order::Natural);
        };
        if let Some(order) = comparer.as_native::<Order>() {
            Ok(order.clone())
        } else if let Some(rule) = comparer.as_native() {
            Ok(Order::Strings(*rule))
        } else if let Some(delegate) = comparer.as_native::<Delegate>() {
            Ok(Order::Comparison(delegate.clone()))
        } else {
            Ok(Order::Method(
                comparer.clone(),
                method_taking(ty, name!("Compare"), 2)?,
            ))
        }
    }

    #[inline]
    pub fn compare(&self, a: &Value, b: &Value) -> Result<Ordering> {
        if matches!(self, Order::Natural) && a.tag() == b.tag() && is_ordered_by_payload(a.tag()) {
            return Ok((a.payload() as i64).cmp(&(b.payload() as i64)));
        }
        self.compare_any(a, b)
    }

    fn compare_any(&self, a: &Value, b: &Value) -> Result<Ordering> {
        match self {
            Order::Natural => match a
                .as_f64()
                .zip(b.as_f64())
                .and_then(|(a, b)| a.partial_cmp(&b))
            {
                Some(ordering) => Ok(ordering),
                None => object_compare(a, b),
            },
            Order::Structural => structural::compare(a, b),
            Order::Strings(rule) => rule.compare(a, b),
            Order::Comparison(delegate) => delegate.compare(a, b),
            Order::Method(comparer, method) => {
                let result = method.call(&[comparer.clone(), a.clone(), b.clone()])?;
                Ok(convert::to_i32(&result)?.cmp(&0))
            }
        }
    }

    /// What the `Comparer` property of a collection of `element` gives.
    pub fn to_value(&self, element: Type) -> Value {
        match self {
            Order::Strings(rule) => rule.to_value(),
            Order::Method(comparer, _) => comparer.clone(),
            _ => Value::native(COMPARER_OF.of(&[element]), self.clone()),
        }
    }
}

/// Whether values of a tag order as their payloads do when those are read as `i64`.
#[inline]
pub fn is_ordered_by_payload(tag: Tag) -> bool {
    (Tag::Bool..=Tag::Int64).contains(&tag)
}

/// How sorting and binary search report a comparison that failed.
#[cold]
pub fn incomparable(cause: Unwind) -> Unwind {
    exceptions::INVALID_OPERATION
        .error("Two of the items could not be compared.")
        .caused_by(cause)
}

/// The method by which a script's class implements an interface.
pub fn method_taking(ty: Type, name: name::Name, arity: usize) -> Result<&'static Overload> {
    let mut overloads = ty.member(name).overloads.iter().copied();
    overloads
        .find(|method| method.parameters.len() == arity)
        .ok_or_else(|| {
            exceptions::NOT_IMPLEMENTED.error(format!(
                "[{ty}] lacks the method '{}' that a comparer needs.",
                name.text()
            ))
        })
}

fn compare(this: &Order, a: &Value, b: &Value) -> Result<i32> {
    Ok(this.compare(a, b)? as i32)
}

fn generic_members(m: &mut Members) {
    let ty = m.ty();
    m.constant("Default: Self", Value::native(ty, Order::Natural));
    m.static_method(
        "Create(Comparison[T]): Self",
        move |comparison: &Delegate| Value::native(ty, Order::Comparison(comparison.clone())),
    );
    m.method("Compare(T, T): Int32", compare);
}

fn plain_members(m: &mut Members) {
    m.constant(
        "Default: Self; DefaultInvariant: Self",
        Value::native(m.ty(), Order::Natural),
    );
    m.method("Compare(Object, Object): Int32", compare);
}

fn case_insensitive_members(m: &mut Members) {
    let comparer = Value::native(m.ty(), Order::Strings(StringRule::CULTURE_IGNORE_CASE));
    m.constant("Default: Self; DefaultInvariant: Self", &comparer);
    m.constructor("new()", move || comparer.clone());
    m.method("Compare(Object, Object): Int32", compare);
}

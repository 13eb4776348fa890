//! How a typed Rust closure becomes a member's body: the types that it may take and return.

use num_bigint::BigInt;
use rust_decimal::Decimal;

use super::{NativeFn, Type};
use crate::error::{Result, Unwind, exceptions};
use crate::script::ScriptBlock;
use crate::text::Text;
use crate::text::time::{DateTime, TimeSpan};
use crate::value::{Array, NativeObject, Object, Str, Table, Tag, Value, View};

/// A Rust type that a member's closure can take.
pub trait Argument {
    type Item<'a>;
    /// `None` makes the call fail, with an `ArgumentNullException` if the value is null.
    fn extract(value: &Value) -> Option<Self::Item<'_>>;
}

macro_rules! arguments {
    ($($ty:ty as $item:ty: |$value:ident| $extract:expr;)*) => {$(
        impl Argument for $ty {
            type Item<'a> = $item;
            #[inline]
            fn extract($value: &Value) -> Option<Self::Item<'_>> {
                $extract
            }
        }
    )*};
}

arguments! {
    &Value as &'a Value: |value| Some(value);
    Value as Value: |value| Some(value.clone());
    &Str as &'a Str: |value| value.as_str();
    Text<'_> as Text<'a>: |value| value.as_str().map(Str::text);
    &Array as &'a Array: |value| value.as_sequence();
    &Table as &'a Table: |value| value.as_table();
    &Object as &'a Object: |value| value.as_object();
    &ScriptBlock as &'a ScriptBlock: |value| value.as_script_block();
    &BigInt as &'a BigInt: |value| value.as_native();
    Decimal as Decimal: |value| value.as_native().copied();
    Type as Type: |value| value.as_type();
    bool as bool: |value| matches!(value.tag(), Tag::Bool | Tag::Switch).then(|| value.payload() != 0);
    f64 as f64: |value| value.as_f64().or_else(|| f32::extract(value).map(f64::from));
    f32 as f32: |value| (value.tag() == Tag::Single).then(|| f32::from_bits(value.payload() as u32));
    DateTime as DateTime: |value| if let View::DateTime(date) = value.view() { Some(date) } else { None };
    TimeSpan as TimeSpan: |value| if let View::TimeSpan(span) = value.view() { Some(span) } else { None };
}

/// The bits of any integer, character or enum value.
#[inline]
fn integer(value: &Value) -> Option<u64> {
    let tag = value.tag();
    ((Tag::Char..=Tag::UInt64).contains(&tag) || tag == Tag::Enum).then(|| value.payload())
}

macro_rules! integers {
    ($($ty:ty)*) => { arguments! { $($ty as $ty: |value| integer(value).map(|bits| bits as $ty);)* } };
}

integers!(i8 u8 i16 u16 i32 u32 i64 u64);

impl<T: NativeObject> Argument for &T {
    type Item<'a> = &'a T;
    #[inline]
    fn extract(value: &Value) -> Option<&T> {
        value.as_native()
    }
}

/// `None` for null, and for an argument that the chosen signature does not have.
impl<T: Argument> Argument for Option<T> {
    type Item<'a> = Option<T::Item<'a>>;
    #[inline]
    fn extract(value: &Value) -> Option<Self::Item<'_>> {
        if value.is_null() {
            Some(None)
        } else {
            T::extract(value).map(Some)
        }
    }
}

/// What a member's closure can return.
pub trait Outcome {
    fn into_result(self) -> Result<Value>;
}

impl<T: Into<Value>> Outcome for T {
    #[inline]
    fn into_result(self) -> Result<Value> {
        Ok(self.into())
    }
}

impl Outcome for () {
    #[inline]
    fn into_result(self) -> Result<Value> {
        Ok(Value::NO_OUTPUT)
    }
}

impl<T: Outcome> Outcome for Result<T> {
    #[inline]
    fn into_result(self) -> Result<Value> {
        self?.into_result()
    }
}

/// A closure over [`Argument`]s that gives an [`Outcome`]. `Signature` only guides inference.
pub trait Handler<Signature>: 'static {
    fn into_body(self) -> &'static NativeFn;
}

pub(crate) const ABSENT: &Value = &Value::NULL;

#[inline]
fn take<'a, A: Argument>(values: &mut std::slice::Iter<'a, Value>) -> Result<A::Item<'a>> {
    let value = values.next().unwrap_or(ABSENT);
    A::extract(value).ok_or_else(|| mismatch(value))
}

#[cold]
fn mismatch(value: &Value) -> Unwind {
    match value.ty() {
        None => exceptions::ARGUMENT_NULL.error("An argument that needs a value is null."),
        Some(ty) => Unwind::unsupported(format_args!("a [{ty}] in this member")),
    }
}

macro_rules! handlers {
    ($(($($argument:ident)*))*) => {$(
        // The first bound lets inference find the argument types, and the second lets them borrow.
        impl<F, R: Outcome, $($argument: Argument),*> Handler<fn($($argument),*) -> R> for F
        where
            F: Fn($($argument),*) -> R + for<'a> Fn($($argument::Item<'a>),*) -> R + 'static,
        {
            fn into_body(self) -> &'static NativeFn {
                Box::leak(Box::new(move |_, values: &[Value]| {
                    let _values = &mut values.iter();
                    self($(take::<$argument>(_values)?),*).into_result()
                }))
            }
        }
    )*};
}

handlers! {
    () (A) (A B) (A B C) (A B C D) (A B C D E) (A B C D E G) (A B C D E G H) (A B C D E G H I)
    (A B C D E G H I J)
}

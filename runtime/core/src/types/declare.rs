//! Declares the members of .NET types.
//!
//! A type is a static [`TypeDef`](super::TypeDef) that a [`Library`](super::Library) lists. Its
//! builder runs once for each instantiation, when a script first asks for a member, and a
//! signature is read only when its name is first used.
//!
//! ```
//! # use std::cell::Cell;
//! # use psjit_core::types::{Members, TypeDef};
//! # use psjit_core::value::{NativeObject, Value};
//! struct Counter(Cell<i32>);
//! impl NativeObject for Counter {}
//!
//! static COUNTER: TypeDef = TypeDef::class("Demo.Counter").members(members);
//!
//! fn members(m: &mut Members) {
//!     let ty = m.ty();
//!     m.constructor("new(); new(Int32)", move |start: Option<i32>| {
//!         Value::native(ty, Counter(Cell::new(start.unwrap_or(0))))
//!     });
//!     m.method("Add(Int32): Void", |this: &Counter, n: i32| this.0.set(this.0.get() + n));
//!     m.property("Total: Int32", |this: &Counter| this.0.get());
//! }
//! ```
//!
//! # Signatures
//! `Name(Int32, params Object[]): String`, with `ref T` and an optional `T?`. Semicolons separate
//! several that share one closure. `Self` is the declaring type. A name such as `T` or `TResult`
//! is a type parameter: the type's, or else the method's, which `Name[T](..)` can also declare.
//! An unknown type is no error, but no argument converts to it. Of two declarations with the same
//! parameters, the first counts.
//!
//! # Closures
//! Each parameter needs a written [`Argument`](super::Argument) type, and gets a value that is
//! already converted to the declared type: a `params` array packed, `$null` for a string made
//! empty, a script block made a [`Delegate`](super::Delegate).
//!
//! | Declared | Take it as |
//! | --- | --- |
//! | anything | `&Value` or `Value` |
//! | a number, `Char`, an enum | `i32`, `u16`, `f64`, `Decimal`, `&BigInt`, ... |
//! | `String` | `&Str` or `Text` |
//! | an array or list, a table, a record | `&Array`, `&Table`, `&Object` |
//! | a native object, a delegate, `ref T` | `&T`, `&Delegate`, `&Reference` |
//! | what may be null or left out | `Option` of any of these |
//!
//! The result is anything `Into<Value>` that borrows nothing, or `()`, or a `Result` of those.
//! Fail with a bare exception, such as `exceptions::ARGUMENT.error(..)`: the caller wraps it.
//!
//! # Protocols
//! The engine finds `ToString`, `Equals`, `GetHashCode`, `CompareTo`, `Parse` and `op_*` among the
//! ordinary members: see [`Protocol`](super::Protocol). It indexes and enumerates arrays, lists and
//! tables by itself. A native type that implements `IDictionary` is not unrolled, and its keys read
//! as properties through its `ContainsKey` and its indexer.

use super::argument::ABSENT;
use super::{Handler, NativeFn, Outcome, Overload, Type};
use crate::enumerate::{self, Enumerator};
use crate::error::Result;
use crate::value::{Str, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Method,
    Getter,
    Setter,
    Constant,
    IndexGetter,
    IndexSetter,
}

/// A member whose signature has not been read yet.
pub(super) struct Declaration {
    pub signature: &'static str,
    pub role: Role,
    pub is_static: bool,
    pub body: &'static NativeFn,
}

pub(super) type Enumerate = dyn Fn(&Value) -> Result<Box<dyn Enumerator>>;

/// Properties that depend on the instance, as an XML element's children do. They hide the type's.
pub trait DynamicProperties {
    fn names(&self, this: &Value) -> Vec<Str>;
    fn get(&self, this: &Value, name: &Str) -> Result<Option<Value>>;
    /// False when the instance has no such property.
    fn set(&self, this: &Value, name: &Str, value: &Value) -> Result<bool>;
}

/// What a closure given to [`Members::raw`] receives.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// Null in a static method.
    pub this: &'a Value,
    pub arguments: &'a [Value],
    /// The chosen signature, with its `parameters`, `returns` and `type_arguments`.
    pub overload: &'static Overload,
}

impl<'a> Call<'a> {
    /// An argument, or null if the call has none there.
    pub fn argument(&self, index: usize) -> &'a Value {
        self.arguments.get(index).unwrap_or(ABSENT)
    }
}

/// The members that a type declares.
pub struct Members {
    ty: Type,
    pub(super) declarations: Vec<Declaration>,
    pub(super) enumerate: Option<&'static Enumerate>,
    pub(super) dynamic: Option<&'static dyn DynamicProperties>,
}

impl Members {
    pub(super) fn new(ty: Type) -> Members {
        Members {
            ty,
            declarations: Vec::new(),
            enumerate: None,
            dynamic: None,
        }
    }

    /// The type that is being built, with its type arguments.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// One of the type's arguments. An open or plain type has `object` for each.
    pub fn type_argument(&self, index: usize) -> Type {
        self.ty
            .arguments()
            .get(index)
            .copied()
            .unwrap_or_else(|| super::OBJECT.ty())
    }

    #[inline(never)]
    fn add(
        &mut self,
        signatures: &'static str,
        role: Role,
        is_static: bool,
        body: &'static NativeFn,
    ) {
        for signature in signatures
            .split(';')
            .map(str::trim)
            .filter(|text| !text.is_empty())
        {
            let bare = signature.trim_start_matches("static ");
            let is_static = is_static || bare.len() < signature.len() || bare.starts_with("new(");
            self.declarations.push(Declaration {
                signature: bare,
                role,
                is_static,
                body,
            });
        }
    }

    /// The closure takes the instance and the arguments.
    pub fn method<S>(&mut self, signatures: &'static str, body: impl Handler<S>) {
        self.add(signatures, Role::Method, false, body.into_body());
    }

    pub fn static_method<S>(&mut self, signatures: &'static str, body: impl Handler<S>) {
        self.add(signatures, Role::Method, true, body.into_body());
    }

    /// With signatures such as `new(Int32)`.
    pub fn constructor<S>(&mut self, signatures: &'static str, body: impl Handler<S>) {
        self.add(signatures, Role::Method, true, body.into_body());
    }

    /// Methods or constructors whose closure looks at the call itself: generic methods, and large
    /// families. A static method's signature starts with `static`.
    pub fn raw<R: Outcome>(
        &mut self,
        signatures: &'static str,
        body: impl Fn(Call) -> R + 'static,
    ) {
        let body = move |overload: &'static Overload, values: &[Value]| {
            let (this, arguments) = match values {
                [this, arguments @ ..] if !overload.is_static => (this, arguments),
                _ => (ABSENT, values),
            };
            body(Call {
                this,
                arguments,
                overload,
            })
            .into_result()
        };
        self.add(signatures, Role::Method, false, Box::leak(Box::new(body)));
    }

    /// [`Members::raw`] for signatures that are all static.
    pub fn static_raw<R: Outcome>(
        &mut self,
        signatures: &'static str,
        body: impl Fn(Call) -> R + 'static,
    ) {
        let first = self.declarations.len();
        self.raw(signatures, body);
        for declaration in &mut self.declarations[first..] {
            declaration.is_static = true;
        }
    }

    /// With a signature such as `Length: Int32`. Properties are listed in the order declared,
    /// after the type's fields, except for those whose signature ends in ` hidden`.
    pub fn property<S>(&mut self, signature: &'static str, get: impl Handler<S>) {
        self.add(signature, Role::Getter, false, get.into_body());
    }

    /// Makes a property settable. The closure takes the instance and the value.
    pub fn setter<S>(&mut self, signature: &'static str, set: impl Handler<S>) {
        self.add(signature, Role::Setter, false, set.into_body());
    }

    pub fn static_property<S>(&mut self, signature: &'static str, get: impl Handler<S>) {
        self.add(signature, Role::Getter, true, get.into_body());
    }

    pub fn static_setter<S>(&mut self, signature: &'static str, set: impl Handler<S>) {
        self.add(signature, Role::Setter, true, set.into_body());
    }

    /// A static property that always has this value.
    pub fn constant(&mut self, signature: &'static str, value: impl Into<Value>) {
        self.add(signature, Role::Constant, true, constant_body(value.into()));
    }

    /// With signatures such as `Item(Int32): T`. The closure takes the instance and the indices.
    pub fn indexer<S>(&mut self, signatures: &'static str, get: impl Handler<S>) {
        self.add(signatures, Role::IndexGetter, false, get.into_body());
    }

    /// With the indexer's signatures. The closure takes the instance, the indices and the value.
    pub fn index_setter<S>(&mut self, signatures: &'static str, set: impl Handler<S>) {
        self.add(signatures, Role::IndexSetter, false, set.into_body());
    }

    /// Makes instances enumerable, and declares `GetEnumerator()`.
    pub fn enumerable(&mut self, items: impl Fn(&Value) -> Result<Box<dyn Enumerator>> + 'static) {
        self.set_enumerate(Box::leak(Box::new(items)));
    }

    fn set_enumerate(&mut self, items: &'static Enumerate) {
        self.enumerate = Some(items);
        self.method("GetEnumerator(): IEnumerator", move |this: &Value| {
            enumerate::enumerator_of(this)
        });
    }

    pub fn dynamic_properties(&mut self, properties: &'static dyn DynamicProperties) {
        self.dynamic = Some(properties);
    }
}

pub(super) fn constant_body(value: Value) -> &'static NativeFn {
    Box::leak(Box::new(move |_, _: &[Value]| Ok(value.clone())))
}

//! `IEqualityComparer`: how a collection tells its items apart, and `EqualityComparer[T]`.

use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::operators::equality::{object_equals, object_hash};
use psjit_core::types::{self, Delegate, Members, Overload, Type, TypeDef};
use psjit_core::value::{KeyComparer, Keys, NativeObject, Tag, Value};
use psjit_core::{convert, name};

use super::order::method_taking;
use super::string_comparer::StringRule;

pub static EQUALITY_COMPARER: TypeDef =
    TypeDef::class("System.Collections.Generic.EqualityComparer`1")
        .generic(&["T"])
        .implements("IEqualityComparer IEqualityComparer[T]")
        .members(members);
pub static REFERENCE_COMPARER: TypeDef =
    TypeDef::class("System.Collections.Generic.ReferenceEqualityComparer")
        .implements("IEqualityComparer IEqualityComparer[Object]")
        .members(reference_members);

/// The state of a comparer object.
struct Equality(Keys);

impl NativeObject for Equality {}

/// `EqualityComparer[T]::Default`, which prefers a class's `IEquatable[T]` to its `Equals(Object)`.
pub fn default_for(element: Type) -> Keys {
    if !element.is_script_defined()
        || !element.is_assignable_to(types::IEQUATABLE_OF.of(&[element]))
    {
        return Keys::Exact;
    }
    let mut overloads = element.member(name!("Equals")).overloads.iter().copied();
    let typed =
        overloads.find(|method| matches!(&*method.parameters, [other] if other.ty == element));
    typed.map_or(Keys::Exact, |method| {
        Keys::Custom(Rc::new(Equatable(method)))
    })
}

/// The rule of an `IEqualityComparer`. Null means the default for the element type.
pub fn of(comparer: &Value, element: Type) -> Result<Keys> {
    let Some(ty) = comparer.ty() else {
        return Ok(default_for(element));
    };
    if let Some(Equality(keys)) = comparer.as_native() {
        return Ok(keys.clone());
    }
    if let Some(rule) = comparer.as_native::<StringRule>() {
        return Ok(rule.keys());
    }
    Ok(Keys::Custom(Rc::new(Methods {
        comparer: comparer.clone(),
        equals: method_taking(ty, name!("Equals"), 2)?,
        hash: method_taking(ty, name!("GetHashCode"), 1)?,
    })))
}

/// What the `Comparer` property of a collection of `element` gives.
pub fn to_value(keys: &Keys, element: Type) -> Value {
    let own = match keys {
        Keys::Exact => Value::NULL,
        Keys::IgnoreCase => StringRule::ORDINAL_IGNORE_CASE.to_value(),
        Keys::Custom(comparer) => comparer.as_value(),
    };
    if own.is_null() {
        Value::native(EQUALITY_COMPARER.of(&[element]), Equality(keys.clone()))
    } else {
        own
    }
}

#[inline]
pub fn equals(keys: &Keys, held: &Value, sought: &Value) -> Result<bool> {
    match (keys, held.as_str(), sought.as_str()) {
        (Keys::Custom(comparer), ..) => comparer.equals(held, sought),
        (Keys::Exact, Some(a), Some(b)) => Ok(a == b),
        (Keys::IgnoreCase, Some(a), Some(b)) => Ok(a.eq_ignore_case(b)),
        _ if (Tag::Bool..=Tag::UInt64).contains(&held.tag()) => Ok(held.is_same(sought)),
        _ => object_equals(held, sought),
    }
}

/// The number of the first item that equals the one sought.
#[inline]
pub fn position(
    keys: &Keys,
    items: impl Iterator<Item = Value>,
    sought: &Value,
) -> Result<Option<usize>> {
    for (index, item) in items.enumerate() {
        if equals(keys, &item, sought)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Comparers that have no object of their own give null for it, and get one on demand.
struct Equatable(&'static Overload);

impl KeyComparer for Equatable {
    fn hash(&self, key: &Value) -> Result<u32> {
        Ok(object_hash(key)? as u32)
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        if a.is_null() || b.is_null() {
            return Ok(a.is_null() && b.is_null());
        }
        Ok(convert::to_bool(&self.0.call(&[a.clone(), b.clone()])?))
    }

    fn as_value(&self) -> Value {
        Value::NULL
    }
}

struct Methods {
    comparer: Value,
    equals: &'static Overload,
    hash: &'static Overload,
}

impl KeyComparer for Methods {
    fn hash(&self, key: &Value) -> Result<u32> {
        Ok(convert::to_i32(&self.hash.call(&[self.comparer.clone(), key.clone()])?)? as u32)
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        Ok(convert::to_bool(&self.equals.call(&[
            self.comparer.clone(),
            a.clone(),
            b.clone(),
        ])?))
    }

    fn as_value(&self) -> Value {
        self.comparer.clone()
    }
}

struct Delegates {
    equals: Delegate,
    hash: Option<Delegate>,
}

impl KeyComparer for Delegates {
    fn hash(&self, key: &Value) -> Result<u32> {
        let hash = self.hash.as_ref().ok_or_else(|| {
            exceptions::NOT_SUPPORTED.error("The comparer was made without a hash function.")
        })?;
        Ok(convert::to_i32(&hash.call(std::slice::from_ref(key))?)? as u32)
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        Ok(convert::to_bool(
            &self.equals.call(&[a.clone(), b.clone()])?,
        ))
    }

    fn as_value(&self) -> Value {
        Value::NULL
    }
}

struct Identity;

impl KeyComparer for Identity {
    fn hash(&self, key: &Value) -> Result<u32> {
        Ok((key.payload() >> 4) as u32)
    }

    fn equals(&self, a: &Value, b: &Value) -> Result<bool> {
        Ok(a.is_same(b))
    }

    fn as_value(&self) -> Value {
        Value::native(
            REFERENCE_COMPARER.ty(),
            Equality(Keys::Custom(Rc::new(Identity))),
        )
    }
}

fn members(m: &mut Members) {
    let ty = m.ty();
    let element = m.type_argument(0);
    m.static_property("Default: Self", move || {
        Value::native(ty, Equality(default_for(element)))
    });
    m.static_method(
        "Create(Func[T,T,Boolean], Func[T,Int32]?): Self",
        move |equals: &Delegate, hash: Option<&Delegate>| {
            let delegates = Delegates {
                equals: equals.clone(),
                hash: hash.cloned(),
            };
            Value::native(ty, Equality(Keys::Custom(Rc::new(delegates))))
        },
    );
    declare_comparison(m, "Equals(T, T): Boolean", "GetHashCode(T): Int32");
}

fn reference_members(m: &mut Members) {
    m.constant("Instance: Self", Identity.as_value());
    declare_comparison(
        m,
        "Equals(Object, Object): Boolean",
        "GetHashCode(Object): Int32",
    );
}

fn declare_comparison(m: &mut Members, equality: &'static str, hash: &'static str) {
    m.method(equality, |this: &Equality, a: &Value, b: &Value| {
        equals(&this.0, a, b)
    });
    m.method(hash, |this: &Equality, item: &Value| match &this.0 {
        Keys::Custom(comparer) => comparer.hash(item).map(|hash| hash as i32),
        _ => object_hash(item),
    });
}

//! `Tuple` and `ValueTuple`, of every arity. The eighth field holds a tuple of the remaining items.

use std::cmp::Ordering;

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{self, Call, Library, Members, Type, TypeDef};
use psjit_core::value::{Object, Value};

use super::order::Order;
use super::record;

const REST: usize = 7;
const PARAMETERS: &[&str] = &["T1", "T2", "T3", "T4", "T5", "T6", "T7", "TRest"];
const FIELDS: &[&str] = &[
    "Item1: T1",
    "Item2: T2",
    "Item3: T3",
    "Item4: T4",
    "Item5: T5",
    "Item6: T6",
    "Item7: T7",
    "Rest: TRest",
];
const SETTABLE_FIELDS: &[&str] = &[
    "Item1: T1 settable",
    "Item2: T2 settable",
    "Item3: T3 settable",
    "Item4: T4 settable",
    "Item5: T5 settable",
    "Item6: T6 settable",
    "Item7: T7 settable",
    "Rest: TRest settable",
];

macro_rules! arities {
    ($($arity:literal)*) => {
        static TUPLES: [TypeDef; 8] = [$(
            TypeDef::class(concat!("System.Tuple`", $arity))
                .generic(PARAMETERS.split_at($arity).0)
                .implements("IComparable ITuple")
                .fields(FIELDS.split_at($arity).0)
                .members(members)
        ),*];
        static VALUE_TUPLES: [TypeDef; 8] = [$(
            TypeDef::structure(concat!("System.ValueTuple`", $arity))
                .generic(PARAMETERS.split_at($arity).0)
                .implements("IComparable IComparable[Self] IEquatable[Self] ITuple")
                .fields(SETTABLE_FIELDS.split_at($arity).0)
                .members(members)
        ),*];
        pub static LIBRARY: Library = Library {
            types: &[
                &ITUPLE,
                &TUPLE,
                &VALUE_TUPLE,
                $(&TUPLES[$arity - 1], &VALUE_TUPLES[$arity - 1]),*
            ],
            extensions: &[],
        };
    };
}

arities!(1 2 3 4 5 6 7 8);

pub(super) static ITUPLE: TypeDef = TypeDef::interface("System.Runtime.CompilerServices.ITuple");
static TUPLE: TypeDef = TypeDef::class("System.Tuple").members(|m| declare_create(m, "Tuple"));
static VALUE_TUPLE: TypeDef =
    TypeDef::structure("System.ValueTuple").members(|m| declare_create(m, "ValueTuple"));

/// The `ValueTuple` of one to seven types.
pub fn value_tuple_type(items: &[Type]) -> Type {
    VALUE_TUPLES[items.len().clamp(1, REST) - 1].of(items)
}

/// A tuple of a type, from items that have its field types.
pub fn create(ty: Type, items: &[Value]) -> Value {
    Object::new(ty.shape(), items.iter().cloned()).into()
}

/// A `ValueTuple` of one to seven items, each with its own type.
pub fn value_tuple(items: &[Value]) -> Value {
    create(value_tuple_type(&types_of(items)), items)
}

/// A `Tuple` of two items, each with its own type.
pub fn pair(items: &[Value; 2]) -> Value {
    create(TUPLES[1].of(&types_of(items)), items)
}

fn types_of(items: &[Value]) -> Vec<Type> {
    let type_of = |item: &Value| item.ty().unwrap_or_else(|| types::OBJECT.ty());
    items.iter().map(type_of).collect()
}

fn declare_create(m: &mut Members, name: &str) {
    for arity in 1..=REST {
        let parameters = PARAMETERS[..arity].join(", ");
        let signature = format!("static Create({parameters}): {name}[{parameters}]");
        m.raw(signature.leak(), |call: Call| {
            create(call.overload.returns, call.arguments)
        });
    }
    let seven = PARAMETERS[..REST].join(", ");
    let signature = format!("static Create({seven}, T8): {name}[{seven}, {name}[T8]]");
    m.raw(signature.leak(), |call: Call| {
        let ty = call.overload.returns;
        let mut fields = call.arguments.to_vec();
        fields[REST] = create(ty.arguments()[REST], &call.arguments[REST..]);
        create(ty, &fields)
    });
}

/// All the items, with those of the eighth field in its place.
fn items(tuple: &Object) -> Vec<Value> {
    let mut all: Vec<Value> = record::fields(tuple).collect();
    while all.len() % REST == 1 && all.len() > REST {
        let is_tuple = |rest: &&Object| rest.ty().is_a(&ITUPLE);
        let Some(rest) = all[all.len() - 1].as_object().filter(is_tuple).cloned() else {
            break;
        };
        all.pop();
        all.extend(record::fields(&rest));
        if rest.ty().arguments().len() <= REST {
            break;
        }
    }
    all
}

fn compare(this: &Object, other: &Value) -> Result<i32> {
    if other.is_null() {
        return Ok(1);
    }
    let Some(other) = other.as_object().filter(|other| other.ty() == this.ty()) else {
        return Err(
            exceptions::ARGUMENT.error(format!("A [{}] compares only with another.", this.ty()))
        );
    };
    for (a, b) in record::fields(this).zip(record::fields(other)) {
        match Order::Natural.compare(&a, &b)? {
            Ordering::Equal => {}
            unequal => return Ok(unequal as i32),
        }
    }
    Ok(0)
}

fn members(m: &mut Members) {
    let ty = m.ty();
    let parameters = PARAMETERS[..ty.shape().fields.len()].join(", ");
    m.raw(format!("new({parameters})").leak(), move |call: Call| {
        create(ty, call.arguments)
    });
    m.property("Length: Int32", |this: &Object| items(this).len());
    m.indexer("Item(Int32): Object", move |this: &Object, index: i32| {
        let item = match index as usize {
            index @ ..REST => record::fields(this).nth(index),
            index => items(this).get(index).cloned(),
        };
        item.ok_or_else(|| exceptions::INDEX_OUT_OF_RANGE.error("The tuple has no such item."))
    });
    m.method("CompareTo(Object): Int32", compare);
    m.method("ToString(): String", |this: &Object| {
        record::join(items(this).into_iter(), ["(", ")"])
    });
    record::declare_equality(m);
}

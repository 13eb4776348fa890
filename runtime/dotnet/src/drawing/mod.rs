//! The geometry of `System.Drawing`: records of integers, whose arithmetic wraps.

mod point;
mod rectangle;
mod size;

use psjit_core::types::{Library, Members, TypeDef};
use psjit_core::value::{Object, Value};

use crate::collections::record;

pub static LIBRARY: Library = Library::of(&[&point::POINT, &rectangle::RECTANGLE, &size::SIZE]);

fn create<const N: usize>(def: &'static TypeDef, numbers: [i32; N]) -> Object {
    Object::new(def.ty().shape(), numbers.map(Value::from))
}

fn read<const N: usize>(record: &Object) -> [i32; N] {
    std::array::from_fn(|slot| record.get(slot).as_i32().unwrap_or(0))
}

fn write<const N: usize>(record: &Object, first_slot: usize, numbers: [i32; N]) {
    (first_slot..)
        .zip(numbers)
        .for_each(|(slot, number)| record.set(slot, number.into()));
}

/// Combines the first two numbers of two records.
fn combine(a: &Object, b: &Object, operation: fn(i32, i32) -> i32) -> [i32; 2] {
    let ([ax, ay], [bx, by]) = (read(a), read(b));
    [operation(ax, bx), operation(ay, by)]
}

/// Declares what the three types have in common. `ToString` puts the separator between fields.
fn declare_record(m: &mut Members, separator: &'static str) {
    let shape = m.ty().shape();
    let empty = move || Object::new(shape, std::iter::repeat(0.into()));
    m.constructor("new()", empty);
    m.static_property("Empty: Self", empty);
    m.property("IsEmpty: Boolean", |this: &Object| {
        record::fields(this).all(|field| field.as_i32() == Some(0))
    });
    m.method("ToString(): String", move |this: &Object| {
        let fields = shape.fields.iter().zip(record::fields(this));
        let parts: Vec<String> = fields
            .map(|(field, value)| format!("{}={}", field.spelling, value.as_i32().unwrap_or(0)))
            .collect();
        format!("{{{}}}", parts.join(separator))
    });
    m.static_method("op_Equality(Self, Self): Boolean", record::equals);
    m.static_method(
        "op_Inequality(Self, Self): Boolean",
        |a: &Object, b: &Value| Ok(!record::equals(a, b)?),
    );
    record::declare_equality(m);
}

//! `System.Drawing.Size`.

use psjit_core::error::exceptions;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Object;

use super::point::POINT;
use super::{combine, create, declare_record, read};

pub static SIZE: TypeDef = TypeDef::structure("System.Drawing.Size")
    .implements("IEquatable[Self]")
    .fields(&["Width: Int32 settable", "Height: Int32 settable"])
    .members(members);

fn scale(size: &Object, factor: i32) -> Object {
    create(
        &SIZE,
        read::<2>(size).map(|length| length.wrapping_mul(factor)),
    )
}

fn members(m: &mut Members) {
    declare_record(m, ", ");
    m.constructor("new(Int32, Int32)", |width: i32, height: i32| {
        create(&SIZE, [width, height])
    });
    m.constructor("new(Drawing.Point)", |point: &Object| {
        create(&SIZE, read::<2>(point))
    });
    m.static_method("op_Explicit(Self): Drawing.Point", |size: &Object| {
        create(&POINT, read::<2>(size))
    });
    m.static_method(
        "Add(Self, Self): Self; op_Addition(Self, Self): Self",
        |a: &Object, b: &Object| create(&SIZE, combine(a, b, i32::wrapping_add)),
    );
    m.static_method(
        "Subtract(Self, Self): Self; op_Subtraction(Self, Self): Self",
        |a: &Object, b: &Object| create(&SIZE, combine(a, b, i32::wrapping_sub)),
    );
    m.static_method("op_Multiply(Self, Int32): Self", scale);
    m.static_method(
        "op_Multiply(Int32, Self): Self",
        |factor: i32, size: &Object| scale(size, factor),
    );
    m.static_method(
        "op_Division(Self, Int32): Self",
        |size: &Object, divisor: i32| match divisor {
            0 => Err(exceptions::DIVIDE_BY_ZERO.error("A size cannot be divided by zero.")),
            _ => Ok(create(
                &SIZE,
                read::<2>(size).map(|length| length.wrapping_div(divisor)),
            )),
        },
    );
}

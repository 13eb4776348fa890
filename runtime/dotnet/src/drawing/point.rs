//! `System.Drawing.Point`.

use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Object;

use super::size::SIZE;
use super::{combine, create, declare_record, read, write};

pub static POINT: TypeDef = TypeDef::structure("System.Drawing.Point")
    .implements("IEquatable[Self]")
    .fields(&["X: Int32 settable", "Y: Int32 settable"])
    .members(members);

/// Declares `Offset` for a record that starts with `X` and `Y`.
pub fn declare_offset(m: &mut Members) {
    m.method(
        "Offset(Drawing.Point): Void",
        |this: &Object, by: &Object| write(this, 0, combine(this, by, i32::wrapping_add)),
    );
    m.method(
        "Offset(Int32, Int32): Void",
        |this: &Object, dx: i32, dy: i32| {
            let [x, y] = read(this);
            write(this, 0, [x.wrapping_add(dx), y.wrapping_add(dy)]);
        },
    );
}

fn members(m: &mut Members) {
    declare_record(m, ",");
    declare_offset(m);
    m.constructor("new(Int32, Int32)", |x: i32, y: i32| create(&POINT, [x, y]));
    m.constructor("new(Drawing.Size)", |size: &Object| {
        create(&POINT, read::<2>(size))
    });
    m.constructor("new(Int32)", |halves: i32| {
        create(&POINT, [(halves as i16).into(), halves >> 16])
    });
    m.static_method("op_Explicit(Self): Drawing.Size", |point: &Object| {
        create(&SIZE, read::<2>(point))
    });
    m.static_method(
        "Add(Self, Drawing.Size): Self; op_Addition(Self, Drawing.Size): Self",
        |a: &Object, b: &Object| create(&POINT, combine(a, b, i32::wrapping_add)),
    );
    m.static_method(
        "Subtract(Self, Drawing.Size): Self; op_Subtraction(Self, Drawing.Size): Self",
        |a: &Object, b: &Object| create(&POINT, combine(a, b, i32::wrapping_sub)),
    );
}

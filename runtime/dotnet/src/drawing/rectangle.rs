//! `System.Drawing.Rectangle`, which includes its left and top edges but not the other two.

use psjit_core::types::{Members, TypeDef};
use psjit_core::value::Object;

use super::point::{self, POINT};
use super::size::SIZE;
use super::{create, declare_record, read, write};

pub static RECTANGLE: TypeDef = TypeDef::structure("System.Drawing.Rectangle")
    .implements("IEquatable[Self]")
    .fields(&[
        "X: Int32 settable",
        "Y: Int32 settable",
        "Width: Int32 settable",
        "Height: Int32 settable",
    ])
    .members(members);

#[derive(Clone, Copy, Default, PartialEq)]
struct Edges {
    left: i32,
    top: i32,
    right: i32,
    bottom: i32,
}

impl Edges {
    fn of(rectangle: &Object) -> Edges {
        let [left, top, width, height] = read(rectangle);
        Edges {
            left,
            top,
            right: left.wrapping_add(width),
            bottom: top.wrapping_add(height),
        }
    }

    fn numbers(self) -> [i32; 4] {
        [
            self.left,
            self.top,
            self.right.wrapping_sub(self.left),
            self.bottom.wrapping_sub(self.top),
        ]
    }

    fn rectangle(self) -> Object {
        create(&RECTANGLE, self.numbers())
    }

    fn contains(self, [x, y]: [i32; 2]) -> bool {
        (self.left..self.right).contains(&x) && (self.top..self.bottom).contains(&y)
    }

    fn inflated(self, [dx, dy]: [i32; 2]) -> Edges {
        Edges {
            left: self.left.wrapping_sub(dx),
            top: self.top.wrapping_sub(dy),
            right: self.right.wrapping_add(dx),
            bottom: self.bottom.wrapping_add(dy),
        }
    }
}

fn union(a: &Object, b: &Object) -> Edges {
    let (a, b) = (Edges::of(a), Edges::of(b));
    Edges {
        left: a.left.min(b.left),
        top: a.top.min(b.top),
        right: a.right.max(b.right),
        bottom: a.bottom.max(b.bottom),
    }
}

fn intersection(a: &Object, b: &Object) -> Edges {
    let (a, b) = (Edges::of(a), Edges::of(b));
    let shared = Edges {
        left: a.left.max(b.left),
        top: a.top.max(b.top),
        right: a.right.min(b.right),
        bottom: a.bottom.min(b.bottom),
    };
    if shared.left <= shared.right && shared.top <= shared.bottom {
        shared
    } else {
        Edges::default()
    }
}

fn members(m: &mut Members) {
    m.constructor(
        "new(Int32, Int32, Int32, Int32)",
        |x: i32, y: i32, width: i32, height: i32| create(&RECTANGLE, [x, y, width, height]),
    );
    m.constructor(
        "new(Drawing.Point, Drawing.Size)",
        |location: &Object, size: &Object| {
            let ([x, y], [width, height]) = (read(location), read(size));
            create(&RECTANGLE, [x, y, width, height])
        },
    );
    m.static_method(
        "FromLTRB(Int32, Int32, Int32, Int32): Self",
        |left: i32, top: i32, right: i32, bottom: i32| {
            Edges {
                left,
                top,
                right,
                bottom,
            }
            .rectangle()
        },
    );
    m.property("Location: Drawing.Point", |this: &Object| {
        create(&POINT, read::<2>(this))
    });
    m.setter(
        "Location: Drawing.Point",
        |this: &Object, location: &Object| write(this, 0, read::<2>(location)),
    );
    m.property("Size: Drawing.Size", |this: &Object| {
        let [_, _, width, height] = read(this);
        create(&SIZE, [width, height])
    });
    m.setter("Size: Drawing.Size", |this: &Object, size: &Object| {
        write(this, 2, read::<2>(size))
    });
    m.property("Left: Int32", |this: &Object| Edges::of(this).left);
    m.property("Top: Int32", |this: &Object| Edges::of(this).top);
    m.property("Right: Int32", |this: &Object| Edges::of(this).right);
    m.property("Bottom: Int32", |this: &Object| Edges::of(this).bottom);
    declare_record(m, ",");
    point::declare_offset(m);
    m.method(
        "Contains(Int32, Int32): Boolean",
        |this: &Object, x: i32, y: i32| Edges::of(this).contains([x, y]),
    );
    m.method(
        "Contains(Drawing.Point): Boolean",
        |this: &Object, point: &Object| Edges::of(this).contains(read(point)),
    );
    m.method(
        "Contains(Self): Boolean",
        |this: &Object, other: &Object| union(this, other) == Edges::of(this),
    );
    m.method(
        "IntersectsWith(Self): Boolean",
        |this: &Object, other: &Object| {
            let (a, b) = (Edges::of(this), Edges::of(other));
            b.left < a.right && a.left < b.right && b.top < a.bottom && a.top < b.bottom
        },
    );
    m.method("Intersect(Self): Void", |this: &Object, other: &Object| {
        write(this, 0, intersection(this, other).numbers())
    });
    m.method(
        "Inflate(Int32, Int32): Void",
        |this: &Object, dx: i32, dy: i32| {
            write(this, 0, Edges::of(this).inflated([dx, dy]).numbers())
        },
    );
    m.method(
        "Inflate(Drawing.Size): Void",
        |this: &Object, by: &Object| write(this, 0, Edges::of(this).inflated(read(by)).numbers()),
    );
    m.static_method(
        "Inflate(Self, Int32, Int32): Self",
        |original: &Object, dx: i32, dy: i32| Edges::of(original).inflated([dx, dy]).rectangle(),
    );
    m.static_method("Intersect(Self, Self): Self", |a: &Object, b: &Object| {
        intersection(a, b).rectangle()
    });
    m.static_method("Union(Self, Self): Self", |a: &Object, b: &Object| {
        union(a, b).rectangle()
    });
}

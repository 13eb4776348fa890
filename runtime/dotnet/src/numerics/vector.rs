//! `Vector2`, `Vector3` and `Vector4`: a few `Single`s that are computed side by side.

use psjit_core::error::Result;
use psjit_core::text::culture::Culture;
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Array, Object, Value, View};

use super::number;
use crate::collections::record;
use crate::range_check::{below, copy_into};
use crate::text::formatting;
use crate::value_type::for_types;

pub static VECTOR2: TypeDef = definition("System.Numerics.Vector2", 2);
pub static VECTOR3: TypeDef = definition("System.Numerics.Vector3", 3);
pub static VECTOR4: TypeDef = definition("System.Numerics.Vector4", 4);

const FIELDS: &[&str] = &[
    "X: Single settable",
    "Y: Single settable",
    "Z: Single settable",
    "W: Single settable",
];

const fn definition(name: &'static str, len: usize) -> TypeDef {
    TypeDef::structure(name)
        .implements("IFormattable IEquatable[Self]")
        .fields(FIELDS.split_at(len).0)
        .members(members)
}

/// The lanes past a vector's length are zero.
type Lanes = [f32; 4];
type Unary = fn(f32) -> f32;
type Binary = fn(f32, f32) -> f32;

fn vector(len: usize, lane: impl Fn(usize) -> f32) -> Value {
    let shape = [&VECTOR2, &VECTOR3, &VECTOR4][len - 2].ty().shape();
    Object::new(shape, (0..len).map(|index| lane(index).into())).into()
}

/// A vector's lanes, or else one `Single`.
fn items(value: &Value) -> impl ExactSizeIterator<Item = f32> {
    let len = value
        .as_object()
        .map_or(1, |vector| vector.ty().shape().fields.len());
    (0..len).map(|index| {
        let lane = value.as_object().map(|vector| vector.get(index));
        f32::from_bits(lane.as_ref().unwrap_or(value).payload() as u32)
    })
}

/// A vector's lanes, or a `Single` in every lane.
fn lanes(value: &Value) -> Lanes {
    if let View::Single(scalar) = value.view() {
        return [scalar; 4];
    }
    let mut items = items(value);
    std::array::from_fn(|_| items.next().unwrap_or(0.0))
}

fn dot(a: &Value, b: &Value) -> f32 {
    let (a, b) = (lanes(a), lanes(b));
    (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
}

fn write(out: &mut String, this: &Value, format: &str, culture: &'static Culture) -> Result<()> {
    out.push('<');
    for (index, lane) in items(this).enumerate() {
        if index > 0 {
            out.extend([culture.number.group_separator, " "]);
        }
        number::write(out, lane.into(), format, culture)?;
    }
    out.push('>');
    Ok(())
}

fn members(m: &mut Members) {
    let len = m.ty().shape().fields.len();
    record::declare_equality(m);
    m.static_method(
        "op_Equality(Self, Self): Boolean",
        |a: &Value, b: &Value| lanes(a) == lanes(b),
    );
    m.static_method(
        "op_Inequality(Self, Self): Boolean",
        |a: &Value, b: &Value| lanes(a) != lanes(b),
    );
    formatting::declare_writer(m, write);
    declare_parts(m, len);
    declare_arithmetic(m, len);
    declare_geometry(m, len);
}

fn declare_parts(m: &mut Members, len: usize) {
    let parameters = [
        "#(Single, Single): Self",
        "#(Single, Single, Single): Self; #(Vector2, Single): Self",
        "#(Single, Single, Single, Single): Self; #(Vector2, Single, Single): Self; #(Vector3, Single): Self",
    ];
    for name in ["new", "static Create"] {
        m.raw(
            parameters[len - 2].replace('#', name).leak(),
            move |call: Call| {
                let taken = items(call.argument(0)).len();
                vector(len, |index| {
                    lanes(call.argument((index + 1).saturating_sub(taken)))[index]
                })
            },
        );
    }
    m.constructor("new(Single); Create(Single): Self", move |lane: f32| {
        vector(len, |_| lane)
    });
    for (index, name) in ["X", "Y", "Z", "W"].into_iter().enumerate().take(len) {
        m.static_property(for_types("Unit#: Self", name), move || {
            vector(len, |other| f32::from(other == index))
        });
    }
    m.static_property("Zero: Self", move || vector(len, |_| 0.0));
    m.static_property("One: Self", move || vector(len, |_| 1.0));
    m.indexer("Item(Int32): Single", move |this: &Object, index: i32| {
        below(index, len, "index").map(|index| this.get(index))
    });
    m.index_setter(
        "Item(Int32): Single",
        move |this: &Object, index: i32, lane: f32| {
            below(index, len, "index").map(|index| this.set(index, lane.into()))
        },
    );
    m.method(
        "CopyTo(Single[]): Void; CopyTo(Single[], Int32): Void",
        |this: &Value, array: &Array, start: Option<i32>| {
            copy_into(array, start.unwrap_or(0), items(this)).map(drop)
        },
    );
}

fn declare_arithmetic(m: &mut Members, len: usize) {
    for (names, function) in [
        ("Negate op_UnaryNegation", (|x| -x) as Unary),
        ("Abs", f32::abs),
        ("SquareRoot", f32::sqrt),
        ("Round", f32::round_ties_even),
        ("Truncate", f32::trunc),
        ("Sin", f32::sin),
        ("Cos", f32::cos),
        ("Exp", f32::exp),
        ("Log", f32::ln),
    ] {
        m.static_method(for_types("#(Self): Self", names), move |a: &Value| {
            vector(len, |index| function(lanes(a)[index]))
        });
    }
    let pair = "#(Self, Self): Self";
    let scaled = "#(Self, Self): Self; #(Self, Single): Self";
    for (signatures, operation) in [
        (for_types(pair, "Add op_Addition"), (|a, b| a + b) as Binary),
        (for_types(pair, "Subtract op_Subtraction"), |a, b| a - b),
        (for_types(scaled, "Multiply op_Multiply"), |a, b| a * b),
        (
            for_types("#(Single, Self): Self", "Multiply op_Multiply"),
            |a, b| a * b,
        ),
        (for_types(scaled, "Divide op_Division"), |a, b| a / b),
        (for_types(pair, "Max"), f32::max),
        (for_types(pair, "Min"), f32::min),
        (for_types(pair, "CopySign"), f32::copysign),
    ] {
        m.static_method(signatures, move |a: &Value, b: &Value| {
            let (a, b) = (lanes(a), lanes(b));
            vector(len, |index| operation(a[index], b[index]))
        });
    }
    m.static_method(
        "Clamp(Self, Self, Self): Self",
        move |a: &Value, low: &Value, high: &Value| {
            vector(len, |index| {
                lanes(a)[index]
                    .max(lanes(low)[index])
                    .min(lanes(high)[index])
            })
        },
    );
    m.static_method(
        "Lerp(Self, Self, Single): Self; Lerp(Self, Self, Self): Self",
        move |from: &Value, to: &Value, amount: &Value| {
            let (from, to, amount) = (lanes(from), lanes(to), lanes(amount));
            vector(len, |index| {
                from[index].mul_add(1.0 - amount[index], to[index] * amount[index])
            })
        },
    );
    m.static_method("Sum(Self): Single", |a: &Value| items(a).sum::<f32>());
}

fn declare_geometry(m: &mut Members, len: usize) {
    let distance_squared = move |a: &Value, b: &Value| {
        let difference = vector(len, |index| lanes(a)[index] - lanes(b)[index]);
        dot(&difference, &difference)
    };
    m.method("Length(): Single", |a: &Value| dot(a, a).sqrt());
    m.method("LengthSquared(): Single", |a: &Value| dot(a, a));
    m.static_method("Dot(Self, Self): Single", dot);
    m.static_method("DistanceSquared(Self, Self): Single", distance_squared);
    m.static_method(
        "Distance(Self, Self): Single",
        move |a: &Value, b: &Value| distance_squared(a, b).sqrt(),
    );
    m.static_method("Normalize(Self): Self", move |a: &Value| {
        let (length, a) = (dot(a, a).sqrt(), lanes(a));
        vector(len, |index| a[index] / length)
    });
    m.static_method(
        "Reflect(Self, Self): Self",
        move |a: &Value, normal: &Value| {
            let (factor, a, normal) = (-2.0 * dot(a, normal), lanes(a), lanes(normal));
            vector(len, |index| factor.mul_add(normal[index], a[index]))
        },
    );
    if len == 2 {
        m.static_method("Cross(Self, Self): Single", |a: &Value, b: &Value| {
            let (a, b) = (lanes(a), lanes(b));
            a[0] * b[1] - a[1] * b[0]
        });
    } else if len == 3 {
        m.static_method("Cross(Self, Self): Self", |a: &Value, b: &Value| {
            let (a, b) = (lanes(a), lanes(b));
            vector(3, |index| {
                let (next, last) = ((index + 1) % 3, (index + 2) % 3);
                a[next] * b[last] - a[last] * b[next]
            })
        });
    }
}

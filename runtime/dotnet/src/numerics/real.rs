//! `Double` and `Single`, and the functions on them that `Math` and `MathF` have too.

use std::f64::consts::{E, LN_2, LN_10, PI, TAU};

use psjit_core::types::Members;
use psjit_core::value::{Tag, Value};

use super::rounding::{self, Rounding};
use super::{number, type_code};
use crate::collections::tuple::value_tuple;
use crate::value_type::for_types;

type Unary = fn(f64) -> f64;
type Binary = fn(f64, f64) -> f64;
type Test = fn(f64) -> bool;

/// One of the two floating-point types. A `Single` is computed as a `Double`, and rounded once.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    #[inline]
    pub fn value(self, number: f64) -> Value {
        match self {
            Precision::Single => (number as f32).into(),
            Precision::Double => number.into(),
        }
    }

    /// The signatures, with the type's name for each `#`.
    fn signatures(self, template: &str) -> &'static str {
        for_types(template, self.name())
    }

    fn name(self) -> &'static str {
        match self {
            Precision::Single => "Single",
            Precision::Double => "Double",
        }
    }

    fn declare_unary(self, m: &mut Members, functions: &[(&str, Unary)]) {
        for &(name, function) in functions {
            let signature = self.signatures(&format!("{name}(#): #"));
            m.static_method(signature, move |x: f64| self.value(function(x)));
        }
    }

    fn declare_binary(self, m: &mut Members, functions: &[(&str, Binary)]) {
        for &(name, function) in functions {
            let signature = self.signatures(&format!("{name}(#, #): #"));
            m.static_method(signature, move |x: f64, y: f64| self.value(function(x, y)));
        }
    }

    /// Declares what the type has in common with `Math` or `MathF`.
    pub fn declare_functions(self, m: &mut Members) {
        self.declare_unary(m, UNARY);
        self.declare_binary(m, BINARY);
        m.static_method(
            self.signatures("FusedMultiplyAdd(#, #, #): #"),
            move |x: f64, y: f64, z: f64| self.value(x.mul_add(y, z)),
        );
        m.static_method(
            self.signatures("ScaleB(#, Int32): #"),
            move |x: f64, n: i32| self.value(scale(x, n)),
        );
        m.static_method(self.signatures("ILogB(#): Int32"), exponent);
        m.static_method(
            self.signatures("SinCos(#): ValueTuple[#,#]"),
            move |x: f64| value_tuple(&[self.value(x.sin()), self.value(x.cos())]),
        );
        m.static_method(
            self.signatures("BitIncrement(#): #"),
            move |x: f64| match self {
                Precision::Single => Value::from((x as f32).next_up()),
                Precision::Double => x.next_up().into(),
            },
        );
        m.static_method(
            self.signatures("BitDecrement(#): #"),
            move |x: f64| match self {
                Precision::Single => Value::from((x as f32).next_down()),
                Precision::Double => x.next_down().into(),
            },
        );
        rounding::declare_round(m, self.name());
    }
}

const UNARY: &[(&str, Unary)] = &[
    ("Acos", f64::acos),
    ("Acosh", f64::acosh),
    ("Asin", f64::asin),
    ("Asinh", f64::asinh),
    ("Atan", f64::atan),
    ("Atanh", f64::atanh),
    ("Cbrt", f64::cbrt),
    ("Ceiling", f64::ceil),
    ("Cos", f64::cos),
    ("Cosh", f64::cosh),
    ("Exp", f64::exp),
    ("Floor", f64::floor),
    ("Log", f64::ln),
    ("Log2", f64::log2),
    ("Log10", f64::log10),
    ("ReciprocalEstimate", f64::recip),
    ("ReciprocalSqrtEstimate", |x| x.sqrt().recip()),
    ("Sin", f64::sin),
    ("Sinh", f64::sinh),
    ("Sqrt", f64::sqrt),
    ("Tan", f64::tan),
    ("Tanh", f64::tanh),
    ("Truncate", f64::trunc),
];

const BINARY: &[(&str, Binary)] = &[
    ("Atan2", f64::atan2),
    ("CopySign", f64::copysign),
    ("Log", logarithm),
    ("Pow", f64::powf),
];

/// The functions that only the types themselves have.
const OWN_UNARY: &[(&str, Unary)] = &[
    ("AcosPi", |x| x.acos() / PI),
    ("AsinPi", |x| x.asin() / PI),
    ("AtanPi", |x| x.atan() / PI),
    ("CosPi", |x| sin_pi(x % 2.0 + 0.5)),
    ("DegreesToRadians", |x| x * PI / 180.0),
    ("Exp2", f64::exp2),
    ("Exp2M1", |x| x.exp2() - 1.0),
    ("Exp10", |x| 10f64.powf(x)),
    ("Exp10M1", |x| 10f64.powf(x) - 1.0),
    ("ExpM1", |x| x.exp() - 1.0),
    ("Log2P1", |x| (x + 1.0).ln() / LN_2),
    ("Log10P1", |x| (x + 1.0).ln() / LN_10),
    ("LogP1", |x| (x + 1.0).ln()),
    ("RadiansToDegrees", |x| x * 180.0 / PI),
    ("SinPi", sin_pi),
    ("TanPi", |x| sin_pi(x) / sin_pi(x % 2.0 + 0.5)),
];

const OWN_BINARY: &[(&str, Binary)] = &[
    ("Atan2Pi", |y, x| y.atan2(x) / PI),
    ("Hypot", f64::hypot),
    ("Ieee754Remainder", ieee_remainder),
    ("MaxNumber", f64::max),
    ("MinNumber", f64::min),
];

const TESTS: &[(&str, Test)] = &[
    ("IsEvenInteger(Self): Boolean", |x| x % 2.0 == 0.0),
    ("IsFinite(Self): Boolean", f64::is_finite),
    ("IsInfinity(Self): Boolean", f64::is_infinite),
    ("IsInteger(Self): Boolean", |x| x.fract() == 0.0),
    ("IsNaN(Self): Boolean", f64::is_nan),
    ("IsNegativeInfinity(Self): Boolean", |x| {
        x == f64::NEG_INFINITY
    }),
    ("IsOddInteger(Self): Boolean", |x| x.abs() % 2.0 == 1.0),
    ("IsPositiveInfinity(Self): Boolean", |x| x == f64::INFINITY),
    ("IsPow2(Self): Boolean", |x| {
        x > 0.0 && x.is_finite() && scale(1.0, exponent(x)) == x
    }),
    ("IsRealNumber(Self): Boolean", |x| !x.is_nan()),
];

pub fn logarithm(x: f64, base: f64) -> f64 {
    if base == 1.0 || x != 1.0 && (base == 0.0 || base == f64::INFINITY) {
        return f64::NAN;
    }
    x.ln() / base.ln()
}

/// What is left after taking away the nearest multiple, with ties going to the even one.
pub fn ieee_remainder(x: f64, y: f64) -> f64 {
    let rest = x % y;
    let other = rest - y.abs().copysign(x);
    let rounds_away = || Rounding::ToEven.apply(x / y).abs() > (x / y).abs();
    if other.abs() < rest.abs() || other.abs() == rest.abs() && rounds_away() {
        other
    } else {
        rest
    }
}

fn sin_pi(x: f64) -> f64 {
    if x.fract() == 0.0 {
        0.0 * x
    } else {
        (x % 2.0 * PI).sin()
    }
}

/// `x` times two to the `n`, in steps that each fit an exponent.
fn scale(x: f64, n: i32) -> f64 {
    let n = n.clamp(-3000, 3000);
    x * 2f64.powi(n / 3) * 2f64.powi(n / 3) * 2f64.powi(n - n / 3 * 2)
}

fn exponent(x: f64) -> i32 {
    match x.abs().to_bits() {
        0 => i32::MIN,
        _ if !x.is_finite() => i32::MAX,
        bits if x.is_subnormal() => bits.ilog2() as i32 - 1074,
        bits => (bits >> 52) as i32 - 1023,
    }
}

fn root(x: f64, n: i32) -> f64 {
    match n {
        0 => f64::NAN,
        2 => x.sqrt(),
        3 => x.cbrt(),
        _ if x < 0.0 && n % 2 == 0 => f64::NAN,
        _ => x.abs().powf(f64::from(n).recip()).copysign(x),
    }
}

pub fn members(m: &mut Members) {
    let (precision, greatest, least_normal, epsilon) = match number::own_tag(m) {
        Tag::Single => (
            Precision::Single,
            f32::MAX.into(),
            f32::MIN_POSITIVE.into(),
            f32::from_bits(1).into(),
        ),
        _ => (
            Precision::Double,
            f64::MAX,
            f64::MIN_POSITIVE,
            f64::from_bits(1),
        ),
    };
    number::members(m, precision.value(0.0));
    number::signed_members(m);
    type_code::members(m);
    precision.declare_functions(m);
    precision.declare_unary(m, OWN_UNARY);
    precision.declare_binary(m, OWN_BINARY);
    for &(signature, test) in TESTS {
        m.static_method(signature, test);
    }
    m.static_method("IsNormal(Self): Boolean", move |x: f64| {
        (least_normal..=greatest).contains(&x.abs())
    });
    m.static_method("IsSubnormal(Self): Boolean", move |x: f64| {
        x != 0.0 && x.abs() < least_normal
    });
    m.static_method("Sign(Self): Int32", number::sign);
    m.static_method("RootN(Self, Int32): Self", move |x: f64, n: i32| {
        precision.value(root(x, n))
    });
    m.static_method(
        "Lerp(Self, Self, Self): Self",
        move |from: f64, to: f64, amount: f64| {
            precision.value(from.mul_add(1.0 - amount, to * amount))
        },
    );
    for (signature, number) in [
        ("MinValue: Self", -greatest),
        ("MaxValue: Self", greatest),
        ("Epsilon: Self", epsilon),
        ("NegativeInfinity: Self", f64::NEG_INFINITY),
        ("PositiveInfinity: Self", f64::INFINITY),
        // The NaN of .NET has its sign bit set.
        ("NaN: Self", -f64::NAN),
        ("NegativeZero: Self", -0.0),
        ("E: Self", E),
        ("Pi: Self", PI),
        ("Tau: Self", TAU),
    ] {
        m.constant(signature, precision.value(number));
    }
}

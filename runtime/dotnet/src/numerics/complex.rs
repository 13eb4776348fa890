//! `System.Numerics.Complex`.

use std::f64::consts::{LOG10_E, PI};
use std::hash::{Hash, Hasher};

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::culture::Culture;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::number;
use crate::text::formatting;
use crate::value_type::{self, for_types};

pub static COMPLEX: TypeDef = TypeDef::structure("System.Numerics.Complex")
    .implements("IFormattable IEquatable[Self]")
    .members(members);

/// The real part, then the imaginary one.
#[derive(Clone, Copy, PartialEq)]
struct Complex(f64, f64);

type Unary = fn(Complex) -> Complex;
type Binary = fn(Complex, Complex) -> Complex;

const ZERO: Complex = Complex(0.0, 0.0);
const ONE: Complex = Complex(1.0, 0.0);
const I: Complex = Complex(0.0, 1.0);

impl NativeObject for Complex {}

impl Hash for Complex {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // Adding zero removes the sign from a negative zero.
        [self.0, self.1]
            .map(|part| (part + 0.0).to_bits())
            .hash(state);
    }
}

impl From<Complex> for Value {
    fn from(number: Complex) -> Value {
        Value::native(COMPLEX.ty(), number)
    }
}

impl Complex {
    /// From a `Complex` or a `Double`.
    fn of(value: &Value) -> Complex {
        let real = || Complex(value.as_f64().unwrap_or(0.0), 0.0);
        value.as_native().copied().unwrap_or_else(real)
    }

    fn polar(magnitude: f64, phase: f64) -> Complex {
        Complex(magnitude * phase.cos(), magnitude * phase.sin())
    }

    fn magnitude(&self) -> f64 {
        self.0.hypot(self.1)
    }

    fn phase(&self) -> f64 {
        self.1.atan2(self.0)
    }

    fn plus(self, other: Complex) -> Complex {
        Complex(self.0 + other.0, self.1 + other.1)
    }

    fn minus(self, other: Complex) -> Complex {
        Complex(self.0 - other.0, self.1 - other.1)
    }

    fn times(self, other: Complex) -> Complex {
        Complex(
            self.0 * other.0 - self.1 * other.1,
            self.1 * other.0 + self.0 * other.1,
        )
    }

    /// Smith's method, which avoids squaring the divisor's parts.
    fn over(self, Complex(c, d): Complex) -> Complex {
        let Complex(a, b) = self;
        if d.abs() < c.abs() {
            let ratio = d / c;
            Complex(
                (a + b * ratio) / (c + d * ratio),
                (b - a * ratio) / (c + d * ratio),
            )
        } else {
            let ratio = c / d;
            Complex(
                (b + a * ratio) / (d + c * ratio),
                (b * ratio - a) / (d + c * ratio),
            )
        }
    }

    fn scaled(self, factor: f64) -> Complex {
        Complex(self.0 * factor, self.1 * factor)
    }

    fn ln(self) -> Complex {
        Complex(self.magnitude().ln(), self.phase())
    }

    fn sqrt(self) -> Complex {
        let root = ((self.magnitude() + self.0.abs()) / 2.0).sqrt();
        match self {
            ZERO => ZERO,
            Complex(0.0.., b) => Complex(root, b / (2.0 * root)),
            Complex(_, b) => Complex(b.abs() / (2.0 * root), if b < 0.0 { -root } else { root }),
        }
    }

    fn pow(self, power: Complex) -> Complex {
        let (magnitude, phase) = (self.magnitude(), self.phase());
        match (self, power) {
            (_, ZERO) => ONE,
            (ZERO, _) => ZERO,
            (_, Complex(c, d)) => Complex::polar(
                magnitude.powf(c) * (-d * phase).exp(),
                c * phase + d * magnitude.ln(),
            ),
        }
    }

    fn sin(self) -> Complex {
        Complex(self.0.sin() * self.1.cosh(), self.0.cos() * self.1.sinh())
    }

    fn cos(self) -> Complex {
        Complex(self.0.cos() * self.1.cosh(), -self.0.sin() * self.1.sinh())
    }

    fn sinh(self) -> Complex {
        Complex(self.0.sinh() * self.1.cos(), self.0.cosh() * self.1.sin())
    }

    fn cosh(self) -> Complex {
        Complex(self.0.cosh() * self.1.cos(), self.0.sinh() * self.1.sin())
    }

    fn asin(self) -> Complex {
        let Complex(a, b) = I.times(self).plus(ONE.minus(self.times(self)).sqrt()).ln();
        Complex(b, 0.0 - a)
    }

    fn atan(self) -> Complex {
        let turned = I.times(self);
        I.scaled(0.5)
            .times(ONE.minus(turned).ln().minus(ONE.plus(turned).ln()))
    }
}

const FUNCTIONS: &[(&str, Unary)] = &[
    ("Negate op_UnaryNegation", |z| Complex(-z.0, -z.1)),
    ("Conjugate", |z| Complex(z.0, -z.1)),
    ("Reciprocal", |z| if z == ZERO { ZERO } else { ONE.over(z) }),
    ("Sqrt", Complex::sqrt),
    ("Exp", |z| Complex::polar(z.0.exp(), z.1)),
    ("Log", Complex::ln),
    ("Log10", |z| z.ln().scaled(LOG10_E)),
    ("Sin", Complex::sin),
    ("Cos", Complex::cos),
    ("Tan", |z| z.sin().over(z.cos())),
    ("Sinh", Complex::sinh),
    ("Cosh", Complex::cosh),
    ("Tanh", |z| z.sinh().over(z.cosh())),
    ("Asin", Complex::asin),
    ("Acos", |z| Complex(PI / 2.0, 0.0).minus(z.asin())),
    ("Atan", Complex::atan),
];

fn write(out: &mut String, this: &Value, format: &str, culture: &'static Culture) -> Result<()> {
    let Complex(real, imaginary) = Complex::of(this);
    out.push('<');
    number::write(out, real.into(), format, culture)?;
    out.push_str("; ");
    number::write(out, imaginary.into(), format, culture)?;
    out.push('>');
    Ok(())
}

fn members(m: &mut Members) {
    value_type::equatable::<Complex>(m);
    formatting::declare_writer(m, write);
    m.constructor("new(Double, Double)", Complex);
    m.property("Real: Double", |z: &Complex| z.0);
    m.property("Imaginary: Double", |z: &Complex| z.1);
    m.property("Magnitude: Double", Complex::magnitude);
    m.property("Phase: Double", Complex::phase);
    m.static_method("Abs(Self): Double", Complex::magnitude);
    m.static_method("FromPolarCoordinates(Double, Double): Self", Complex::polar);
    m.static_method("IsFinite(Self): Boolean", |z: &Complex| {
        z.0.is_finite() && z.1.is_finite()
    });
    m.static_method("IsInfinity(Self): Boolean", |z: &Complex| {
        z.magnitude().is_infinite()
    });
    m.static_method("IsNaN(Self): Boolean", |z: &Complex| z.magnitude().is_nan());
    m.static_method("IsRealNumber(Self): Boolean", |z: &Complex| {
        z.1 == 0.0 && !z.0.is_nan()
    });
    m.static_method("IsImaginaryNumber(Self): Boolean", |z: &Complex| {
        z.0 == 0.0 && !z.1.is_nan()
    });
    for &(names, function) in FUNCTIONS {
        m.static_method(for_types("#(Self): Self", names), move |z: &Complex| {
            function(*z)
        });
    }
    let mixed = "#(Self, Self): Self; #(Self, Double): Self; #(Double, Self): Self";
    for (signatures, operation) in [
        (for_types(mixed, "Add op_Addition"), Complex::plus as Binary),
        (for_types(mixed, "Subtract op_Subtraction"), Complex::minus),
        (for_types(mixed, "Multiply op_Multiply"), Complex::times),
        (for_types(mixed, "Divide op_Division"), Complex::over),
        (
            "Pow(Self, Self): Self; Pow(Self, Double): Self",
            Complex::pow,
        ),
        ("Log(Self, Double): Self", |z, base| z.ln().over(base.ln())),
    ] {
        m.static_method(signatures, move |a: &Value, b: &Value| {
            operation(Complex::of(a), Complex::of(b))
        });
    }
    for signatures in [
        for_types(
            "op_Implicit(#): Self",
            "SByte Byte Int16 UInt16 Int32 UInt32 Int64 UInt64 Single Double",
        ),
        for_types("op_Explicit(#): Self", "Decimal BigInteger"),
    ] {
        m.static_method(signatures, |real: &Value| {
            convert::to_f64(real).map(|real| Complex(real, 0.0))
        });
    }
    m.constant("Zero: Self", ZERO);
    m.constant("One: Self", ONE);
    m.constant("ImaginaryOne: Self", I);
    m.constant("NaN: Self", Complex(f64::NAN, f64::NAN));
    m.constant("Infinity: Self", Complex(f64::INFINITY, f64::INFINITY));
}

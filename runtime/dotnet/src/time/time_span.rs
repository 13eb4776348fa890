//! `System.TimeSpan`.

use psjit_core::error::Result;
use psjit_core::text::time::{self, TimeSpan};
use psjit_core::types::{Call, Members};
use psjit_core::value::Value;

use super::moment;
use crate::text::formatting;
use crate::value_type::{self, for_types};

/// The units, in the order that [`TimeSpan::from_parts`] takes them.
const UNITS: [(&str, i64); 6] = [
    ("Day", time::TICKS_PER_DAY),
    ("Hour", time::TICKS_PER_HOUR),
    ("Minute", time::TICKS_PER_MINUTE),
    ("Second", time::TICKS_PER_SECOND),
    ("Millisecond", time::TICKS_PER_MILLISECOND),
    ("Microsecond", time::TICKS_PER_MICROSECOND),
];

/// The sum of counts of successive units, from the one at index `first` down.
fn from_counts(first: usize, counts: &[Value]) -> Result<TimeSpan> {
    let count = |unit: usize| counts.get(unit.checked_sub(first)?)?.as_integer();
    Ok(TimeSpan::from_parts(std::array::from_fn(|unit| {
        count(unit).unwrap_or(0)
    }))?)
}

pub fn members(m: &mut Members) {
    let compare = |a: &Value, b: &Value| (a.payload() as i64).cmp(&(b.payload() as i64));
    value_type::primitive(m, |a, b| {
        (a.payload() as i64).cmp(&(b.payload() as i64)) as i32
    });
    value_type::static_comparisons(m, compare);
    declare_factories(m);
    declare_properties(m);
    declare_arithmetic(m);
    formatting::declare_to_string(m);
    moment::declare_parsers(
        m,
        " ,IFormatProvider",
        ",IFormatProvider",
        TimeSpan::ZERO.into(),
        |text, format, _, culture| {
            let parsed = format.map_or_else(
                || TimeSpan::parse(text, culture),
                |format| TimeSpan::parse_exact(text, format, culture),
            );
            parsed.map(Value::from)
        },
    );
    m.constant("Zero: Self", TimeSpan::ZERO);
    m.constant("MaxValue: Self", TimeSpan::MAX);
    m.constant("MinValue: Self", TimeSpan::MIN);
    m.constant("NanosecondsPerTick: Int64", 100i64);
    m.constant("HoursPerDay: Int32", 24);
    for (index, (name, ticks)) in UNITS.into_iter().enumerate() {
        m.constant(for_types("TicksPer#: Int64", name), ticks);
        for (smaller, smaller_ticks) in &UNITS[(index + 1).max(2)..] {
            m.constant(
                format!("{smaller}sPer{name}: Int64").leak(),
                ticks / smaller_ticks,
            );
        }
    }
}

fn declare_factories(m: &mut Members) {
    m.constructor("new(Int64); FromTicks(Int64): Self", TimeSpan);
    m.raw(
        for_types(
            "new(Int32, Int32, Int32#)",
            " ,Int32 ,Int32,Int32 ,Int32,Int32,Int32",
        ),
        |call: Call| from_counts(usize::from(call.arguments.len() == 3), call.arguments),
    );
    let whole_counts = [
        "Int32 Int32,Int32?,Int64?,Int64?,Int64?,Int64?",
        "Int32 Int32,Int64?,Int64?,Int64?,Int64?",
        "Int64 Int64,Int64?,Int64?,Int64?",
        "Int64 Int64,Int64?,Int64?",
        "Int64 Int64,Int64",
        "Int64",
    ];
    for (index, (name, unit)) in UNITS.into_iter().enumerate() {
        m.raw(
            for_types(&format!("static From{name}s(#): Self"), whole_counts[index]),
            move |call: Call| from_counts(index, call.arguments),
        );
        m.static_method(
            for_types("From#s(Double): Self", name),
            move |count: f64| Result::Ok(TimeSpan::from_units(count, unit)?),
        );
    }
}

fn declare_properties(m: &mut Members) {
    let total = |unit| move |this: TimeSpan| this.total(unit);
    m.property("Ticks: Int64", TimeSpan::ticks);
    m.property("Days: Int32", TimeSpan::days);
    m.property("Hours: Int32", TimeSpan::hours);
    m.property("Milliseconds: Int32", TimeSpan::milliseconds);
    m.property("Microseconds: Int32", TimeSpan::microseconds);
    m.property("Nanoseconds: Int32", TimeSpan::nanoseconds);
    m.property("Minutes: Int32", TimeSpan::minutes);
    m.property("Seconds: Int32", TimeSpan::seconds);
    m.property("TotalDays: Double", total(time::TICKS_PER_DAY));
    m.property("TotalHours: Double", total(time::TICKS_PER_HOUR));
    m.property(
        "TotalMilliseconds: Double",
        total(time::TICKS_PER_MILLISECOND),
    );
    m.property(
        "TotalMicroseconds: Double",
        total(time::TICKS_PER_MICROSECOND),
    );
    m.property("TotalNanoseconds: Double", |this: TimeSpan| {
        this.ticks() as f64 * 100.0
    });
    m.property("TotalMinutes: Double", total(time::TICKS_PER_MINUTE));
    m.property("TotalSeconds: Double", total(time::TICKS_PER_SECOND));
}

fn declare_arithmetic(m: &mut Members) {
    m.method(
        "Add(Self): Self; static op_Addition(Self, Self): Self",
        |a: TimeSpan, b: TimeSpan| Result::Ok(a.plus(b)?),
    );
    m.method(
        "Subtract(Self): Self; static op_Subtraction(Self, Self): Self",
        |a: TimeSpan, b: TimeSpan| Result::Ok(a.minus(b)?),
    );
    m.method(
        "Negate(): Self; static op_UnaryNegation(Self): Self",
        |a: TimeSpan| Result::Ok(a.negate()?),
    );
    m.static_method("op_UnaryPlus(Self): Self", |a: TimeSpan| a);
    m.method("Duration(): Self", |a: TimeSpan| Result::Ok(a.duration()?));
    m.method(
        "Multiply(Double): Self; static op_Multiply(Self, Double): Self",
        |a: TimeSpan, factor: f64| Result::Ok(a.multiply(factor)?),
    );
    m.static_method(
        "op_Multiply(Double, Self): Self",
        |factor: f64, a: TimeSpan| Result::Ok(a.multiply(factor)?),
    );
    m.method(
        "Divide(Double): Self; static op_Division(Self, Double): Self",
        |a: TimeSpan, divisor: f64| Result::Ok(a.divide(divisor)?),
    );
    m.method(
        "Divide(Self): Double; static op_Division(Self, Self): Double",
        |a: TimeSpan, b: TimeSpan| a.ticks() as f64 / b.ticks() as f64,
    );
}

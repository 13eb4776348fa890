//! `System.TimeOnly`.

use psjit_core::error::Result;
use psjit_core::text::time::{DateTime, TICKS_PER_DAY, TICKS_PER_HOUR, TICKS_PER_MINUTE, TimeSpan};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::moment::{self, ANY_OPTIONS, clock};
use crate::range_check::require;
use crate::text::formatting;
use crate::value_type::{self, for_types};

pub static TIME_ONLY: TypeDef = TypeDef::structure("System.TimeOnly")
    .implements("IComparable IFormattable IComparable[Self] IEquatable[Self]")
    .members(members);

/// A time on the calendar's first day.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimeOnly(pub DateTime);

impl NativeObject for TimeOnly {}

impl From<TimeOnly> for Value {
    fn from(time: TimeOnly) -> Value {
        Value::native(TIME_ONLY.ty(), time)
    }
}

impl TimeOnly {
    fn wrapping(ticks: i64) -> TimeOnly {
        let clock = DateTime::MIN.add_ticks(ticks.rem_euclid(TICKS_PER_DAY));
        TimeOnly(clock.expect("the first day has every time"))
    }

    fn checked(ticks: i64) -> Result<TimeOnly> {
        require((0..TICKS_PER_DAY).contains(&ticks), "ticks").map(|()| TimeOnly::wrapping(ticks))
    }

    fn later(&self, ticks: i64) -> TimeOnly {
        TimeOnly::wrapping(self.0.ticks() + ticks % TICKS_PER_DAY)
    }

    /// How long the clock takes to get here, passing midnight if it must.
    fn since(&self, earlier: &TimeOnly) -> TimeSpan {
        self.later(-earlier.0.ticks()).0.time_of_day()
    }
}

/// The pattern of a standard format that would otherwise show the date too.
fn pattern(format: &str) -> &str {
    match format {
        "" => "t",
        "o" | "O" => "HH':'mm':'ss'.'fffffff",
        "r" | "R" => "HH':'mm':'ss",
        _ => format,
    }
}

fn members(m: &mut Members) {
    value_type::comparable::<TimeOnly>(m);
    m.raw(
        for_types(
            "new(Int32, Int32#)",
            " ,Int32 ,Int32,Int32 ,Int32,Int32,Int32",
        ),
        |call: Call| {
            let first_day = [1, 1, 1].map(Value::from);
            moment::from_parts(&[&first_day, call.arguments].concat()).map(TimeOnly)
        },
    );
    m.constructor("new(Int64)", TimeOnly::checked);
    moment::declare_parts(
        m,
        "Hour Minute Second Millisecond Microsecond Nanosecond Ticks",
    );
    m.constant("MinValue: Self", TimeOnly::wrapping(0));
    m.constant("MaxValue: Self", TimeOnly::wrapping(-1));
    m.static_method("FromDateTime(DateTime): Self", |clock: DateTime| {
        TimeOnly::wrapping(clock.ticks())
    });
    m.static_method("FromTimeSpan(TimeSpan): Self", |span: TimeSpan| {
        TimeOnly::checked(span.ticks())
    });
    m.method("ToTimeSpan(): TimeSpan", |this: &TimeOnly| {
        this.0.time_of_day()
    });
    m.method("Add(TimeSpan): Self", |this: &TimeOnly, span: TimeSpan| {
        this.later(span.ticks())
    });
    for (signature, unit) in [
        ("AddHours(Double): Self", TICKS_PER_HOUR),
        ("AddMinutes(Double): Self", TICKS_PER_MINUTE),
    ] {
        m.method(signature, move |this: &TimeOnly, count: f64| {
            this.later((count * unit as f64) as i64)
        });
    }
    m.static_method("op_Subtraction(Self, Self): TimeSpan", TimeOnly::since);
    m.method(
        "IsBetween(Self, Self): Boolean",
        |this: &TimeOnly, start: &TimeOnly, end: &TimeOnly| this.since(start) < end.since(start),
    );
    formatting::declare_writer(m, |out, this, format, culture| {
        Ok(clock(this).format(out, pattern(format), culture)?)
    });
    moment::declare_formats(
        m,
        &[
            ("ToLongTimeString(): String", "T"),
            ("ToShortTimeString(): String", "t"),
        ],
    );
    moment::declare_parsers(
        m,
        ANY_OPTIONS,
        ANY_OPTIONS,
        TimeOnly::wrapping(0).into(),
        |text, format, styles, culture| {
            moment::parse_clock(text, format.map(pattern), styles, culture)
                .map(|clock| TimeOnly::wrapping(clock.ticks()).into())
        },
    );
}

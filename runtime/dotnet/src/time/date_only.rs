//! `System.DateOnly`.

use psjit_core::error::Result;
use psjit_core::text::time::{DateTime, DateTimeKind, TICKS_PER_DAY};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::date_time::kind_in;
use super::moment::{self, ANY_OPTIONS, clock};
use crate::text::formatting;
use crate::value_type;

pub static DATE_ONLY: TypeDef = TypeDef::structure("System.DateOnly")
    .implements("IComparable IFormattable IComparable[Self] IEquatable[Self]")
    .members(members);

/// The midnight that starts the day.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DateOnly(pub DateTime);

impl NativeObject for DateOnly {}

impl From<DateOnly> for Value {
    fn from(date: DateOnly) -> Value {
        Value::native(DATE_ONLY.ty(), date)
    }
}

impl DateOnly {
    pub fn of(clock: DateTime) -> DateOnly {
        DateOnly(clock.midnight().with_kind(DateTimeKind::Unspecified))
    }
}

/// The pattern of a standard format that would otherwise show the time too.
fn pattern(format: &str) -> &str {
    match format {
        "" => "d",
        "o" | "O" => "yyyy'-'MM'-'dd",
        "r" | "R" => "ddd, dd MMM yyyy",
        _ => format,
    }
}

fn members(m: &mut Members) {
    value_type::comparable::<DateOnly>(m);
    m.raw("new(Int32, Int32, Int32)", |call: Call| {
        moment::from_parts(call.arguments).map(DateOnly)
    });
    moment::declare_parts(m, "Year Month Day DayOfWeek DayOfYear");
    m.property("DayNumber: Int32", |this: &DateOnly| {
        (this.0.ticks() / TICKS_PER_DAY) as i32
    });
    m.constant("MinValue: Self", DateOnly::of(DateTime::MIN));
    m.constant("MaxValue: Self", DateOnly::of(DateTime::MAX));
    m.static_method("FromDateTime(DateTime): Self", DateOnly::of);
    m.static_method("FromDayNumber(Int32): Self", |days: i32| {
        Result::Ok(DateOnly(
            DateTime::MIN.add_units(days.into(), TICKS_PER_DAY)?,
        ))
    });
    m.method("AddDays(Int32): Self", |this: &Value, days: i32| {
        moment::moved(this, |clock| clock.add_units(days.into(), TICKS_PER_DAY))
    });
    moment::declare_calendar_steps(m);
    m.raw(
        "ToDateTime(TimeOnly): DateTime; ToDateTime(TimeOnly, DateTimeKind): DateTime",
        |call: Call| {
            let joined = clock(call.this).add_ticks(clock(call.argument(0)).ticks())?;
            kind_in(call.arguments).map(|kind| joined.with_kind(kind))
        },
    );
    formatting::declare_writer(m, |out, this, format, culture| {
        Ok(clock(this).format(out, pattern(format), culture)?)
    });
    moment::declare_formats(
        m,
        &[
            ("ToLongDateString(): String", "D"),
            ("ToShortDateString(): String", "d"),
        ],
    );
    moment::declare_parsers(
        m,
        ANY_OPTIONS,
        ANY_OPTIONS,
        DateOnly::of(DateTime::MIN).into(),
        |text, format, styles, culture| {
            moment::parse_clock(text, format.map(pattern), styles, culture)
                .map(|clock| DateOnly::of(clock).into())
        },
    );
}

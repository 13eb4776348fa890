//! `System.DateTime`.

use psjit_core::error::{Result, exceptions};
use psjit_core::scope::Reference;
use psjit_core::text::culture::Culture;
use psjit_core::text::time::{self, DateTime, DateTimeKind, TICKS_PER_DAY, TICKS_PER_MILLISECOND};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Str, Value, View};
use psjit_core::{convert, members, name};

use super::moment::{self, ANY_OPTIONS, WITH_PROVIDER, clock};
use crate::numerics::type_code;
use crate::text::formatting;
use crate::value_type::{self, for_types};

pub static DATE_TIME_KIND: TypeDef =
    TypeDef::enumeration("System.DateTimeKind", "Unspecified=0 Utc=1 Local=2");

/// The ticks of 30 December 1899, from which OLE Automation counts days.
const AUTOMATION_EPOCH: i64 = 693_593 * TICKS_PER_DAY;
const MILLISECONDS_PER_DAY: i64 = TICKS_PER_DAY / TICKS_PER_MILLISECOND;

/// The kind that the last argument names, if it names one.
pub fn kind_in(arguments: &[Value]) -> Result<DateTimeKind> {
    match arguments.last().map(Value::view) {
        Some(View::Enum(_, 1)) => Ok(DateTimeKind::Utc),
        Some(View::Enum(_, 2)) => Ok(DateTimeKind::Local),
        Some(View::Enum(_, other)) if other != 0 => {
            Err(exceptions::ARGUMENT.error("There is no such kind of date."))
        }
        _ => Ok(DateTimeKind::Unspecified),
    }
}

/// The clock reading that a constructor's leading arguments give: ticks, parts, or a date and a time.
pub fn construct(arguments: &[Value]) -> Result<DateTime> {
    let ticks = match arguments[0].view() {
        View::Int32(_) => return moment::from_parts(arguments),
        View::Int64(ticks) => ticks,
        _ => clock(&arguments[0]).ticks() + clock(&arguments[1]).ticks(),
    };
    Ok(DateTime::from_ticks(ticks, DateTimeKind::Unspecified)?)
}

pub const CLOCK_PARAMETERS: &str = "Int64 DateOnly,TimeOnly Int32,Int32,Int32,Int32,Int32,Int32 \
    Int32,Int32,Int32,Int32,Int32,Int32,Int32 Int32,Int32,Int32,Int32,Int32,Int32,Int32,Int32";

pub fn members(m: &mut Members) {
    value_type::primitive(m, |a, b| clock(a).cmp(&clock(b)) as i32);
    value_type::static_comparisons(m, |a, b| clock(a).cmp(&clock(b)));
    type_code::members(m);
    for signatures in [
        for_types("new(#); new(#, DateTimeKind)", CLOCK_PARAMETERS),
        "new(Int32, Int32, Int32)",
    ] {
        m.raw(signatures, |call: Call| {
            Result::Ok(construct(call.arguments)?.with_kind(kind_in(call.arguments)?))
        });
    }
    moment::declare_parts(m, "Date Day DayOfWeek DayOfYear Hour");
    m.property("Kind: DateTimeKind", |this: DateTime| {
        Value::enumeration(DATE_TIME_KIND.ty(), this.kind() as i64)
    });
    moment::declare_parts(
        m,
        "Millisecond Microsecond Nanosecond Minute Month Second Ticks TimeOfDay Year",
    );
    m.property("DateTime: String", display_text);
    m.static_property("Now: Self", DateTime::now);
    m.static_property("UtcNow: Self", DateTime::utc_now);
    m.static_property("Today: Self", || DateTime::now().midnight());
    m.constant("MinValue: Self", DateTime::MIN);
    m.constant("MaxValue: Self", DateTime::MAX);
    m.constant("UnixEpoch: Self", DateTime::UNIX_EPOCH);
    m.method(
        "Subtract(Self): TimeSpan; static op_Subtraction(Self, Self): TimeSpan",
        DateTime::since,
    );
    moment::declare_steps(m);
    m.static_method("IsLeapYear(Int32): Boolean", |year: i32| {
        Result::Ok(time::is_leap_year(year)?)
    });
    m.static_method(
        "DaysInMonth(Int32, Int32): Int32",
        |year: i32, month: i32| Result::Ok(time::days_in_month(year, month)?),
    );
    formatting::declare_to_string(m);
    moment::declare_formats(
        m,
        &[
            ("ToLongDateString(): String", "D"),
            ("ToLongTimeString(): String", "T"),
            ("ToShortDateString(): String", "d"),
            ("ToShortTimeString(): String", "t"),
        ],
    );
    moment::declare_parsers(
        m,
        ANY_OPTIONS,
        WITH_PROVIDER,
        DateTime::MIN.into(),
        |text, format, styles, culture| {
            moment::parse_clock(text, format, styles, culture).map(Value::from)
        },
    );
    m.method(
        "Deconstruct(ref Int32, ref Int32, ref Int32): Void",
        |this: DateTime, year: &Reference, month: &Reference, day: &Reference| {
            let date = this.date();
            year.set(date.year.into())?;
            month.set(date.month.into())?;
            day.set(date.day.into())
        },
    );
    declare_conversions(m);
}

fn declare_conversions(m: &mut Members) {
    m.raw(
        "static SpecifyKind(Self, DateTimeKind): Self",
        |call: Call| kind_in(call.arguments).map(|kind| clock(call.argument(0)).with_kind(kind)),
    );
    m.method("ToLocalTime(): Self", DateTime::to_local);
    m.method("ToUniversalTime(): Self", DateTime::to_universal);
    m.method(
        "IsDaylightSavingTime(): Boolean",
        DateTime::is_daylight_saving_time,
    );
    m.method("ToFileTime(): Int64", |this: DateTime| {
        Result::Ok(this.to_universal().to_file_time()?)
    });
    m.method("ToFileTimeUtc(): Int64", |this: DateTime| {
        Result::Ok(this.to_file_time()?)
    });
    m.static_method("FromFileTime(Int64): Self", |ticks: i64| {
        Result::Ok(DateTime::from_file_time(ticks)?.to_local())
    });
    m.static_method("FromFileTimeUtc(Int64): Self", |ticks: i64| {
        Result::Ok(DateTime::from_file_time(ticks)?)
    });
    m.method("ToOADate(): Double", to_automation_date);
    m.static_method("FromOADate(Double): Self", from_automation_date);
    // A local time is stored as the universal one, under its own kind.
    m.method("ToBinary(): Int64", |this: DateTime| {
        let stored = if this.kind() == DateTimeKind::Local {
            this.to_universal()
        } else {
            this
        };
        stored.ticks() | (this.kind() as i64) << 62
    });
    m.static_method("FromBinary(Int64): Self", |bits: u64| {
        let kind = if bits >> 62 == 0 {
            DateTimeKind::Unspecified
        } else {
            DateTimeKind::Utc
        };
        let stored = DateTime::from_ticks((bits << 2 >> 2) as i64, kind)
            .map_err(|_| time::TimeError::Argument)?;
        Result::Ok(if bits >> 63 == 1 {
            stored.to_local()
        } else {
            stored
        })
    });
}

/// PowerShell's own property, which follows the hint that `Get-Date` leaves on its result.
fn display_text(this: &Value) -> Result<Str> {
    let format = match members::property(this, name!("DisplayHint"))?
        .as_ref()
        .map(Value::view)
    {
        Some(View::Enum(_, 0)) => "D",
        Some(View::Enum(_, 1)) => "T",
        _ => "F",
    };
    convert::format_value(this, format, Culture::current())
}

/// Before the epoch, the days count down while the time of day still counts up.
fn to_automation_date(date: DateTime) -> f64 {
    let ticks = if date.ticks() < TICKS_PER_DAY {
        date.ticks()
    } else {
        date.ticks() - AUTOMATION_EPOCH
    };
    let mut milliseconds = ticks / TICKS_PER_MILLISECOND;
    if milliseconds < 0 {
        milliseconds -= 2 * milliseconds.rem_euclid(MILLISECONDS_PER_DAY);
    }
    milliseconds as f64 / MILLISECONDS_PER_DAY as f64
}

fn from_automation_date(days: f64) -> Result<DateTime> {
    if !(-657_435.0..2_958_466.0).contains(&days) {
        return Err(exceptions::ARGUMENT.error("The number is not an OLE Automation date."));
    }
    let mut milliseconds = (days * MILLISECONDS_PER_DAY as f64).round() as i64;
    if milliseconds < 0 {
        milliseconds -= 2 * (milliseconds % MILLISECONDS_PER_DAY);
    }
    Ok(DateTime::from_ticks(
        AUTOMATION_EPOCH + milliseconds * TICKS_PER_MILLISECOND,
        DateTimeKind::Unspecified,
    )?)
}

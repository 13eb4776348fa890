//! `System.DateTimeOffset`.

use psjit_core::error::{Result, exceptions};
use psjit_core::text::time::{
    DateTime, DateTimeKind, DateTimeOffset, TICKS_PER_MILLISECOND, TICKS_PER_MINUTE,
    TICKS_PER_SECOND, TimeSpan,
};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{NativeObject, Value};

use super::date_time::{CLOCK_PARAMETERS, construct};
use super::moment::{self, ANY_OPTIONS, Timed, WITH_PROVIDER};
use crate::text::formatting;
use crate::value_type::{self, for_types};

pub static DATE_TIME_OFFSET: TypeDef = TypeDef::structure("System.DateTimeOffset")
    .implements("IComparable IFormattable IComparable[Self] IEquatable[Self]")
    .members(members);

/// The state of a `DateTimeOffset`.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Offset(pub DateTimeOffset);

impl NativeObject for Offset {}

impl From<Offset> for Value {
    fn from(state: Offset) -> Value {
        Value::native(DATE_TIME_OFFSET.ty(), state)
    }
}

fn made(result: Timed<DateTimeOffset>) -> Result<Offset> {
    Ok(Offset(result?))
}

fn with_offset(clock: DateTime, offset: TimeSpan) -> Result<Offset> {
    if clock.kind() != DateTimeKind::Unspecified && clock.utc_offset() != offset {
        return Err(
            exceptions::ARGUMENT.error("The offset does not agree with the kind of the date.")
        );
    }
    made(DateTimeOffset::new(
        clock.with_kind(DateTimeKind::Unspecified),
        offset,
    ))
}

fn members(m: &mut Members) {
    value_type::comparable::<Offset>(m);
    m.constructor(
        "new(DateTime); op_Implicit(DateTime): Self",
        |clock: DateTime| made(DateTimeOffset::from_date_time(clock)),
    );
    m.constructor("new(DateTime, TimeSpan)", with_offset);
    m.raw(
        for_types("new(#, TimeSpan)", CLOCK_PARAMETERS),
        |call: Call| {
            let offset = call.argument(call.arguments.len() - 1).payload() as i64;
            with_offset(construct(call.arguments)?, TimeSpan(offset))
        },
    );
    m.property("DateTime: DateTime", |this: &Offset| this.0.clock());
    m.property("UtcDateTime: DateTime", |this: &Offset| this.0.utc());
    m.property("LocalDateTime: DateTime", |this: &Offset| {
        this.0.utc().to_local()
    });
    moment::declare_parts(
        m,
        "Date Day DayOfWeek DayOfYear Hour Millisecond Microsecond Nanosecond Minute Month",
    );
    m.property("Offset: TimeSpan", |this: &Offset| this.0.offset());
    m.property("TotalOffsetMinutes: Int32", |this: &Offset| {
        (this.0.offset().ticks() / TICKS_PER_MINUTE) as i32
    });
    moment::declare_parts(m, "Second Ticks");
    m.property("UtcTicks: Int64", |this: &Offset| this.0.utc().ticks());
    moment::declare_parts(m, "TimeOfDay Year");
    m.static_property("Now: Self", || {
        made(DateTimeOffset::from_utc(DateTime::utc_now()).to_local())
    });
    m.static_property("UtcNow: Self", || {
        Offset(DateTimeOffset::from_utc(DateTime::utc_now()))
    });
    m.constant("MinValue: Self", Offset(DateTimeOffset::MIN));
    m.constant("MaxValue: Self", Offset(DateTimeOffset::MAX));
    m.constant("UnixEpoch: Self", Offset(DateTimeOffset::UNIX_EPOCH));
    m.method(
        "Subtract(Self): TimeSpan; static op_Subtraction(Self, Self): TimeSpan",
        |a: &Offset, b: &Offset| a.0.since(b.0),
    );
    moment::declare_steps(m);
    m.static_method("Compare(Self, Self): Int32", |a: &Offset, b: &Offset| {
        a.cmp(b) as i32
    });
    m.method("EqualsExact(Self): Boolean", |a: &Offset, b: &Offset| {
        a == b && a.0.offset() == b.0.offset()
    });
    declare_conversions(m);
    declare_text(m);
}

fn declare_conversions(m: &mut Members) {
    m.method(
        "ToOffset(TimeSpan): Self",
        |this: &Offset, offset: TimeSpan| made(this.0.to_offset(offset)),
    );
    m.method("ToLocalTime(): Self", |this: &Offset| {
        made(this.0.to_local())
    });
    m.method("ToUniversalTime(): Self", |this: &Offset| {
        Offset(DateTimeOffset::from_utc(this.0.utc()))
    });
    m.method("ToFileTime(): Int64", |this: &Offset| {
        Result::Ok(this.0.utc().to_file_time()?)
    });
    m.static_method("FromFileTime(Int64): Self", |ticks: i64| {
        made(DateTimeOffset::from_utc(DateTime::from_file_time(ticks)?).to_local())
    });
    for (name, unit) in [
        ("Seconds", TICKS_PER_SECOND),
        ("Milliseconds", TICKS_PER_MILLISECOND),
    ] {
        m.method(
            for_types("ToUnixTime#(): Int64", name),
            move |this: &Offset| this.0.to_unix_time(unit),
        );
        m.static_method(
            for_types("FromUnixTime#(Int64): Self", name),
            move |count: i64| made(DateTimeOffset::from_unix_time(count, unit)),
        );
    }
}

fn declare_text(m: &mut Members) {
    formatting::declare_writer(m, |out, this, format, culture| {
        let this = this
            .as_native()
            .map_or(DateTimeOffset::MIN, |this: &Offset| this.0);
        Ok(this.format(out, format, culture)?)
    });
    let default = Offset(DateTimeOffset::MIN).into();
    moment::declare_parsers(
        m,
        ANY_OPTIONS,
        WITH_PROVIDER,
        default,
        |text, format, styles, culture| {
            let parsed = match format {
                Some(format) => DateTimeOffset::parse_exact(text, format, styles, culture),
                None => DateTimeOffset::parse(text, styles, culture),
            };
            parsed.map(|parsed| Offset(parsed).into())
        },
    );
}

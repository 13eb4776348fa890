//! The members that the date types share, written once over the clock reading that each of them has.

use psjit_core::convert::format_value;
use psjit_core::error::Result;
use psjit_core::text::culture::Culture;
use psjit_core::text::time::{self, DateTime, DateTimeStyles, TimeError};
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Value, View};

use super::calendar::day_of_week;
use super::date_only::DateOnly;
use super::date_time_offset::Offset;
use super::time_only::TimeOnly;
use crate::range_check::up_to;
use crate::text::culture_info::culture_of;
use crate::value_type::{self, for_types};

pub static DATE_TIME_STYLES: TypeDef = TypeDef::enumeration(
    "System.Globalization.DateTimeStyles",
    "None=0 AllowLeadingWhite=1 AllowTrailingWhite=2 AllowInnerWhite=4 AllowWhiteSpaces=7 \
     NoCurrentDateDefault=8 AdjustToUniversal=16 AssumeLocal=32 AssumeUniversal=64 RoundtripKind=128",
)
.flags();

pub type Timed<T> = std::result::Result<T, TimeError>;

/// What the clock shows in a `DateTime`, `DateTimeOffset`, `DateOnly` or `TimeOnly`.
pub fn clock(value: &Value) -> DateTime {
    match value.view() {
        View::DateTime(clock) => Some(clock),
        _ => (value.as_native().map(|this: &Offset| this.0.clock()))
            .or_else(|| value.as_native().map(|this: &DateOnly| this.0))
            .or_else(|| value.as_native().map(|this: &TimeOnly| this.0)),
    }
    .unwrap_or(DateTime::MIN)
}

/// A value like this one, whose clock is changed. It must have a date.
pub fn moved(value: &Value, change: impl FnOnce(DateTime) -> Timed<DateTime>) -> Result<Value> {
    Ok(match value.as_native::<Offset>() {
        Some(this) => Offset(this.0.map_clock(change)?).into(),
        None if value.as_native::<DateOnly>().is_some() => {
            DateOnly::of(change(clock(value))?).into()
        }
        None => change(clock(value))?.into(),
    })
}

/// Declares the named properties, of those that show a part of the clock reading, in this order.
pub fn declare_parts(m: &mut Members, names: &str) {
    for name in names.split(' ') {
        let (signature, read): (_, fn(DateTime) -> Value) = match name {
            "Date" => ("Date: DateTime", |clock| clock.midnight().into()),
            "Year" => ("Year: Int32", |clock| clock.date().year.into()),
            "Month" => ("Month: Int32", |clock| clock.date().month.into()),
            "Day" => ("Day: Int32", |clock| clock.date().day.into()),
            "DayOfWeek" => ("DayOfWeek: DayOfWeek", |clock| {
                day_of_week(clock.day_of_week())
            }),
            "DayOfYear" => ("DayOfYear: Int32", |clock| clock.day_of_year().into()),
            "Hour" => ("Hour: Int32", |clock| clock.time_of_day().hours().into()),
            "Minute" => ("Minute: Int32", |clock| {
                clock.time_of_day().minutes().into()
            }),
            "Second" => ("Second: Int32", |clock| {
                clock.time_of_day().seconds().into()
            }),
            "Millisecond" => ("Millisecond: Int32", |clock| {
                clock.time_of_day().milliseconds().into()
            }),
            "Microsecond" => ("Microsecond: Int32", |clock| {
                clock.time_of_day().microseconds().into()
            }),
            "Nanosecond" => ("Nanosecond: Int32", |clock| {
                clock.time_of_day().nanoseconds().into()
            }),
            "TimeOfDay" => ("TimeOfDay: TimeSpan", |clock| clock.time_of_day().into()),
            "Ticks" => ("Ticks: Int64", |clock| clock.ticks().into()),
            _ => unreachable!("only parts of a clock reading are asked for"),
        };
        m.property(signature, move |this: &Value| read(clock(this)));
    }
}

pub fn declare_calendar_steps(m: &mut Members) {
    m.method("AddMonths(Int32): Self", |this: &Value, months: i32| {
        moved(this, |clock| clock.add_months(months))
    });
    m.method("AddYears(Int32): Self", |this: &Value, years: i32| {
        moved(this, |clock| clock.add_years(years))
    });
}

/// The arithmetic of the types that have both a date and a time.
pub fn declare_steps(m: &mut Members) {
    declare_calendar_steps(m);
    for (signature, unit) in [
        ("AddDays(Double): Self", time::TICKS_PER_DAY),
        ("AddHours(Double): Self", time::TICKS_PER_HOUR),
        ("AddMinutes(Double): Self", time::TICKS_PER_MINUTE),
        ("AddSeconds(Double): Self", time::TICKS_PER_SECOND),
        ("AddMilliseconds(Double): Self", time::TICKS_PER_MILLISECOND),
        ("AddMicroseconds(Double): Self", time::TICKS_PER_MICROSECOND),
    ] {
        m.method(signature, move |this: &Value, count: f64| {
            moved(this, |clock| clock.add_units(count, unit))
        });
    }
    m.method("AddTicks(Int64): Self", |this: &Value, ticks: i64| {
        moved(this, |clock| clock.add_ticks(ticks))
    });
    m.method(
        "Add(TimeSpan): Self; static op_Addition(Self, TimeSpan): Self",
        |this: &Value, span: time::TimeSpan| moved(this, |clock| clock.plus(span)),
    );
    m.method(
        "Subtract(TimeSpan): Self; static op_Subtraction(Self, TimeSpan): Self",
        |this: &Value, span: time::TimeSpan| moved(this, |clock| clock.minus(span)),
    );
}

/// Declares methods such as `ToLongDateString`, each with its standard format.
pub fn declare_formats(m: &mut Members, formats: &[(&'static str, &'static str)]) {
    for &(signature, format) in formats {
        m.method(signature, move |this: &Value| {
            format_value(&clock(this).into(), format, Culture::current())
        });
    }
}

/// The clock reading of the leading integers: the year, the month and so on, down to microseconds.
pub fn from_parts(arguments: &[Value]) -> Result<DateTime> {
    let part = |index: usize| arguments.get(index).and_then(Value::as_i32).unwrap_or(0);
    let day = DateTime::from_date(part(0), part(1), part(2))?;
    let microseconds = up_to(part(7), 999, "microsecond")? as i64;
    Ok(day
        .at(part(3), part(4), part(5), part(6))?
        .add_ticks(microseconds * time::TICKS_PER_MICROSECOND)?)
}

/// Reads a text, exactly if there is a format.
pub type Parser = fn(&str, Option<&str>, DateTimeStyles, &Culture) -> Timed<Value>;

/// Reads the first argument by the formats, culture and styles among the others.
pub fn parse(parser: Parser, arguments: &[Value]) -> Timed<Value> {
    let text = arguments[0].as_str().ok_or(TimeError::Format)?.to_str();
    let (mut formats, mut styles, mut provider) = (None, DateTimeStyles::NONE, None);
    for argument in &arguments[1..] {
        match argument.view() {
            View::String(_) => formats = Some(vec![argument.clone()]),
            View::Array(array) => formats = Some(array.to_vec()),
            View::Enum(_, bits) => styles = DateTimeStyles(bits as u32),
            _ => provider = Some(argument),
        }
    }
    let culture = culture_of(provider);
    let Some(formats) = formats else {
        return parser(&text, None, styles, culture);
    };
    let mut formats = formats.iter().filter_map(Value::as_str);
    formats
        .find_map(|format| parser(&text, Some(&format.to_str()), styles, culture).ok())
        .ok_or(TimeError::Format)
}

/// Declares `Parse`, `ParseExact` and their `Try` forms, for these lists of parameters after the
/// text and its formats.
pub fn declare_parsers(m: &mut Members, loose: &str, exact: &str, default: Value, parser: Parser) {
    for signatures in [
        for_types("static Parse(String#): Self", loose),
        for_types(
            "static ParseExact(String, String#): Self; static ParseExact(String, String[]#): Self",
            exact,
        ),
    ] {
        m.raw(signatures, move |call: Call| {
            Result::Ok(parse(parser, call.arguments)?)
        });
    }
    for signatures in [
        for_types("static TryParse(String#, ref Self): Boolean", loose),
        for_types(
            "static TryParseExact(String, String#, ref Self): Boolean; \
             static TryParseExact(String, String[]#, ref Self): Boolean",
            exact,
        ),
    ] {
        value_type::try_parse(m, signatures, &default, move |arguments| {
            Ok(parse(parser, arguments).ok())
        });
    }
}

/// Lists of parameters for [`declare_parsers`], separated by spaces. A leading space adds an empty list.
pub const ANY_OPTIONS: &str = " ,IFormatProvider ,IFormatProvider,DateTimeStyles";
pub const WITH_PROVIDER: &str = ",IFormatProvider ,IFormatProvider,DateTimeStyles";

pub fn parse_clock(
    text: &str,
    format: Option<&str>,
    styles: DateTimeStyles,
    culture: &Culture,
) -> Timed<DateTime> {
    match format {
        Some(format) => DateTime::parse_exact(text, format, styles, culture),
        None => DateTime::parse(text, styles, culture),
    }
}

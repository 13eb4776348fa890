//! `Get-Date`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::{Result, exceptions};
use psjit_core::members::notes::LazyNotes;
use psjit_core::text::culture::Culture;
use psjit_core::text::time::{
    DateTime, TICKS_PER_DAY, TICKS_PER_HOUR, TICKS_PER_MILLISECOND, TICKS_PER_MINUTE,
    TICKS_PER_SECOND, TimeError,
};
use psjit_core::types::TypeDef;
use psjit_core::value::{Shape, Str, Value, View};

use super::unix_format;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Date Microsoft.PowerShell.Commands.GetDateCommand default=DateAndFormat
        -Date|LastWriteTime DateTime position=0 pipeline by-name in DateAndFormat|DateAndUFormat
        -UnixTimeSeconds|UnixTime Int64 range=-62135596800..253402300799 mandatory in UnixTimeSecondsAndFormat|UnixTimeSecondsAndUFormat
        -Year Int32 range=1..9999
        -Month Int32 range=1..12
        -Day Int32 range=1..31
        -Hour Int32 range=0..23
        -Minute Int32 range=0..59
        -Second Int32 range=0..59
        -Millisecond Int32 range=0..999
        -DisplayHint DisplayHintType (Date|Time|DateTime)
        -UFormat String mandatory in DateAndUFormat|UnixTimeSecondsAndUFormat
        -Format String in DateAndFormat|UnixTimeSecondsAndFormat
        -AsUTC SwitchParameter",
    summary: "Gets the time, or another date, changing and formatting it on request.",
    examples: &[
        ("Get-Date 2020-01-31 -Month 2 -Format yyyy-MM-dd", "2020-02-29"),
        ("Get-Date -UnixTimeSeconds 86400 -AsUTC -UFormat %F", "1970-01-02"),
    ],
    run: Run::Each(process),
};

pub static DISPLAY_HINT: TypeDef = TypeDef::enumeration(
    "Microsoft.PowerShell.Commands.DisplayHintType",
    "Date=0 Time=1 DateTime=2",
);
const WHOLE_DATE: i64 = 2;

thread_local! {
    static HINTS: LazyNotes = LazyNotes::new(Shape::custom(["DisplayHint"]), |hint| {
        vec![Value::enumeration(DISPLAY_HINT.ty(), hint.into())]
    });
}

fn process(cx: &Context) -> Result<()> {
    let date = chosen_date(cx)
        .map_err(|error| exceptions::ARGUMENT_OUT_OF_RANGE.error(error.to_string()))?;
    if let Some(format) = cx.string("UFormat") {
        return cx.write(unix_format::format(date, &format.to_str())?);
    }
    if let Some(format) = cx.string("Format") {
        return cx.write(format_date(date, &format.to_str())?);
    }
    let hint = cx.long("DisplayHint").unwrap_or(WHOLE_DATE);
    cx.write(HINTS.with(|hints| hints.attach(date.into(), hint as u32)))
}

/// A parameter of type `DateTime`.
pub(super) fn date_argument(cx: &Context, parameter: &str) -> Option<DateTime> {
    match cx.get(parameter)?.view() {
        View::DateTime(date) => Some(date),
        _ => None,
    }
}

/// Each part moves the date by a difference, so the 31st of a short month is in the next one.
fn chosen_date(cx: &Context) -> std::result::Result<DateTime, TimeError> {
    let mut date = match cx.long("UnixTimeSeconds") {
        Some(seconds) => DateTime::UNIX_EPOCH
            .add_ticks(seconds * TICKS_PER_SECOND)?
            .to_local(),
        None => date_argument(cx, "Date").unwrap_or_else(DateTime::now),
    };
    if let Some(year) = cx.int("Year") {
        date = date.add_years(year - date.date().year)?;
    }
    if let Some(month) = cx.int("Month") {
        date = date.add_months(month - date.date().month)?;
    }
    let time = date.time_of_day();
    let parts = [
        ("Day", date.date().day, TICKS_PER_DAY),
        ("Hour", time.hours(), TICKS_PER_HOUR),
        ("Minute", time.minutes(), TICKS_PER_MINUTE),
        ("Second", time.seconds(), TICKS_PER_SECOND),
        ("Millisecond", time.milliseconds(), TICKS_PER_MILLISECOND),
    ];
    for (parameter, current, unit) in parts {
        if let Some(wanted) = cx.int(parameter) {
            date = date.add_ticks(i64::from(wanted - current) * unit)?;
        }
    }
    if cx.has("Millisecond") {
        date = date.add_ticks(-(date.ticks() % TICKS_PER_MILLISECOND))?;
    }
    Ok(if cx.switch("AsUTC") {
        date.to_universal()
    } else {
        date
    })
}

fn format_date(date: DateTime, format: &str) -> Result<Str> {
    let (date, format) = match format.to_ascii_lowercase().as_str() {
        "filedate" => (date, "yyyyMMdd"),
        "filedateuniversal" => (date.to_universal(), "yyyyMMddZ"),
        "filedatetime" => (date, "yyyyMMddTHHmmssffff"),
        "filedatetimeuniversal" => (date.to_universal(), "yyyyMMddTHHmmssffffZ"),
        _ => (date, format),
    };
    convert::format_value(&date.into(), format, Culture::current())
}

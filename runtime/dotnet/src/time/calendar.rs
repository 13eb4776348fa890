//! Days and weeks: `DayOfWeek`, `ISOWeek` and the Gregorian calendar.

use psjit_core::error::Result;
use psjit_core::text::time::{self, DateTime, TICKS_PER_DAY};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Value};

use crate::range_check::{below, require, up_to};

pub static DAY_OF_WEEK: TypeDef = TypeDef::enumeration(
    "System.DayOfWeek",
    "Sunday=0 Monday=1 Tuesday=2 Wednesday=3 Thursday=4 Friday=5 Saturday=6",
);
pub static WEEK_RULE: TypeDef = TypeDef::enumeration(
    "System.Globalization.CalendarWeekRule",
    "FirstDay=0 FirstFullWeek=1 FirstFourDayWeek=2",
);
pub static ISO_WEEK: TypeDef = TypeDef::class("System.Globalization.ISOWeek").members(iso_members);
pub static CALENDAR: TypeDef = TypeDef::class("System.Globalization.Calendar").members(members);
pub static GREGORIAN: TypeDef = TypeDef::class("System.Globalization.GregorianCalendar")
    .extends(&CALENDAR)
    .members(|m| m.constructor("new()", gregorian));

pub fn day_of_week(day: i32) -> Value {
    Value::enumeration(DAY_OF_WEEK.ty(), day.into())
}

pub fn gregorian() -> Object {
    Object::new(GREGORIAN.ty().shape(), [])
}

fn add_days(date: DateTime, days: i32) -> Result<DateTime> {
    Ok(date.add_units(days.into(), TICKS_PER_DAY)?)
}

/// The first week is the one that holds the fourth of January.
fn iso_date(year: i32, week: i32, day: i32) -> Result<DateTime> {
    require((1..=53).contains(&week), "week")?;
    let from_monday = |day: i32| (day + 6) % 7;
    let fourth = DateTime::from_date(year, 1, 4)?;
    let day = from_monday(up_to(day, 7, "dayOfWeek")? as i32);
    add_days(
        fourth,
        (week - 1) * 7 + day - from_monday(fourth.day_of_week()),
    )
}

fn iso_weeks(year: i32) -> Result<i32> {
    Ok(DateTime::from_date(year, 12, 28)?.iso_week().1)
}

fn iso_members(m: &mut Members) {
    m.static_method("GetYear(DateTime): Int32", |date: DateTime| {
        date.iso_week().0
    });
    m.static_method("GetWeekOfYear(DateTime): Int32", |date: DateTime| {
        date.iso_week().1
    });
    m.static_method("GetWeeksInYear(Int32): Int32", iso_weeks);
    m.static_method("ToDateTime(Int32, Int32, DayOfWeek): DateTime", iso_date);
    m.static_method("GetYearStart(Int32): DateTime", |year: i32| {
        iso_date(year, 1, 1)
    });
    m.static_method("GetYearEnd(Int32): DateTime", |year: i32| {
        iso_date(year, iso_weeks(year)?, 7)
    });
}

/// The days before the first week belong to the last week of the year before.
fn week_of_year(date: DateTime, rule: i32, first_day: i32) -> Result<i32> {
    let least_days = [1, 7, 4][below(rule, 3, "rule")?];
    let day = date.day_of_year() - 1;
    let missing =
        (date.day_of_week() - day - below(first_day, 7, "firstDayOfWeek")? as i32).rem_euclid(7);
    match (day + missing) / 7 + i32::from(7 - missing >= least_days) {
        0 => week_of_year(add_days(date, -day - 1)?, rule, first_day),
        week => Ok(week),
    }
}

fn members(m: &mut Members) {
    m.method(
        "GetWeekOfYear(DateTime, CalendarWeekRule, DayOfWeek): Int32",
        |_: &Value, date: DateTime, rule: i32, first_day: i32| week_of_year(date, rule, first_day),
    );
    m.method("GetYear(DateTime): Int32", |_: &Value, date: DateTime| {
        date.date().year
    });
    m.method("GetMonth(DateTime): Int32", |_: &Value, date: DateTime| {
        date.date().month
    });
    m.method(
        "GetDayOfMonth(DateTime): Int32",
        |_: &Value, date: DateTime| date.date().day,
    );
    m.method(
        "GetDayOfYear(DateTime): Int32",
        |_: &Value, date: DateTime| date.day_of_year(),
    );
    m.method(
        "GetDayOfWeek(DateTime): DayOfWeek",
        |_: &Value, date: DateTime| day_of_week(date.day_of_week()),
    );
    m.method("IsLeapYear(Int32): Boolean", |_: &Value, year: i32| {
        Result::Ok(time::is_leap_year(year)?)
    });
    m.method("GetDaysInYear(Int32): Int32", |_: &Value, year: i32| {
        Result::Ok(365 + i32::from(time::is_leap_year(year)?))
    });
    m.method(
        "GetDaysInMonth(Int32, Int32): Int32",
        |_: &Value, year: i32, month: i32| Result::Ok(time::days_in_month(year, month)?),
    );
    m.method(
        "AddWeeks(DateTime, Int32): DateTime",
        |_: &Value, date: DateTime, weeks: i32| add_days(date, weeks.saturating_mul(7)),
    );
}

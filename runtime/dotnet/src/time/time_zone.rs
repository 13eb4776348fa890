//! `System.TimeZoneInfo`: the zones of the system's database, by their IANA names.

use std::hash::{Hash, Hasher};

use psjit_core::error::{Result, exceptions};
use psjit_core::text::time::{DateTime, DateTimeKind, DateTimeOffset, TimeSpan, Zone};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::date_time_offset::Offset;
use super::moment::clock;
use crate::value_type::{self, for_types};

pub static TIME_ZONE: TypeDef = TypeDef::class("System.TimeZoneInfo").members(members);
pub static TIME_ZONE_NOT_FOUND: TypeDef =
    TypeDef::class("System.TimeZoneNotFoundException").extends(&exceptions::EXCEPTION);

struct TimeZone {
    zone: Zone,
    /// What a date in this zone is marked as.
    kind: DateTimeKind,
}

impl NativeObject for TimeZone {}

impl PartialEq for TimeZone {
    fn eq(&self, other: &TimeZone) -> bool {
        self.zone.name() == other.zone.name()
    }
}

impl Hash for TimeZone {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.zone.name().hash(state);
    }
}

impl From<TimeZone> for Value {
    fn from(zone: TimeZone) -> Value {
        Value::native(TIME_ZONE.ty(), zone)
    }
}

impl TimeZone {
    fn local() -> TimeZone {
        TimeZone {
            zone: Zone::local().clone(),
            kind: DateTimeKind::Local,
        }
    }

    fn find(name: &Str) -> Result<TimeZone> {
        let name = name.to_str();
        let kind = if name.eq_ignore_ascii_case("UTC") {
            DateTimeKind::Utc
        } else {
            DateTimeKind::Unspecified
        };
        let zone = Zone::by_name(&name).map(|zone| TimeZone { zone, kind });
        zone.ok_or_else(|| TIME_ZONE_NOT_FOUND.error(format!("The time zone '{name}' is unknown.")))
    }

    /// The universal time of a date or an offset date. A date of no kind is read in this zone.
    fn instant(&self, date: &Value) -> Result<DateTime> {
        let clock = date
            .as_native()
            .map_or(clock(date), |this: &Offset| this.0.utc());
        Ok(match clock.kind() {
            DateTimeKind::Unspecified => clock
                .minus(self.zone.offset_of_clock(clock))?
                .with_kind(DateTimeKind::Utc),
            _ => clock.to_universal(),
        })
    }

    fn clock_at(&self, utc: DateTime) -> Result<DateTime> {
        Ok(utc.plus(self.zone.offset_at(utc))?.with_kind(self.kind))
    }

    /// The same instant in this zone, as a value of the same type.
    fn convert(&self, date: &Value, source: &TimeZone) -> Result<Value> {
        let utc = source.instant(date)?;
        Ok(match date.as_native::<Offset>() {
            Some(_) => {
                Offset(DateTimeOffset::from_utc(utc).to_offset(self.zone.offset_at(utc))?).into()
            }
            None => self.clock_at(utc)?.into(),
        })
    }

    /// Only UTC has a name in words, since the database holds no others.
    fn display_name(&self) -> Result<String> {
        let name = self.zone.name();
        if matches!(name, "UTC" | "Etc/UTC") {
            return Ok("(UTC) Coordinated Universal Time".into());
        }
        let [winter, summer] = self.seasonal_offsets()?;
        let base = winter.min(summer);
        let sign = if base < TimeSpan::ZERO { '-' } else { '+' };
        Ok(format!(
            "(UTC{sign}{:02}:{:02}) {name}",
            base.hours().abs(),
            base.minutes().abs()
        ))
    }

    /// This year's offsets in January and in July, of which at most one is for daylight saving.
    fn seasonal_offsets(&self) -> Result<[TimeSpan; 2]> {
        let year = DateTime::utc_now().date().year;
        Ok([
            DateTime::from_date(year, 1, 1)?,
            DateTime::from_date(year, 7, 1)?,
        ]
        .map(|day| self.zone.offset_at(day)))
    }
}

fn members(m: &mut Members) {
    value_type::equatable::<TimeZone>(m);
    m.static_property("Local: Self", TimeZone::local);
    m.static_property("Utc: Self", || TimeZone::find(&"UTC".into()));
    m.static_method("FindSystemTimeZoneById(String): Self", TimeZone::find);
    m.property("Id: String", |this: &TimeZone| Str::from(this.zone.name()));
    m.method("ToString(): String", TimeZone::display_name);
    m.property("HasIanaId: Boolean", |_: &TimeZone| true);
    m.property("DisplayName: String", TimeZone::display_name);
    m.property("BaseUtcOffset: TimeSpan", |this: &TimeZone| {
        this.seasonal_offsets().map(|[a, b]| a.min(b))
    });
    m.property("SupportsDaylightSavingTime: Boolean", |this: &TimeZone| {
        this.seasonal_offsets().map(|[a, b]| a != b)
    });
    let dates = "DateTime DateTimeOffset";
    m.method(
        for_types("GetUtcOffset(#): TimeSpan", dates),
        |this: &TimeZone, date: &Value| this.instant(date).map(|utc| this.zone.offset_at(utc)),
    );
    m.method(
        for_types("IsDaylightSavingTime(#): Boolean", dates),
        |this: &TimeZone, date: &Value| {
            this.instant(date)
                .map(|utc| this.zone.is_daylight_saving_at(utc))
        },
    );
    m.static_method(
        for_types("ConvertTime(#, Self): #", dates),
        |date: &Value, target: &TimeZone| target.convert(date, &TimeZone::local()),
    );
    m.static_method(
        "ConvertTime(DateTime, Self, Self): DateTime",
        |date: &Value, source: &TimeZone, target: &TimeZone| target.convert(date, source),
    );
    m.static_method(
        for_types("ConvertTimeBySystemTimeZoneId(#, String): #", dates),
        |date: &Value, target: &Str| TimeZone::find(target)?.convert(date, &TimeZone::local()),
    );
    m.static_method(
        "ConvertTimeBySystemTimeZoneId(DateTime, String, String): DateTime",
        |date: &Value, source: &Str, target: &Str| {
            TimeZone::find(target)?.convert(date, &TimeZone::find(source)?)
        },
    );
    m.static_method(
        "ConvertTimeFromUtc(DateTime, Self): DateTime",
        |utc: DateTime, target: &TimeZone| target.clock_at(utc),
    );
    m.static_method(
        "ConvertTimeToUtc(DateTime): DateTime; ConvertTimeToUtc(DateTime, Self): DateTime",
        |date: &Value, source: Option<&TimeZone>| {
            source.unwrap_or(&TimeZone::local()).instant(date)
        },
    );
}

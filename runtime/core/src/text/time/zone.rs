//! Time zones, read from the system's database on first use.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::{DateTime, TICKS_PER_MINUTE, TICKS_PER_SECOND, TimeSpan};

#[derive(Debug, Clone)]
pub struct Zone(TimeZone);

impl Zone {
    pub fn local() -> &'static Zone {
        // Finding a zone by name lists the whole database, which UTC can do without.
        static LOCAL: LazyLock<Zone> = LazyLock::new(|| match std::env::var("TZ").as_deref() {
            Ok("UTC") => Zone(TimeZone::UTC),
            _ => Zone(TimeZone::try_system().unwrap_or(TimeZone::UTC)),
        });
        &LOCAL
    }

    /// Finds a zone by its IANA name, such as `Europe/Paris`.
    pub fn by_name(name: &str) -> Option<Zone> {
        TimeZone::get(name).ok().map(Zone)
    }

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or("Local")
    }

    /// The offset in force at an instant.
    pub fn offset_at(&self, utc: DateTime) -> TimeSpan {
        whole_minutes(self.0.to_offset(timestamp(utc)))
    }

    /// The offset when the zone's clocks show a time. One that is skipped or repeated is standard time.
    pub fn offset_of_clock(&self, clock: DateTime) -> TimeSpan {
        let civil = Offset::UTC.to_datetime(timestamp(clock));
        whole_minutes(match self.0.to_ambiguous_timestamp(civil).offset() {
            AmbiguousOffset::Unambiguous { offset } => offset,
            AmbiguousOffset::Gap { before, after } | AmbiguousOffset::Fold { before, after } => {
                before.min(after)
            }
        })
    }

    pub fn is_daylight_saving_at(&self, utc: DateTime) -> bool {
        self.0.to_offset_info(timestamp(utc)).dst().is_dst()
    }
}

fn timestamp(utc: DateTime) -> Timestamp {
    let seconds = utc
        .since(DateTime::UNIX_EPOCH)
        .0
        .div_euclid(TICKS_PER_SECOND);
    // Timestamps end a day before dates do.
    Timestamp::from_second(seconds).unwrap_or(Timestamp::MAX)
}

fn whole_minutes(offset: Offset) -> TimeSpan {
    TimeSpan(i64::from(offset.seconds() / 60) * TICKS_PER_MINUTE)
}

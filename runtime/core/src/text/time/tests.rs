//! Dates and durations, mostly against what `pwsh` prints. No test depends on the local zone.

use super::*;
use crate::text::culture::{Culture, EN_US, INVARIANT};

const NONE: DateTimeStyles = DateTimeStyles::NONE;

fn date(text: &str) -> DateTime {
    DateTime::parse(text, NONE, &INVARIANT).unwrap()
}

/// The formatted text, or the name of the error.
fn show(date: Result<DateTime, TimeError>, format: &str) -> String {
    let mut out = String::new();
    let result = date.and_then(|date| date.format(&mut out, format, &EN_US));
    result.map_or_else(|error| format!("{error:?}"), |()| out)
}

#[test]
fn day_numbers_round_trip() {
    for number in (0..3_652_059).step_by(97) {
        assert_eq!(Date::from_day_number(number).day_number(), Ok(number));
    }
    let leap = date("2024-02-29 13:05:09.042");
    assert_eq!(
        (leap.ticks(), leap.day_of_week(), leap.day_of_year()),
        (638448087090420000, 4, 60)
    );
    assert_eq!(show(Ok(DateTime::MAX), "o"), "9999-12-31T23:59:59.9999999");
    assert_eq!(date("2021-01-03").iso_week(), (2020, 53));
    let utc = date("2020-01-02 03:04:05").with_kind(DateTimeKind::Utc);
    assert_eq!(utc.to_file_time(), Ok(132224078450000000));
}

#[test]
fn arithmetic_clamps_days_and_checks_range() {
    let start = date("2024-01-31");
    assert_eq!(show(start.add_months(1), "s"), "2024-02-29T00:00:00");
    assert_eq!(show(start.add_months(-2), "s"), "2023-11-30T00:00:00");
    assert_eq!(
        show(start.add_units(1e9, TICKS_PER_SECOND), "s"),
        "2055-10-09T01:46:40"
    );
    assert_eq!(start.add_years(-2024), Err(TimeError::OutOfRange));
    assert_eq!(
        start.add_units(f64::INFINITY, TICKS_PER_DAY),
        Err(TimeError::OutOfRange)
    );
    assert_eq!(
        TimeSpan::from_units(1e9, TICKS_PER_DAY),
        Err(TimeError::Overflow)
    );
}

#[test]
fn dates_format() {
    for (format, expected) in [
        ("", "7/4/2009 3:06:08\u{202f}PM"),
        ("D", "Saturday, July 4, 2009"),
        ("r", "Sat, 04 Jul 2009 15:06:08 GMT"),
        ("d/M/yy h:m:s tt", "4/7/09 3:6:8 PM"),
        ("ddd MMM hh t", "Sat Jul 03 P"),
        ("ss.FFFF|ss.ffff|f|s.F", "08.05|08.0500|0|8"),
        (r"'day' d 'at' H\h", "day 4 at 15h"),
        ("%d", "4"),
        ("YYYY-DD", "YYYY-DD"),
        ("h", "Format"),
        ("d 'open", "Format"),
    ] {
        assert_eq!(show(Ok(date("2009-07-04 15:06:08.05")), format), expected);
    }
}

#[test]
fn dates_parse_in_common_layouts() {
    for (text, expected) in [
        ("3/4/2020", "2020-03-04 00:00:00"),
        ("2020/3/4 5:06 PM", "2020-03-04 17:06:00"),
        ("4 March 2020 5pm", "2020-03-04 17:00:00"),
        ("Wed, Mar 4, 2020 17:06:07", "2020-03-04 17:06:07"),
        ("04-Mar-20", "2020-03-04 00:00:00"),
        ("2020-03-04T05:06:07.25", "2020-03-04 05:06:07.25"),
        ("March 2020", "2020-03-01 00:00:00"),
        ("3/4/49", "2049-03-04 00:00:00"),
        ("13/4/2020", "Format"),
        ("20200304", "Format"),
        ("2020-02-30", "Format"),
        ("soon", "Format"),
        ("", "Format"),
    ] {
        assert_eq!(
            show(
                DateTime::parse(text, NONE, &EN_US),
                "yyyy-MM-dd HH:mm:ss.FF"
            ),
            expected,
            "{text}"
        );
    }
}

#[test]
fn every_culture_reads_what_it_writes() {
    let start = date("2020-03-04 17:06:07");
    for culture in crate::text::culture::ALL {
        for format in ["G", "F", "o"] {
            let mut text = String::new();
            start.format(&mut text, format, culture).unwrap();
            assert_eq!(DateTime::parse(&text, NONE, culture), Ok(start), "{text}");
            assert_eq!(
                DateTime::parse_exact(&text, format, NONE, culture),
                Ok(start),
                "{text}"
            );
        }
    }
    assert_eq!(
        Culture::by_name("de-de").map(|culture| culture.lcid),
        Some(1031)
    );
}

#[test]
fn exact_parsing_follows_the_format() {
    for (text, format, expected) in [
        (
            "[1518-11-01 23:58]",
            "[yyyy-MM-dd HH:mm]",
            "1518-11-01T23:58:00",
        ),
        ("20200304170607", "yyyyMMddHHmmss", "2020-03-04T17:06:07"),
        (
            "4 mar 75 12:30 am",
            "d MMM yy h:mm tt",
            "1975-03-04T00:30:00",
        ),
        ("4.3.2020", "dd.MM.yyyy", "Format"),
        ("2020-03-04 ", "yyyy-MM-dd", "Format"),
        ("Monday 2020-03-04", "dddd yyyy-MM-dd", "Format"),
    ] {
        assert_eq!(
            show(DateTime::parse_exact(text, format, NONE, &INVARIANT), "s"),
            expected,
            "{text}"
        );
    }
}

#[test]
fn offsets_name_an_instant() {
    let parse = |text| DateTimeOffset::parse(text, NONE, &INVARIANT).unwrap();
    let noon = parse("2020-06-01 12:00 +05:30");
    assert_eq!(noon, parse("2020-06-01T06:30:00Z"));
    assert_eq!(noon.to_string(), "06/01/2020 12:00:00 +05:30");
    assert_eq!(noon.to_unix_time(TICKS_PER_SECOND), 1590993000);
    assert_eq!(
        noon.to_offset(TimeSpan(15 * TICKS_PER_HOUR)),
        Err(TimeError::OutOfRange)
    );
    let kept = DateTime::parse(
        "2020-01-02T03:04:05Z",
        DateTimeStyles::ROUNDTRIP_KIND,
        &INVARIANT,
    );
    assert_eq!(show(kept, "o"), "2020-01-02T03:04:05.0000000Z");
}

#[test]
fn durations_parse() {
    for (text, expected) in [
        ("1:30", "01:30:00"),
        ("1:02:03.5", "01:02:03.5000000"),
        ("7", "7.00:00:00"),
        ("-0:0:30", "-00:00:30"),
        ("24:00:00", "24.00:00:00"),
        ("10675199.02:48:05.4775807", "10675199.02:48:05.4775807"),
        ("0:60", "Overflow"),
        ("abc", "Format"),
    ] {
        let parsed = TimeSpan::parse(text, &EN_US);
        assert_eq!(
            parsed.map_or_else(|error| format!("{error:?}"), |span| span.to_string()),
            expected
        );
    }
    assert_eq!(
        TimeSpan::parse_exact("01:30", r"mm\:ss", &EN_US),
        Ok(TimeSpan(90 * TICKS_PER_SECOND))
    );
}

#[test]
fn durations_format() {
    let span = TimeSpan::from_parts([1, 2, 3, 4, 50, 0]).unwrap();
    for (format, expected) in [
        ("d'd 'h'h 'm'm'", Some("1d 2h 3m")),
        (r"mm\:ss\.fff", Some("03:04.050")),
        ("g", Some("1:2:03:04.05")),
        ("G", Some("1:02:03:04.0500000")),
        ("hh:mm", None),
    ] {
        let mut out = String::new();
        let result = span.format(&mut out, format, &EN_US);
        assert_eq!(result.ok().map(|()| out.as_str()), expected);
    }
}

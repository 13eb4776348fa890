//! Dates, times, durations and clocks.

pub mod calendar;
mod date_only;
mod date_time;
pub mod date_time_offset;
mod moment;
mod stopwatch;
mod time_only;
mod time_span;
pub mod time_zone;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[
        &calendar::CALENDAR,
        &calendar::DAY_OF_WEEK,
        &calendar::GREGORIAN,
        &calendar::ISO_WEEK,
        &calendar::WEEK_RULE,
        &date_only::DATE_ONLY,
        &date_time::DATE_TIME_KIND,
        &date_time_offset::DATE_TIME_OFFSET,
        &moment::DATE_TIME_STYLES,
        &stopwatch::STOPWATCH,
        &time_only::TIME_ONLY,
        &time_zone::TIME_ZONE,
        &time_zone::TIME_ZONE_NOT_FOUND,
    ],
    extensions: &[
        (&types::DATE_TIME, date_time::members),
        (&types::TIME_SPAN, time_span::members),
    ],
};

//! The values that JSON's numbers and date-like strings stand for.

use num_bigint::BigInt;
use psjit_core::error::{Result, Unwind};
use psjit_core::members;
use psjit_core::text::culture::INVARIANT;
use psjit_core::text::time::{
    DateTime, DateTimeKind, DateTimeOffset, DateTimeStyles, TICKS_PER_MILLISECOND, TimeSpan,
};
use psjit_core::types::Type;
use psjit_core::value::Value;

/// What a string that looks like a timestamp becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dates {
    /// A date of the kind that the text implies.
    AsWritten,
    Local,
    Utc,
    Offset,
    Text,
}

/// A number as JavaScript writes it: also in hexadecimal, in octal, or with a bare point.
pub fn number(text: &str) -> Option<Value> {
    let is_float = text.contains(['.', 'e', 'E']);
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => i64::from_str_radix(&text[2..], 16).ok().map(Value::from),
        [b'0', b'0'..=b'9', ..] => i64::from_str_radix(text, 8).ok().map(Value::from),
        [.., b'0'..=b'9' | b'.'] if is_float => text.parse::<f64>().ok().map(Value::from),
        _ => (text.parse::<i64>().map(Value::from).ok())
            .or_else(|| text.parse::<BigInt>().map(Value::from).ok()),
    }
}

/// Whether a text that [`number`] accepts is also a number in standard JSON.
pub fn is_standard_number(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let has_bare_point = text
        .split_once('.')
        .is_some_and(|(_, rest)| !rest.starts_with(|c: char| c.is_ascii_digit()));
    !has_bare_point && !matches!(digits, [b'.', ..] | [b'0', b'0'..=b'9' | b'x' | b'X', ..])
}

/// The date that a string stands for, if it is `2021-03-04T05:06:07` or `/Date(86400000)/`.
#[inline]
pub fn date(text: &str, dates: Dates) -> Result<Option<Value>> {
    let found = match text.as_bytes() {
        _ if dates == Dates::Text => None,
        [b'/', b'D', ..] => epoch_date(text),
        bytes if bytes.get(10) == Some(&b'T') => iso_date(text),
        _ => None,
    };
    found
        .map(|(date, offset)| of_kind(date, offset, dates))
        .transpose()
}

fn of_kind(date: DateTime, offset: Option<DateTimeOffset>, dates: Dates) -> Result<Value> {
    Ok(match (dates, date.kind()) {
        (Dates::Local, DateTimeKind::Unspecified) => date.with_kind(DateTimeKind::Local).into(),
        (Dates::Utc, DateTimeKind::Unspecified) => date.with_kind(DateTimeKind::Utc).into(),
        (Dates::Local, _) => date.to_local().into(),
        (Dates::Utc, _) => date.to_universal().into(),
        (Dates::Offset, _) => {
            let (clock, offset) = offset.map_or((date, date.utc_offset()), |written| {
                (written.clock(), written.offset())
            });
            let ty = Type::named("DateTimeOffset")
                .ok_or_else(|| Unwind::unsupported("DateTimeOffset"))?;
            members::construct(ty, &[clock.ticks().into(), offset.into()])?
        }
        _ => date.into(),
    })
}

fn iso_date(text: &str) -> Option<(DateTime, Option<DateTimeOffset>)> {
    const PATTERN: &[u8] = b"0000-00-00T00:00:00";
    let (clock, rest) = text.as_bytes().split_at_checked(PATTERN.len())?;
    let fits =
        |(byte, wanted): (&u8, &u8)| byte == wanted || *wanted == b'0' && byte.is_ascii_digit();
    let is_suffix = |byte: &u8| byte.is_ascii_digit() || b".+-:Zz".contains(byte);
    if !clock.iter().zip(PATTERN).all(fits) || !rest.iter().all(is_suffix) {
        return None;
    }
    let date = DateTime::parse(text, DateTimeStyles::ROUNDTRIP_KIND, &INVARIANT).ok()?;
    let offset = (date.kind() == DateTimeKind::Local)
        .then(|| DateTimeOffset::parse(text, DateTimeStyles::NONE, &INVARIANT).ok());
    Some((date, offset.flatten()))
}

fn epoch_date(text: &str) -> Option<(DateTime, Option<DateTimeOffset>)> {
    let inner = text.strip_prefix("/Date(")?.strip_suffix(")/")?;
    let zone_at = inner.rfind(['+', '-']).filter(|&at| at > 0);
    let (milliseconds, zone) = inner.split_at(zone_at.unwrap_or(inner.len()));
    let instant =
        DateTimeOffset::from_unix_time(milliseconds.parse().ok()?, TICKS_PER_MILLISECOND).ok()?;
    let utc = instant.utc().with_kind(DateTimeKind::Utc);
    if zone.is_empty() {
        return Some((utc, None));
    }
    let zone = i64::from(zone.parse::<i16>().ok()?);
    let offset = TimeSpan((zone / 100 * 60 + zone % 100) * 60_000 * TICKS_PER_MILLISECOND);
    Some((utc.to_local(), instant.to_offset(offset).ok()))
}

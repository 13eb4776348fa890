//! The values that CLIXML writes as one element of text, and reads back with their types.

use std::fmt::Write;

use psjit_core::error::{Result, exceptions};
use psjit_core::script::ScriptBlock;
use psjit_core::text::culture::INVARIANT;
use psjit_core::text::number_format::{self, Number};
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::Type;
use psjit_core::value::{Str, Value, View};
use psjit_core::{convert, members};
use psjit_dotnet::security::secure_string::SecureString;

const ELEMENTS: &[(&str, &str)] = &[
    ("S", "System.String"),
    ("I32", "System.Int32"),
    ("B", "System.Boolean"),
    ("Db", "System.Double"),
    ("I64", "System.Int64"),
    ("C", "System.Char"),
    ("By", "System.Byte"),
    ("SB", "System.SByte"),
    ("I16", "System.Int16"),
    ("U16", "System.UInt16"),
    ("U32", "System.UInt32"),
    ("U64", "System.UInt64"),
    ("Sg", "System.Single"),
    ("D", "System.Decimal"),
    ("DT", "System.DateTime"),
    ("TS", "System.TimeSpan"),
    ("BA", "System.Byte[]"),
    ("G", "System.Guid"),
    ("URI", "System.Uri"),
    ("Version", "System.Version"),
    ("XD", "System.Xml.XmlDocument"),
    ("SBK", "System.Management.Automation.ScriptBlock"),
    ("SS", "System.Security.SecureString"),
];

const SECOND: u64 = 10_000_000;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// The element's name and content, if the value is a scalar.
pub fn write(value: &Value) -> Result<Option<(&'static str, String)>> {
    let name = value.ty().map_or("", Type::full_name);
    let Some(&(element, _)) = ELEMENTS.iter().find(|(_, own)| *own == name) else {
        return Ok(None);
    };
    let property = |name: &str| members::get(value, &name.into());
    let escaped = |value: &Value| convert::to_string(value).map(|text| escape(text.text()));
    let content = match value.view() {
        View::String(text) => escape(text.text()),
        View::Bool(flag) => flag.to_string(),
        View::Char(unit) => unit.to_string(),
        View::Double(number) => real(number, number.into()),
        View::Single(number) => real(number.into(), number.into()),
        View::TimeSpan(_) => duration(property("Ticks")?.as_integer().unwrap_or(0)),
        View::ScriptBlock(block) => escape(ScriptBlock::text(block).text()),
        View::DateTime(date) => {
            let mut text = String::new();
            date.format(&mut text, "yyyy-MM-ddTHH:mm:ss.FFFFFFFK", &INVARIANT)
                .expect("the format is valid");
            text
        }
        View::Array(_) => escaped(&base64("ToBase64String", value.clone())?)?,
        _ => match (element, value.as_native::<SecureString>()) {
            (_, Some(secret)) => (secret.reveal()?.text().units())
                .map(|unit| format!("{:04x}", unit.swap_bytes()))
                .collect(),
            ("XD", _) => escaped(&property("OuterXml")?)?,
            _ => escaped(value)?,
        },
    };
    Ok(Some((element, content)))
}

/// The value of an element, if it is one of the scalars.
pub fn read(element: &str, content: impl FnOnce() -> Str) -> Result<Option<Value>> {
    let Some(&(_, name)) = ELEMENTS.iter().find(|(own, _)| *own == element) else {
        return Ok(None);
    };
    let content = content();
    let plain = content.to_str();
    let malformed = || exceptions::FORMAT.error(format!("'{content}' is not a {name}."));
    let value = match element {
        // A script block comes back as its text, so that reading a file never makes code.
        "S" | "SBK" => unescape(&content).into(),
        "B" => match plain.trim() {
            "true" | "1" => true.into(),
            "false" | "0" => false.into(),
            _ => return Err(malformed()),
        },
        "C" => Value::char(plain.parse().map_err(|_| malformed())?),
        "Db" => plain.parse::<f64>().map_err(|_| malformed())?.into(),
        "Sg" => plain.parse::<f32>().map_err(|_| malformed())?.into(),
        "BA" => base64("FromBase64String", (&content).into())?,
        "TS" => members::construct(known(name), &[ticks(&plain).ok_or_else(malformed)?.into()])?,
        "DT" => {
            let arguments = [(&content).into(), Value::NULL, "RoundtripKind".into()];
            members::call_static(known(name), "Parse", &arguments)?
        }
        "SS" => {
            let unit = |at| Some(hex_unit(plain.get(at..at + 4)?)?.swap_bytes());
            let units: Option<Vec<u16>> = (0..plain.len()).step_by(4).map(unit).collect();
            SecureString::create(Text::Wide(&units.ok_or_else(malformed)?))
        }
        _ => convert::to(&unescape(&content).into(), known(name))?,
    };
    Ok(Some(value))
}

pub fn known(name: &str) -> Type {
    Type::named(name).expect("the .NET library is installed with the cmdlets")
}

fn base64(method: &str, argument: Value) -> Result<Value> {
    members::call_static(known("System.Convert"), method, &[argument])
}

fn real(value: f64, number: Number) -> String {
    let mut text = String::new();
    match value {
        f64::INFINITY => text.push_str("INF"),
        f64::NEG_INFINITY => text.push_str("-INF"),
        _ => number_format::write_number(&mut text, number, &INVARIANT),
    }
    text
}

/// An ISO 8601 duration, such as `P1DT2H0.5S`.
fn duration(ticks: i64) -> String {
    let mut text = String::from(if ticks < 0 { "-P" } else { "P" });
    let ticks = ticks.unsigned_abs();
    if ticks >= DAY {
        _ = write!(text, "{}D", ticks / DAY);
    }
    if ticks == 0 || !ticks.is_multiple_of(DAY) {
        text.push('T');
    }
    for (count, unit) in [(ticks % DAY / HOUR, 'H'), (ticks % HOUR / MINUTE, 'M')] {
        if count > 0 {
            _ = write!(text, "{count}{unit}");
        }
    }
    if ticks == 0 || !ticks.is_multiple_of(MINUTE) {
        let seconds = format!("{}.{:07}", ticks % MINUTE / SECOND, ticks % SECOND);
        _ = write!(
            text,
            "{}S",
            seconds.trim_end_matches('0').trim_end_matches('.')
        );
    }
    text
}

fn ticks(duration: &str) -> Option<i64> {
    let (sign, unsigned) = duration
        .strip_prefix('-')
        .map_or((1, duration), |rest| (-1, rest));
    let mut rest = unsigned.strip_prefix('P')?;
    let mut total = 0i128;
    for (letter, size) in [('D', DAY), ('H', HOUR), ('M', MINUTE), ('S', SECOND)] {
        if let Some((count, after)) = rest.split_once(letter) {
            let (whole, fraction) = count.split_once('.').unwrap_or((count, ""));
            total += i128::from(whole.parse::<u64>().ok()?) * i128::from(size);
            total += i128::from(format!("{fraction:0<7.7}").parse::<u32>().ok()?);
            rest = after;
        }
        rest = rest.strip_prefix('T').unwrap_or(rest);
    }
    (sign * total).try_into().ok().filter(|_| rest.is_empty())
}

/// Text as markup. What XML cannot hold becomes `_xHHHH_`, and so does a `_` that would look like it.
pub fn escape(text: Text) -> String {
    let mut out = String::with_capacity(text.len());
    let mut units = text.units().peekable();
    while let Some(unit) = units.next() {
        let is_ambiguous = unit == 0x5f && matches!(units.peek(), Some(0x58 | 0x78));
        match char::from_u32(unit.into()) {
            Some('&') => out.push_str("&amp;"),
            Some('<') => out.push_str("&lt;"),
            Some('>') => out.push_str("&gt;"),
            Some(plain) if !plain.is_control() && !is_ambiguous => out.push(plain),
            _ => _ = write!(out, "_x{unit:04X}_"),
        }
    }
    out
}

pub fn unescape(text: &Str) -> Str {
    let plain = text.to_str();
    if !plain.contains("_x") {
        return text.clone();
    }
    let (mut out, mut rest) = (TextBuf::new(), &*plain);
    while let Some((before, after)) = rest.split_once("_x") {
        out.push_str(before);
        let digits = after.get(..5).and_then(|code| code.strip_suffix('_'));
        rest = match digits.and_then(hex_unit) {
            Some(unit) => {
                out.push_text(Str::from_unit(unit).text());
                &after[5..]
            }
            None => {
                out.push_str("_x");
                after
            }
        };
    }
    out.push_str(rest);
    out.into()
}

fn hex_unit(digits: &str) -> Option<u16> {
    u16::from_str_radix(digits, 16).ok()
}

//! The `strftime`-like formats of `Get-Date -UFormat`.

use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::text::culture::Culture;
use psjit_core::text::time::{DateTime, TICKS_PER_SECOND};

pub fn format(date: DateTime, format: &str) -> Result<String> {
    let mut out = String::new();
    let mut characters = format.strip_prefix('+').unwrap_or(format).chars();
    while let Some(character) = characters.next() {
        match (character == '%').then(|| characters.next()).flatten() {
            Some(code) => match pattern(code) {
                Some(pattern) => {
                    convert::write_formatted(&mut out, &date.into(), pattern, Culture::current())?
                }
                None => out.push_str(&computed(date, code)),
            },
            None => out.push(character),
        }
    }
    Ok(out)
}

/// The .NET format that a code stands for.
fn pattern(code: char) -> Option<&'static str> {
    Some(match code {
        'A' => "dddd",
        'a' => "ddd",
        'B' => "MMMM",
        'b' | 'h' => "MMM",
        'c' => "ddd dd MMM yyyy HH:mm:ss",
        'D' | 'x' => "MM/dd/yy",
        'd' => "dd",
        'F' => "yyyy-MM-dd",
        'H' => "HH",
        'I' => "hh",
        'M' => "mm",
        'm' => "MM",
        'p' => "tt",
        'R' => "HH:mm",
        'r' => "hh:mm:ss tt",
        'S' => "ss",
        'T' | 'X' => "HH:mm:ss",
        'Y' => "yyyy",
        'y' => "yy",
        'Z' => "zz",
        _ => return None,
    })
}

fn computed(date: DateTime, code: char) -> String {
    let hour = date.time_of_day().hours();
    let (week_year, week) = date.iso_week();
    match code {
        'C' => (date.date().year / 100).to_string(),
        'e' => format!("{:2}", date.date().day),
        'G' => format!("{week_year:04}"),
        'g' => format!("{:02}", week_year % 100),
        'j' => format!("{:03}", date.day_of_year()),
        'k' => format!("{hour:2}"),
        'l' => format!("{:2}", (hour + 11) % 12 + 1),
        'n' => "\n".into(),
        's' => {
            let elapsed = date.to_universal().since(DateTime::UNIX_EPOCH);
            elapsed.total(TICKS_PER_SECOND).round().to_string()
        }
        't' => "\t".into(),
        // Unlike `strftime`, `pwsh` counts these weeks from New Year's Day.
        'U' | 'W' => (date.day_of_year() / 7).to_string(),
        'u' => ((date.day_of_week() + 6) % 7 + 1).to_string(),
        'V' => format!("{week:02}"),
        'w' => date.day_of_week().to_string(),
        _ => code.into(),
    }
}

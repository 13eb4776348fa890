//! A profile as text: the hottest functions and lines, and why they are slow.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::time::Duration;

use super::causes;
use super::samples::{Mode, Profile, Spot};

const MOST_ROWS: usize = 10;
const MOST_CAUSES: usize = 4;
const WIDEST_SOURCE: usize = 60;
/// Less of the run than this is not worth explaining.
const HOT_PERCENT: f64 = 3.0;

/// The samples of one function or line.
#[derive(Default)]
struct Row {
    time: Duration,
    modes: BTreeMap<Mode, Duration>,
    spots: Vec<(Spot, Duration)>,
}

impl Row {
    fn main_mode(&self) -> &'static str {
        match self.modes.iter().max_by_key(|it| it.1) {
            Some((Mode::Native, _)) => "native",
            Some((Mode::Interpreted, _)) => "interpreted",
            _ => "runtime",
        }
    }

    fn causes(&self, total: Duration) -> BTreeSet<(String, &'static str)> {
        let hot = self.spots.iter().filter(|it| is_hot(it.1, total));
        hot.flat_map(|&(spot, _)| {
            let causes = causes::of(spot).into_iter();
            causes.map(move |(line, cause)| (spot.function.place(line), cause))
        })
        .collect()
    }
}

pub fn percent(time: Duration, total: Duration) -> f64 {
    100.0 * time.div_duration_f64(total)
}

fn is_hot(time: Duration, total: Duration) -> bool {
    percent(time, total) >= HOT_PERCENT
}

fn hottest(profile: &Profile, label: fn(Spot) -> String) -> Vec<(String, Row)> {
    let mut rows = BTreeMap::<String, Row>::new();
    for (&spot, &time) in &profile.spots {
        let row = rows.entry(label(spot)).or_default();
        row.time += time;
        *row.modes.entry(spot.mode).or_default() += time;
        row.spots.push((spot, time));
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|(_, row)| Reverse(row.time));
    rows.truncate(MOST_ROWS);
    rows
}

fn line_label(spot: Spot) -> String {
    let line = spot.function.line(spot.pc);
    let source = spot.function.0.body.script.source.line_text(line).trim();
    let source: String = source.chars().take(WIDEST_SOURCE).collect();
    format!("{}  {source}", spot.function.place(line))
}

pub fn text(profile: &Profile) -> String {
    let (total, elapsed) = (profile.sampled(), profile.elapsed.as_millis());
    if total.is_zero() {
        return format!("\nNo samples in {elapsed} ms: no script code ran for long enough.\n");
    }
    let mut text = format!("\n{} samples in {elapsed} ms\n", profile.samples);
    let functions = hottest(profile, |spot| spot.function.label());
    let lines = hottest(profile, line_label);
    for (title, rows) in [("function", &functions), ("line", &lines)] {
        let _ = writeln!(text, "\n  self      ms  ran as       {title}");
        for (label, row) in rows {
            let (share, time) = (percent(row.time, total), row.time.as_millis());
            let mode = row.main_mode();
            let _ = writeln!(text, "{share:5.1}% {time:7}  {mode:11}  {label}");
        }
    }
    let mut causes = Vec::new();
    for (_, row) in &lines {
        for cause in row.causes(total).into_iter().take(MOST_CAUSES) {
            if !causes.contains(&cause) {
                causes.push(cause);
            }
        }
    }
    if !causes.is_empty() {
        text.push_str("\nWhy it is slow\n");
    }
    for (place, cause) in causes {
        let _ = writeln!(text, "  {place}: {cause}");
    }
    text
}

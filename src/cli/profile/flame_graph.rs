//! A profile as a flame graph in SVG: a box for each function, on top of its caller's.

use std::io::{self, Write};

use inferno::flamegraph::{self, Options};

use super::samples::Profile;

pub fn write(profile: &Profile, out: impl Write) -> io::Result<()> {
    let fold = |(labels, time): (Vec<String>, std::time::Duration)| {
        let labels = Vec::from_iter(labels.iter().map(|label| label.replace(';', ",")));
        format!("{} {}", labels.join(";"), time.as_micros().max(1))
    };
    let mut stacks = Vec::from_iter(profile.stacks().into_iter().map(fold));
    // The library refuses to draw nothing.
    if stacks.is_empty() {
        stacks.push("(the run ended before the first sample) 1".into());
    }
    let mut options = Options::default();
    options.title = "psjit profile".into();
    options.count_name = "microseconds".into();
    options.deterministic = true;
    flamegraph::from_lines(&mut options, stacks.iter().map(String::as_str), out)
}

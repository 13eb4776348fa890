//! A terminal's escape sequences: finding them in text, and whether output keeps them.

use std::cell::Cell;

pub const ESCAPE: u8 = 0x1b;
pub const RESET: &str = "\x1b[0m";

/// `$PSStyle.OutputRendering`: where formatted output keeps its escape sequences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rendering {
    /// On the host, but not in strings and files.
    Host,
    PlainText,
    Ansi,
}

thread_local!(static RENDERING: Cell<Rendering> = Cell::new(Rendering::from_environment()));

impl Rendering {
    pub fn current() -> Rendering {
        RENDERING.get()
    }

    pub fn make_current(self) {
        RENDERING.set(self);
    }

    fn from_environment() -> Rendering {
        let is_monochrome = |term| term == "dumb" || term == "xterm-mono" || term == "xtermm";
        if std::env::var_os("NO_COLOR").is_some()
            || std::env::var_os("TERM").is_some_and(is_monochrome)
        {
            Rendering::PlainText
        } else {
            Rendering::Host
        }
    }
}

/// How far a `ConsoleColor`'s code is from the code for black.
pub fn console_colour(colour: i64) -> i64 {
    // The console's bits are blue, green, red, bright. A terminal's are red, green, blue.
    (colour >> 2 & 1) + (colour & 2) + (colour << 2 & 4) + (colour >> 3 & 1) * 60
}

/// The length of the colour, mode or hyperlink sequence that the text starts with.
pub fn sequence_length(text: &str) -> Option<usize> {
    if let Some(rest) = text.strip_prefix("\x1b]8;") {
        return rest
            .find("\x1b\\")
            .map(|end| text.len() - rest.len() + end + 2);
    }
    let rest = text.strip_prefix("\x1b[")?;
    let rest = match rest.strip_prefix('?') {
        Some(mode) => mode
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .strip_prefix(['h', 'l'])?,
        None => rest
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix('m')?,
    };
    Some(text.len() - rest.len())
}

/// The text without the sequences that [`sequence_length`] knows. Those that move the cursor stay.
pub fn strip(mut text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    while let Some(start) = memchr::memchr(ESCAPE, text.as_bytes()) {
        let length = sequence_length(&text[start..]);
        let kept = start + usize::from(length.is_none());
        plain.push_str(&text[..kept]);
        text = &text[kept + length.unwrap_or(0)..];
    }
    plain + text
}

#[cfg(test)]
mod tests {
    #[test]
    fn colours_and_links_are_stripped() {
        let text = "\x1b[1;31ma\x1b[m\x1b]8;;x\x1b\\b\x1b[?25l\x1b[2J";
        assert_eq!(super::strip(text), "ab\x1b[2J");
    }
}

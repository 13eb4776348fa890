//! Script text, ranges within it, and their lines and columns.

use std::cell::OnceCell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// A half-open range of byte offsets into a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// A place as scripts see it: both numbers start at 1, and columns count UTF-16 units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The text of a script, and the file that it came from, if any.
#[derive(Debug)]
pub struct Source {
    path: Option<PathBuf>,
    text: String,
    /// Most runs never ask for a line number, so the index is built on demand.
    line_starts: OnceCell<Vec<u32>>,
}

impl Source {
    pub fn new(path: Option<PathBuf>, text: impl Into<String>) -> Self {
        Self {
            path,
            text: text.into(),
            line_starts: OnceCell::new(),
        }
    }

    /// Text with no file behind it, as given to `-Command` or `Invoke-Expression`.
    pub fn anonymous(text: impl Into<String>) -> Self {
        Self::new(None, text)
    }

    /// The contents of a script file, decoded by [`decode`].
    pub fn from_bytes(path: Option<PathBuf>, bytes: Vec<u8>) -> Self {
        Self::new(path, decode(bytes))
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of `span`, or nothing if the span belongs to another source.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The line, from 1, that holds `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let before = self.slice(Span::new(self.line_span(line).start, offset));
        let column = before.encode_utf16().count() as u32 + 1;
        Position { line, column }
    }

    /// The extent of a line, with its terminator. Lines count from 1.
    pub fn line_span(&self, line: u32) -> Span {
        let start_of = |index: u32| {
            let start = self.line_starts().get(index as usize).copied();
            start.unwrap_or(self.text.len() as u32)
        };
        Span::new(start_of(line.saturating_sub(1)), start_of(line))
    }

    /// The text of a line, without its terminator. Lines count from 1.
    pub fn line_text(&self, line: u32) -> &str {
        self.slice(self.line_span(line))
            .trim_end_matches(['\r', '\n'])
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0)
                .chain(ends.map(|at| at as u32 + 1))
                .collect()
        })
    }
}

/// Decodes a script by its byte order mark, and as UTF-8 without one. Bad input becomes U+FFFD.
pub fn decode(mut bytes: Vec<u8>) -> String {
    match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, rest @ ..] => return decode_utf32(rest, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, rest @ ..] => return decode_utf32(rest, u32::from_be_bytes),
        [0xFF, 0xFE, rest @ ..] => return decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => return decode_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units
        .map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_starts_a_line() {
        let source = Source::anonymous("a\r\nb\rc\n😀d");
        assert_eq!(source.line_text(1), "a");
        assert_eq!(source.line_text(3), "c");
        assert_eq!(source.position(11), Position { line: 4, column: 3 });
    }

    #[test]
    fn byte_order_marks_choose_the_encoding() {
        assert_eq!(decode(b"\xEF\xBB\xBFa\xFF".to_vec()), "a\u{FFFD}");
        assert_eq!(decode(b"\xFF\xFEa\0b\0".to_vec()), "ab");
        assert_eq!(decode(b"\xFE\xFF\0a".to_vec()), "a");
        assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0".to_vec()), "a");
    }
}

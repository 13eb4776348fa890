//! Text as a terminal sees it: measured in cells, cut to a width, and wrapped between words.

use std::borrow::Cow;

use psjit_core::text::ansi;
use unicode_width::UnicodeWidthChar;

use crate::format::packet::Alignment;

pub const ELLIPSIS: char = '…';

/// As `pwsh` counts: every UTF-16 unit is a cell, even a control character or a combining mark, and
/// of the wide characters it knows only those of East Asian scripts.
fn character_width(character: char) -> usize {
    let is_symbol = ('\u{2300}'..'\u{2e80}').contains(&character);
    match character.width() {
        Some(2) if !is_symbol => 2,
        _ => character.len_utf16(),
    }
}

/// The characters and escape sequences of a text, each with the cells that it takes.
fn glyphs(mut text: &str) -> impl Iterator<Item = (&str, usize)> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let plain = || (first.len_utf8(), character_width(first));
        let (length, cells) = ansi::sequence_length(text).map_or_else(plain, |length| (length, 0));
        let glyph;
        (glyph, text) = text.split_at(length);
        Some((glyph, cells))
    })
}

pub fn width(text: &str) -> usize {
    if text.bytes().all(|byte| byte < 0x80 && byte != ansi::ESCAPE) {
        return text.len();
    }
    glyphs(text).map(|(_, cells)| cells).sum()
}

/// The longest start of the text that fits.
pub fn head(text: &str, mut room: usize) -> &str {
    let fitting = glyphs(text).map_while(|(glyph, cells)| {
        room = room.checked_sub(cells)?;
        Some(glyph.len())
    });
    &text[..fitting.sum()]
}

/// The longest end of the text that fits.
fn tail(text: &str, room: usize) -> &str {
    let mut excess = width(text).saturating_sub(room);
    let dropped = glyphs(text).map_while(|(glyph, cells)| {
        let length = (excess > 0).then_some(glyph.len());
        excess = excess.saturating_sub(cells);
        length
    });
    &text[dropped.sum()..]
}

pub fn pad(out: &mut String, count: usize) {
    out.extend(std::iter::repeat_n(' ', count));
}

/// Appends the text's first line, aligned in or cut to so many cells. Returns the padding that is
/// still due on its right.
pub fn fit(out: &mut String, text: &str, room: usize, alignment: Alignment) -> usize {
    let mut text = match memchr::memchr2(b'\r', b'\n', text.as_bytes()) {
        Some(end) => Cow::Owned(format!("{}{ELLIPSIS}", &text[..end])),
        None => Cow::Borrowed(text),
    };
    let mut cells = width(&text);
    if cells > room {
        text = cut(&text, room, alignment).into();
        cells = width(&text);
    }
    let spare = room.saturating_sub(cells);
    let before = match alignment {
        Alignment::Left => 0,
        Alignment::Center => spare / 2,
        Alignment::Right => spare,
    };
    pad(out, before);
    out.push_str(&text);
    spare - before
}

fn cut(text: &str, room: usize, alignment: Alignment) -> String {
    let mut cut = match (alignment, room) {
        (Alignment::Right, 0..=1) => tail(text, room).to_owned(),
        (Alignment::Right, _) => format!("{ELLIPSIS}{}", tail(text, room - 1)),
        (_, 0..=1) => head(text, room).to_owned(),
        _ => format!("{}{ELLIPSIS}", head(text, room - 1)),
    };
    if cut.as_bytes().contains(&ansi::ESCAPE) {
        cut.push_str(ansi::RESET);
    }
    cut
}

/// The lines of a text, broken to fit. A word takes the space after it along, and only one that
/// is longer than a whole line is split.
pub fn wrap(text: &str, room: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    for line in text.split('\n') {
        wrap_line(line.trim_end_matches('\r'), room.max(1), &mut lines);
    }
    lines
}

fn wrap_line<'a>(line: &'a str, room: usize, lines: &mut Vec<&'a str>) {
    if width(line) <= room {
        return lines.push(line);
    }
    let (mut start, mut end, mut used) = (0, 0, 0);
    let mut place = |piece: &str, cells: usize| {
        if used + cells > room && used > 0 {
            lines.push(&line[start..end]);
            (start, used) = (end, 0);
        }
        end += piece.len();
        used += cells;
    };
    for word in line.split_inclusive([' ', '\t']) {
        match width(word) {
            cells if cells <= room => place(word, cells),
            _ => glyphs(word).for_each(|(glyph, cells)| place(glyph, cells)),
        }
    }
    lines.push(&line[start..]);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(text: &str, room: usize, alignment: Alignment) -> String {
        let mut out = String::new();
        let due = fit(&mut out, text, room, alignment);
        pad(&mut out, due);
        out
    }

    #[test]
    fn text_is_fitted_by_cells() {
        assert_eq!(fitted("ab", 5, Alignment::Center), " ab  ");
        assert_eq!(fitted("1234567", 5, Alignment::Right), "…4567");
        assert_eq!(fitted("日本語", 4, Alignment::Left), "日… ");
        assert_eq!(fitted("a\nb", 3, Alignment::Left), "a… ");
        assert_eq!(width("\x1b[31mred\x1b[0m"), 3);
    }

    #[test]
    fn lines_break_after_spaces_and_inside_long_words() {
        assert_eq!(wrap("one two three\r\nx", 8), ["one two ", "three", "x"]);
        assert_eq!(wrap("a bcdefgh", 4), ["a bc", "defg", "h"]);
    }
}

//! Borrowed and growable text with .NET's UTF-16 semantics, stored a byte a unit while it is ASCII.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Bound, RangeBounds};

use memchr::memmem;

use crate::error::Result;
use crate::value::Str;

/// A borrowed string whose lengths and offsets count UTF-16 units.
#[derive(Clone, Copy, Debug)]
pub enum Text<'a> {
    /// Holds only ASCII, so that a byte is a unit.
    Ascii(&'a str),
    /// Holds any units: lone surrogates, or by chance only ASCII.
    Wide(&'a [u16]),
}

impl<'a> Text<'a> {
    pub const EMPTY: Text<'static> = Text::Ascii("");

    #[inline]
    pub fn len(self) -> usize {
        match self {
            Text::Ascii(text) => text.len(),
            Text::Wide(units) => units.len(),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The unit at `index`, which must be in range.
    #[inline]
    pub fn unit(self, index: usize) -> u16 {
        match self {
            Text::Ascii(text) => text.as_bytes()[index].into(),
            Text::Wide(units) => units[index],
        }
    }

    #[inline]
    pub fn get(self, index: usize) -> Option<u16> {
        (index < self.len()).then(|| self.unit(index))
    }

    #[inline]
    pub fn units(self) -> impl DoubleEndedIterator<Item = u16> + ExactSizeIterator + Clone + 'a {
        (0..self.len()).map(move |index| self.unit(index))
    }

    /// The part in `range`, which must lie within the text.
    #[inline]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Text<'a> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last + 1,
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len(),
        };
        match self {
            Text::Ascii(text) => Text::Ascii(&text[start..end]),
            Text::Wide(units) => Text::Wide(&units[start..end]),
        }
    }

    /// The text as UTF-8, with U+FFFD for each lone surrogate.
    pub fn to_str(self) -> Cow<'a, str> {
        match self {
            Text::Ascii(text) => Cow::Borrowed(text),
            Text::Wide(units) => Cow::Owned(String::from_utf16_lossy(units)),
        }
    }

    pub fn to_utf16(self) -> Cow<'a, [u16]> {
        match self {
            Text::Ascii(text) => text.bytes().map(u16::from).collect(),
            Text::Wide(units) => Cow::Borrowed(units),
        }
    }

    #[inline]
    pub fn find_unit(self, unit: u16) -> Option<usize> {
        match self {
            Text::Ascii(text) => memchr::memchr(u8::try_from(unit).ok()?, text.as_bytes()),
            Text::Wide(units) => units.iter().position(|&other| other == unit),
        }
    }

    pub fn rfind_unit(self, unit: u16) -> Option<usize> {
        match self {
            Text::Ascii(text) => memchr::memrchr(u8::try_from(unit).ok()?, text.as_bytes()),
            Text::Wide(units) => units.iter().rposition(|&other| other == unit),
        }
    }

    /// The offset of the first ordinal occurrence of `needle`.
    #[inline]
    pub fn find(self, needle: Text) -> Option<usize> {
        match (self, needle) {
            _ if needle.len() == 1 => self.find_unit(needle.unit(0)),
            // Setting the library's search up takes longer than one through a line of text.
            (Text::Ascii(text), Text::Ascii(needle)) if text.len() <= 256 && needle.len() > 1 => {
                let (text, needle) = (text.as_bytes(), needle.as_bytes());
                memchr::memchr_iter(needle[0], text).find(|&at| text[at..].starts_with(needle))
            }
            (Text::Ascii(text), Text::Ascii(needle)) => {
                memmem::find(text.as_bytes(), needle.as_bytes())
            }
            _ => (0..=self.len().checked_sub(needle.len())?)
                .find(|&start| self.slice(start..start + needle.len()) == needle),
        }
    }

    /// The offset of the last ordinal occurrence of `needle`.
    pub fn rfind(self, needle: Text) -> Option<usize> {
        match (self, needle) {
            _ if needle.len() == 1 => self.rfind_unit(needle.unit(0)),
            (Text::Ascii(text), Text::Ascii(needle)) => {
                memmem::rfind(text.as_bytes(), needle.as_bytes())
            }
            _ => (0..=self.len().checked_sub(needle.len())?)
                .rfind(|&start| self.slice(start..start + needle.len()) == needle),
        }
    }

    pub fn starts_with(self, prefix: Text) -> bool {
        self.len() >= prefix.len() && self.slice(..prefix.len()) == prefix
    }

    pub fn ends_with(self, suffix: Text) -> bool {
        self.len() >= suffix.len() && self.slice(self.len() - suffix.len()..) == suffix
    }
}

impl<'b> PartialEq<Text<'b>> for Text<'_> {
    #[inline]
    fn eq(&self, other: &Text<'b>) -> bool {
        match (*self, *other) {
            (Text::Ascii(left), Text::Ascii(right)) => left == right,
            (Text::Wide(left), Text::Wide(right)) => left == right,
            (left, right) => left.len() == right.len() && left.units().eq(right.units()),
        }
    }
}

impl Eq for Text<'_> {}

impl PartialOrd for Text<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Ordinal order: by unit, not by culture.
impl Ord for Text<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (*self, *other) {
            (Text::Ascii(left), Text::Ascii(right)) => left.cmp(right),
            (left, right) => left.units().cmp(right.units()),
        }
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.to_str())
    }
}

/// An owned, growable [`Text`]. It widens when the first unit beyond ASCII is pushed.
#[derive(Clone, Debug, Default)]
pub struct TextBuf(Storage);

#[derive(Clone, Debug)]
enum Storage {
    Ascii(String),
    Wide(Vec<u16>),
}

impl Default for Storage {
    fn default() -> Self {
        Storage::Ascii(String::new())
    }
}

impl TextBuf {
    pub const fn new() -> Self {
        TextBuf(Storage::Ascii(String::new()))
    }

    pub fn with_capacity(capacity: usize) -> Self {
        TextBuf(Storage::Ascii(String::with_capacity(capacity)))
    }

    #[inline]
    pub fn as_text(&self) -> Text<'_> {
        match &self.0 {
            Storage::Ascii(text) => Text::Ascii(text),
            Storage::Wide(units) => Text::Wide(units),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.as_text().len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn push_str(&mut self, more: &str) {
        match &mut self.0 {
            Storage::Ascii(text) if more.is_ascii() => text.push_str(more),
            _ => self.widen().extend(more.encode_utf16()),
        }
    }

    #[inline]
    pub fn push_text(&mut self, more: Text) {
        match (&mut self.0, more) {
            (Storage::Ascii(text), Text::Ascii(more)) => text.push_str(more),
            (Storage::Wide(units), Text::Wide(more)) => units.extend_from_slice(more),
            (_, Text::Wide(&[unit])) => self.push_unit(unit),
            _ => self.extend(more.units()),
        }
    }

    /// [`TextBuf::push_text`] where a script decides how long the text gets.
    #[inline]
    pub fn try_push(&mut self, more: Text) -> Result<()> {
        self.reserve(more, 1)?;
        self.push_text(more);
        Ok(())
    }

    /// Makes room for some copies of a text, or fails as a string that is too long does.
    #[inline]
    pub fn reserve(&mut self, more: Text, times: usize) -> Result<()> {
        let spare = match (&self.0, more) {
            (Storage::Ascii(text), Text::Ascii(_)) => text.capacity() - text.len(),
            (Storage::Ascii(text), Text::Wide([..0x80])) => text.capacity() - text.len(),
            (Storage::Ascii(_), Text::Wide(_)) => 0,
            (Storage::Wide(units), _) => units.capacity() - units.len(),
        };
        match more.len().saturating_mul(times) {
            needed if needed <= spare => Ok(()),
            needed => self.grow(more, needed).ok_or_else(Str::too_long),
        }
    }

    fn grow(&mut self, more: Text, needed: usize) -> Option<()> {
        let total = self.len().checked_add(needed);
        let total = total.filter(|&total| total <= Str::LONGEST)?;
        match &mut self.0 {
            Storage::Ascii(text) if matches!(more, Text::Wide(units) if units.iter().any(|&it| it > 127)) =>
            {
                let mut units = Vec::new();
                units.try_reserve(total.max(text.capacity())).ok()?;
                units.extend(text.bytes().map(u16::from));
                self.0 = Storage::Wide(units);
                Some(())
            }
            Storage::Ascii(text) => text.try_reserve(needed).ok(),
            Storage::Wide(units) => units.try_reserve(needed).ok(),
        }
    }

    pub fn repeat(text: Text, times: usize) -> Result<TextBuf> {
        let (mut out, total) = (TextBuf::new(), text.len().saturating_mul(times));
        out.reserve(text, times)?;
        if total > 0 {
            out.push_text(text);
        }
        // Each copy doubles the part that is filled.
        while out.len() < total {
            let copied = ..out.len().min(total - out.len());
            match &mut out.0 {
                Storage::Ascii(text) => text.extend_from_within(copied),
                Storage::Wide(units) => units.extend_from_within(copied),
            }
        }
        Ok(out)
    }

    #[inline]
    pub fn push_unit(&mut self, unit: u16) {
        match &mut self.0 {
            Storage::Ascii(text) if unit < 0x80 => text.push(char::from(unit as u8)),
            _ => self.widen().push(unit),
        }
    }

    pub fn push_char(&mut self, character: char) {
        self.push_str(character.encode_utf8(&mut [0; 4]));
    }

    /// Empties the buffer, which becomes ASCII again.
    pub fn clear(&mut self) {
        match &mut self.0 {
            Storage::Ascii(text) => text.clear(),
            Storage::Wide(_) => *self = TextBuf::new(),
        }
    }

    pub fn truncate(&mut self, len: usize) {
        match &mut self.0 {
            Storage::Ascii(text) => text.truncate(len),
            Storage::Wide(units) => units.truncate(len),
        }
    }

    /// Puts `new` in place of the units in `range`, which must lie within the text.
    pub fn replace_range(&mut self, range: std::ops::Range<usize>, new: Text) {
        match (&mut self.0, new) {
            (Storage::Ascii(text), Text::Ascii(new)) => text.replace_range(range, new),
            (Storage::Ascii(text), _) if new.units().all(|unit| unit < 0x80) => {
                text.replace_range(range, &new.to_str());
            }
            _ => drop(self.widen().splice(range, new.units())),
        }
    }

    fn widen(&mut self) -> &mut Vec<u16> {
        if let Storage::Ascii(text) = &self.0 {
            let mut units = Vec::with_capacity(text.capacity());
            units.extend(text.bytes().map(u16::from));
            self.0 = Storage::Wide(units);
        }
        match &mut self.0 {
            Storage::Wide(units) => units,
            Storage::Ascii(_) => unreachable!("the buffer was just widened"),
        }
    }
}

impl Extend<u16> for TextBuf {
    fn extend<I: IntoIterator<Item = u16>>(&mut self, units: I) {
        units.into_iter().for_each(|unit| self.push_unit(unit));
    }
}

impl FromIterator<u16> for TextBuf {
    fn from_iter<I: IntoIterator<Item = u16>>(units: I) -> Self {
        let units = units.into_iter();
        let mut buffer = TextBuf::with_capacity(units.size_hint().0);
        buffer.extend(units);
        buffer
    }
}

impl From<&str> for TextBuf {
    fn from(text: &str) -> Self {
        let mut buffer = TextBuf::new();
        buffer.push_str(text);
        buffer
    }
}

impl From<String> for TextBuf {
    fn from(text: String) -> Self {
        if text.is_ascii() {
            TextBuf(Storage::Ascii(text))
        } else {
            TextBuf(Storage::Wide(text.encode_utf16().collect()))
        }
    }
}

impl From<Text<'_>> for TextBuf {
    fn from(text: Text) -> Self {
        let mut buffer = TextBuf::with_capacity(text.len());
        buffer.push_text(text);
        buffer
    }
}

impl fmt::Write for TextBuf {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text);
        Ok(())
    }
}

impl fmt::Display for TextBuf {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.as_text().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_widens_and_still_matches_ascii() {
        let mut buffer = TextBuf::from("abab");
        buffer.push_str("😀");
        let text = buffer.as_text();
        assert_eq!(text.len(), 6);
        assert_eq!(text.slice(..2), Text::Ascii("ab"));
        assert_eq!(text.find(Text::Ascii("ba")), Some(1));
        assert_eq!(text.rfind(Text::Ascii("ab")), Some(2));
        assert_eq!(text.slice(3..5).to_str(), "b\u{fffd}");
    }
}

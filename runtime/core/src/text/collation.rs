//! Order, equality and searching by the invariant (or en-US) culture, as .NET does them with ICU.
//!
//! Punctuation sorts before digits and digits before letters, `a` comes just before `A`, and most
//! control characters are invisible. ASCII text never touches the collator.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::OnceLock;

use icu_collator::CollatorBorrowed;
use icu_collator::options::{CollatorOptions, Strength};

use super::Text;
use super::case::{self, Case};
use super::category::{self, Category};

/// The rank of each ASCII character, the same for both cases. Zero marks an invisible one.
static WEIGHTS: [u8; 256] = {
    let order =
        b"\t\n\x0b\x0c\r _-,;:!?.'\"()[]{}@*/\\&#%`^+<=>|~$0123456789abcdefghijklmnopqrstuvwxyz";
    let mut weights = [0; 256];
    let mut rank = 0;
    while rank < order.len() {
        weights[order[rank] as usize] = rank as u8 + 1;
        weights[order[rank].to_ascii_uppercase() as usize] = rank as u8 + 1;
        rank += 1;
    }
    weights
};

fn collator(case: Case) -> &'static CollatorBorrowed<'static> {
    static COLLATORS: [OnceLock<CollatorBorrowed>; 2] = [const { OnceLock::new() }; 2];
    COLLATORS[case as usize].get_or_init(|| {
        let mut options = CollatorOptions::default();
        options.strength = Some(match case {
            Case::Sensitive => Strength::Tertiary,
            Case::Insensitive => Strength::Secondary,
        });
        CollatorBorrowed::try_new(Default::default(), options)
            .expect("the root collation is compiled in")
    })
}

/// Whether `text` is ASCII with no invisible character. Two such texts are equal by culture exactly
/// when they are equal ordinally.
#[inline]
pub fn is_plain(text: Text) -> bool {
    matches!(text, Text::Ascii(text) if text.bytes().all(|byte| weight(byte) != 0))
}

#[inline]
fn weight(byte: u8) -> u8 {
    WEIGHTS[usize::from(byte)]
}

#[inline]
pub fn compare(left: Text, right: Text, case: Case) -> Ordering {
    match (left, right) {
        (Text::Ascii(left), Text::Ascii(right)) => compare_ascii(left, right, case),
        _ => compare_by_collator(left, right, case),
    }
}

#[inline]
pub fn equals(left: Text, right: Text, case: Case) -> bool {
    compare(left, right, case).is_eq()
}

/// A number for the start of [plain](is_plain) text. Where two differ, they order as their texts do.
pub fn prefix_rank(text: &str) -> u64 {
    let mut weights = [0; 8];
    for (slot, byte) in weights.iter_mut().zip(text.bytes()) {
        *slot = weight(byte);
    }
    u64::from_be_bytes(weights)
}

fn compare_ascii(left: &str, right: &str, case: Case) -> Ordering {
    let mut left = left.bytes().filter(|&byte| weight(byte) != 0);
    let mut right = right.bytes().filter(|&byte| weight(byte) != 0);
    // Case decides only between texts that are otherwise equal, at its first difference.
    let mut by_case = Ordering::Equal;
    loop {
        match (left.next(), right.next()) {
            (Some(a), Some(b)) if a == b => {}
            (Some(a), Some(b)) if weight(a) == weight(b) => by_case = by_case.then(b.cmp(&a)),
            (None, None) if case == Case::Sensitive => return by_case,
            (a, b) => return a.map(weight).cmp(&b.map(weight)),
        }
    }
}

fn compare_by_collator(left: Text, right: Text, case: Case) -> Ordering {
    collator(case).compare_utf16(&left.to_utf16(), &right.to_utf16())
}

/// Bytes that order as [`compare`] orders their texts, and so also serve to hash by culture.
pub fn sort_key(text: Text, case: Case) -> Vec<u8> {
    let mut key = Vec::with_capacity(text.len() + 8);
    let Ok(()) = match text {
        Text::Ascii(text) => collator(case).write_sort_key_to(text, &mut key),
        Text::Wide(units) => collator(case).write_sort_key_utf16_to(units, &mut key),
    };
    key
}

/// Where `needle` first occurs. The range can differ from the needle in length.
pub fn find(text: Text, needle: Text, case: Case) -> Option<Range<usize>> {
    if is_plain(needle) {
        let start = match case {
            Case::Sensitive => text.find(needle),
            Case::Insensitive => case::find_ignore_case(text, needle),
        };
        // Only the part that was searched needs checking, which keeps a loop of searches linear.
        let found = start.map(|start| start..start + needle.len());
        if is_plain(text.slice(..found.as_ref().map_or(text.len(), |range| range.end))) {
            return found;
        }
    }
    let mut rest = Letters::new(text);
    loop {
        if let Some(range) = match_letters(rest.clone(), Letters::new(needle), case) {
            return Some(range.unwrap_or(0..0));
        }
        rest.next()?;
    }
}

/// Where `needle` last occurs.
pub fn rfind(text: Text, needle: Text, case: Case) -> Option<Range<usize>> {
    let mut rest = Letters::new(text).rev();
    loop {
        if let Some(range) = match_letters(rest.clone(), Letters::new(needle).rev(), case) {
            return Some(range.unwrap_or(text.len()..text.len()));
        }
        rest.next()?;
    }
}

pub fn starts_with(text: Text, prefix: Text, case: Case) -> bool {
    if text.starts_with(prefix) && matches!(text, Text::Ascii(_)) {
        return true;
    }
    match_letters(Letters::new(text), Letters::new(prefix), case).is_some()
}

pub fn ends_with(text: Text, suffix: Text, case: Case) -> bool {
    match_letters(Letters::new(text).rev(), Letters::new(suffix).rev(), case).is_some()
}

/// If `text` begins with the letters of `needle`, the range that they cover, when there are any.
fn match_letters<'a, 'b>(
    mut text: impl Iterator<Item = (usize, Text<'a>)>,
    needle: impl Iterator<Item = (usize, Text<'b>)>,
    case: Case,
) -> Option<Option<Range<usize>>> {
    let mut covered: Option<Range<usize>> = None;
    for (_, wanted) in needle {
        let (start, letter) = text.next()?;
        let same = match (as_ascii(letter), as_ascii(wanted)) {
            (Some(a), Some(b)) => a == b || case == Case::Insensitive && weight(a) == weight(b),
            _ => letter == wanted || equals(letter, wanted, case),
        };
        if !same {
            return None;
        }
        let end = start + letter.len();
        covered = Some(covered.map_or(start..end, |old| old.start.min(start)..old.end.max(end)));
    }
    Some(covered)
}

fn as_ascii(letter: Text) -> Option<u8> {
    (letter.len() == 1 && letter.unit(0) < 0x80).then(|| letter.unit(0) as u8)
}

/// The visible characters of a text with their offsets, each with its combining marks: a search
/// never splits those, so `e` is not found in `é`.
#[derive(Clone)]
struct Letters<'a> {
    text: Text<'a>,
    rest: Range<usize>,
}

impl<'a> Letters<'a> {
    fn new(text: Text<'a>) -> Self {
        let rest = 0..text.len();
        Letters { text, rest }
    }

    fn continues_letter(&self, index: usize) -> bool {
        let unit = self.text.unit(index);
        unit >= 0x300 && (matches!(unit, 0xdc00..0xe000) || category::is_mark(unit))
    }

    fn is_visible(&self, index: usize) -> bool {
        match self.text.unit(index) {
            unit @ 0..0x80 => weight(unit as u8) != 0,
            unit => {
                !matches!(Category::of(unit), Category::Control | Category::Format)
                    || !equals(Text::Wide(&[unit]), Text::EMPTY, Case::Sensitive)
            }
        }
    }
}

impl<'a> Iterator for Letters<'a> {
    type Item = (usize, Text<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.rest.clone().find(|&index| self.is_visible(index))?;
        let end = (start + 1..self.rest.end).find(|&index| !self.continues_letter(index));
        self.rest.start = end.unwrap_or(self.rest.end);
        Some((start, self.text.slice(start..self.rest.start)))
    }
}

impl DoubleEndedIterator for Letters<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let last = self.rest.clone().rfind(|&index| self.is_visible(index))?;
        let start = (self.rest.start..=last).rfind(|&index| !self.continues_letter(index));
        self.rest.end = start.unwrap_or(self.rest.start);
        Some((self.rest.end, self.text.slice(self.rest.end..=last)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::TextBuf;

    #[test]
    fn the_ascii_path_agrees_with_the_collator() {
        let mut samples: Vec<String> = (0..0x80u8).map(|byte| char::from(byte).into()).collect();
        samples.extend(["", "aB", "Ab", "ab", "a-b", "a\0b", "Aa", "a b", "a10"].map(String::from));
        for left in samples.iter().map(|text| Text::Ascii(text)) {
            for right in samples.iter().map(|text| Text::Ascii(text)) {
                for case in [Case::Sensitive, Case::Insensitive] {
                    let expected = compare_by_collator(left, right, case);
                    assert_eq!(compare(left, right, case), expected, "{left:?} {right:?}");
                }
            }
        }
    }

    #[test]
    fn searches_see_whole_visible_letters() {
        let check = |text: &str, needle: &str| {
            let (text, needle) = (TextBuf::from(text), TextBuf::from(needle));
            [find, rfind].map(|search| search(text.as_text(), needle.as_text(), Case::Insensitive))
        };
        assert_eq!(check("abAB", "B"), [Some(1..2), Some(3..4)]);
        assert_eq!(check("xa\0b", "ab"), [Some(1..4), Some(1..4)]);
        assert_eq!(check("ab", "\0"), [Some(0..0), Some(2..2)]);
        assert_eq!(check("e\u{301}", "e"), [None, None]);
        assert_eq!(check("e\u{301}", "É"), [Some(0..2), Some(0..2)]);
    }
}

//! .NET's invariant case mapping, which takes one unit to one unit (`ß` has no upper case), and the
//! ordinal comparisons that ignore case.

use std::cmp::Ordering;
use std::hash::Hasher;

use super::{Text, TextBuf};

/// Whether an operation tells `a` from `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    Sensitive,
    Insensitive,
}

#[inline]
pub fn to_upper(unit: u16) -> u16 {
    match unit {
        0..0x80 => (unit as u8).to_ascii_uppercase().into(),
        // The dotless i and the long s would otherwise turn into ASCII.
        0x131 | 0x17f => unit,
        // Greek with a subscript iota has a simple mapping besides its two-letter one.
        0x1f80..=0x1faf => unit | 8,
        0x1fb3 | 0x1fc3 | 0x1ff3 => unit + 9,
        _ => map_to_one_unit(unit, char::to_uppercase),
    }
}

#[inline]
pub fn to_lower(unit: u16) -> u16 {
    match unit {
        0..0x80 => (unit as u8).to_ascii_lowercase().into(),
        _ => map_to_one_unit(unit, char::to_lowercase),
    }
}

fn map_to_one_unit<I: ExactSizeIterator<Item = char>>(unit: u16, map: fn(char) -> I) -> u16 {
    char::from_u32(unit.into())
        .map(map)
        .filter(|mapped| mapped.len() == 1)
        .and_then(|mut mapped| u16::try_from(mapped.next()?).ok())
        .unwrap_or(unit)
}

pub fn upper(text: Text) -> TextBuf {
    match text {
        Text::Ascii(text) => text.to_ascii_uppercase().into(),
        Text::Wide(_) => text.units().map(to_upper).collect(),
    }
}

pub fn lower(text: Text) -> TextBuf {
    match text {
        Text::Ascii(text) => text.to_ascii_lowercase().into(),
        Text::Wide(_) => text.units().map(to_lower).collect(),
    }
}

#[inline]
pub fn eq_ignore_case(left: Text, right: Text) -> bool {
    match (left, right) {
        (Text::Ascii(left), Text::Ascii(right)) => left.eq_ignore_ascii_case(right),
        _ => left.len() == right.len() && cmp_ignore_case(left, right).is_eq(),
    }
}

/// Compares upper-cased units, so `_` sorts after the letters.
pub fn cmp_ignore_case(left: Text, right: Text) -> Ordering {
    left.units().map(to_upper).cmp(right.units().map(to_upper))
}

/// Feeds `state` alike for texts that are [`eq_ignore_case`], however they are stored.
#[inline]
pub fn hash_ignore_case(text: Text, state: &mut impl Hasher) {
    // Clearing bit 5 folds ASCII letters eight at a time, at the price of a few collisions.
    const FOLD: u64 = !0x2020_2020_2020_2020;
    let pack = |word: u64, byte: u8| word << 8 | u64::from(byte);
    match text {
        Text::Ascii(text) => {
            let (words, rest) = text.as_bytes().as_chunks();
            for &word in words {
                state.write_u64(u64::from_be_bytes(word) & FOLD);
            }
            if !rest.is_empty() {
                state.write_u64(rest.iter().copied().fold(0, pack) & FOLD);
            }
        }
        Text::Wide(units) => {
            for chunk in units.chunks(8) {
                let bytes = chunk.iter().map(|&unit| {
                    let [high, low] = to_upper(unit).to_be_bytes();
                    high ^ low
                });
                state.write_u64(bytes.fold(0, pack) & FOLD);
            }
        }
    }
}

pub fn starts_with_ignore_case(text: Text, prefix: Text) -> bool {
    text.len() >= prefix.len() && eq_ignore_case(text.slice(..prefix.len()), prefix)
}

pub fn ends_with_ignore_case(text: Text, suffix: Text) -> bool {
    text.len() >= suffix.len() && eq_ignore_case(text.slice(text.len() - suffix.len()..), suffix)
}

pub fn find_ignore_case(text: Text, needle: Text) -> Option<usize> {
    (0..=text.len().checked_sub(needle.len())?)
        .find(|&start| starts_with_ignore_case(text.slice(start..), needle))
}

pub fn rfind_ignore_case(text: Text, needle: Text) -> Option<usize> {
    (0..=text.len().checked_sub(needle.len())?)
        .rfind(|&start| starts_with_ignore_case(text.slice(start..), needle))
}

#[cfg(test)]
mod tests {
    use std::hash::DefaultHasher;

    use super::*;

    #[test]
    fn mapping_keeps_the_length() {
        let text = TextBuf::from("Straße éıİ");
        assert_eq!(upper(text.as_text()).to_string(), "STRAßE Éıİ");
        assert_eq!(lower(text.as_text()).to_string(), "straße éıİ");
    }

    #[test]
    fn the_hash_ignores_case_and_storage() {
        let hash = |text| {
            let mut state = DefaultHasher::new();
            hash_ignore_case(text, &mut state);
            state.finish()
        };
        let wide = Text::Ascii("GET-childitem").to_utf16();
        assert_eq!(hash(Text::Ascii("Get-ChildItem")), hash(Text::Wide(&wide)));
        assert_ne!(hash(Text::Ascii("Get-ChildItem")), hash(Text::Ascii("Get")));
    }
}

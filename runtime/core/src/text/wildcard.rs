//! PowerShell's wildcard patterns: `*`, `?`, `[a-z]`, and the backtick that escapes them.

use std::fmt;
use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::case::{self, Case};
use super::{Text, TextBuf};

const BACKTICK: u16 = b'`' as u16;

/// A compiled pattern. Short patterns without brackets allocate nothing.
#[derive(Clone, Debug)]
pub struct Wildcard {
    elements: SmallVec<[Element; 24]>,
    sets: Vec<Vec<RangeInclusive<u16>>>,
    case: Case,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Element {
    /// In lower case when the pattern ignores case.
    Unit(u16),
    AnyUnit,
    AnyText,
    Set(u32),
}

/// A pattern with an unclosed bracket or a range that runs backwards.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvalidWildcard {
    pub pattern: String,
}

impl fmt::Display for InvalidWildcard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "'{}' is not a valid wildcard pattern.",
            self.pattern
        )
    }
}

impl std::error::Error for InvalidWildcard {}

impl Wildcard {
    pub fn new(pattern: Text, case: Case) -> Result<Wildcard, InvalidWildcard> {
        let mut wildcard = Wildcard {
            elements: SmallVec::new(),
            sets: Vec::new(),
            case,
        };
        let mut units = pattern.units();
        while let Some(unit) = units.next() {
            let element = match u8::try_from(unit) {
                Ok(b'*') => Element::AnyText,
                Ok(b'?') => Element::AnyUnit,
                Ok(b'[') => {
                    let set = parse_set(&mut units).ok_or_else(|| InvalidWildcard {
                        pattern: pattern.to_string(),
                    })?;
                    wildcard.sets.push(set);
                    Element::Set(wildcard.sets.len() as u32 - 1)
                }
                // A final backtick stands for itself, unless it is the whole pattern.
                Ok(b'`') if pattern.len() == 1 => break,
                Ok(b'`') => Element::Unit(wildcard.fold(units.next().unwrap_or(BACKTICK))),
                _ => Element::Unit(wildcard.fold(unit)),
            };
            wildcard.elements.push(element);
        }
        Ok(wildcard)
    }

    /// Whether the whole of `text` matches.
    pub fn is_match(&self, text: Text) -> bool {
        match text {
            Text::Ascii(text) => self.matches(text.as_bytes()),
            Text::Wide(units) => self.matches(units),
        }
    }

    fn matches<U: Copy + Into<u16>>(&self, text: &[U]) -> bool {
        let fits = |run: &[Element], part: &[U]| {
            let mut pairs = run.iter().zip(part);
            pairs.all(|(&element, &unit)| self.accepts(element, unit.into()))
        };
        // The runs between stars have fixed lengths. The outer two are anchored, and the earliest
        // place is always best for the others, so nothing is ever tried twice.
        let mut runs = self.elements.split(|&element| element == Element::AnyText);
        let first = runs.next().unwrap_or_default();
        let Some(last) = runs.next_back() else {
            return text.len() == first.len() && fits(first, text);
        };
        if text.len() < first.len() + last.len() {
            return false;
        }
        let (front, back) = text.split_at(text.len() - last.len());
        if !fits(first, front) || !fits(last, back) {
            return false;
        }
        runs.filter(|run| !run.is_empty())
            .try_fold(&front[first.len()..], |rest, run| {
                let start = rest.windows(run.len()).position(|part| fits(run, part))?;
                Some(&rest[start + run.len()..])
            })
            .is_some()
    }

    #[inline]
    fn accepts(&self, element: Element, unit: u16) -> bool {
        match element {
            Element::Unit(wanted) => self.fold(unit) == wanted,
            Element::AnyUnit | Element::AnyText => true,
            Element::Set(index) => {
                let set = &self.sets[index as usize];
                let holds = |unit| set.iter().any(|range| range.contains(&unit));
                holds(unit)
                    || self.case == Case::Insensitive
                        && (holds(case::to_lower(unit)) || holds(case::to_upper(unit)))
            }
        }
    }

    #[inline]
    fn fold(&self, unit: u16) -> u16 {
        match self.case {
            Case::Sensitive => unit,
            Case::Insensitive => case::to_lower(unit),
        }
    }
}

/// Reads up to the closing bracket. A set has no negation, and a `]` that comes first is a member.
fn parse_set(units: &mut impl Iterator<Item = u16>) -> Option<Vec<RangeInclusive<u16>>> {
    // Each member comes with whether it is a dash that may form a range.
    let mut members = Vec::new();
    loop {
        match units.next()? {
            BACKTICK => members.push((units.next()?, false)),
            unit if unit == u16::from(b']') && !members.is_empty() => break,
            unit => members.push((unit, unit == u16::from(b'-'))),
        }
    }
    let mut ranges = Vec::new();
    let mut rest = members.as_slice();
    loop {
        let range;
        (range, rest) = match rest {
            [(low, _), (_, true), (high, _), ..] if low > high => return None,
            [(low, _), (_, true), (high, _), rest @ ..] => (*low..=*high, rest),
            [(unit, _), rest @ ..] => (*unit..=*unit, rest),
            [] => return Some(ranges),
        };
        ranges.push(range);
    }
}

fn is_special(unit: u16) -> bool {
    matches!(u8::try_from(unit), Ok(b'*' | b'?' | b'[' | b']'))
}

/// Whether `pattern` holds a wildcard character that is not escaped.
pub fn has_wildcards(pattern: Text) -> bool {
    let mut units = pattern.units();
    while let Some(unit) = units.next() {
        if unit == BACKTICK {
            units.next();
        } else if is_special(unit) {
            return true;
        }
    }
    false
}

/// The pattern that matches exactly `text`.
pub fn escape(text: Text) -> TextBuf {
    let mut escaped = TextBuf::with_capacity(text.len());
    for unit in text.units() {
        if is_special(unit) || unit == BACKTICK {
            escaped.push_unit(BACKTICK);
        }
        escaped.push_unit(unit);
    }
    escaped
}

/// Undoes [`escape`]. A backtick before an ordinary character stays.
pub fn unescape(pattern: Text) -> TextBuf {
    let mut text = TextBuf::with_capacity(pattern.len());
    let mut units = pattern.units().peekable();
    while let Some(unit) = units.next() {
        let escaped = units.next_if(|&next| unit == BACKTICK && (is_special(next) || next == unit));
        text.push_unit(escaped.unwrap_or(unit));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn like(text: &str, pattern: &str) -> Option<bool> {
        let wildcard = Wildcard::new(Text::Ascii(pattern), Case::Insensitive).ok()?;
        Some(wildcard.is_match(TextBuf::from(text).as_text()))
    }

    #[test]
    fn patterns_match_whole_texts() {
        for (text, pattern) in [
            ("", "**"),
            ("ABC.txt", "a*.t?t"),
            ("é-]", "?[a-][]]"),
            ("abab", "*b*a*"),
        ] {
            assert_eq!(like(text, pattern), Some(true), "{pattern}");
        }
        for (text, pattern) in [
            ("a", "a*a"),
            ("ab", "a`*"),
            ("d", "[!abc]"),
            ("b", "[a`-c]"),
        ] {
            assert_eq!(like(text, pattern), Some(false), "{pattern}");
        }
        assert_eq!(
            like(&"a".repeat(999), &("*a".repeat(50) + "*b*")),
            Some(false)
        );
        assert_eq!([like("a", "[a"), like("a", "[z-a]")], [None, None]);
    }

    #[test]
    fn escaping_round_trips() {
        let escaped = escape(Text::Ascii("a*`[c]"));
        assert_eq!(escaped.to_string(), "a`*```[c`]");
        assert!(!has_wildcards(escaped.as_text()));
        assert_eq!(unescape(escaped.as_text()).to_string(), "a*`[c]");
    }
}

//! Character classes, kept as they were written and tested one unit at a time.

use super::Options;
use super::blocks::block;
use crate::text::case;
use crate::text::category::Category;

type Ranges = [(u16, u16)];

const SPACES: &Ranges = &[
    (0x09, 0x0d),
    (0x20, 0x20),
    (0x85, 0x85),
    (0xa0, 0xa0),
    (0x1680, 0x1680),
    (0x2000, 0x200a),
    (0x2028, 0x2029),
    (0x202f, 0x202f),
    (0x205f, 0x205f),
    (0x3000, 0x3000),
];
const ASCII_SPACES: &Ranges = &[(0x09, 0x0d), (0x20, 0x20)];
const ASCII_DIGITS: &Ranges = &[(0x30, 0x39)];
const ASCII_WORD: &Ranges = &[(0x30, 0x39), (0x41, 0x5a), (0x5f, 0x5f), (0x61, 0x7a)];

const fn bit(category: Category) -> u32 {
    1 << category as u32
}

const DIGITS: u32 = bit(Category::DecimalDigitNumber);
const CASED_LETTERS: u32 = bit(Category::UppercaseLetter)
    | bit(Category::LowercaseLetter)
    | bit(Category::TitlecaseLetter);
const WORD: u32 = CASED_LETTERS
    | DIGITS
    | bit(Category::ModifierLetter)
    | bit(Category::OtherLetter)
    | bit(Category::NonSpacingMark)
    | bit(Category::ConnectorPunctuation);

/// Whether `unit` is part of a word for `\b` and in names: `\w`, and the two zero-width joiners.
#[inline]
pub(super) fn is_word(unit: u16) -> bool {
    match unit {
        0..0x80 => unit == u16::from(b'_') || (unit as u8).is_ascii_alphanumeric(),
        0x200c | 0x200d => true,
        _ => WORD & bit(Category::of(unit)) != 0,
    }
}

/// What a class escape such as `\d` or `\p{Lu}` stands for.
pub(super) enum Members {
    /// One bit for each [`Category`].
    Categories(u32),
    /// In ascending order.
    Ranges(&'static Ranges),
    Block(u16, u16),
}

impl Members {
    /// The members of `\d`, `\s` or `\w`.
    pub fn of_shorthand(letter: u8, options: Options) -> Option<Members> {
        Some(match (letter, options.contains(Options::ECMA_SCRIPT)) {
            (b'd', false) => Members::Categories(DIGITS),
            (b'd', true) => Members::Ranges(ASCII_DIGITS),
            (b's', false) => Members::Ranges(SPACES),
            (b's', true) => Members::Ranges(ASCII_SPACES),
            (b'w', false) => Members::Categories(WORD),
            (b'w', true) => Members::Ranges(ASCII_WORD),
            _ => return None,
        })
    }

    /// The members of `\p{name}`.
    pub fn of_property(name: &str, options: Options) -> Option<Members> {
        if options.contains(Options::IGNORE_CASE) && matches!(name, "Lu" | "Ll" | "Lt") {
            return Some(Members::Categories(CASED_LETTERS));
        }
        let categories = Category::ALL
            .iter()
            .filter(|category| !name.is_empty() && category.abbreviation().starts_with(name))
            .fold(0, |bits, &category| bits | bit(category));
        match categories {
            0 => block(name).map(|(first, last)| Members::Block(first, last)),
            _ => Some(Members::Categories(categories)),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Class {
    /// The ranges that the pattern spells out, which are the only members that case affects.
    pub written: Vec<(u16, u16)>,
    pub ignores_case: bool,
    pub is_negated: bool,
    pub subtracted: Option<Box<Class>>,
    ranges: Vec<(u16, u16)>,
    categories: u32,
}

impl Class {
    pub fn of_unit(unit: u16, ignores_case: bool) -> Class {
        Class {
            written: vec![(unit, unit)],
            ignores_case,
            ..Class::default()
        }
    }

    /// The class of `.`.
    pub fn dot(options: Options) -> Class {
        let mut class = Class {
            is_negated: true,
            ..Class::default()
        };
        if !options.contains(Options::SINGLELINE) {
            class.ranges.push((0x0a, 0x0a));
        }
        class
    }

    pub fn add(&mut self, members: Members) {
        match members {
            Members::Categories(bits) => self.categories |= bits,
            Members::Ranges(ranges) => self.ranges.extend(ranges),
            Members::Block(first, last) => self.ranges.push((first, last)),
        }
    }

    pub fn add_all_but(&mut self, members: Members) {
        match members {
            Members::Categories(bits) => self.categories |= !bits,
            Members::Ranges(ranges) => self.add_gaps(ranges),
            Members::Block(first, last) => self.add_gaps(&[(first, last)]),
        }
    }

    fn add_gaps(&mut self, ranges: &Ranges) {
        let mut next = Some(0);
        for &(first, last) in ranges {
            self.ranges.extend(next.zip(first.checked_sub(1)));
            next = last.checked_add(1);
        }
        self.ranges.extend(next.zip(Some(u16::MAX)));
    }

    pub fn contains(&self, unit: u16) -> bool {
        let is_listed = holds(&self.written, unit)
            || holds(&self.ranges, unit)
            || self.categories != 0 && self.categories & bit(Category::of(unit)) != 0
            || self.ignores_case && self.is_written_in_another_case(unit);
        is_listed != self.is_negated
            && !self
                .subtracted
                .as_ref()
                .is_some_and(|class| class.contains(unit))
    }

    /// Two units are the same letter when they have the same lower case.
    fn is_written_in_another_case(&self, unit: u16) -> bool {
        let lower = case::to_lower(unit);
        let upper = case::to_upper(lower);
        holds(&self.written, lower) || holds(&self.written, upper) && case::to_lower(upper) == lower
    }

    /// False only if every member is ASCII.
    pub fn may_hold_wide(&self) -> bool {
        // The Kelvin sign is an upper-case `k`.
        self.is_negated
            || self.categories != 0
            || self
                .written
                .iter()
                .chain(&self.ranges)
                .any(|&(_, last)| last >= 0x80)
            || self.contains(0x212a)
    }
}

fn holds(ranges: &Ranges, unit: u16) -> bool {
    ranges
        .iter()
        .any(|&(first, last)| (first..=last).contains(&unit))
}

/// A class with its answers for ASCII worked out.
#[derive(Clone, Debug)]
pub(super) struct ClassTable {
    ascii: [bool; 128],
    class: Class,
}

impl ClassTable {
    pub fn new(class: Class) -> Box<ClassTable> {
        let ascii = std::array::from_fn(|unit| class.contains(unit as u16));
        Box::new(ClassTable { ascii, class })
    }

    #[inline(always)]
    pub fn contains(&self, unit: u16) -> bool {
        match self.ascii.get(usize::from(unit)) {
            Some(&is_member) => is_member,
            None => self.class.contains(unit),
        }
    }

    pub fn guard(&self) -> Guard {
        let bits = self
            .ascii
            .iter()
            .rfold(0, |bits, &is_member| bits << 1 | u128::from(is_member));
        Guard::new(bits, self.class.may_hold_wide())
    }
}

/// A cheap superset of some units: exact for ASCII, and all or nothing beyond it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Guard {
    ascii: [u64; 2],
    wide: bool,
}

impl Guard {
    pub const NOTHING: Guard = Guard::new(0, false);
    pub const ANYTHING: Guard = Guard::new(u128::MAX, true);

    const fn new(ascii: u128, wide: bool) -> Guard {
        Guard {
            ascii: [ascii as u64, (ascii >> 64) as u64],
            wide,
        }
    }

    fn bits(self) -> u128 {
        u128::from(self.ascii[1]) << 64 | u128::from(self.ascii[0])
    }

    pub fn of_unit(unit: u16) -> Guard {
        Guard::new(1u128.checked_shl(unit.into()).unwrap_or(0), unit >= 0x80)
    }

    /// Admits `lower` in any case.
    pub fn of_letter(lower: u16) -> Guard {
        let both = Guard::of_unit(lower).union(Guard::of_unit(case::to_upper(lower)));
        Guard {
            wide: both.wide || lower == u16::from(b'k'),
            ..both
        }
    }

    pub fn union(self, other: Guard) -> Guard {
        Guard::new(self.bits() | other.bits(), self.wide || other.wide)
    }

    pub fn overlaps_in_ascii(self, other: Guard) -> bool {
        self.bits() & other.bits() != 0
    }

    pub fn overlaps(self, other: Guard) -> bool {
        self.overlaps_in_ascii(other) || self.wide && other.wide
    }

    /// The lowest and highest ASCII members, when there are no others.
    pub fn as_ascii_pair(self) -> Option<(u8, u8)> {
        let bits = self.bits();
        matches!(bits.count_ones(), 1 | 2)
            .then(|| (bits.trailing_zeros() as u8, bits.ilog2() as u8))
    }

    #[inline(always)]
    pub fn admits(&self, unit: u16) -> bool {
        match self.ascii.get(usize::from(unit / 64)) {
            Some(word) => word >> (unit % 64) & 1 != 0,
            None => self.wide,
        }
    }
}

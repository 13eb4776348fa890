//! A cursor over the text of a date or a duration.

use std::ops::RangeInclusive;

use super::{FRACTION_DIGITS, TICKS_PER_MINUTE, TimeSpan};
use crate::text::culture::Names;

/// The unread rest of the text.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a>(pub &'a str);

impl<'a> Scanner<'a> {
    pub fn peek(self) -> Option<char> {
        self.0.chars().next()
    }

    pub fn skip_spaces(&mut self) {
        self.0 = self.0.trim_start();
    }

    pub fn eat(&mut self, expected: char) -> bool {
        self.0
            .strip_prefix(expected)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    pub fn eat_any(&mut self, expected: &[char]) -> bool {
        expected.iter().any(|&c| self.eat(c))
    }

    pub fn eat_ignoring_case(&mut self, expected: &str) -> bool {
        match self.0.split_at_checked(expected.len()) {
            Some((start, rest)) if lowercase(start).eq(lowercase(expected)) => {
                self.0 = rest;
                true
            }
            _ => false,
        }
    }

    /// Reads the longest name in any of the lists, and gives its index.
    pub fn name(&mut self, lists: impl IntoIterator<Item = Names>) -> Option<i32> {
        let (name, index) = lists
            .into_iter()
            .flat_map(|names| names.iter().zip(0..))
            .filter(|(name, _)| Scanner(self.0).eat_ignoring_case(name))
            .max_by_key(|(name, _)| name.len())?;
        self.0 = &self.0[name.len()..];
        Some(index)
    }

    /// Reads up to `limit` digits.
    pub fn digits(&mut self, limit: usize) -> &'a str {
        let length = self
            .0
            .bytes()
            .take(limit)
            .take_while(u8::is_ascii_digit)
            .count();
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        digits
    }

    pub fn number(&mut self, length: RangeInclusive<usize>) -> Option<i32> {
        let digits = self.digits(*length.end());
        digits
            .parse()
            .ok()
            .filter(|_| length.contains(&digits.len()))
    }

    /// Reads a field whose letter is repeated `count` times. A single letter allows two digits.
    pub fn field(&mut self, count: usize) -> Option<i32> {
        self.number(count..=count.max(2))
    }

    /// Reads an offset such as `+5`, `-05:30` or `+0530`.
    pub fn offset(&mut self) -> Option<TimeSpan> {
        let sign = if self.eat('-') {
            -1
        } else {
            self.eat('+').then_some(1)?
        };
        let digits = self.digits(4);
        let number: i32 = digits.parse().ok()?;
        let (hours, minutes) = match digits.len() {
            3.. => (number / 100, number % 100),
            _ if self.eat(':') => (number, self.number(1..=2)?),
            _ => (number, 0),
        };
        (minutes < 60).then_some(TimeSpan(
            i64::from(sign * (hours * 60 + minutes)) * TICKS_PER_MINUTE,
        ))
    }
}

fn lowercase(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase)
}

/// The ticks in the digits after a second's decimal point, rounded to the nearest.
pub(super) fn fraction_ticks(digits: &str) -> i64 {
    let padded = digits
        .bytes()
        .chain(std::iter::repeat(b'0'))
        .take(FRACTION_DIGITS + 1);
    (padded.fold(0, |value, digit| value * 10 + i64::from(digit - b'0')) + 5) / 10
}

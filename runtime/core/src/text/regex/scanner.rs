//! A cursor over a pattern, and the small things that it reads: numbers, names, escapes and classes.

use super::class::{Class, Members, is_word};
use super::groups::GroupKey;
use super::{Options, ParseError, ParseErrorKind as Kind};
use crate::text::Text;

/// How deep groups and class subtractions may nest, since every pass over them is recursive.
pub(super) const MAX_DEPTH: usize = 250;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pattern: Text<'a>,
    pub offset: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(pattern: Text<'a>) -> Self {
        Scanner { pattern, offset: 0 }
    }

    pub fn error(&self, kind: Kind) -> ParseError {
        ParseError {
            kind,
            offset: self.offset,
            pattern: self.pattern.to_string(),
        }
    }

    /// The next unit as a byte to match syntax against. Anything beyond a byte reads as 0xFF.
    pub fn peek(&self) -> Option<u8> {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> Option<u8> {
        let unit = self.pattern.get(self.offset + ahead)?;
        Some(u8::try_from(unit).unwrap_or(0xff))
    }

    pub fn take(&mut self) -> Option<u16> {
        self.pattern.get(self.offset).inspect(|_| self.offset += 1)
    }

    /// Skips `expected` if it comes next.
    pub fn eat(&mut self, expected: &str) -> bool {
        let found = self
            .pattern
            .slice(self.offset..)
            .starts_with(Text::Ascii(expected));
        if found {
            self.offset += expected.len();
        }
        found
    }

    pub fn take_while(&mut self, accepts: impl Fn(u16) -> bool) -> Text<'a> {
        let rest = self.pattern.slice(self.offset..);
        let length = rest.units().take_while(|&unit| accepts(unit)).count();
        self.offset += length;
        rest.slice(..length)
    }

    pub fn number(&mut self) -> Result<Option<u32>, ParseError> {
        let digits = self.take_while(|unit| matches!(unit, 0x30..=0x39));
        if digits.is_empty() {
            return Ok(None);
        }
        match digits.to_str().parse::<i32>() {
            Ok(number) => Ok(Some(number as u32)),
            Err(_) => Err(self.error(Kind::QuantifierOrCaptureGroupOutOfRange)),
        }
    }

    pub fn group_key(&mut self) -> Result<Option<GroupKey>, ParseError> {
        if let Some(number) = self.number()? {
            return Ok(Some(GroupKey::Number(number)));
        }
        let name = self.take_while(is_word);
        Ok((!name.is_empty()).then(|| GroupKey::Name(name.to_string())))
    }

    /// Reads the `<` or `'` before a group's name, and returns what must come after the name.
    pub fn name_opener(&mut self) -> Option<&'static str> {
        self.eat("<")
            .then_some(">")
            .or_else(|| self.eat("'").then_some("'"))
    }

    /// Reads what follows a backslash, as one unit.
    pub fn unit_escape(&mut self) -> Result<u16, ParseError> {
        if matches!(self.peek(), Some(b'0'..=b'7')) {
            return Ok(self.digits(8, 3).0 & 0xff);
        }
        let unit = self
            .take()
            .ok_or_else(|| self.error(Kind::UnescapedEndingBackslash))?;
        match u8::try_from(unit) {
            Ok(b'a') => Ok(0x07),
            Ok(b'b') => Ok(0x08),
            Ok(b't') => Ok(0x09),
            Ok(b'n') => Ok(0x0a),
            Ok(b'v') => Ok(0x0b),
            Ok(b'f') => Ok(0x0c),
            Ok(b'r') => Ok(0x0d),
            Ok(b'e') => Ok(0x1b),
            Ok(b'x') => self.hexadecimal(2),
            Ok(b'u') => self.hexadecimal(4),
            Ok(b'c') => match self.take() {
                Some(letter @ (0x40..=0x5f | 0x61..=0x7a)) => Ok(letter & 0x1f),
                Some(_) => Err(self.error(Kind::UnrecognizedControlCharacter)),
                None => Err(self.error(Kind::MissingControlCharacter)),
            },
            _ if is_word(unit) => Err(self.error(Kind::UnrecognizedEscape)),
            _ => Ok(unit),
        }
    }

    fn hexadecimal(&mut self, length: usize) -> Result<u16, ParseError> {
        match self.digits(16, length) {
            (value, count) if count == length => Ok(value),
            _ => Err(self.error(Kind::InsufficientOrInvalidHexDigits)),
        }
    }

    /// Reads at most `limit` digits, and returns their value and their count.
    fn digits(&mut self, radix: u16, limit: usize) -> (u16, usize) {
        let (mut value, mut count) = (0, 0);
        while count < limit
            && let Some(digit) = self
                .peek()
                .and_then(|byte| char::from(byte).to_digit(radix.into()))
        {
            value = value * radix + digit as u16;
            count += 1;
            self.offset += 1;
        }
        (value, count)
    }

    /// If a class such as `\d` or `\P{L}` follows the backslash, reads it into `class`.
    pub fn class_escape(
        &mut self,
        class: &mut Class,
        options: Options,
    ) -> Result<bool, ParseError> {
        let letter = self.peek().unwrap_or_default();
        let members = if letter.eq_ignore_ascii_case(&b'p') {
            self.offset += 1;
            self.property(options)?
        } else if let Some(members) = Members::of_shorthand(letter.to_ascii_lowercase(), options) {
            self.offset += 1;
            members
        } else {
            return Ok(false);
        };
        if letter.is_ascii_lowercase() {
            class.add(members);
        } else {
            class.add_all_but(members);
        }
        Ok(true)
    }

    fn property(&mut self, options: Options) -> Result<Members, ParseError> {
        if self.peek_at(2).is_some() && !self.eat("{") {
            return Err(self.error(Kind::MalformedUnicodePropertyEscape));
        }
        let name = self.take_while(|unit| is_word(unit) || unit == u16::from(b'-'));
        if !self.eat("}") {
            return Err(self.error(Kind::InvalidUnicodePropertyEscape));
        }
        Members::of_property(&name.to_str(), options)
            .ok_or_else(|| self.error(Kind::UnrecognizedUnicodeProperty))
    }

    /// Reads what follows a `[`.
    pub fn class(&mut self, options: Options, depth: usize) -> Result<Class, ParseError> {
        if depth > MAX_DEPTH {
            return Err(self.error(Kind::Unknown));
        }
        let mut class = Class::default();
        class.ignores_case = options.contains(Options::IGNORE_CASE);
        class.is_negated = self.eat("^");
        // In first place, `]` and `-[` are ordinary members.
        self.class_item(&mut class, options)?;
        while !self.eat("]") {
            if self.eat("-[") {
                class.subtracted = Some(Box::new(self.class(options, depth + 1)?));
                if self.peek().is_some_and(|next| next != b']') {
                    return Err(self.error(Kind::ExclusionGroupNotLast));
                }
            } else {
                self.class_item(&mut class, options)?;
            }
        }
        Ok(class)
    }

    fn class_item(&mut self, class: &mut Class, options: Options) -> Result<(), ParseError> {
        let Some(first) = self.class_unit(class, options)? else {
            return Ok(());
        };
        let mut last = first;
        if !matches!(self.peek_at(1), None | Some(b']' | b'[')) && self.eat("-") {
            last = self
                .class_unit(class, options)?
                .ok_or_else(|| self.error(Kind::ShorthandClassInCharacterRange))?;
        }
        if last < first {
            return Err(self.error(Kind::ReversedCharacterRange));
        }
        class.written.push((first, last));
        Ok(())
    }

    /// Reads one unit, or else a class escape, which goes straight into `class`.
    fn class_unit(
        &mut self,
        class: &mut Class,
        options: Options,
    ) -> Result<Option<u16>, ParseError> {
        if self.peek_at(1).is_none() || !self.eat("\\") {
            self.take()
                .map(Some)
                .ok_or_else(|| self.error(Kind::UnterminatedBracket))
        } else if self.class_escape(class, options)? {
            Ok(None)
        } else {
            self.unit_escape().map(Some)
        }
    }
}

//! Reads JSON text straight into values.

use std::borrow::Cow;

use psjit_core::error::{Result, Unwind, exceptions};
use psjit_core::types::{self, Type};
use psjit_core::value::{Array, Keys, Table, Value};

use super::layout::{self, KEY_END};
use super::scalar;
pub use super::scalar::Dates;

/// The reader recurses, so nesting is bounded whatever depth a script asks for.
const MOST_NESTING: usize = 10_000;

/// What is accepted, and what is made of it.
#[derive(Clone, Copy)]
pub struct Options {
    pub allows_comments: bool,
    pub allows_trailing_commas: bool,
    /// Single quotes, bare keys, `NaN`, hexadecimal, and an array that is never closed.
    pub allows_javascript: bool,
    /// The type of table that objects become. With none they become custom objects.
    pub table: Option<Type>,
    pub dates: Dates,
    pub depth: usize,
}

impl Options {
    /// What `ConvertFrom-Json` reads.
    pub const LENIENT: Options = Options {
        allows_comments: true,
        allows_trailing_commas: true,
        allows_javascript: true,
        table: None,
        dates: Dates::AsWritten,
        depth: 1024,
    };

    /// Standard JSON, as plain data.
    pub fn standard() -> Options {
        Options {
            allows_comments: false,
            allows_trailing_commas: false,
            allows_javascript: false,
            table: Some(types::HASHTABLE.ty()),
            dates: Dates::Text,
            depth: 64,
        }
    }
}

/// The value of a document. Bad syntax is an `ArgumentException` that gives the position.
pub fn read(text: &str, options: Options) -> Result<Value> {
    let mut reader = Reader {
        text,
        at: 0,
        options,
        depth: 0,
        keys: Vec::new(),
        values: Vec::new(),
        may_end_early: false,
    };
    let first = reader.peek()?;
    if first.is_none() && options.allows_javascript {
        return Ok(Value::NULL);
    }
    reader.may_end_early = options.allows_javascript && first == Some(b'[');
    let value = reader.value()?;
    match reader.peek()? {
        None => Ok(value),
        Some(_) => Err(reader.expected("the end of the document")),
    }
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    options: Options,
    depth: usize,
    /// The keys and values of the arrays and objects that are still open, innermost last.
    keys: Vec<u8>,
    values: Vec<Value>,
    /// A document that is an array may stop after any value, which closes everything.
    may_end_early: bool,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The first byte of the next token.
    #[inline]
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.text.as_bytes().get(self.at).copied() {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                Some(b'/' | 0x0b | 0x0c | 0x80..) if self.skip_unusual_blank()? => {}
                byte => return Ok(byte),
            }
        }
    }

    #[cold]
    fn skip_unusual_blank(&mut self) -> Result<bool> {
        let rest = &self.text[self.at..];
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] if self.options.allows_comments => {
                rest.find(['\r', '\n']).unwrap_or(rest.len())
            }
            [b'/', b'*', ..] if self.options.allows_comments => {
                let end = rest[2..].find("*/");
                end.ok_or_else(|| self.error("A comment is never closed"))? + 4
            }
            _ if self.options.allows_javascript => rest.len() - rest.trim_start().len(),
            _ => 0,
        };
        self.at += length;
        Ok(length > 0)
    }

    fn value(&mut self) -> Result<Value> {
        match self.peek()? {
            Some(b'{') => self.object(),
            Some(b'[') => self.array(),
            Some(quote) if self.is_quote(quote) => {
                let text = self.string(quote)?;
                let date = scalar::date(&text, self.options.dates)?;
                Ok(date.unwrap_or_else(|| Value::from(&*text)))
            }
            _ => match self.plain_integer() {
                Some(number) => Ok(number.into()),
                None => self.word(),
            },
        }
    }

    fn is_quote(&self, byte: u8) -> bool {
        byte == b'"' || byte == b'\'' && self.options.allows_javascript
    }

    fn array(&mut self) -> Result<Value> {
        let start = self.values.len();
        let mut has_more = self.open(b']')?;
        while has_more {
            // As in JavaScript, `[1,,2]` has a hole.
            let is_hole = self.options.allows_javascript && self.peek()? == Some(b',');
            let item = if is_hole { Value::NULL } else { self.value()? };
            self.values.push(item);
            has_more = self.next_item(b']')?;
        }
        self.depth -= 1;
        Ok(Array::from_iter(self.values.drain(start..)).into())
    }

    fn object(&mut self) -> Result<Value> {
        let (first_key, first_value) = (self.keys.len(), self.values.len());
        let table = self.options.table.map(|ty| Table::new(ty, Keys::Exact));
        let mut has_more = self.open(b'}')?;
        while has_more {
            let key = self.key()?;
            let value = self.value()?;
            if let Some(table) = &table {
                table.set(&*key, value)?;
            } else {
                self.keys.extend_from_slice(key.as_bytes());
                self.keys.push(KEY_END);
                self.values.push(value);
            }
            has_more = self.next_item(b'}')?;
        }
        self.depth -= 1;
        if let Some(table) = table {
            return Ok(table.into());
        }
        let object = layout::object(&self.keys[first_key..], self.values.drain(first_value..))?;
        self.keys.truncate(first_key);
        Ok(Value::from(object).wrapped())
    }

    /// Passes an opening bracket, and says whether an item follows.
    fn open(&mut self, closer: u8) -> Result<bool> {
        self.depth += 1;
        let limit = self.options.depth.min(MOST_NESTING);
        if self.depth > limit {
            return Err(self.error(&format!("Nesting goes past the depth limit of {limit}")));
        }
        self.at += 1;
        Ok(!self.take(closer)?)
    }

    /// Passes a comma or a closing bracket, and says whether an item follows.
    #[inline]
    fn next_item(&mut self, closer: u8) -> Result<bool> {
        match self.peek()? {
            Some(b',') => {
                self.at += 1;
                Ok(!(self.options.allows_trailing_commas && self.take(closer)?))
            }
            Some(byte) if byte == closer => {
                self.at += 1;
                Ok(false)
            }
            None if self.may_end_early => Ok(false),
            _ => Err(self.expected(&format!("',' or '{}'", char::from(closer)))),
        }
    }

    #[inline]
    fn take(&mut self, byte: u8) -> Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.at += usize::from(is_next);
        Ok(is_next)
    }

    /// A key and its colon.
    fn key(&mut self) -> Result<Cow<'a, str>> {
        let key = match self.peek()? {
            Some(quote) if self.is_quote(quote) => self.string(quote)?,
            _ => {
                let word = self.run_of(|c| c.is_alphanumeric() || c == '_' || c == '$');
                if word.is_empty() || !self.options.allows_javascript {
                    return Err(self.expected("a key"));
                }
                self.at += word.len();
                Cow::Borrowed(word)
            }
        };
        if !self.take(b':')? {
            return Err(self.expected("':'"));
        }
        Ok(key)
    }

    fn run_of(&self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())]
    }

    /// The commonest kind of number: a few digits, with no sign, point or leading zero.
    #[inline]
    fn plain_integer(&mut self) -> Option<i64> {
        let mut number = 0;
        let rest = self.rest();
        for (length, &byte) in rest.iter().enumerate().take(18) {
            match byte {
                b'0'..=b'9' => number = number * 10 + i64::from(byte - b'0'),
                b',' | b'}' | b']' | ..=b' ' if length == 1 || length > 1 && rest[0] != b'0' => {
                    self.at += length;
                    return Some(number);
                }
                _ => break,
            }
        }
        None
    }

    /// A keyword, or any number.
    fn word(&mut self) -> Result<Value> {
        let word = self.run_of(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '+'));
        let is_lenient = self.options.allows_javascript;
        let value = match word {
            "true" => Some(Value::TRUE),
            "false" => Some(Value::FALSE),
            "null" => Some(Value::NULL),
            "undefined" if is_lenient => Some(Value::NULL),
            "NaN" if is_lenient => Some(f64::NAN.into()),
            "Infinity" if is_lenient => Some(f64::INFINITY.into()),
            "-Infinity" if is_lenient => Some(f64::NEG_INFINITY.into()),
            _ if word.starts_with('+') => None,
            _ => scalar::number(word).filter(|_| is_lenient || scalar::is_standard_number(word)),
        };
        let value = value.ok_or_else(|| self.expected("a value"))?;
        self.at += word.len();
        Ok(value)
    }

    #[inline]
    fn string(&mut self, quote: u8) -> Result<Cow<'a, str>> {
        self.at += 1;
        let first = self.unescaped_run(quote)?;
        if self.rest()[0] == quote {
            self.at += 1;
            return Ok(Cow::Borrowed(first));
        }
        let mut text = String::from(first);
        while self.rest()[0] != quote {
            text.push(self.escape()?);
            text.push_str(self.unescaped_run(quote)?);
        }
        self.at += 1;
        Ok(Cow::Owned(text))
    }

    /// Passes the text before the next quote or backslash, one of which must come.
    #[inline]
    fn unescaped_run(&mut self, quote: u8) -> Result<&'a str> {
        let mut bytes = self.rest().iter();
        let Some(length) = bytes.position(|&byte| byte == quote || byte == b'\\') else {
            return Err(self.error("A string is never closed"));
        };
        let run = &self.text[self.at..self.at + length];
        if !self.options.allows_javascript && run.bytes().any(|byte| byte < b' ') {
            return Err(self.error("A string holds a control character that is not escaped"));
        }
        self.at += length;
        Ok(run)
    }

    fn escape(&mut self) -> Result<char> {
        if let Some(unit) = self.unit_escape() {
            self.at += 6;
            let low = self
                .unit_escape()
                .filter(|_| (0xd800..0xdc00).contains(&unit));
            let decoded = char::decode_utf16([unit].into_iter().chain(low)).next();
            let character = decoded.and_then(|decoded| decoded.ok());
            self.at += if low.and(character).is_some() { 6 } else { 0 };
            return Ok(character.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
        let character = match self.rest().get(1) {
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'b') => '\x08',
            Some(b'f') => '\x0c',
            Some(&byte) if byte == b'\\' || byte == b'/' || self.is_quote(byte) => byte.into(),
            _ => return Err(self.error("A backslash starts no known escape")),
        };
        self.at += 2;
        Ok(character)
    }

    fn unit_escape(&self) -> Option<u16> {
        let digits = self.rest().strip_prefix(b"\\u")?.get(..4)?;
        digits.iter().try_fold(0, |unit, &digit| {
            Some(unit << 4 | char::from(digit).to_digit(16)? as u16)
        })
    }

    #[cold]
    fn expected(&self, what: &str) -> Unwind {
        match self.text[self.at..].chars().next() {
            Some(found) => self.error(&format!("Expected {what} but found {found:?}")),
            None => self.error(&format!("Expected {what} but the text ends")),
        }
    }

    #[cold]
    fn error(&self, problem: &str) -> Unwind {
        let before = &self.text[..self.at];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        exceptions::ARGUMENT.error(format!(
            "The JSON is not valid. {problem}, at line {line}, column {column}."
        ))
    }
}

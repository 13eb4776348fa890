//! Writes values as JSON text.

use std::fmt::Write;

use psjit_core::convert::{self, collections, collections::is_dictionary};
use psjit_core::enumerate;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members::{self, Entry, Meaning};
use psjit_core::text::Text;
use psjit_core::text::culture::INVARIANT;
use psjit_core::text::number_format::{self, Number};
use psjit_core::types::{self, Type};
use psjit_core::value::{Str, Tag, Value, View};

use crate::property::{self, Expression};

const DATE_FORMAT: &str = "yyyy-MM-ddTHH:mm:ss.FFFFFFFK";

/// Which characters are escaped, beside those that JSON requires.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Escaping {
    #[default]
    Least,
    NonAscii,
    Html,
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// An object that is nested deeper than this is written as its text.
    pub depth: usize,
    pub is_compact: bool,
    pub names_enums: bool,
    pub escaping: Escaping,
}

pub struct Document {
    pub text: String,
    /// Whether anything lay past the depth.
    pub is_truncated: bool,
}

pub fn write(value: &Value, options: Options) -> Result<Document> {
    let mut writer = Writer {
        out: String::new(),
        options,
        depth: 0,
        is_truncated: false,
    };
    writer.value(value)?;
    Ok(Document {
        text: writer.out,
        is_truncated: writer.is_truncated,
    })
}

struct Writer {
    out: String,
    options: Options,
    /// How many arrays and objects are open.
    depth: usize,
    is_truncated: bool,
}

impl Writer {
    fn value(&mut self, value: &Value) -> Result<()> {
        let is_annotated =
            || value.notes_id() != 0 || value.shape().is_some_and(|s| s.is_annotated);
        let takes_notes = !matches!(value.tag(), Tag::String | Tag::DateTime | Tag::Object);
        if takes_notes && value.is_wrapped() && is_annotated() {
            return self.annotated(value);
        }
        self.bare(value)
    }

    fn bare(&mut self, value: &Value) -> Result<()> {
        match value.view() {
            View::Null => self.out.push_str("null"),
            View::Bool(flag) => self.out.push_str(if flag { "true" } else { "false" }),
            View::String(text) => self.string(text.text()),
            View::Char(unit) => self.string(Text::Wide(&[unit])),
            View::Int32(number) => self.integer(number),
            View::Int64(number) => self.integer(number),
            View::SByte(_) | View::Byte(_) | View::Int16(_) | View::UInt16(_) | View::UInt32(_) => {
                self.integer(value.payload() as i64)
            }
            View::UInt64(number) => self.integer(number),
            View::BigInt(number) => number_format::write_number(&mut self.out, number, &INVARIANT),
            View::Single(number) if number.is_finite() => self.fraction(number.into()),
            View::Double(number) if number.is_finite() => self.fraction(number.into()),
            View::Single(_) | View::Double(_) => self.text_of(value)?,
            View::Decimal(number) => self.fraction(number.into()),
            View::Enum(..) if self.options.names_enums => self.enum_name(value)?,
            View::Enum(ty, number) => match ty.underlying().and_then(Type::tag) {
                Some(Tag::UInt64) => self.integer(number as u64),
                _ => self.integer(number),
            },
            View::DateTime(date) => {
                let mut text = String::new();
                date.format(&mut text, DATE_FORMAT, &INVARIANT)
                    .expect("the format is valid");
                self.string(Text::Ascii(&text));
            }
            View::Native(native) => match native.ty().full_name() {
                "System.DBNull" | "System.Management.Automation.Language.NullString" => {
                    self.out.push_str("null")
                }
                "System.Guid" => self.text_of(value)?,
                "System.Uri" => self.text_of(&members::get(value, &"OriginalString".into())?)?,
                "System.DateTimeOffset" => {
                    self.text_of(&members::call(value, "ToString", &[DATE_FORMAT.into()])?)?
                }
                _ => self.structure(value)?,
            },
            _ => self.structure(value)?,
        }
        Ok(())
    }

    fn structure(&mut self, value: &Value) -> Result<()> {
        if self.depth > self.options.depth {
            self.is_truncated = true;
            return self.text_of(value);
        }
        if let Some(items) = value.as_sequence() {
            return self.nest('[', ']', |this| {
                items.iter().try_for_each(|item| this.item(&item))
            });
        }
        if is_dictionary(value) {
            return self.nest('{', '}', |this| this.entries(value));
        }
        if let Some(object) = members::as_plain_record(value) {
            return self.nest('{', '}', |this| {
                let mut fields = object.shape().fields.iter().zip(object.values());
                fields.try_for_each(|(field, value)| this.member(&field.spelling, &value))
            });
        }
        if value.ty().is_some_and(|ty| ty.is_a(&types::IENUMERABLE)) {
            return self.nest('[', ']', |this| {
                enumerate::for_each(value, |item| this.item(&item))
            });
        }
        self.nest('{', '}', |this| this.members(value, &property_names(value)))
    }

    /// A number or collection with notes becomes an object that has it under `value`.
    fn annotated(&mut self, value: &Value) -> Result<()> {
        let has_properties = value.tag() == Tag::Native && !enumerate::is_enumerable(value);
        let notes = property::added_names(value);
        if notes.is_empty() || has_properties && !is_dictionary(value) {
            return self.bare(value);
        }
        self.nest('{', '}', |this| {
            if is_dictionary(value) {
                this.entries(value)?;
            } else {
                this.key(&"value".into());
                this.bare(value)?;
            }
            this.members(value, &notes)
        })
    }

    fn members(&mut self, owner: &Value, names: &[Str]) -> Result<()> {
        for name in names {
            let expression = Expression::named(name.clone());
            self.member(name, &expression.get_or_null(owner)?)?;
        }
        Ok(())
    }

    fn entries(&mut self, dictionary: &Value) -> Result<()> {
        let mut entry = |key: &Value, value: &Value| match key.as_str() {
            Some(key) => self.member(key, value),
            None => Err(exceptions::INVALID_OPERATION
                .error(format!(
                    "The keys of a JSON object are strings, not {}.",
                    key.type_name()
                ))
                .id("NonStringKeyInDictionary")
                .category(Category::InvalidOperation)),
        };
        match dictionary.as_table() {
            Some(table) => table
                .iter()
                .try_for_each(|(key, value)| entry(&key, &value)),
            None => {
                let entries = collections::entries(dictionary)?.unwrap_or_default();
                entries
                    .iter()
                    .try_for_each(|(key, value)| entry(key, value))
            }
        }
    }

    #[inline]
    fn nest(
        &mut self,
        open: char,
        close: char,
        fill: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<()> {
        self.out.push(open);
        let start = self.out.len();
        self.depth += 1;
        fill(self)?;
        self.depth -= 1;
        if self.out.len() > start {
            self.new_line();
        }
        self.out.push(close);
        Ok(())
    }

    #[inline]
    fn separate(&mut self) {
        // No value ends in an opening bracket, so one there means that this is the first.
        if !self.out.ends_with(['[', '{']) {
            self.out.push(',');
        }
        self.new_line();
    }

    #[inline]
    fn new_line(&mut self) {
        if !self.options.is_compact {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", self.depth));
        }
    }

    fn item(&mut self, item: &Value) -> Result<()> {
        self.separate();
        self.value(item)
    }

    #[inline]
    fn key(&mut self, key: &Str) {
        self.separate();
        self.string(key.text());
        self.out
            .push_str(if self.options.is_compact { ":" } else { ": " });
    }

    fn member(&mut self, key: &Str, value: &Value) -> Result<()> {
        self.key(key);
        self.value(value)
    }

    fn integer(&mut self, number: impl itoa::Integer) {
        self.out.push_str(itoa::Buffer::new().format(number));
    }

    /// A number that keeps a point, so that it reads back as a fraction.
    fn fraction(&mut self, number: Number) {
        let start = self.out.len();
        number_format::write_number(&mut self.out, number, &INVARIANT);
        if !self.out[start..].contains(['.', 'E']) {
            self.out.push_str(".0");
        }
    }

    /// A value that no members make up stays a number.
    fn enum_name(&mut self, value: &Value) -> Result<()> {
        let name = convert::to_string(value)?;
        match name.to_str().parse::<i128>() {
            Ok(number) => self.integer(number),
            Err(_) => self.string(name.text()),
        }
        Ok(())
    }

    fn text_of(&mut self, value: &Value) -> Result<()> {
        self.string(convert::to_string(value)?.text());
        Ok(())
    }

    #[inline]
    fn string(&mut self, text: Text) {
        self.out.push('"');
        let is_plain = |byte: u8| byte >= b' ' && byte != b'"' && byte != b'\\';
        match text {
            Text::Ascii(text)
                if self.options.escaping != Escaping::Html && text.bytes().all(is_plain) =>
            {
                self.out.push_str(text)
            }
            _ => char::decode_utf16(text.units()).for_each(|decoded| match decoded {
                Ok(character) => self.character(character),
                Err(lone) => self.unit_escape(lone.unpaired_surrogate()),
            }),
        }
        self.out.push('"');
    }

    fn character(&mut self, character: char) {
        match (character, self.options.escaping) {
            ('\n', _) => self.out.push_str("\\n"),
            ('\r', _) => self.out.push_str("\\r"),
            ('\t', _) => self.out.push_str("\\t"),
            ('\x08', _) => self.out.push_str("\\b"),
            ('\x0c', _) => self.out.push_str("\\f"),
            ('\\', _) => self.out.push_str("\\\\"),
            ('"', Escaping::Least | Escaping::NonAscii) => self.out.push_str("\\\""),
            (..' ' | '"' | '\u{85}' | '\u{2028}' | '\u{2029}', _)
            | ('<' | '>' | '&' | '\'', Escaping::Html)
            | ('\u{80}'.., Escaping::NonAscii) => {
                for &mut unit in character.encode_utf16(&mut [0; 2]) {
                    self.unit_escape(unit);
                }
            }
            _ => self.out.push(character),
        }
    }

    fn unit_escape(&mut self, unit: u16) {
        _ = write!(self.out, "\\u{unit:04x}");
    }
}

/// A type's own properties come first, even the hidden ones, and then those that were added.
fn property_names(value: &Value) -> Vec<Str> {
    let is_added = |entry: &Entry| matches!(entry.meaning, Meaning::Added(_));
    let mut entries = members::all_properties(value);
    entries.sort_by_key(is_added);
    entries.into_iter().map(|entry| entry.name).collect()
}

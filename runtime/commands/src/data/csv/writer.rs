//! Turns objects into CSV lines.

use psjit_core::command::Context;
use psjit_core::convert::{self, collections};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members;
use psjit_core::text::{Text, TextBuf};
use psjit_core::value::{Str, Value, View};

use crate::property::{self, Expression};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    Always,
    AsNeeded,
    Never,
}

struct Column {
    name: Str,
    expression: Expression,
    quoting: Quoting,
}

/// Writes one table, whose columns are fixed before its first row.
pub struct Writer {
    delimiter: char,
    columns: Vec<Column>,
}

impl Writer {
    /// Refuses the parameters that contradict each other.
    pub fn check_parameters(cx: &Context) -> Result<()> {
        let conflicts = [
            ("QuoteFields", "UseQuotes"),
            ("IncludeTypeInformation", "NoTypeInformation"),
        ];
        match conflicts
            .iter()
            .find(|(one, other)| cx.has(one) && cx.has(other))
        {
            Some((one, other)) => Err(exceptions::INVALID_OPERATION
                .error(format!("-{one} and -{other} cannot be used together."))
                .id(format!("CannotSpecify{one}And{other}"))
                .category(Category::InvalidData)),
            None => Ok(()),
        }
    }

    pub fn new(names: Vec<Str>, cx: &Context) -> Writer {
        let quoted = cx.strings("QuoteFields");
        let quoting = match cx.choice("UseQuotes") {
            Some("AsNeeded") => Quoting::AsNeeded,
            Some("Never") => Quoting::Never,
            _ if cx.has("QuoteFields") => Quoting::Never,
            _ => Quoting::Always,
        };
        let column = |name: Str| Column {
            quoting: match quoted.iter().any(|field| field.eq_ignore_case(&name)) {
                true => Quoting::Always,
                false => quoting,
            },
            expression: Expression::named(name.clone()),
            name,
        };
        Writer {
            delimiter: super::delimiter(cx),
            columns: names.into_iter().map(column).collect(),
        }
    }

    pub fn has_columns(&self) -> bool {
        !self.columns.is_empty()
    }

    /// The lines that come before the first object's row.
    pub fn heading(&self, first: &Value, cx: &Context) -> Vec<TextBuf> {
        let mut lines = Vec::new();
        if cx.switch("NoHeader") {
            return lines;
        }
        if cx.switch("IncludeTypeInformation")
            || cx.has("NoTypeInformation") && !cx.switch("NoTypeInformation")
        {
            let name = property::type_name(first).to_string();
            lines.push(format!("#TYPE {}", name.strip_prefix("CSV:").unwrap_or(&name)).into());
        }
        let mut header = TextBuf::new();
        for (index, column) in self.columns.iter().enumerate() {
            if index > 0 {
                header.push_char(self.delimiter);
            }
            self.field(column.name.text(), column.quoting, &mut header);
        }
        lines.extend(self.has_columns().then_some(header));
        lines
    }

    /// Appends an object's row, with no line end. A null is an empty field with no quotes.
    pub fn row(&self, item: &Value, line: &mut TextBuf) -> Result<()> {
        let is_dictionary = collections::is_dictionary(item);
        for (index, column) in self.columns.iter().enumerate() {
            if index > 0 {
                line.push_char(self.delimiter);
            }
            let value = match is_dictionary {
                true => entry(item, column)?,
                false => column.expression.get_or_null(item)?,
            };
            let mut digits = itoa::Buffer::new();
            match (value.view(), value.as_integer()) {
                (View::Null, _) => {}
                (View::String(text), _) => self.field(text.text(), column.quoting, line),
                (_, Some(number)) => {
                    self.field(Text::Ascii(digits.format(number)), column.quoting, line)
                }
                (View::Object(_), _) => {
                    self.field(convert::to_string(&value)?.text(), column.quoting, line)
                }
                _ => self.field(convert::dotnet_string(&value)?.text(), column.quoting, line),
            }
        }
        Ok(())
    }

    #[inline]
    fn field(&self, mut text: Text, quoting: Quoting, line: &mut TextBuf) {
        let is_special = |unit: u16| {
            [self.delimiter, '"', '\n', '\r']
                .map(|c| c as u16)
                .contains(&unit)
        };
        if quoting == Quoting::Never
            || quoting == Quoting::AsNeeded && !text.units().any(is_special)
        {
            return line.push_text(text);
        }
        let quote = u16::from(b'"');
        line.push_unit(quote);
        while let Some(at) = text.find_unit(quote) {
            line.push_text(text.slice(..=at));
            line.push_unit(quote);
            text = text.slice(at + 1..);
        }
        line.push_text(text);
        line.push_unit(quote);
    }
}

/// The columns that an object calls for: its properties, or a dictionary's keys and notes.
pub fn column_names(item: &Value) -> Result<Vec<Str>> {
    let Some(entries) = collections::entries(item)? else {
        return Ok(members::property_names(item));
    };
    let keys = entries.iter().map(|(key, _)| convert::to_string(key));
    keys.chain(property::added_names(item).into_iter().map(Ok))
        .collect()
}

fn entry(dictionary: &Value, column: &Column) -> Result<Value> {
    match members::get_index(dictionary, &(&column.name).into()) {
        Ok(value) if !value.is_null() => Ok(value),
        _ => column.expression.get_or_null(dictionary),
    }
}

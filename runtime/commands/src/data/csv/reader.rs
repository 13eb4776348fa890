//! Turns CSV records into objects that all share one shape.

use hashbrown::HashSet;
use psjit_core::command::Context;
use psjit_core::error::{Result, exceptions};
use psjit_core::hints::Hint;
use psjit_core::name::Name;
use psjit_core::value::{Object, Shape, Str, Value};
use psjit_dotnet::io::text_source::TextSource;

use super::record;

/// How far into a file the header is looked for, when only that is wanted.
const LONGEST_HEADER: usize = 32 << 10;

/// Reads one table, whose text may come in several parts.
pub struct Reader {
    delimiter: char,
    header: Option<Vec<Str>>,
    /// What a `#TYPE` line named.
    type_name: Option<Str>,
    /// Whether the next line is the first of a file or string, which a `#` makes a comment.
    is_at_start: bool,
    shape: Option<&'static Shape>,
    fields: Vec<Value>,
    /// Whether the script chose the columns itself, and so may mean to drop some.
    has_given_header: bool,
    /// The first sign that the text is not what the script takes it for.
    doubt: Option<Hint>,
}

impl Reader {
    /// A reader that follows `-Delimiter`, `-UseCulture` and `-Header`.
    pub fn new(cx: &Context) -> Reader {
        let header = cx.has("Header").then(|| cx.strings("Header"));
        Reader {
            has_given_header: header.is_some(),
            header,
            ..Reader::without_header(cx)
        }
    }

    /// A reader for a cmdlet that has no `-Header`.
    pub fn without_header(cx: &Context) -> Reader {
        Reader {
            delimiter: super::delimiter(cx),
            header: None,
            type_name: None,
            is_at_start: true,
            shape: None,
            fields: Vec::new(),
            has_given_header: false,
            doubt: None,
        }
    }

    /// Writes the rows of a file as they are read.
    pub fn read_file(&mut self, source: &mut TextSource, cx: &Context) -> Result<()> {
        let result = self.read_rows(source, cx);
        if let Some(doubt) = self.doubt {
            source.hint(doubt);
        }
        result
    }

    fn read_rows(&mut self, source: &mut TextSource, cx: &Context) -> Result<()> {
        let mut text = String::new();
        let mut left_over = 0;
        // Reading as much again as is left over keeps a record of many lines linear.
        while source.read_lines_into(&mut text, left_over)? {
            text.drain(..self.read_whole_records(&text, cx)?);
            left_over = text.len();
        }
        self.read_text(&text, cx)
    }

    /// Writes the rows in a string, whose end also ends a record.
    pub fn read_text(&mut self, text: &str, cx: &Context) -> Result<()> {
        self.read_whole_records(text, cx)?;
        self.finish_record(cx)?;
        self.is_at_start = true;
        Ok(())
    }

    /// Reads a file no further than the names of its columns.
    pub fn read_header(
        mut self,
        source: &mut TextSource,
        cx: &Context,
    ) -> Result<Option<Vec<Str>>> {
        let mut text = String::new();
        source.read_lines_into(&mut text, LONGEST_HEADER)?;
        let mut rest = text.as_str();
        while self.header.is_none() && !rest.is_empty() {
            rest = &rest[self.split(rest).unwrap_or(rest.len())..];
            self.finish_record(cx)?;
        }
        Ok(self.header)
    }

    /// Writes the records that have a line end, and gives their length.
    fn read_whole_records(&mut self, text: &str, cx: &Context) -> Result<usize> {
        let mut rest = text;
        while let Some(length) = self.split(rest) {
            self.finish_record(cx)?;
            rest = &rest[length..];
        }
        Ok(text.len() - rest.len())
    }

    /// Leaves the first record's fields in `fields`, and gives its length if it has a line end.
    fn split(&mut self, text: &str) -> Option<usize> {
        self.fields.clear();
        if self.is_at_start && self.type_name.is_none() && text.starts_with('#') {
            let end = text.find(['\r', '\n']);
            let line = &text[..end.unwrap_or(text.len())];
            if line
                .get(..5)
                .is_some_and(|start| start.eq_ignore_ascii_case("#TYPE"))
            {
                self.type_name = Some(line[5..].trim())
                    .filter(|name| !name.is_empty())
                    .map(Str::from);
            }
            return Some(end? + record::line_end(&text[end?..])?);
        }
        record::split(text, self.delimiter, |field| self.fields.push(field.into()))
    }

    fn finish_record(&mut self, cx: &Context) -> Result<()> {
        self.is_at_start = false;
        if self.header.is_none() {
            self.header = header_in(&self.fields);
            if let Some([only]) = self.header.as_deref() {
                let name = only.to_str();
                let others = [';', '\t', ','].into_iter();
                let mut others = others.filter(|&it| it != self.delimiter && name.contains(it));
                self.doubt = others.next().map(Hint::OtherDelimiter);
            }
            return self.header.as_deref().map_or(Ok(()), require_distinct);
        }
        if matches!(&self.fields[..], [] | [_] if self.fields.iter().all(is_empty)) {
            return Ok(());
        }
        let shape = match self.shape {
            Some(shape) => shape,
            None => *self.shape.insert(self.make_shape(cx)?),
        };
        let extra = self.fields.get(shape.fields.len()..).unwrap_or_default();
        if !self.has_given_header && !extra.iter().all(is_empty) {
            self.doubt.get_or_insert(Hint::RowsAreWiderThanHeader);
        }
        cx.write(Object::new(shape, self.fields.drain(..)))
    }

    fn make_shape(&self, cx: &Context) -> Result<&'static Shape> {
        let mut names = self.header.clone().unwrap_or_default();
        if names.iter().any(Str::is_empty) {
            cx.warning("Some columns have no name, and are called H1, H2 and so on.")?;
        }
        for (number, name) in (1..).zip(names.iter_mut().filter(|name| name.is_empty())) {
            *name = format!("H{number}").into();
        }
        require_distinct(&names)?;
        let shape = Shape::custom(names);
        Ok(match &self.type_name {
            Some(name) => shape.with_type_names(vec![name.clone(), format!("CSV:{name}").into()]),
            None => shape,
        })
    }
}

fn is_empty(field: &Value) -> bool {
    field.as_str().is_some_and(Str::is_empty)
}

/// The names in a record, unless it is a comment. A W3C log gives them after `#Fields: `.
fn header_in(fields: &[Value]) -> Option<Vec<Str>> {
    let count = fields
        .iter()
        .rposition(|field| !is_empty(field))
        .map_or(1, |last| last + 1);
    let mut names: Vec<Str> = fields
        .iter()
        .take(count)
        .filter_map(Value::as_str)
        .cloned()
        .collect();
    let first = names.first()?.to_string();
    if first.starts_with('#') {
        names[0] = first.strip_prefix("#Fields: ")?.into();
    }
    Some(names)
}

fn require_distinct(names: &[Str]) -> Result<()> {
    let mut seen = HashSet::with_capacity(names.len());
    match names
        .iter()
        .position(|name| !name.is_empty() && !seen.insert(Name::of(name)))
    {
        Some(at) => Err(exceptions::EXTENDED_TYPE_SYSTEM
            .error(format!(
                "Column {} repeats the name '{}'.",
                at + 1,
                names[at]
            ))
            .id("AlreadyPresentPSMemberInfoInternalCollectionAdd")),
        None => Ok(()),
    }
}

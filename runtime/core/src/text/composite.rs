//! Composite format strings, such as `{0,-5:N2}`, as `-f` and `String.Format` read them.

use std::fmt;

/// An index or an alignment must stay below this.
const NUMBER_LIMIT: usize = 10_000_000;

/// A parsed composite format, which can be applied many times.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CompositeFormat {
    pub segments: Vec<Segment>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Segment {
    /// Text to copy, with its doubled braces already made single.
    Literal(String),
    Item(Item),
}

/// The place of one argument: `{index,alignment:format}`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Item {
    pub index: usize,
    /// The least width. A negative one aligns left.
    pub alignment: i32,
    /// Empty when the item has none.
    pub format: Box<str>,
}

/// Why a composite format fails. Each is a `FormatException`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompositeError {
    StrayClosingBrace,
    MalformedItem,
    MissingArgument(usize),
}

impl fmt::Display for CompositeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::StrayClosingBrace => f.write_str("a '}' closes nothing; write '}}' for a brace"),
            Self::MalformedItem => {
                f.write_str("a '{' must begin {index,alignment:format}; write '{{' for a brace")
            }
            Self::MissingArgument(index) => write!(f, "no argument was given for {{{index}}}"),
        }
    }
}

impl CompositeFormat {
    pub fn parse(mut text: &str) -> Result<CompositeFormat, CompositeError> {
        let mut segments = Vec::new();
        let mut literal = String::new();
        while let Some(at) = text.find(['{', '}']) {
            literal.push_str(&text[..at]);
            let (brace, rest) = text[at..].split_at(1);
            if let Some(rest) = rest.strip_prefix(brace) {
                literal.push_str(brace);
                text = rest;
                continue;
            }
            if brace == "}" {
                return Err(CompositeError::StrayClosingBrace);
            }
            if !literal.is_empty() {
                segments.push(Segment::Literal(std::mem::take(&mut literal)));
            }
            let (item, rest) = Item::parse(rest).ok_or(CompositeError::MalformedItem)?;
            segments.push(Segment::Item(item));
            text = rest;
        }
        literal.push_str(text);
        if !literal.is_empty() {
            segments.push(Segment::Literal(literal));
        }
        Ok(CompositeFormat { segments })
    }

    /// Fails if an item refers past the last of `count` arguments.
    pub fn check_argument_count(&self, count: usize) -> Result<(), CompositeError> {
        self.segments.iter().try_for_each(|segment| match segment {
            Segment::Item(item) if item.index >= count => {
                Err(CompositeError::MissingArgument(item.index))
            }
            _ => Ok(()),
        })
    }

    /// Appends the text, calling `write_item` to append each argument, which is then aligned.
    pub fn write<E>(
        &self,
        out: &mut String,
        mut write_item: impl FnMut(&mut String, &Item) -> Result<(), E>,
    ) -> Result<(), E> {
        for segment in &self.segments {
            match segment {
                Segment::Literal(text) => out.push_str(text),
                Segment::Item(item) => {
                    let start = out.len();
                    write_item(out, item)?;
                    item.align(out, start);
                }
            }
        }
        Ok(())
    }
}

impl Item {
    /// Reads what follows an opening brace, and returns the text after the closing one.
    fn parse(text: &str) -> Option<(Item, &str)> {
        let (inside, rest) = text.split_once('}')?;
        let (position, format) = inside.split_once(':').unwrap_or((inside, ""));
        let (index, alignment) = position.split_once(',').unwrap_or((position, "0"));
        let alignment = alignment.trim_matches(' ');
        let item = Item {
            index: parse_number(index.trim_end_matches(' '))?,
            alignment: match alignment.strip_prefix('-') {
                Some(width) => -(parse_number(width)? as i32),
                None => parse_number(alignment)? as i32,
            },
            format: format.into(),
        };
        (!format.contains('{')).then_some((item, rest))
    }

    /// Pads the text from `start` on. Width is counted in UTF-16 code units.
    pub fn align(&self, out: &mut String, start: usize) {
        if self.alignment == 0 {
            return;
        }
        const SPACES: &str = "                                ";
        let width = out[start..].encode_utf16().count();
        let missing = (self.alignment.unsigned_abs() as usize).saturating_sub(width);
        let at = if self.alignment < 0 { out.len() } else { start };
        match SPACES.get(..missing) {
            Some(padding) => out.insert_str(at, padding),
            None => out.insert_str(at, &" ".repeat(missing)),
        }
    }
}

fn parse_number(text: &str) -> Option<usize> {
    text.parse()
        .ok()
        .filter(|&number| number < NUMBER_LIMIT && !text.starts_with('+'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply(format: &str) -> Result<String, CompositeError> {
        let format = CompositeFormat::parse(format)?;
        format.check_argument_count(2)?;
        let mut out = String::new();
        format.write(&mut out, |out, item| {
            out.extend([["a", "é"][item.index], &item.format]);
            Ok(())
        })?;
        Ok(out)
    }

    #[test]
    fn items_are_aligned_and_braces_undoubled() {
        assert_eq!(
            apply("{{{0}}}|{1,3}|{0 , -4 :N2}|").unwrap(),
            "{a}|  é|aN2 |"
        );
    }

    #[test]
    fn malformed_formats_fail() {
        for format in ["{", "{}", "{ 0}", "{0,}", "{-1}", "{0,+1}", "{a}", "{0:{}"] {
            assert_eq!(
                apply(format),
                Err(CompositeError::MalformedItem),
                "{format}"
            );
        }
        assert_eq!(apply("a}"), Err(CompositeError::StrayClosingBrace));
        assert_eq!(apply("{2}"), Err(CompositeError::MissingArgument(2)));
    }
}

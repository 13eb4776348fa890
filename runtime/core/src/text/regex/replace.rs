//! Replacing matches, by a callback or by a pattern with `$` substitutions.

use smallvec::SmallVec;

use super::scanner::Scanner;
use super::{Captures, Groups, Regex, Timeout};
use crate::error::Unwind;
use crate::text::{Text, TextBuf};

/// A parsed replacement pattern. A `$` that starts no valid substitution stands for itself.
pub struct Replacement<'a>(SmallVec<[Part<'a>; 6]>);

enum Part<'a> {
    Literal(Text<'a>),
    Group(usize),
    Before,
    After,
    Input,
}

impl<'a> Replacement<'a> {
    pub fn new(pattern: Text<'a>, groups: &Groups) -> Self {
        let mut parts = SmallVec::new();
        let mut scanner = Scanner::new(pattern);
        loop {
            let literal = scanner.take_while(|unit| unit != u16::from(b'$'));
            if !literal.is_empty() {
                parts.push(Part::Literal(literal));
            }
            if scanner.take().is_none() {
                return Replacement(parts);
            }
            let after_dollar = scanner;
            parts.push(substitution(&mut scanner, groups).unwrap_or_else(|| {
                scanner = after_dollar;
                Part::Literal(Text::Ascii("$"))
            }));
        }
    }

    /// Appends the replacement for one match in `text`: .NET's `Match.Result`.
    pub fn expand(
        &self,
        text: Text,
        captures: &Captures,
        output: &mut TextBuf,
    ) -> Result<(), Unwind> {
        for part in &self.0 {
            output.try_push(match *part {
                Part::Literal(literal) => literal,
                Part::Group(group) => captures.text(group, text).unwrap_or(Text::EMPTY),
                Part::Before => text.slice(..captures.range().start),
                Part::After => text.slice(captures.range().end..),
                Part::Input => text,
            })?;
        }
        Ok(())
    }
}

/// Reads what follows a `$`.
fn substitution(scanner: &mut Scanner, groups: &Groups) -> Option<Part<'static>> {
    if let Some(number) = scanner.number().ok()? {
        return groups.index_of_number(number).map(Part::Group);
    }
    match u8::try_from(scanner.take()?).ok()? {
        b'$' => Some(Part::Literal(Text::Ascii("$"))),
        b'&' => Some(Part::Group(0)),
        b'+' => Some(Part::Group(groups.count() - 1)),
        b'`' => Some(Part::Before),
        b'\'' => Some(Part::After),
        b'_' => Some(Part::Input),
        b'{' => {
            let group = groups.index_of(&scanner.group_key().ok()??)?;
            scanner.eat("}").then_some(Part::Group(group))
        }
        _ => None,
    }
}

impl Regex {
    /// Replaces the first `limit` matches. With no match it gives `None`, and copies nothing.
    pub fn replace(
        &self,
        text: Text,
        replacement: Text,
        start: usize,
        limit: usize,
    ) -> Result<Option<TextBuf>, Unwind> {
        let replacement = Replacement::new(replacement, &self.groups);
        self.replace_with(text, start, limit, |captures, output| {
            replacement.expand(text, captures, output)
        })
    }

    /// Like [`Regex::replace`], with `append` writing each replacement.
    pub fn replace_with<E: From<Timeout>>(
        &self,
        text: Text,
        start: usize,
        limit: usize,
        mut append: impl FnMut(&Captures, &mut TextBuf) -> Result<(), E>,
    ) -> Result<Option<TextBuf>, E> {
        let mut output = None;
        let mut rest = 0..text.len();
        // Right to left, the pieces are written last first, and these are their offsets.
        let mut pieces = Vec::new();
        self.for_each_match::<E>(text, start, limit, |captures| {
            let output = output.get_or_insert_with(|| TextBuf::with_capacity(text.len()));
            let passed = text.slice(self.take_through(&mut rest, captures.range()));
            if self.is_right_to_left() {
                let piece_start = output.len();
                append(captures, output)?;
                output.push_text(passed);
                pieces.push(piece_start..output.len());
                Ok(())
            } else {
                output.push_text(passed);
                append(captures, output)
            }
        })?;
        Ok(output.map(|mut output| {
            if !self.is_right_to_left() {
                output.push_text(text.slice(rest));
                return output;
            }
            let mut in_order = TextBuf::from(text.slice(rest));
            for piece in pieces.into_iter().rev() {
                in_order.push_text(output.as_text().slice(piece));
            }
            in_order
        }))
    }
}

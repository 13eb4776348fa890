//! .NET regular expressions over [`Text`], with offsets in UTF-16 units.
//!
//! A pattern is parsed to a [`tree`], compiled to a [`program`], and run by a backtracking
//! [`matcher`]. The engine is our own because the regex crates cannot give .NET's results for
//! `Group.Captures`, balancing groups, conditionals, `RightToLeft` or look-behind of any length, and
//! do not read UTF-16. It also suits scripts, which use many patterns briefly, on short lines, for
//! their groups: there is no automaton to build, and Unicode classes are never expanded.

mod blocks;
mod cache;
mod captures;
mod class;
mod compiler;
mod error;
mod escape;
mod groups;
mod matcher;
mod options;
mod parser;
mod program;
mod replace;
mod scanner;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;
use std::time::Duration;

pub use captures::Captures;
pub use error::{ParseError, ParseErrorKind, Timeout};
pub use escape::{escape, unescape};
pub use groups::Groups;
pub use options::Options;
pub use replace::Replacement;

use super::{Text, TextBuf};
use program::Program;

/// A compiled pattern.
///
/// Where a method takes a `start`, the search begins there, while anchors and look-behind still see
/// the whole text. [`Regex::default_start`] gives the usual one.
#[derive(Debug)]
pub struct Regex {
    pattern: TextBuf,
    options: Options,
    timeout: Option<Duration>,
    groups: Groups,
    program: Program,
}

impl Regex {
    pub fn new(pattern: Text, options: Options) -> Result<Regex, ParseError> {
        let (tree, groups) = parser::parse(pattern, options)?;
        Ok(Regex {
            pattern: pattern.into(),
            options,
            timeout: None,
            program: compiler::compile(&tree, groups.count(), options),
            groups,
        })
    }

    /// Makes each search give up after `timeout`.
    pub fn with_timeout(self, timeout: Duration) -> Regex {
        Regex {
            timeout: Some(timeout),
            ..self
        }
    }

    pub fn pattern(&self) -> Text<'_> {
        self.pattern.as_text()
    }

    pub fn options(&self) -> Options {
        self.options
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.timeout
    }

    pub fn groups(&self) -> &Groups {
        &self.groups
    }

    pub fn is_right_to_left(&self) -> bool {
        self.options.contains(Options::RIGHT_TO_LEFT)
    }

    /// The beginning of `text`, or its end for a pattern that runs right to left.
    pub fn default_start(&self, text: Text) -> usize {
        if self.is_right_to_left() {
            text.len()
        } else {
            0
        }
    }

    pub fn is_match(&self, text: Text) -> Result<bool, Timeout> {
        Captures::with(|captures| self.find(text, captures))
    }

    /// Looks for the first match, and leaves its groups in `captures`.
    pub fn find(&self, text: Text, captures: &mut Captures) -> Result<bool, Timeout> {
        self.find_at(text, self.default_start(text), captures)
    }

    pub fn find_at(
        &self,
        text: Text,
        start: usize,
        captures: &mut Captures,
    ) -> Result<bool, Timeout> {
        matcher::search(self, text, start, start, captures)
    }

    /// Replaces the match in `captures` with the one that follows it.
    pub fn find_next(&self, text: Text, captures: &mut Captures) -> Result<bool, Timeout> {
        let Some(last) = captures.get(0) else {
            return Ok(false);
        };
        // After an empty match the search moves on by one unit, but `\G` does not.
        let step = usize::from(last.is_empty());
        if self.is_right_to_left() {
            matcher::search(
                self,
                text,
                last.start,
                last.start.wrapping_sub(step),
                captures,
            )
        } else {
            matcher::search(self, text, last.end, last.end + step, captures)
        }
    }

    /// Calls `visit` with each of the first `limit` matches.
    pub fn for_each_match<E: From<Timeout>>(
        &self,
        text: Text,
        start: usize,
        limit: usize,
        mut visit: impl FnMut(&Captures) -> Result<(), E>,
    ) -> Result<(), E> {
        Captures::with(|captures| {
            for count in 0..limit {
                let found = match count {
                    0 => self.find_at(text, start, captures)?,
                    _ => self.find_next(text, captures)?,
                };
                if !found {
                    break;
                }
                visit(captures)?;
            }
            Ok(())
        })
    }

    /// The parts of `text` around its first `limit` matches, with what their groups captured in
    /// between. (.NET's `count` of parts is a `limit` of one less.)
    pub fn split(
        &self,
        text: Text,
        start: usize,
        limit: usize,
    ) -> Result<Vec<Range<usize>>, Timeout> {
        let mut parts = Vec::new();
        let mut rest = 0..text.len();
        self.for_each_match(text, start, limit, |captures| {
            parts.push(self.take_through(&mut rest, captures.range()));
            parts.extend((1..self.groups.count()).filter_map(|group| captures.get(group)));
            Ok(())
        })?;
        parts.push(rest);
        if self.is_right_to_left() {
            parts.reverse();
        }
        Ok(parts)
    }

    /// Moves `rest` past the match `found`, and returns the part that the search passed over.
    fn take_through(&self, rest: &mut Range<usize>, found: Range<usize>) -> Range<usize> {
        if self.is_right_to_left() {
            found.end..std::mem::replace(&mut rest.end, found.start)
        } else {
            std::mem::replace(&mut rest.start, found.end)..found.start
        }
    }
}

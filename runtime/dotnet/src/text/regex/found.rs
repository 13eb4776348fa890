//! `Match`, `Group` and `Capture`: views of one search's result, made when a script asks for them.

use std::ops::Range;
use std::rc::Rc;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::regex::{Captures, Regex, Replacement};
use psjit_core::text::{Text, TextBuf};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{NativeObject, Str, Value};

use super::collections::{self, CAPTURES, GROUPS, Groups};
use crate::text::string::slice;

pub static CAPTURE: TypeDef =
    TypeDef::class("System.Text.RegularExpressions.Capture").members(capture_members);
pub static GROUP: TypeDef = TypeDef::class("System.Text.RegularExpressions.Group")
    .extends(&CAPTURE)
    .members(group_members);
pub static MATCH: TypeDef = TypeDef::class("System.Text.RegularExpressions.Match")
    .extends(&GROUP)
    .members(match_members);

/// What is searched, and for what.
#[derive(Clone)]
pub struct Subject {
    pub regex: Rc<Regex>,
    pub input: Str,
    /// The part of the input that the search sees, and that the captures count from.
    pub window: Range<usize>,
}

/// A search that succeeded.
pub struct Found {
    pub subject: Subject,
    captures: Captures,
}

/// The state of all three types.
struct Capture {
    /// `None` in a failed match, and in a group that the pattern does not have.
    found: Option<Rc<Found>>,
    group: usize,
    /// `None` if the group took no part in the match.
    range: Option<Range<usize>>,
}

impl NativeObject for Capture {}

impl Subject {
    pub fn text(&self) -> Text<'_> {
        self.input.text().slice(self.window.clone())
    }

    pub fn to_match(&self, captures: &Captures) -> Value {
        group(
            Some(&Rc::new(Found {
                subject: self.clone(),
                captures: captures.clone(),
            })),
            0,
        )
    }
}

/// A group by its index. The first is the match itself.
pub fn group(found: Option<&Rc<Found>>, group: usize) -> Value {
    let range = found.and_then(|found| found.captures.get(group));
    let class = if group == 0 { &MATCH } else { &GROUP };
    Value::native(
        class.ty(),
        Capture {
            found: found.cloned(),
            group,
            range,
        },
    )
}

pub fn failed_match() -> Value {
    group(None, 0)
}

impl Capture {
    fn located(&self) -> Option<(&Str, Range<usize>)> {
        let (subject, range) = (&self.found.as_ref()?.subject, self.range.as_ref()?);
        Some((
            &subject.input,
            subject.window.start + range.start..subject.window.start + range.end,
        ))
    }

    fn value(&self) -> Str {
        self.located()
            .map_or_else(Str::empty, |(input, range)| slice(input, range))
    }

    fn name(&self) -> Str {
        match &self.found {
            Some(found) => found.subject.regex.groups().name(self.group).into(),
            None if self.group == 0 => "0".into(),
            None => Str::empty(),
        }
    }

    /// A group is its own last capture.
    fn history(&self) -> Value {
        let mut ranges = self
            .found
            .as_ref()
            .map_or(Vec::new(), |found| found.captures.history(self.group));
        let last = ranges.pop().map(|_| group(self.found.as_ref(), self.group));
        let earlier = ranges.into_iter().map(|range| {
            let capture = Capture {
                found: self.found.clone(),
                group: self.group,
                range: Some(range),
            };
            Value::native(CAPTURE.ty(), capture)
        });
        collections::list(&CAPTURES, earlier.chain(last).collect())
    }

    fn next_match(&self) -> Result<Value> {
        let Some(Found { subject, captures }) = self.found.as_deref() else {
            return Ok(failed_match());
        };
        let mut captures = captures.clone();
        let is_found = subject.regex.find_next(subject.text(), &mut captures)?;
        Ok(if is_found {
            subject.to_match(&captures)
        } else {
            failed_match()
        })
    }

    fn expand(&self, template: Text) -> Result<TextBuf> {
        let Some(Found { subject, captures }) = self.found.as_deref() else {
            return Err(exceptions::NOT_SUPPORTED.error("A failed match has no result."));
        };
        let mut out = TextBuf::new();
        Replacement::new(template, subject.regex.groups()).expand(
            subject.text(),
            captures,
            &mut out,
        )?;
        Ok(out)
    }
}

fn capture_members(m: &mut Members) {
    m.property("Index: Int32", |this: &Capture| {
        this.located().map_or(0, |(_, range)| range.start)
    });
    m.property("Length: Int32", |this: &Capture| {
        this.range.as_ref().map_or(0, Range::len)
    });
    m.property("Value: String", Capture::value);
    // A span cannot reach a script, which sees null.
    m.property("ValueSpan: Object", || Value::NULL);
    m.method("ToString(): String", Capture::value);
}

fn group_members(m: &mut Members) {
    m.property("Success: Boolean", |this: &Capture| this.range.is_some());
    m.property("Name: String", Capture::name);
    m.property("Captures: CaptureCollection", Capture::history);
}

fn match_members(m: &mut Members) {
    m.property("Groups: GroupCollection", |this: &Capture| {
        Value::native(GROUPS.ty(), Groups(this.found.clone()))
    });
    m.method("NextMatch(): Self", Capture::next_match);
    m.method("Result(String): String", Capture::expand);
    m.static_property("Empty: Self", failed_match);
}

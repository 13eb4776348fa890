//! The regular expression that an operand stands for, compiled once.

use std::rc::Rc;

use crate::convert;
use crate::error::{Result, Unwind, exceptions};
use crate::recent::Recent;
use crate::text::regex::{Captures, Options, Regex};
use crate::text::{Case, Text};
use crate::types;
use crate::value::{Keys, NativeObject, Str, Table, Value};

/// The state of a `[regex]`, whose members are in the library.
pub struct RegexObject(pub Rc<Regex>);

impl NativeObject for RegexObject {}

pub struct Pattern {
    pub regex: Rc<Regex>,
    /// The key of each group in `$Matches`: its name or its number.
    keys: Box<[Value]>,
}

thread_local! {
    static PATTERNS: Recent<Options, Pattern> = const { Recent::new() };
}

impl Pattern {
    pub fn new(source: &Str, options: Options) -> Result<Rc<Pattern>> {
        let compile = || {
            let regex = Regex::cached(source.text(), options)?;
            let groups = regex.groups();
            let key = |index| match groups.is_named(index) {
                true => Value::from(groups.name(index)),
                false => Value::from(groups.number(index) as i32),
            };
            let keys = (0..groups.count()).map(key).collect();
            Ok(Pattern { regex, keys })
        };
        PATTERNS.with(|patterns| patterns.get(source, options, compile))
    }

    /// A `[regex]` keeps its own options, whatever the operator says about case.
    pub fn of(operand: &Value, case: Case) -> Result<Rc<Pattern>> {
        if let Some(RegexObject(regex)) = operand.as_native() {
            return Pattern::new(&regex.pattern().into(), regex.options());
        }
        Pattern::new(&convert::to_string(operand)?, case.into())
    }

    /// The table for `$Matches`, if the text matches. Groups that took no part are left out.
    pub fn capture(&self, subject: &Str) -> Result<Option<Table>> {
        let text = subject.text();
        Captures::with(|captures| {
            if !self.regex.find(text, captures)? {
                return Ok(None);
            }
            let ty = types::HASHTABLE.ty();
            let table = Table::with_capacity(ty, Keys::IgnoreCase, self.keys.len());
            // A `Hashtable` enumerates small integer keys from the highest down.
            for (group, key) in self.keys.iter().enumerate().rev() {
                if let Some(found) = captures.text(group, text) {
                    // Not `add_absent`: names that differ only in case are one key.
                    table.store(key, part_of(subject, found).into())?;
                }
            }
            Ok(Some(table))
        })
    }
}

/// A slice of a string, which is the string itself if it covers all of it.
pub fn part_of(whole: &Str, part: Text) -> Str {
    if part.len() == whole.len() {
        return whole.clone();
    }
    Str::new(part)
}

/// What `-replace` and `switch` make of a malformed pattern. `-match` and `-split` let it through.
#[cold]
pub fn as_invalid_expression(error: Unwind) -> Unwind {
    match error.failure() {
        Some(failure) if failure.exception.ty().is(&exceptions::REGEX_PARSE) => {
            Unwind::runtime("InvalidRegularExpression", error.message()).caused_by(error)
        }
        _ => error,
    }
}

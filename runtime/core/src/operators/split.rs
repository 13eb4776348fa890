//! `-split`, by a pattern, by a test of each character, or at white space.

use std::ops::Range;
use std::rc::Rc;

use super::pattern::{self, Pattern};
use super::{numeric, operands};
use crate::error::{Result, Unwind};
use crate::script::{Inputs, Placement, ScriptBlock};
use crate::text::regex::{self, Options};
use crate::text::{Case, Text};
use crate::types::{self, TypeDef};
use crate::value::{Array, Str, Value};
use crate::{convert, enumerate};

pub static SPLIT_OPTIONS: TypeDef = TypeDef::enumeration(
    "System.Management.Automation.SplitOptions",
    "SimpleMatch=1 RegexMatch=2 CultureInvariant=4 IgnorePatternWhitespace=8 Multiline=16 \
     Singleline=32 IgnoreCase=64 ExplicitCapture=128",
)
.flags();
const SIMPLE_MATCH: i64 = 1;
const IGNORE_CASE: i64 = 64;
const REGEX_OPTIONS: [(i64, Options); 6] = [
    (4, Options::CULTURE_INVARIANT),
    (8, Options::IGNORE_PATTERN_WHITESPACE),
    (16, Options::MULTILINE),
    (32, Options::SINGLELINE),
    (IGNORE_CASE, Options::IGNORE_CASE),
    (128, Options::EXPLICIT_CAPTURE),
];

enum Delimiter {
    /// Text that a pattern would match only as it stands, from the left.
    Literal(Str),
    Pattern(Rc<Pattern>),
    Test(ScriptBlock),
}

pub fn split(left: &Value, right: &Value, case: Case) -> Result<Value> {
    let [delimiter, count, options] = operands::arguments(right, |count| {
        let message = format!("-split takes a delimiter, a count and options, not {count} values.");
        Unwind::runtime("BadOperatorArgument", message)
    })?;
    let count = convert::to_i32(&count).map_err(numeric::as_runtime_error)?;
    let delimiter = Delimiter::new(&delimiter, count, split_options(&options)?, case)?;
    // A count of zero sets no limit.
    let cuts = (count.unsigned_abs() as usize).wrapping_sub(1);
    split_each(left, |subject, parts| {
        let text = subject.text();
        let push =
            |range: Range<usize>| parts.push(pattern::part_of(subject, text.slice(range)).into());
        match &delimiter {
            Delimiter::Literal(literal) => split_at_literal(text, literal.text(), cuts, push),
            Delimiter::Pattern(pattern) => {
                let regex = &pattern.regex;
                let ranges = regex.split(text, regex.default_start(text), cuts);
                let ranges = ranges?;
                parts.reserve(ranges.len())?;
                ranges.into_iter().for_each(push);
            }
            Delimiter::Test(block) => {
                let mut start = 0;
                for at in delimiters_by_test(subject, block, count, cuts)? {
                    push(std::mem::replace(&mut start, at + 1)..at);
                }
                push(start..text.len());
            }
        }
        Ok(())
    })
}

/// Unary `-split`. Text that is all white space still gives one, empty, part.
pub fn split_words(operand: &Value) -> Result<Value> {
    split_each(operand, |subject, parts| {
        let (text, before) = (subject.text(), parts.len());
        let is_space = |unit| char::from_u32(u32::from(unit)).is_some_and(char::is_whitespace);
        let mut start = 0;
        for (at, unit) in text.units().chain([b' '.into()]).enumerate() {
            if is_space(unit) {
                if start < at {
                    parts.push(text.slice(start..at).into());
                }
                start = at + 1;
            }
        }
        if parts.len() == before {
            parts.push(Str::empty().into());
        }
        Ok(())
    })
}

/// Gathers the parts of every item in one `string[]`.
fn split_each(items: &Value, mut split: impl FnMut(&Str, &Array) -> Result<()>) -> Result<Value> {
    let parts = Array::with_capacity(types::STRING.ty().array(), 4);
    enumerate::for_each(items, |item| split(&convert::to_string(&item)?, &parts))?;
    Ok(parts.into())
}

fn split_options(value: &Value) -> Result<i64> {
    if value.is_null() {
        return Ok(0);
    }
    let options = convert::to(value, SPLIT_OPTIONS.ty()).map_err(numeric::as_runtime_error)?;
    convert::to_i64(&options)
}

impl Delimiter {
    fn new(value: &Value, count: i32, options: i64, case: Case) -> Result<Delimiter> {
        if let Some(block) = value.as_script_block() {
            if options != 0 {
                let message = "-split takes no options beside a script block.";
                return Err(Unwind::runtime("InvalidSplitOptionWithPredicate", message));
            }
            return Ok(Delimiter::Test(block.clone()));
        }
        let mut source = convert::to_string(value)?;
        if options & SIMPLE_MATCH != 0 {
            if options & !(SIMPLE_MATCH | IGNORE_CASE) != 0 {
                let message = "SimpleMatch combines with no option but IgnoreCase.";
                return Err(Unwind::runtime("InvalidSplitOptionCombination", message));
            }
            source = regex::escape(source.text()).into();
        }
        if count >= 0
            && options & !SIMPLE_MATCH == 0
            && let Some(literal) = literal_of(&source)
        {
            return Ok(Delimiter::Literal(literal));
        }
        let mut flags = Options::from(case);
        for (option, flag) in REGEX_OPTIONS {
            if options & option != 0 {
                flags |= flag;
            }
        }
        if count < 0 {
            flags |= Options::RIGHT_TO_LEFT;
        }
        Pattern::new(&source, flags).map(Delimiter::Pattern)
    }
}

/// The text that a pattern stands for, if it has no letters and no operators.
fn literal_of(pattern: &Str) -> Option<Str> {
    let is_inert = |byte: &u8| !byte.is_ascii_alphabetic() && !br"\^$.|?*+()[{".contains(byte);
    match pattern.as_ascii()?.as_bytes() {
        [] => None,
        [b'\\', b'n'] => Some(Str::from_unit(b'\n'.into())),
        &[b'\\', mark] if mark.is_ascii_punctuation() && mark != b'_' => {
            Some(Str::from_unit(mark.into()))
        }
        bytes => bytes.iter().all(is_inert).then(|| pattern.clone()),
    }
}

fn split_at_literal(text: Text, literal: Text, cuts: usize, push: impl Fn(Range<usize>)) {
    let mut start = 0;
    for _ in 0..cuts {
        let rest = text.slice(start..);
        let found = match literal.len() {
            1 => rest.find_unit(literal.unit(0)),
            _ => rest.find(literal),
        };
        let Some(offset) = found else { break };
        push(start..start + offset);
        start += offset + literal.len();
    }
    push(start..text.len());
}

/// The offsets of the characters that a block accepts, in order. A negative count works from the end.
fn delimiters_by_test(
    subject: &Str,
    test: &ScriptBlock,
    count: i32,
    cuts: usize,
) -> Result<Vec<usize>> {
    let text = subject.text();
    let mut offsets = Vec::new();
    for step in 0..text.len() {
        if offsets.len() == cuts {
            break;
        }
        let at = if count < 0 {
            text.len() - 1 - step
        } else {
            step
        };
        let verdict = test.evaluate(Inputs {
            placement: Placement::Child,
            arguments: &[subject.into(), at.into()],
            item: Some(text.slice(at..=at).into()),
            ..Inputs::default()
        })?;
        if convert::to_bool(&verdict) {
            offsets.push(at);
        }
    }
    offsets.sort_unstable();
    Ok(offsets)
}

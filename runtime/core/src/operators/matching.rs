//! `-like`, `-match` and the clauses of a `switch`.

use std::mem::ManuallyDrop;
use std::rc::Rc;

use psjit_frontend::ast::{self, SwitchMode};

use super::pattern::{self, Pattern};
use super::{comparison, operands};
use crate::convert;
use crate::error::{Category, Result, exceptions};
use crate::recent::Recent;
use crate::scope::Scope;
use crate::text::regex::Options;
use crate::text::wildcard::Wildcard;
use crate::text::{Case, collation};
use crate::value::{Str, Tag, Value};

thread_local! {
    static WILDCARDS: Recent<Case, Wildcard> = const { Recent::new() };
    static MATCHES: ManuallyDrop<Str> = ManuallyDrop::new("Matches".into());
}

/// The compiled form of a wildcard pattern.
pub fn wildcard(pattern: &Value, case: Case) -> Result<Rc<Wildcard>> {
    let source = convert::to_string(pattern)?;
    let compile = || Wildcard::new(source.text(), case);
    let compiled = WILDCARDS.with(|wildcards| wildcards.get(&source, case, compile));
    compiled.map_err(|invalid| {
        let error = exceptions::WILDCARD_PATTERN.error(invalid.to_string());
        error
            .id("RuntimeException")
            .category(Category::NotSpecified)
    })
}

/// `-like` if a match is `wanted`, and otherwise `-notlike`.
pub(super) fn like(left: &Value, right: &Value, case: Case, wanted: bool) -> Result<Value> {
    let wildcard = wildcard(right, case)?;
    let test = |item: &Value| convert::with_text(item, |text| wildcard.is_match(text) == wanted);
    if operands::is_text_collection(left) {
        return operands::filter(left, test);
    }
    test(left).map(Value::from)
}

/// `-match` if a match is `wanted`, and otherwise `-notmatch`. Both set `$Matches` when a scalar
/// matches, and leave it alone when it does not.
pub(super) fn matches(left: &Value, right: &Value, case: Case, wanted: bool) -> Result<Value> {
    let pattern = Pattern::of(right, case)?;
    if !operands::is_text_collection(left) {
        return Ok((match_and_record(&pattern, left)? == wanted).into());
    }
    operands::filter(left, |item| {
        let found = convert::with_text(item, |text| pattern.regex.is_match(text))?;
        Ok(found? == wanted)
    })
}

fn match_and_record(pattern: &Pattern, subject: &Value) -> Result<bool> {
    let Some(groups) = pattern.capture(&convert::to_string(subject)?)? else {
        return Ok(false);
    };
    MATCHES.with(|name| Scope::current().assign(name, groups.into()))?;
    Ok(true)
}

/// Whether an item matches a `switch` clause that is not a script block.
pub fn switch_matches(
    mode: SwitchMode,
    case: ast::Case,
    item: &Value,
    pattern: &Value,
) -> Result<bool> {
    let case = Case::from(case);
    match mode {
        SwitchMode::Exact => texts_equal(item, pattern, case),
        SwitchMode::Wildcard => {
            let wildcard = wildcard(pattern, case)?;
            convert::with_text(item, |text| wildcard.is_match(text))
        }
        SwitchMode::Regex => {
            let mut compiled =
                Pattern::of(pattern, case).map_err(pattern::as_invalid_expression)?;
            // A `[regex]` that disagrees with the switch about case counts only as its text.
            if compiled.regex.options().contains(Options::IGNORE_CASE)
                != (case == Case::Insensitive)
            {
                compiled = Pattern::new(&convert::to_string(pattern)?, case.into())
                    .map_err(pattern::as_invalid_expression)?;
            }
            match_and_record(&compiled, item)
        }
    }
}

/// A plain clause compares as text, whatever the types are. But `$null` as a label matches only a null.
fn texts_equal(item: &Value, label: &Value, case: Case) -> Result<bool> {
    match (item.as_str(), label.as_str()) {
        (Some(a), Some(b)) => return Ok(comparison::strings_equal(a, b, case)),
        (None, Some(_)) if item.tag() == Tag::Char => return comparison::equal(label, item, case),
        _ if label.is_null() => return Ok(item.is_null()),
        _ => {}
    }
    if let (Some(a), Some(b)) = (item.as_integer(), label.as_integer()) {
        return Ok(a == b);
    }
    if item.tag() == Tag::Enum && item.ty() == label.ty() {
        return Ok(item.is_same(label));
    }
    convert::with_text(item, |a| {
        convert::with_text(label, |b| collation::equals(a, b, case))
    })?
}

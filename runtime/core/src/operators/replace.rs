//! `-replace`.

use std::rc::Rc;

use super::operands;
use super::pattern::{self, Pattern, RegexObject};
use crate::error::{Result, Unwind};
use crate::script::{Inputs, Placement, ScriptBlock};
use crate::text::regex::Regex;
use crate::text::{Case, TextBuf};
use crate::value::{Array, Str, Value};
use crate::{convert, enumerate, members};

enum Substitute {
    Template(Str),
    /// A block that is given each `Match`, and the `Regex` object that makes those.
    Block(ScriptBlock, Value),
}

pub fn replace(left: &Value, right: &Value, case: Case) -> Result<Value> {
    let [pattern, substitute] = operands::arguments(right, |count| {
        let message = format!("-replace takes a pattern and a substitute, not {count} values.");
        Unwind::runtime("BadReplaceArgument", message)
    })?;
    let pattern = Pattern::of(&pattern, case).map_err(pattern::as_invalid_expression)?;
    let regex = &pattern.regex;
    let substitute = match substitute.as_script_block() {
        Some(block) => Substitute::Block(block.clone(), regex_object(regex)?),
        None => Substitute::Template(convert::to_string(&substitute)?),
    };
    let replace_in = |item: &Value| {
        let subject = convert::to_string(item)?;
        let changed = match &substitute {
            Substitute::Template(template) => {
                let text = subject.text();
                let start = regex.default_start(text);
                let changed = regex.replace(text, template.text(), start, usize::MAX);
                changed?
            }
            Substitute::Block(block, regex) => Some(evaluate_each(&subject, regex, block)?),
        };
        Ok(changed.map_or_else(|| subject.into(), Value::from))
    };
    if !operands::is_text_collection(left) {
        return replace_in(left);
    }
    let results = Array::objects(left.as_sequence().map_or(0, Array::len));
    enumerate::for_each(left, |item| {
        replace_in(&item).map(|text| results.push(text))
    })?;
    Ok(results.into())
}

/// `Regex` and `Match` objects are the library's, so they are reached as a script would reach them.
fn regex_object(regex: &Rc<Regex>) -> Result<Value> {
    let ty = convert::to_type(&"regex".into())?;
    Ok(Value::native(ty, RegexObject(Rc::clone(regex))))
}

fn evaluate_each(subject: &Str, regex: &Value, block: &ScriptBlock) -> Result<TextBuf> {
    let (index, length) = (Value::from("Index"), Value::from("Length"));
    let mut edits = Vec::new();
    let matches = members::call(regex, "Matches", &[subject.into()])?;
    enumerate::for_each(&matches, |found| {
        let read = |name| Ok(convert::to_i32(&members::get(&found, name)?)? as usize);
        let start: Result<usize> = read(&index);
        let (start, len) = (start?, read(&length)?);
        let result = block.evaluate(Inputs {
            placement: Placement::Dotted,
            item: Some(found),
            ..Inputs::default()
        })?;
        edits.push((start..start + len, convert::to_string(&result)?));
        Ok(())
    })?;
    // A pattern may run from right to left.
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let (text, mut done) = (subject.text(), 0);
    let mut out = TextBuf::with_capacity(text.len());
    for (range, substitute) in edits {
        out.push_text(text.slice(done..range.start));
        out.push_text(substitute.text());
        done = range.end;
    }
    out.push_text(text.slice(done..));
    Ok(out)
}

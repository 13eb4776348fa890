//! One thing to show of each object: a table's column, a list's field or a group's key.

use std::rc::Rc;

use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::culture::Culture;
use psjit_core::value::{Str, Value};
use psjit_core::{convert, types};

use super::summary;
use crate::format::packet::Alignment;
use crate::property::{Calculated, Expression};

/// Computes something about an object of a known type.
pub type Getter = fn(&Value) -> Result<Value>;

#[derive(Clone)]
pub enum Source {
    Expression(Rc<Expression>),
    Native(Getter),
}

#[derive(Clone)]
pub struct Column {
    pub source: Source,
    /// Without one, the column is called after its expression.
    pub label: Option<Str>,
    pub format: Option<Str>,
    /// Zero leaves the width open.
    pub width: usize,
    pub alignment: Option<Alignment>,
    /// How far an outline goes into the value.
    pub depth: Option<usize>,
}

/// What becomes of the errors of calculated columns. By default they leave an empty cell.
#[derive(Default)]
pub struct Errors {
    pub are_marked: bool,
    /// They gather here if they are to be reported.
    pub kept: Option<Vec<Unwind>>,
}

impl Errors {
    fn absorb(&mut self, error: Unwind, id: &str, mark: &str) -> Result<Str> {
        let Some(failure) = error.failure() else {
            return Err(error);
        };
        if let Some(kept) = &mut self.kept {
            let error = Unwind::raise(failure.exception.clone());
            kept.push(error.id(id).category(Category::InvalidArgument));
        }
        Ok(if self.are_marked { mark } else { "" }.into())
    }
}

impl Column {
    pub fn new(source: Source) -> Column {
        Column {
            source,
            label: None,
            format: None,
            width: 0,
            alignment: None,
            depth: None,
        }
    }

    pub fn property(name: Str) -> Column {
        Column::new(Source::Expression(Rc::new(Expression::named(name))))
    }

    /// Reads a name, a script block, or a hashtable that may have these keys.
    pub fn parse(argument: &Value, keys: &[&'static str]) -> Result<Column> {
        let calculated = Calculated::parse(argument, keys)?;
        let format = calculated
            .get("FormatString")
            .and_then(Value::as_str)
            .cloned();
        if format.as_ref().is_some_and(Str::is_empty) {
            return Err(bad_entry("FormatStringEmpty", "The FormatString is empty."));
        }
        Ok(Column {
            label: calculated.name().cloned(),
            format,
            width: positive(&calculated, "Width")?.unwrap_or(0),
            depth: positive(&calculated, "Depth")?,
            alignment: calculated
                .get("Alignment")
                .map(parse_alignment)
                .transpose()?,
            source: Source::Expression(Rc::new(calculated.expression)),
        })
    }

    pub fn label(&self) -> Str {
        match (&self.label, &self.source) {
            (Some(label), _) => label.clone(),
            (None, Source::Expression(expression)) => expression.text(),
            (None, Source::Native(_)) => Str::empty(),
        }
    }

    pub fn is_pattern(&self) -> bool {
        matches!(&self.source, Source::Expression(expression) if expression.is_pattern())
    }

    /// The columns that this one stands for in an object: none if it names a missing property.
    pub fn resolve(&self, item: &Value) -> Vec<Column> {
        match &self.source {
            Source::Expression(expression) if !expression.is_block() => {
                let named = |name| Column {
                    source: Column::property(name).source,
                    ..self.clone()
                };
                expression.names(item).into_iter().map(named).collect()
            }
            _ => vec![self.clone()],
        }
    }

    pub fn value(&self, item: &Value) -> Result<Value> {
        match &self.source {
            Source::Expression(expression) => expression.get(item).map(Option::unwrap_or_default),
            Source::Native(get) => get(item),
        }
    }

    /// The column's text for an object. `summarize` is used unless there is a format string.
    pub fn text(
        &self,
        item: &Value,
        summarize: fn(&Value) -> Result<Str>,
        errors: &mut Errors,
    ) -> Result<Str> {
        let value = match self.value(item) {
            Ok(value) => value,
            Err(error) => return errors.absorb(error, "PSPropertyExpressionError", "#ERR"),
        };
        let text = match &self.format {
            Some(format) if !value.is_null() => apply_format(&value, format),
            _ => summarize(&value),
        };
        text.or_else(|error| errors.absorb(error, "formattingError", "#FMTERR"))
    }

    /// The alignment that was asked for, or else the one that suits this object's value.
    pub fn alignment_for(&self, item: &Value) -> Alignment {
        self.alignment.unwrap_or_else(|| match self.value(item) {
            Ok(value) if summary::is_scalar(&value) && value.as_str().is_none() => Alignment::Right,
            _ => Alignment::Left,
        })
    }
}

/// A format string is a whole template if it has braces, and otherwise one item's format.
fn apply_format(value: &Value, format: &Str) -> Result<Str> {
    let text = format.to_str();
    if text.contains("{0") || text.contains('}') {
        convert::format_composite(format, std::slice::from_ref(value), Culture::current())
    } else if value.ty().is_some_and(|ty| ty.is_a(&types::IFORMATTABLE)) {
        convert::format_value(value, &text, Culture::current())
    } else {
        summary::of(value)
    }
}

fn positive(calculated: &Calculated, key: &str) -> Result<Option<usize>> {
    match calculated.get(key).map(Value::as_i32) {
        None => Ok(None),
        Some(Some(number @ 1..)) => Ok(Some(number as usize)),
        Some(Some(_)) => Err(bad_entry(
            &format!("{key}OutOfRange"),
            &format!("The {key} must be at least 1."),
        )),
        Some(None) => Err(bad_entry(
            "DictionaryKeyIllegalType",
            &format!("The {key} must be an Int32."),
        )),
    }
}

fn parse_alignment(alignment: &Value) -> Result<Alignment> {
    let given = convert::to_string(alignment)?.to_str().to_lowercase();
    let choices = [
        ("left", Alignment::Left),
        ("center", Alignment::Center),
        ("right", Alignment::Right),
    ];
    let found = choices
        .into_iter()
        .find(|(name, _)| !given.is_empty() && name.starts_with(&given));
    let message = "The Alignment must be Left, Center or Right.";
    Ok(found
        .ok_or_else(|| bad_entry("AlignmentIllegalValue", message))?
        .1)
}

#[cold]
fn bad_entry(id: &str, message: &str) -> Unwind {
    let error = exceptions::NOT_SUPPORTED.error(message);
    error.id(id).category(Category::InvalidArgument)
}

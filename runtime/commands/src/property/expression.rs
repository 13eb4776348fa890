//! One expression, and how it reads its value from an object.

use std::cell::{Cell, OnceCell};

use indexmap::IndexMap;
use psjit_core::command::Context;
use psjit_core::error::{Category, Result, Unwind, exceptions, record};
use psjit_core::members::{self, Extra, Meaning, extended};
use psjit_core::name::Name;
use psjit_core::script::{Activation, Placement};
use psjit_core::text::Case;
use psjit_core::text::wildcard::{self, Wildcard};
use psjit_core::value::{FieldKind, Shape, Str, Table, Value, View};
use psjit_core::{convert, name, types};

use super::ps_property_expression::Written;

/// A property's name, a wildcard pattern for names, or a script block that computes from `$_`.
///
/// The keys of a hashtable count as its properties, but those of other dictionaries do not.
pub struct Expression(Kind);

enum Kind {
    Name(Named),
    Pattern(Str, Box<Wildcard>),
    Block(Str, Activation),
}

struct Named {
    text: Str,
    name: Name,
    /// As the first object that had the property spelt it.
    spelling: OnceCell<Str>,
    /// The last shape that was seen to keep the property in a slot, and that slot.
    cache: Cell<Option<(&'static Shape, usize)>>,
}

impl Expression {
    /// The expression in a script block, or in the text of any other value.
    pub fn of(argument: &Value) -> Result<Expression> {
        let argument = argument
            .as_native::<Written>()
            .map_or(argument, |written| &written.0);
        if let Some(block) = argument.as_script_block() {
            let activation = Activation::new(block, Placement::Child)?;
            return Ok(Expression(Kind::Block(block.text(), activation)));
        }
        let text = convert::to_string(argument)?;
        if !wildcard::has_wildcards(text.text()) {
            return Ok(Expression::named(text));
        }
        let pattern = Wildcard::new(text.text(), Case::Insensitive).map_err(|error| {
            exceptions::WILDCARD_PATTERN
                .error(error.to_string())
                .id("RuntimeException")
        })?;
        Ok(Expression(Kind::Pattern(text, Box::new(pattern))))
    }

    /// The property of exactly that name.
    pub fn named(text: Str) -> Expression {
        let (name, cache) = (Name::of(&text), Cell::new(None));
        Expression(Kind::Name(Named {
            text,
            name,
            spelling: OnceCell::new(),
            cache,
        }))
    }

    /// The properties that an object's `DefaultKeyPropertySet` says to sort and group it by.
    pub fn default_keys(item: &Value) -> Vec<Expression> {
        match extended::standard_member(item, name!("DefaultKeyPropertySet")) {
            Some(Extra::PropertySet(names)) => names.into_iter().map(Expression::named).collect(),
            _ => Vec::new(),
        }
    }

    /// The expression as it was written.
    pub fn text(&self) -> Str {
        match &self.0 {
            Kind::Name(Named { text, .. }) | Kind::Pattern(text, _) | Kind::Block(text, _) => {
                text.clone()
            }
        }
    }

    pub fn is_pattern(&self) -> bool {
        matches!(self.0, Kind::Pattern(..))
    }

    pub fn is_block(&self) -> bool {
        matches!(self.0, Kind::Block(..))
    }

    /// Whether the expression is this name, or a pattern for it.
    pub fn matches(&self, name: &Str) -> bool {
        match &self.0 {
            Kind::Name(named) => named.text.eq_ignore_case(name),
            Kind::Pattern(_, pattern) => pattern.is_match(name.text()),
            Kind::Block(..) => false,
        }
    }

    /// The name, if it is just one.
    pub fn name(&self) -> Option<Name> {
        match &self.0 {
            Kind::Name(named) => Some(named.name),
            _ => None,
        }
    }

    /// The object's properties that the expression stands for, as the object spells them.
    pub fn names(&self, item: &Value) -> Vec<Str> {
        // Hidden properties answer to their names, though no pattern matches them.
        if let (Kind::Name(named), Some(object)) = (&self.0, item.as_object())
            && let Some(slot) = object.shape().slot(named.name)
        {
            return vec![object.shape().fields[slot].spelling.clone()];
        }
        if self.is_block() {
            return Vec::new();
        }
        let keys = hashtable(item).into_iter().flat_map(Table::iter);
        let keys = keys.filter_map(|(key, _)| convert::to_string(&key).ok());
        let mut names: Vec<Str> = keys.filter(|key| self.matches(key)).collect();
        if names.is_empty() {
            names = members::property_names(item);
            names.retain(|name| self.matches(name));
        }
        names
    }

    /// The properties in the object's property set, if the expression names one.
    pub fn property_set(&self, item: &Value) -> Option<Vec<Str>> {
        let (Kind::Name(named), Some(_)) = (&self.0, item.as_object()) else {
            return None;
        };
        match members::find(item, named.name)?.meaning {
            Meaning::Added(Extra::PropertySet(names)) => Some(names),
            _ => None,
        }
    }

    /// Replaces a pattern with the properties that it matches in any of the objects.
    pub fn expand(self, items: &[Value]) -> Vec<Expression> {
        if !self.is_pattern() {
            return vec![self];
        }
        let mut found = IndexMap::<Name, Str, foldhash::fast::RandomState>::default();
        let mut last_shape = None;
        for item in items {
            let shape = super::deciding_shape(item);
            if shape.is_none() || shape != last_shape {
                found.extend(
                    self.names(item)
                        .into_iter()
                        .map(|name| (Name::of(&name), name)),
                );
            }
            last_shape = shape;
        }
        found.into_values().map(Expression::named).collect()
    }

    /// The value for an object, or `None` if it has no such property. A pattern takes its first match.
    #[inline]
    pub fn get(&self, item: &Value) -> Result<Option<Value>> {
        match &self.0 {
            Kind::Name(named) => named.get(item),
            Kind::Block(_, activation) => {
                record::with_handler(|| activation.evaluate_on(item.clone())).map(Some)
            }
            Kind::Pattern(..) => match self.names(item).into_iter().next() {
                Some(name) => Expression::named(name).get(item),
                None => Ok(None),
            },
        }
    }

    /// Visits each property that the expression stands for, with its name as the object spells it.
    /// A name that the object lacks is visited with no value.
    #[inline]
    pub fn for_each_match(
        &self,
        item: &Value,
        mut visit: impl FnMut(&Str, Option<Value>) -> Result<()>,
    ) -> Result<()> {
        match &self.0 {
            Kind::Block(..) => visit(&self.text(), Some(self.get_or_null(item)?)),
            Kind::Name(named) => match ignoring_failure(named.get(item))? {
                None => visit(&named.text, None),
                value => {
                    let look_up = || {
                        self.names(item)
                            .into_iter()
                            .next()
                            .unwrap_or_else(|| self.text())
                    };
                    visit(named.spelling.get_or_init(look_up), value)
                }
            },
            Kind::Pattern(..) => self.names(item).iter().try_for_each(|name| {
                visit(
                    name,
                    Some(Expression::named(name.clone()).get_or_null(item)?),
                )
            }),
        }
    }

    /// Like [`Expression::get`], but a missing property and a failure both give `$null`.
    #[inline]
    pub fn get_or_null(&self, item: &Value) -> Result<Value> {
        ignoring_failure(self.get(item)).map(Option::unwrap_or_default)
    }

    /// Like [`Expression::get`], but a failure is reported and counts as a missing property.
    #[inline]
    pub fn key(&self, item: &Value, cx: &Context) -> Result<Option<Value>> {
        self.get(item).or_else(|error| {
            let failure = error.failure().map(|failure| failure.exception.clone());
            let error = failure.map_or(error, |exception| {
                let error = Unwind::raise(exception).id("ExpressionEvaluation");
                error.category(Category::InvalidResult).target(item)
            });
            cx.error(error).map(|()| None)
        })
    }
}

impl Named {
    #[inline]
    fn get(&self, item: &Value) -> Result<Option<Value>> {
        match (item.as_object(), self.cache.get()) {
            (Some(object), Some((shape, slot))) if object.shape() == shape => {
                Ok(Some(object.get(slot)))
            }
            _ => self.look_up(item),
        }
    }

    fn look_up(&self, item: &Value) -> Result<Option<Value>> {
        if let Some(shape) = super::deciding_shape(item) {
            let is_stored = |&slot: &usize| shape.fields[slot].kind != FieldKind::Computed;
            let slot = shape.slot(self.name).filter(is_stored);
            self.cache.set(slot.map(|slot| (shape, slot)));
        } else if let Some(table) = hashtable(item) {
            let is_wanted = |key: &Value| match key.view() {
                View::String(key) => key.eq_ignore_case(&self.text),
                _ => convert::to_string(key).is_ok_and(|key| key == self.text),
            };
            let search = || Some(table.iter().find(|(key, _)| is_wanted(key))?.1);
            if let Some(value) = table.get(&Value::from(&self.text))?.or_else(search) {
                return Ok(Some(value));
            }
        }
        members::property(item, self.name)
    }
}

#[inline]
fn ignoring_failure(outcome: Result<Option<Value>>) -> Result<Option<Value>> {
    match outcome {
        Err(error) if members::is_exception(&error) => Ok(Some(Value::NULL)),
        outcome => outcome,
    }
}

fn hashtable(item: &Value) -> Option<&Table> {
    item.as_table()
        .filter(|table| table.ty().is_a(&types::HASHTABLE))
}

//! What `Select-Object` makes of each object, given `-Property` and `-ExpandProperty`.

use hashbrown::HashSet;
use psjit_core::command::Context;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::name::Name;
use psjit_core::value::{Object, Shape, Str, Value};
use psjit_core::{enumerate, members};
use smallvec::SmallVec;

use crate::property::{self, Calculated, Expression};

pub struct Projection {
    properties: Vec<Calculated>,
    exclusions: Vec<Expression>,
    expansion: Option<Expression>,
    /// The plan for the latest object, which serves the next if that is laid out alike.
    plan: Option<Plan>,
}

/// The selected properties of one kind of object.
struct Plan {
    input: Option<&'static Shape>,
    output: &'static Shape,
    sources: Vec<Source>,
    /// The names that were selected more than once.
    repeats: Vec<Str>,
}

enum Source {
    /// The expression at this place in `-Property`.
    Given(usize),
    /// One of the properties that a pattern or a property set stands for.
    Matched(Expression),
}

impl Projection {
    /// `None` if objects pass through as they are.
    pub fn new(cx: &Context) -> Result<Option<Box<Projection>>> {
        let mut arguments = cx.list("Property");
        let exclusions = cx.list("ExcludeProperty");
        let expansion = cx.string("ExpandProperty").filter(|name| !name.is_empty());
        if arguments.is_empty() && expansion.is_none() {
            if exclusions.is_empty() {
                return Ok(None);
            }
            arguments.push("*".into());
        }
        let parse = |argument| Calculated::parse(argument, &["Name", "Label"]);
        Ok(Some(Box::new(Projection {
            properties: arguments.iter().map(parse).collect::<Result<_>>()?,
            exclusions: exclusions
                .iter()
                .map(Expression::of)
                .collect::<Result<_>>()?,
            expansion: expansion
                .map(|name| Expression::of(&name.into()))
                .transpose()?,
            plan: None,
        })))
    }

    /// Writes each result, along with an object that holds just the selected properties.
    pub fn apply(
        &mut self,
        item: &Value,
        cx: &Context,
        mut write: impl FnMut(Value, Option<&Object>) -> Result<()>,
    ) -> Result<()> {
        let selected = match self.properties.is_empty() {
            true => None,
            false => Some(self.select(item, cx)?),
        };
        let Some(expansion) = &self.expansion else {
            return write(selected.as_ref().into(), selected.as_ref());
        };
        let expanded = match expand(expansion, item) {
            Ok(expanded) => expanded,
            Err(error) => return cx.error(error),
        };
        enumerate::for_each(&expanded, |mut element| {
            if element.is_null() {
                return Ok(());
            }
            if let Some(selected) = &selected {
                annotate(&mut element, selected, cx)?;
            }
            write(element, selected.as_ref())
        })
    }

    fn select(&mut self, item: &Value, cx: &Context) -> Result<Object> {
        let input = layout(item);
        let plan = match &self.plan {
            Some(plan) if input.is_some() && plan.input == input => plan,
            _ => &*self.plan.insert(self.plan_for(item)?),
        };
        let mut values = SmallVec::<[Value; 8]>::with_capacity(plan.sources.len());
        for source in &plan.sources {
            values.push(match source {
                Source::Given(place) => self.properties[*place].expression.get_or_null(item)?,
                Source::Matched(expression) => expression.get_or_null(item)?,
            });
        }
        for name in &plan.repeats {
            cx.error(already_exists("NoExpand", name, item))?;
        }
        Ok(Object::new(plan.output, values))
    }

    fn plan_for(&self, item: &Value) -> Result<Plan> {
        let (mut names, mut sources, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
        let mut taken = HashSet::new();
        for (place, property) in self.properties.iter().enumerate() {
            let expression = &property.expression;
            let set = expression.property_set(item);
            let is_single = set.is_none() && !expression.is_pattern();
            let mut matches = set.unwrap_or_else(|| expression.names(item));
            if is_single {
                matches.truncate(1);
                matches.resize_with(1, || expression.text());
            }
            for matched in matches {
                if self
                    .exclusions
                    .iter()
                    .any(|exclusion| exclusion.matches(&matched))
                {
                    continue;
                }
                let name = property.name().unwrap_or(&matched).clone();
                if name.is_empty() {
                    let error =
                        exceptions::PS_ARGUMENT.error("An empty script block needs a name.");
                    return Err(error
                        .id("EmptyScriptBlockAndNoName")
                        .category(Category::InvalidArgument));
                } else if !taken.insert(Name::of(&name)) {
                    repeats.push(name);
                    continue;
                }
                names.push(name);
                sources.push(match is_single {
                    true => Source::Given(place),
                    false => Source::Matched(Expression::named(matched)),
                });
            }
        }
        let type_names = [
            format!("Selected.{}", item.type_name()).into(),
            "System.Management.Automation.PSCustomObject".into(),
            "System.Object".into(),
        ];
        let output = Shape::custom(names).with_type_names(type_names.into());
        Ok(Plan {
            input: layout(item),
            output,
            sources,
            repeats,
        })
    }
}

/// What stands for an object's properties, if another object can be known to have the same ones.
#[inline]
fn layout(item: &Value) -> Option<&'static Shape> {
    property::deciding_shape(item).or_else(|| {
        let ty = item.ty().filter(|ty| ty.dynamic_properties().is_none())?;
        let has_notes =
            item.notes_id() != 0 || item.shape().is_some_and(|shape| shape.is_annotated);
        (!has_notes && item.as_table().is_none()).then(|| ty.shape())
    })
}

fn expand(expansion: &Expression, item: &Value) -> Result<Value> {
    let fail = |id, problem| {
        let message = format!("The property '{}' {problem}.", expansion.text());
        let error = exceptions::PS_ARGUMENT.error(message).id(id);
        error.category(Category::InvalidArgument).target(item)
    };
    if expansion.is_pattern() && expansion.names(item).len() > 1 {
        // The misspelling is part of the id.
        return Err(fail(
            "MutlipleExpandProperties",
            "stands for several, and only one can be expanded",
        ));
    }
    let value = expansion
        .get(item)
        .map_err(|error| error.id("PropertyEvaluationExpand"))?;
    value.ok_or_else(|| fail("ExpandPropertyNotFound", "was not found"))
}

/// Adds the selected properties to an expanded object, which is the original and not a copy.
fn annotate(element: &mut Value, selected: &Object, cx: &Context) -> Result<()> {
    for (field, value) in selected.shape().fields.iter().zip(selected.values()) {
        if members::property(element, field.name)?.is_some() {
            cx.error(already_exists("Expand", &field.spelling, element))?;
        } else {
            members::add_note(element, field.spelling.clone(), value);
        }
    }
    Ok(())
}

fn already_exists(id_suffix: &str, name: &Str, item: &Value) -> Unwind {
    exceptions::PS_ARGUMENT
        .error(format!("The result already has a property '{name}'."))
        .id(format!("AlreadyExistingUserSpecifiedProperty{id_suffix}"))
        .category(Category::InvalidOperation)
        .target(item)
}

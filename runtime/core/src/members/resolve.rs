//! Chooses among overloads, and converts the arguments for the one chosen.
//!
//! PowerShell does not follow C#. It ranks the conversion of each argument, and compares two
//! candidates by a vote in which earlier arguments weigh more. So `[math]::Max(1, 2.5)` is an `Int32`.

use std::cell::RefCell;
use std::cmp::Ordering;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::errors;
use crate::convert::{self, ranks};
use crate::error::{Result, exceptions};
use crate::scope::Reference;
use crate::types::{self, Kind, Overload, Parameter, Type};
use crate::value::{Array, Tag, Value};

pub(super) type Values = SmallVec<[Value; 6]>;

/// An overload, and how the arguments line up with it.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub overload: &'static Overload,
    /// Whether the last arguments are gathered into a `params` array.
    pub is_expanded: bool,
    /// Whether other arguments of the same types would have led to the same choice.
    pub is_by_type: bool,
}

struct Candidate {
    choice: Choice,
    ranks: SmallVec<[u16; 6]>,
}

/// [`choose`] for a call without casts or type arguments, remembered by the arguments' types.
pub(super) fn choose_cached(
    overloads: &'static [&'static Overload],
    arguments: &[Value],
) -> Option<Choice> {
    type Key = ((usize, usize), SmallVec<[Option<Type>; 6]>);
    thread_local!(static CHOSEN: RefCell<HashMap<Key, Choice>> = RefCell::default());
    if overloads.len() == 1 && overloads[0].generic_arity() == 0 {
        return choose(overloads, arguments, &[], &[]);
    }
    let mut key: Key = (
        (overloads.as_ptr() as usize, arguments.len()),
        arguments.iter().map(Value::ty).collect(),
    );
    let recall = |key: &Key| CHOSEN.with_borrow(|chosen| chosen.get(key).copied());
    if let Some(choice) = recall(&key) {
        return Some(choice);
    }
    // A choice that depends on what arrays hold is kept under that too, if each holds one type.
    key.1.extend(arguments.iter().map(type_for_inference));
    let is_loose = |ty: &Option<Type>| *ty == Some(Type::object_array());
    let is_definite = !key.1[arguments.len()..].iter().any(is_loose);
    recall(&key).or_else(|| {
        let choice = choose(overloads, arguments, &[], &[])?;
        if choice.is_by_type {
            key.1.truncate(arguments.len());
        }
        if choice.is_by_type || is_definite {
            CHOSEN.with_borrow_mut(|chosen| chosen.insert(key, choice));
        }
        Some(choice)
    })
}

pub(super) fn choose(
    overloads: &[&'static Overload],
    arguments: &[Value],
    casts: &[Option<Type>],
    type_arguments: &[Type],
) -> Option<Choice> {
    // A lone overload is taken unranked, so that a bad argument is a conversion error.
    if let &[overload] = overloads
        && overload.generic_arity() + type_arguments.len() == 0
        && overload.parameters.len() == arguments.len()
        && !overload
            .parameters
            .iter()
            .any(|parameter| parameter.is_params)
        && !(has_interface_twin(overload) && Candidate::new(overload, arguments).is_none())
    {
        return Some(Choice {
            overload,
            is_expanded: false,
            is_by_type: true,
        });
    }
    let cast = |index: usize| casts.get(index).copied().flatten();
    let may_infer =
        |overload: &&Overload| overload.generic_arity() > 0 && takes(overload, arguments.len());
    let infers = type_arguments.is_empty() && overloads.iter().any(may_infer);
    let types: Vec<_> = arguments
        .iter()
        .enumerate()
        .filter(|_| infers)
        .map(|(index, value)| cast(index).or_else(|| type_for_inference(value)))
        .collect();
    let instantiate = |overload: &'static Overload| match type_arguments.len() {
        0 => overload.infer(&types),
        arity => (overload.generic_arity() == arity).then(|| overload.instantiate(type_arguments)),
    };
    let fitting = overloads
        .iter()
        .copied()
        .filter(|overload| takes(overload, arguments.len()));
    let mut candidates: Vec<_> = fitting
        .filter_map(|overload| Candidate::new(instantiate(overload)?, arguments))
        .collect();
    let obeys_casts = |candidate: &Candidate| {
        (0..arguments.len())
            .all(|index| cast(index).is_none_or(|ty| ty == candidate.choice.parameter(index).ty))
    };
    if candidates.iter().any(obeys_casts) {
        candidates.retain(obeys_casts);
    }

    let (mut best, rest) = candidates.split_first()?;
    let mut is_tied = false;
    for candidate in rest {
        match best.compare(candidate, arguments) {
            Ordering::Less => (best, is_tied) = (candidate, false),
            Ordering::Equal => is_tied = true,
            Ordering::Greater => {}
        }
    }
    let depends_on_contents = |(index, value): (usize, &Value)| {
        let takes_arrays =
            |candidate: &&Candidate| candidate.choice.parameter(index).ty.element().is_some();
        let is_loose_array = value.ty() == Some(Type::object_array())
            && (infers || candidates.iter().filter(takes_arrays).count() > 1);
        is_loose_array
            || (value.as_native::<Reference>().is_some()
                && !best.choice.overload.type_arguments.is_empty())
    };
    let is_by_type = !arguments.iter().enumerate().any(depends_on_contents);
    // Libraries declare the overloads that scripts mean first, and a class has no such order.
    // No number is meant by a character or a truth value, though.
    let is_ambiguous = is_tied
        && (best.choice.overload.declaring.is_script_defined()
            || best.ranks.contains(&ranks::CONVERTIBLE));
    (!is_ambiguous).then_some(Choice {
        is_by_type,
        ..best.choice
    })
}

/// PowerShell lists a collection's method again for each interface that has it, so it is never lone.
fn has_interface_twin(overload: &Overload) -> bool {
    let is_shared = matches!(
        overload.name,
        "Add"
            | "Remove"
            | "Contains"
            | "ContainsKey"
            | "IndexOf"
            | "Insert"
            | "Overlaps"
            | "SetEquals"
    ) || overload.name.ends_with("With")
        || overload.name.ends_with("setOf");
    is_shared
        && overload.declaring.definition().is_some()
        && overload.declaring.is_a(&types::ICOLLECTION_OF)
}

/// The type from which an argument decides type parameters. An `object[]` whose elements all have
/// one type counts as an array of that type.
fn type_for_inference(value: &Value) -> Option<Type> {
    let shared_type = |array: &Array| {
        let first = array.get(0)?.ty()?;
        array
            .iter()
            .all(|item| item.ty() == Some(first))
            .then(|| first.array())
    };
    let loose = value
        .as_array()
        .filter(|array| array.ty() == Type::object_array());
    loose.and_then(shared_type).or_else(|| referent(value).ty())
}

fn takes(overload: &Overload, count: usize) -> bool {
    let parameters = &overload.parameters;
    let required = parameters
        .iter()
        .filter(|parameter| !parameter.is_optional && !parameter.is_params)
        .count();
    count >= required
        && (count <= parameters.len() || parameters.last().is_some_and(|last| last.is_params))
}

/// What a `[ref]` refers to, or else the value itself.
fn referent(value: &Value) -> Value {
    value
        .as_native()
        .map_or_else(|| value.clone(), Reference::get)
}

fn rank(value: &Value, parameter: Parameter) -> Option<u16> {
    let ty = parameter.ty;
    if parameter.is_ref && value.as_native::<Reference>().is_some() {
        return Some(ranks::IDENTITY);
    }
    if ty.is_span() {
        let element = if value.tag() == Tag::String {
            Some(types::CHAR.ty())
        } else {
            value.as_array()?.ty().element()
        };
        return (element.as_ref() == ty.arguments().first()).then_some(ranks::IMPLICIT_CAST);
    }

    convert::rank(value, ty)
}

impl Candidate {
    fn new(overload: &'static Overload, arguments: &[Value]) -> Option<Candidate> {
        let mut choice = Choice {
            overload,
            is_expanded: false,
            is_by_type: true,
        };
        if let Some(&last) = overload.parameters.last().filter(|last| last.is_params) {
            choice.is_expanded = arguments.len() != overload.parameters.len() || {
                let argument = arguments.last()?;
                rank(argument, Parameter::new(last.ty.element()?)) > rank(argument, last)
            };
        }
        let ranks = arguments
            .iter()
            .enumerate()
            .map(|(index, value)| rank(value, choice.parameter(index)));
        Some(Candidate {
            choice,
            ranks: ranks.collect::<Option<_>>()?,
        })
    }

    /// Greater when this one is better.
    fn compare(&self, other: &Candidate, arguments: &[Value]) -> Ordering {
        let vote = |judge: &dyn Fn(usize, Type, Type) -> Ordering| {
            let weighted = |index| {
                let verdict = judge(
                    index,
                    self.choice.parameter(index).ty,
                    other.choice.parameter(index).ty,
                );
                verdict as isize * (arguments.len() - index) as isize
            };
            (0..arguments.len()).map(weighted).sum::<isize>().cmp(&0)
        };
        let (own, theirs) = (self.choice, other.choice);
        let by_length = own
            .overload
            .parameters
            .len()
            .cmp(&theirs.overload.parameters.len());
        vote(&|index, a, b| {
            self.ranks[index]
                .cmp(&other.ranks[index])
                .then_with(|| by_elements(&arguments[index], a, b))
        })
        .then_with(|| vote(&|index, a, b| by_width(self.ranks[index], other.ranks[index], a, b)))
        .then_with(|| vote(&|_, a, b| a.is_assignable_to(b).cmp(&b.is_assignable_to(a))))
        .then(theirs.is_expanded.cmp(&own.is_expanded))
        .then(
            theirs
                .overload
                .type_arguments
                .len()
                .cmp(&own.overload.type_arguments.len()),
        )
        .then(if own.is_expanded {
            by_length
        } else {
            by_length.reverse()
        })
    }
}

/// Judges two array types by how the elements of an array argument convert, if they are all alike.
fn by_elements(argument: &Value, a: Type, b: Type) -> Ordering {
    let (Some(array), Some(a), Some(b)) = (argument.as_array(), a.element(), b.element()) else {
        return Ordering::Equal;
    };
    match array.get(0) {
        Some(first) if a != b && array.iter().all(|item| item.ty() == first.ty()) => {
            convert::rank(&first, a).cmp(&convert::rank(&first, b))
        }
        _ => Ordering::Equal,
    }
}

/// Of two types that both hold the argument the narrower is better, and of two that may not, the wider.
fn by_width(own: u16, theirs: u16, a: Type, b: Type) -> Ordering {
    let is_implicit = own >= ranks::NUMERIC_IMPLICIT;
    if own.min(theirs) < ranks::NULL_TO_VALUE || is_implicit != (theirs >= ranks::NUMERIC_IMPLICIT)
    {
        return Ordering::Equal;
    }
    let narrower = convert::rank_of_type(Some(a), b).cmp(&convert::rank_of_type(Some(b), a));
    if is_implicit {
        narrower
    } else {
        narrower.reverse()
    }
}

/// Converts a value for a parameter, field or element of a type. .NET never sees a `PSObject`
/// that it did not ask for, nor "no output".
#[inline]
pub fn convert_argument(value: &Value, ty: Type) -> Result<Value> {
    if ty.tag() == Some(value.tag()) || ty.is(&types::OBJECT) || (ty.is_span() && !value.is_null())
    {
        return Ok(value.clone().unwrapped().or_null());
    }

    let converted = convert::to(
        if value.is_null() {
            types::ABSENT
        } else {
            value
        },
        ty,
    )?;
    Ok(if ty.is(&types::PS_OBJECT) {
        converted
    } else {
        converted.unwrapped()
    })
}

impl Choice {
    /// The parameter that an argument goes to. In a `params` array, that is one element.
    fn parameter(self, index: usize) -> Parameter {
        let parameters = &self.overload.parameters;
        match parameters.last() {
            Some(last) if self.is_expanded && index + 1 >= parameters.len() => {
                Parameter::new(last.ty.element().unwrap_or(last.ty))
            }
            _ => parameters[index],
        }
    }

    /// Whether arguments of these types reach the body as they are, once unwrapped.
    pub(super) fn is_exact(self, arguments: &[Value]) -> bool {
        let fits = |(value, parameter): (&Value, &Parameter)| match value.ty() {
            _ if parameter.is_ref => value.as_native::<Reference>().is_some(),
            Some(ty) => {
                ty.is_assignable_to(parameter.ty)
                    && !matches!(parameter.ty.kind(), Kind::Array { .. } if ty != parameter.ty)
            }
            None => value.tag() == Tag::Null && parameter.ty.is(&types::OBJECT),
        };
        !self.is_expanded && arguments.iter().zip(&self.overload.parameters).all(fits)
    }

    /// The values that the overload's body takes. A failure is the conversion's own error.
    pub(super) fn convert(self, this: Option<&Value>, arguments: &[Value]) -> Result<Values> {
        let mut values: Values = this.into_iter().cloned().collect();
        let start = values.len();
        for (index, argument) in arguments.iter().enumerate() {
            let parameter = self.parameter(index);
            values.push(match argument.as_native::<Reference>() {
                Some(_) if parameter.is_ref => argument.clone(),
                None if parameter.is_ref => {
                    let message = format!(
                        "Argument {} of '{}' must be a [ref].",
                        index + 1,
                        self.overload.name
                    );
                    return Err(exceptions::METHOD
                        .error(message)
                        .id("NonRefArgumentToRefParameterMsg"));
                }
                _ => convert_argument(argument, parameter.ty)?,
            });
        }
        if let Some((last, fixed)) = self
            .overload
            .parameters
            .split_last()
            .filter(|_| self.is_expanded)
        {
            values.resize(values.len().max(start + fixed.len()), Value::NULL);
            let packed = Array::of(last.ty, values.drain(start + fixed.len()..));
            values.push(packed.into());
        }
        Ok(values)
    }

    /// [`Choice::convert`], failing as a method call does.
    pub(super) fn convert_for_call(self, target: &Value, arguments: &[Value]) -> Result<Values> {
        self.convert((!self.overload.is_static).then_some(target), arguments)
            .map_err(|cause| {
                if cause
                    .failure()
                    .is_some_and(|failure| failure.exception.ty().is(&exceptions::METHOD))
                {
                    return cause;
                }
                let action = format_args!("Converting an argument of '{}'", self.overload.name);
                errors::wrap(
                    cause,
                    &exceptions::METHOD,
                    "MethodArgumentConversionInvalidCastArgument",
                    action,
                )
            })
    }

    /// Converts the arguments and calls the overload, with the errors of a method call.
    pub(super) fn call(self, target: &Value, arguments: &[Value]) -> Result<Value> {
        let values = self.convert_for_call(target, arguments)?;
        self.overload
            .call(&values)
            .map_err(|cause| errors::invocation(self.overload, cause))
    }
}

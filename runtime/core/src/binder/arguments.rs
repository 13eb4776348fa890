//! The first look at a command line: splats are expanded, and names are paired with their values.

use std::cell::RefCell;

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::parameter::without_no_output;
use super::{CommandKind, Feed, Parameter, Signature, errors};
use crate::command::Argument;
use crate::error::Result;
use crate::members::notes;
use crate::value::{Str, Value};
use crate::{convert, enumerate};

thread_local! {
    /// The strings that stand for parameter names in `$args`. Splatting makes them names again, while
    /// an equal string from anywhere else stays a value, so they are told apart by identity.
    static NAME_MARKERS: RefCell<HashSet<Str>> = RefCell::default();
}

fn name_marker(text: String) -> Value {
    NAME_MARKERS.with_borrow_mut(|markers| markers.get_or_insert(text.into()).into())
}

fn marked_name(value: &Value) -> Option<Str> {
    let text = value
        .as_str()
        .filter(|text| text.text().get(0) == Some(b'-'.into()))?;
    let is_marker = NAME_MARKERS
        .with_borrow(|markers| markers.get(text).is_some_and(|marker| marker.is_same(text)));
    is_marker.then(|| text.to_str()[1..].trim_end_matches(':').into())
}

/// Replaces each splat by the arguments that it holds. A name that is also written out wins.
pub fn expand_splats(
    arguments: Vec<Argument>,
    signature: Option<&Signature>,
) -> Result<Vec<Argument>> {
    if !arguments
        .iter()
        .any(|argument| matches!(argument, Argument::Splat(_)))
    {
        return Ok(arguments);
    }
    let parameter = |name: &Str| signature.and_then(|signature| signature.find(name).ok()?);
    let written: SmallVec<[usize; 4]> = arguments
        .iter()
        .filter_map(|argument| match argument {
            Argument::Parameter { name, .. } => parameter(name),
            _ => None,
        })
        .collect();
    let mut expanded = Vec::with_capacity(arguments.len() + 4);
    for argument in arguments {
        let Argument::Splat(splat) = argument else {
            expanded.push(argument);
            continue;
        };
        if let Some(table) = splat.as_table() {
            for (key, value) in table.iter() {
                let name = convert::to_string(&key)?;
                let name = if name.text().get(0) == Some(b'-'.into()) {
                    name.text().slice(1..).into()
                } else {
                    name
                };
                if written.is_empty()
                    || !parameter(&name).is_some_and(|index| written.contains(&index))
                {
                    expanded.push(Argument::Parameter {
                        name,
                        value: Some(value),
                    });
                }
            }
        } else if let Some(text) = splat.as_str() {
            expanded.extend(
                text.text()
                    .units()
                    .map(|unit| Argument::Value(Value::char(unit))),
            );
        } else {
            enumerate::for_each(&splat, |item| {
                expanded.push(match marked_name(&item) {
                    Some(name) => Argument::Parameter { name, value: None },
                    None => Argument::Value(item),
                });
                Ok(())
            })?;
        }
    }
    Ok(expanded)
}

impl Argument {
    pub(super) fn is_name(&self) -> bool {
        matches!(self, Argument::Parameter { .. })
    }

    /// What it gives to a parameter that it feeds. A bare name that is taken as a value is its text.
    pub(super) fn value(&self) -> Value {
        match self {
            Argument::Value(value) | Argument::Splat(value) | Argument::Word { value, .. } => {
                value.clone()
            }
            Argument::Parameter {
                value: Some(value), ..
            } => value.clone(),
            Argument::Parameter { name, value: None } => format!("-{name}").into(),
            Argument::EndOfParameters => "--".into(),
            Argument::Verbatim(text) => text.into(),
        }
    }

    pub(crate) fn value_for(&self, parameter: &Parameter) -> Value {
        match self {
            Argument::Word { text, .. } if parameter.takes_text() => text.into(),
            Argument::Word { value, text }
                if parameter.ty().is_none()
                    && (parameter.owner != CommandKind::Cmdlet || parameter.takes_input()) =>
            {
                notes::with_spelling(value, text)
            }
            _ => self.value(),
        }
    }

    /// Adds it to `$args`, or to a parameter that takes the remaining arguments.
    pub(super) fn add_to_rest(&self, parameter: Option<&Parameter>, mut add: impl FnMut(Value)) {
        match self {
            Argument::Parameter { name, value: None } => add(name_marker(format!("-{name}"))),
            Argument::Parameter {
                name,
                value: Some(value),
            } => {
                add(name_marker(format!("-{name}:")));
                add(without_no_output(value.clone()));
            }
            Argument::Verbatim(text) => {
                add("--%".into());
                add(text.into());
            }
            _ => add(without_no_output(
                parameter.map_or_else(|| self.value(), |to| self.value_for(to)),
            )),
        }
    }
}

/// The places of arguments that no parameter has taken yet.
pub(super) type Unbound = SmallVec<[usize; 8]>;

pub(super) fn all_unbound(arguments: &[Argument]) -> Unbound {
    (0..arguments.len())
        .filter(|&at| !matches!(arguments[at], Argument::EndOfParameters))
        .collect()
}

/// Takes the arguments that name a parameter, and their values, out of `unbound`.
pub(super) fn take_named(
    signature: &Signature,
    arguments: &[Argument],
    unbound: &mut Unbound,
) -> Result<SmallVec<[(usize, Feed); 8]>> {
    let mut named = SmallVec::new();
    let mut at = 0;
    while at < unbound.len() {
        let found = match &arguments[unbound[at]] {
            Argument::Parameter { name, value } => {
                signature.find(name)?.map(|index| (index, value.is_some()))
            }
            _ => None,
        };
        let Some((index, has_value)) = found else {
            at += 1;
            continue;
        };
        let own_place = unbound.remove(at);
        let parameter = signature.parameter(index);
        let feed = if has_value {
            Feed::Argument(own_place)
        } else if parameter.is_switch {
            Feed::Present
        } else {
            // A dashed word is a value unless it names a parameter too.
            match unbound.get(at).map(|&next| &arguments[next]) {
                Some(Argument::Parameter { name, value })
                    if value.is_some() || !matches!(signature.find(name), Ok(None)) =>
                {
                    return Err(errors::no_argument(parameter));
                }
                Some(_) => Feed::Argument(unbound.remove(at)),
                None => return Err(errors::no_argument(parameter)),
            }
        };
        named.push((index, feed));
    }
    Ok(named)
}

/// Where in `unbound` the next positional argument is. What follows an unknown name belongs to it.
pub(super) fn next_positional(
    arguments: &[Argument],
    unbound: &[usize],
    from: usize,
) -> Option<usize> {
    (from..unbound.len()).find(|&at| {
        let follows_name = |place: usize| {
            at > 0
                && unbound[at - 1] + 1 == place
                && matches!(
                    arguments[place - 1],
                    Argument::Parameter { value: None, .. }
                )
        };
        !arguments[unbound[at]].is_name() && !follows_name(unbound[at])
    })
}

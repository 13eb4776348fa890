//! The parameters of a command, and how a name finds one.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Parameter, Sets, declaration, errors};
use crate::error::Result;
use crate::value::{Str, Value};

/// The parameters that every cmdlet shares are numbered from here.
const FIRST_COMMON: usize = 1 << 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum CommandKind {
    /// A script block whose extra arguments go to `$args`.
    #[default]
    Simple,
    /// A script block with `[CmdletBinding()]` or `[Parameter()]`.
    Advanced,
    Cmdlet,
}

/// The parameters of a cmdlet or script block.
#[derive(Clone, Default)]
pub struct Signature {
    pub kind: CommandKind,
    /// In declared order, without the common parameters.
    pub parameters: Vec<Rc<Parameter>>,
    pub set_names: Vec<Str>,
    pub default_set: Sets,
    pub supports_should_process: bool,
    /// A number of `ConfirmImpact`.
    pub confirm_impact: i64,
    pub has_dynamic_parameters: bool,
    /// The attribute objects before `param`.
    pub attributes: Vec<Value>,
    /// Each place that a parameter can take, in order of position.
    pub(super) positions: Vec<Position>,
    /// The first parameter that takes piped objects by value.
    pub(crate) input: Option<usize>,
    /// Whether that is the only pipeline parameter, and takes objects only by value, in all its sets.
    pub(super) has_one_input: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Position {
    pub number: i32,
    pub parameter: usize,
    pub sets: Sets,
}

impl Signature {
    /// Derives the tables that binding reads, once all parameters are in.
    pub(super) fn index(&mut self) {
        self.positions.clear();
        for (index, parameter) in self.parameters.iter().enumerate() {
            let positional = parameter.usages.iter().filter(|usage| !usage.is_remaining);
            self.positions.extend(positional.filter_map(|usage| {
                Some(Position {
                    number: usage.position?,
                    parameter: index,
                    sets: usage.sets,
                })
            }));
        }
        self.positions.sort_by_key(|position| position.number);
        self.input = self
            .parameters
            .iter()
            .position(|parameter| !parameter.by_value.is_empty());
        let mut piped = self
            .parameters
            .iter()
            .filter(|parameter| parameter.takes_input());
        self.has_one_input = piped
            .next()
            .is_some_and(|only| only.by_value == only.sets && only.by_name.is_empty())
            && piped.next().is_none();
    }

    pub fn is_advanced(&self) -> bool {
        self.kind != CommandKind::Simple
    }

    /// A declared or common parameter.
    #[inline]
    pub fn parameter(&self, index: usize) -> &Parameter {
        match self.parameters.get(index) {
            Some(declared) => declared,
            None => &declaration::common_parameters()[index - FIRST_COMMON],
        }
    }

    pub fn is_common(index: usize) -> bool {
        index >= FIRST_COMMON
    }

    /// The common parameters that the command has, with their numbers.
    pub fn common_parameters(&self) -> impl Iterator<Item = (usize, &Parameter)> + Clone {
        let common: &[Parameter] = match self.kind {
            CommandKind::Simple => &[],
            _ if self.supports_should_process => declaration::common_parameters(),
            _ => &declaration::common_parameters()[declaration::SHOULD_PROCESS_PARAMETERS..],
        };
        let first = FIRST_COMMON + self.common_start();
        (first..).zip(common)
    }

    fn common_start(&self) -> usize {
        if self.supports_should_process {
            0
        } else {
            declaration::SHOULD_PROCESS_PARAMETERS
        }
    }

    pub fn declared(&self) -> impl Iterator<Item = (usize, &Parameter)> + Clone {
        self.parameters.iter().map(Rc::as_ref).enumerate()
    }

    /// The parameter with this very name or alias.
    pub fn find_exact(&self, name: &Str) -> Option<usize> {
        let is_called = |(index, parameter): (usize, &Parameter)| {
            parameter
                .names()
                .any(|own| own.eq_ignore_case(name))
                .then_some(index)
        };
        self.declared()
            .find_map(is_called)
            .or_else(|| self.common_parameters().find_map(is_called))
    }

    /// The parameter that a name, an alias or a prefix of either means.
    pub fn find(&self, name: &Str) -> Result<Option<usize>> {
        if let Some(exact) = self.find_exact(name) {
            return Ok(Some(exact));
        }

        let is_prefixed = |(index, parameter): (usize, &Parameter)| {
            parameter
                .names()
                .any(|own| starts_with(own, name))
                .then_some(index)
        };
        // A prefix that one of the command's own parameters has is not contested by common ones.
        let mut found: SmallVec<[usize; 4]> = self.declared().filter_map(is_prefixed).collect();
        if found.is_empty() {
            found.extend(self.common_parameters().filter_map(is_prefixed));
        }
        match found[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => Err(errors::ambiguous_name(
                name,
                found.iter().map(|&index| self.parameter(index)),
            )),
        }
    }

    /// The names that `[Alias()]` gives the function itself.
    pub fn aliases(&self) -> Vec<Str> {
        super::attributes::aliases(&self.attributes)
    }
}

fn starts_with(name: &Str, prefix: &Str) -> bool {
    match (name.as_ascii(), prefix.as_ascii()) {
        (Some(name), Some(prefix)) => name
            .get(..prefix.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(prefix)),
        _ => name
            .to_str()
            .to_lowercase()
            .starts_with(&prefix.to_str().to_lowercase()),
    }
}

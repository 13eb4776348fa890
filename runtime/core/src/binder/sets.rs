//! Parameter sets, and how a call settles on one.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign};

use super::{Parameter, Signature, errors};
use crate::error::{Result, Unwind};
use crate::value::Str;

const ALL_SETS_NAME: &str = "__AllParameterSets";

/// Some of a command's parameter sets, a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sets(u64);

impl Sets {
    pub const NONE: Sets = Sets(0);
    pub const ALL: Sets = Sets(u64::MAX);

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn is_single(self) -> bool {
        self.0.is_power_of_two()
    }

    pub fn meets(self, other: Sets) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Sets) -> Sets {
        Sets(self.0 & !other.0)
    }

    /// The set with this place among a signature's names.
    pub fn numbered(index: usize) -> Sets {
        Sets(1 << index)
    }
}

impl BitAnd for Sets {
    type Output = Sets;

    fn bitand(self, other: Sets) -> Sets {
        Sets(self.0 & other.0)
    }
}

impl BitOr for Sets {
    type Output = Sets;

    fn bitor(self, other: Sets) -> Sets {
        Sets(self.0 | other.0)
    }
}

impl BitAndAssign for Sets {
    fn bitand_assign(&mut self, other: Sets) {
        self.0 &= other.0;
    }
}

impl BitOrAssign for Sets {
    fn bitor_assign(&mut self, other: Sets) {
        self.0 |= other.0;
    }
}

impl Signature {
    /// The set of this name, which is added if it is new.
    pub(super) fn add_set(&mut self, name: &str) -> Result<Sets> {
        if name.is_empty() || name.eq_ignore_ascii_case(ALL_SETS_NAME) {
            return Ok(Sets::ALL);
        }
        let known = self.set_names.iter().position(|own| own.to_str() == name);
        let index = known.unwrap_or_else(|| {
            self.set_names.push(name.into());
            self.set_names.len() - 1
        });
        if index >= u64::BITS as usize {
            return Err(Unwind::unsupported("more than 64 parameter sets"));
        }
        Ok(Sets::numbered(index))
    }

    /// The sets that a call starts with. A command that names none has one.
    pub fn all_sets(&self) -> Sets {
        Sets(u64::MAX >> (u64::BITS as usize - self.set_names.len().max(1)))
    }

    /// The name of the only set among these, or else of the default one.
    pub fn set_name(&self, sets: Sets) -> &str {
        let set = if sets.is_single() {
            sets
        } else {
            self.default_set
        };
        let name = self.set_names.get(set.0.trailing_zeros() as usize);
        name.and_then(Str::as_ascii).unwrap_or(ALL_SETS_NAME)
    }

    /// The sets in which a mandatory parameter is still unbound.
    fn unsatisfied(&self, is_bound: impl Fn(usize, &Parameter) -> bool) -> Sets {
        self.declared()
            .filter(|&(index, parameter)| {
                !parameter.mandatory.is_empty() && !is_bound(index, parameter)
            })
            .fold(Sets::NONE, |sets, (_, parameter)| {
                sets | parameter.mandatory
            })
    }

    /// Chooses among the sets that the bound parameters allow, once no more can be bound.
    pub(super) fn settle_set(&self, sets: Sets, is_bound: impl Fn(usize) -> bool) -> Result<Sets> {
        if sets.is_single() {
            return Ok(sets);
        }
        if sets.meets(self.default_set) {
            return Ok(self.default_set);
        }
        let satisfied = sets.without(self.unsatisfied(|index, _| is_bound(index)));
        if satisfied.is_single() {
            Ok(satisfied)
        } else {
            Err(errors::ambiguous_set())
        }
    }

    /// Drops the sets that no piped object could complete, unless that is all of them.
    pub(super) fn sets_open_to_input(&self, sets: Sets, is_bound: impl Fn(usize) -> bool) -> Sets {
        if sets.is_single() {
            return sets;
        }
        let hopeless =
            self.unsatisfied(|index, parameter| parameter.takes_input() || is_bound(index));
        match sets.without(hopeless) {
            Sets::NONE if sets.meets(self.default_set) => self.default_set,
            Sets::NONE => sets,
            open => open,
        }
    }

    /// The unbound parameters that are mandatory in all of these sets.
    pub(super) fn missing(
        &self,
        sets: Sets,
        is_bound: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = &Parameter> {
        self.declared()
            .filter(move |&(index, parameter)| {
                parameter.mandatory & sets == sets && !is_bound(index)
            })
            .map(|(_, parameter)| parameter)
    }
}

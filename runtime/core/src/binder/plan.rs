//! Binding worked out once for a call site, from the names and kinds of its arguments alone.

use super::arguments::{all_unbound, next_positional, take_named};
use super::{Sets, Signature};
use crate::command::Argument;

/// Where a parameter's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// It takes its default.
    Absent,
    /// A switch that was named without a value.
    Present,
    /// The argument at this place: a value, a word, or a name with a value attached.
    Argument(usize),
}

/// How to call a script block with nothing piped in. Each value still goes through
/// [`Parameter::bind`](super::Parameter::bind), and a word's text stands in for its value where
/// [`Parameter::takes_text`](super::Parameter::takes_text) says so.
#[derive(Clone, Debug)]
pub struct Plan {
    /// One for each declared parameter.
    pub feeds: Vec<Feed>,
    /// The parameters that have arguments, in the order in which they are bound.
    pub bound: Vec<usize>,
    /// The places of the arguments that go to `$args`. None of them is a name.
    pub rest: Vec<usize>,
    /// The chosen parameter set.
    pub set: Sets,
}

impl Signature {
    /// The plan, unless binding could depend on the values, needs the whole binder, or would fail.
    pub fn plan(&self, arguments: &[Argument]) -> Option<Plan> {
        let is_irregular =
            |argument: &Argument| matches!(argument, Argument::Splat(_) | Argument::Verbatim(_));
        if self.has_dynamic_parameters || arguments.iter().any(is_irregular) {
            return None;
        }
        let mut feeds = vec![Feed::Absent; self.parameters.len()];
        let (mut sets, mut bound) = (self.all_sets(), Vec::new());
        let mut unbound = all_unbound(arguments);
        for (index, feed) in take_named(self, arguments, &mut unbound).ok()? {
            let is_bare_name = matches!(feed, Feed::Argument(at) if matches!(arguments[at], Argument::Parameter { value: None, .. }));
            if is_bare_name || std::mem::replace(feeds.get_mut(index)?, feed) != Feed::Absent {
                return None;
            }
            sets &= self.parameters[index].sets;
            bound.push(index);
        }
        for rivals in self.positions.chunk_by(|a, b| a.number == b.number) {
            let Some(at) = next_positional(arguments, &unbound, 0) else {
                break;
            };
            let mut open = rivals
                .iter()
                .filter(|rival| rival.sets.meets(sets) && feeds[rival.parameter] == Feed::Absent);
            let Some(&position) = open.next() else {
                continue;
            };
            if open.any(|other| other.parameter != position.parameter) {
                return None;
            }
            feeds[position.parameter] = Feed::Argument(unbound.remove(at));
            sets &= self.parameters[position.parameter].sets;
            bound.push(position.parameter);
        }
        if unbound
            .iter()
            .any(|&at| self.is_advanced() || arguments[at].is_name())
        {
            return None;
        }
        let is_bound = |index: usize| feeds[index] != Feed::Absent;
        // After a failure the binder checks every argument again, which script code would notice.
        if self
            .declared()
            .any(|(index, parameter)| is_bound(index) && parameter.constraint().runs_script_code())
        {
            return None;
        }
        let set = self.settle_set(sets, is_bound).ok()?;
        if self.missing(set, is_bound).next().is_some() {
            return None;
        }
        Some(Plan {
            feeds,
            bound,
            rest: unbound.into_vec(),
            set,
        })
    }
}

//! Binds the arguments of a command line.

use std::cell::OnceCell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::arguments::{self, Unbound};
use super::parameter::Refusal;
use super::signature::Position;
use super::{CommandKind, Feed, Parameter, Sets, Signature, default_values, errors};
use crate::command::{Argument, Cmdlet};
use crate::enumerate;
use crate::error::{Result, Unwind};
use crate::pipeline::Summary;
use crate::script::ScriptBlock;
use crate::types::{self, Type};
use crate::value::{Array, Str, Table, Value};

/// The values that a call's parameters have.
#[derive(Clone)]
pub struct Binding {
    pub signature: Rc<Signature>,
    /// By parameter number, in the order of binding. Those from the current piped object come last.
    pub values: SmallVec<[(usize, Value); 4]>,
    /// The parameter sets that are still possible.
    pub sets: Sets,
    /// What is left for `$args`.
    pub rest: Vec<Value>,
    /// Script blocks that compute an argument from each piped object.
    pub(super) delayed: Vec<(usize, ScriptBlock)>,
    /// How many values and which sets the command line left, for each piped object to start from.
    pub(super) line: (usize, Sets),
    /// The one parameter that piped objects can go to, and whether it takes any object unchanged.
    pub(super) direct_input: Option<(usize, bool)>,
    pub(super) by_name: Option<Rc<super::input::ByName>>,
}

impl Binding {
    pub fn empty(signature: Rc<Signature>) -> Binding {
        let sets = signature.all_sets();
        Binding {
            signature,
            values: SmallVec::new(),
            sets,
            rest: Vec::new(),
            delayed: Vec::new(),
            line: (0, sets),
            direct_input: None,
            by_name: None,
        }
    }

    #[inline]
    pub fn get(&self, parameter: usize) -> Option<&Value> {
        self.values
            .iter()
            .find(|(index, _)| *index == parameter)
            .map(|(_, value)| value)
    }

    /// The bound parameter that was declared with exactly this name.
    #[inline]
    pub fn named(&self, name: &str) -> Option<(&Parameter, &Value)> {
        self.iter()
            .find(|(parameter, _)| parameter.name.as_ascii() == Some(name))
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&Parameter, &Value)> {
        self.values
            .iter()
            .map(|(index, value)| (self.signature.parameter(*index), value))
    }

    fn fill_dynamic(&self, dynamic: &Table) {
        for (parameter, value) in self.iter() {
            if let Some(defined) = dynamic
                .get_named(&parameter.name.to_str())
                .as_ref()
                .and_then(Value::as_object)
            {
                defined.set_field("Value", value.clone());
                defined.set_field("IsSet", Value::TRUE);
            }
        }
    }

    pub(super) fn is_bound(&self, parameter: usize) -> bool {
        self.get(parameter).is_some() || self.delayed.iter().any(|(index, _)| *index == parameter)
    }

    pub(super) fn bind(&mut self, index: usize, value: Value) -> std::result::Result<(), Refusal> {
        let parameter = self.signature.parameter(index);
        match value.as_script_block() {
            Some(block) if parameter.delays(&value) => self.delayed.push((index, block.clone())),
            _ => self.values.push((index, parameter.accept(value)?)),
        }
        self.sets &= parameter.sets;
        Ok(())
    }
}

/// What a site whose arguments are all constants keeps of binding them to a cmdlet.
#[derive(Default)]
pub struct Memo {
    binding: OnceCell<Binding>,
    pub(crate) summary: OnceCell<(&'static Cmdlet, Summary)>,
}

impl Memo {
    #[inline]
    pub fn recall(&self, signature: &Rc<Signature>) -> Option<Binding> {
        self.binding
            .get()
            .filter(|known| Rc::ptr_eq(&known.signature, signature))
            .cloned()
    }

    /// An argument that has become an object could be changed by the command that gets it.
    pub fn remember(&self, binding: &Binding) {
        let is_plain = |value: &Value| value.shape().is_none();
        if binding.values.iter().all(|(_, value)| {
            value.as_array().map_or(is_plain(value), |items| {
                items.iter().all(|it| is_plain(&it))
            })
        }) {
            self.binding.get_or_init(|| binding.clone());
        }
    }
}

/// A command line on its way to being a [`Binding`].
pub struct Binder<'a> {
    pub binding: Binding,
    arguments: &'a [Argument],
    unbound: Unbound,
    /// Why a positional argument was left over, if it was for its type.
    refusal: Option<Unwind>,
    /// The `RuntimeDefinedParameter`s by name, which are told their values.
    dynamic: Option<Table>,
}

impl<'a> Binder<'a> {
    /// Binds by name and by position. Splats must have been expanded.
    pub fn start(signature: Rc<Signature>, arguments: &'a [Argument]) -> Result<Binder<'a>> {
        let binding = Binding::empty(signature);
        let unbound = arguments::all_unbound(arguments);
        let mut binder = Binder {
            binding,
            arguments,
            unbound,
            refusal: None,
            dynamic: None,
        };
        binder.bind_named()?;
        binder.bind_positional()?;
        Ok(binder)
    }

    /// Adds the parameters that a `dynamicparam` block gave, and offers them what is unbound.
    pub fn add_dynamic(&mut self, dictionary: &Value) -> Result<()> {
        let signature = self.binding.signature.with_dynamic(dictionary)?;
        let sets = self
            .binding
            .iter()
            .fold(signature.all_sets(), |sets, (parameter, _)| {
                sets & parameter.sets
            });
        self.dynamic = dictionary.as_table().cloned();
        self.binding.sets = sets;
        self.binding.signature = Rc::new(signature);
        self.bind_named()?;
        self.bind_positional()
    }

    /// Deals with what is left over, and chooses the parameter set as far as the input allows.
    pub fn finish(mut self, command: Option<&Str>, expects_input: bool) -> Result<Binding> {
        if !self.binding.signature.is_advanced() {
            for &at in &self.unbound {
                self.arguments[at].add_to_rest(None, |value| self.binding.rest.push(value));
            }
            return Ok(self.binding);
        }
        if !self.unbound.is_empty() {
            self.bind_remaining()?;
        }
        let mut binding = self.binding;
        if let Some(command) = command.filter(|_| default_values::has_default_values()) {
            binding.bind_default_values(command)?;
        }
        let signature = &binding.signature;
        let is_bound = |index| binding.is_bound(index);
        let mut sets = binding.sets;
        if expects_input {
            sets = signature.sets_open_to_input(sets, is_bound);
        } else if let Some((index, _)) = binding.delayed.first() {
            return Err(errors::block_without_input(signature.parameter(*index)));
        }
        let only_input = signature.input.filter(|&input| {
            expects_input
                && signature.has_one_input
                && binding.delayed.is_empty()
                && !is_bound(input)
                && signature.parameters[input].sets & sets == sets
        });
        if !expects_input || sets.is_empty() || only_input.is_some() {
            sets =
                signature.settle_set(sets, |index| is_bound(index) || Some(index) == only_input)?;
        }
        let is_due = |parameter: &&Parameter| !(expects_input && parameter.takes_input());
        let missing: Vec<_> = signature.missing(sets, is_bound).filter(is_due).collect();
        if !missing.is_empty() {
            return Err(errors::missing(&missing));
        }
        self.dynamic
            .iter()
            .for_each(|dynamic| binding.fill_dynamic(dynamic));
        binding.sets = sets;
        binding.line = (binding.values.len(), sets);
        binding.direct_input =
            only_input.map(|input| (input, binding.signature.parameters[input].takes_anything()));
        Ok(binding)
    }

    fn bind_named(&mut self) -> Result<()> {
        for (index, feed) in
            arguments::take_named(&self.binding.signature, self.arguments, &mut self.unbound)?
        {
            let parameter = self.binding.signature.parameter(index);
            if self.binding.is_bound(index) {
                return Err(errors::already_bound(parameter));
            }
            if !parameter.sets.meets(self.binding.sets) {
                return Err(errors::ambiguous_set());
            }
            let value = match feed {
                Feed::Argument(at) => self.arguments[at].value_for(parameter),
                Feed::Present | Feed::Absent => Value::switch(true),
            };
            self.binding.bind(index, value)?;
        }
        Ok(())
    }

    fn bind_positional(&mut self) -> Result<()> {
        let signature = self.binding.signature.clone();
        let mut from = 0;
        for rivals in signature.positions.chunk_by(|a, b| a.number == b.number) {
            let Some(at) = arguments::next_positional(self.arguments, &self.unbound, from) else {
                break;
            };
            if !rivals
                .iter()
                .any(|rival| self.is_open(rival, self.binding.sets))
            {
                continue;
            }
            if self.bind_at_position(&signature, rivals, &self.arguments[self.unbound[at]])? {
                self.unbound.remove(at);
            } else {
                from = at + 1;
            }
        }
        Ok(())
    }

    fn is_open(&self, position: &Position, sets: Sets) -> bool {
        position.sets.meets(sets) && !self.binding.is_bound(position.parameter)
    }

    /// An exact type beats a conversion, and for each the default set goes first. Every parameter
    /// that takes the argument in the winning round is bound, so a tie leaves no set possible.
    fn bind_at_position(
        &mut self,
        signature: &Signature,
        rivals: &[Position],
        argument: &Argument,
    ) -> Result<bool> {
        let possible = self.binding.sets;
        let preferred = possible & signature.default_set;
        let rounds = [
            (preferred, false),
            (possible, false),
            (preferred, true),
            (possible, true),
        ];
        let rounds = if rivals.len() == 1 {
            &rounds[3..]
        } else {
            &rounds[..]
        };
        for &(sets, may_convert) in rounds {
            let mut is_taken = false;
            for rival in rivals {
                let parameter = signature.parameter(rival.parameter);
                if !self.is_open(rival, sets) || !(may_convert || parameter.fits(&argument.value()))
                {
                    continue;
                }
                if rivals.len() > 1 && parameter.declines(&argument.value()) {
                    continue;
                }
                match self
                    .binding
                    .bind(rival.parameter, argument.value_for(parameter))
                {
                    Ok(()) => is_taken = true,
                    Err(Refusal::Type(error)) if signature.kind == CommandKind::Cmdlet => {
                        self.refusal = Some(error)
                    }
                    Err(refusal) => return Err(refusal.into()),
                }
            }
            if is_taken {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn bind_remaining(&mut self) -> Result<()> {
        let signature = self.binding.signature.clone();
        let is_open = |&(index, parameter): &(usize, &Parameter)| {
            parameter.remaining.meets(self.binding.sets) && !self.binding.is_bound(index)
        };
        let mut takers = signature.declared().filter(is_open);
        let Some((index, parameter)) = takers.next() else {
            return Err(self.leftover_error());
        };
        if takers.next().is_some() {
            return Err(self.refusal.take().unwrap_or_else(errors::ambiguous_set));
        }
        let is_visible = signature.kind == CommandKind::Advanced
            && parameter.ty().is_none_or(|ty| ty.element().is_none());
        let list = is_visible.then(|| types::LIST.of(&[types::OBJECT.ty()]));
        let rest =
            Array::with_capacity(list.unwrap_or_else(Type::object_array), self.unbound.len());
        for &at in &self.unbound {
            self.arguments[at].add_to_rest(Some(parameter), |value| rest.push(value));
        }
        let only = rest.get(0).filter(|only| {
            rest.len() == 1
                && (enumerate::is_enumerable(only)
                    || (signature.kind == CommandKind::Cmdlet
                        && parameter.ty().is_none()
                        && !only.is_null()))
        });
        Ok(self
            .binding
            .bind(index, only.unwrap_or_else(|| rest.into()))?)
    }

    fn leftover_error(&mut self) -> Unwind {
        match &self.arguments[self.unbound[0]] {
            Argument::Parameter { name, .. } => {
                let names = self
                    .binding
                    .signature
                    .declared()
                    .map(|(_, parameter)| &parameter.name);
                errors::unknown_name(
                    name,
                    crate::command::nearest(&name.to_str(), names.cloned()).as_ref(),
                )
            }
            other => self
                .refusal
                .take()
                .unwrap_or_else(|| errors::no_position(&other.value())),
        }
    }
}

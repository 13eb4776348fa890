//! A function, script block or script file as a stage: its variables, and its named blocks.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use psjit_ir::Reg;
use smallvec::SmallVec;

use super::stage::bind_input;
use super::{Capture, Output};
use crate::binder::attributes::CONFIRM_IMPACT;
use crate::binder::{Binder, Binding, Signature};
use crate::command::ps_cmdlet::PsCmdlet;
use crate::command::{Argument, Command, Invocation, InvocationInfo};
use crate::error::Result;
use crate::script::{Activation, Automatic, Body, Entry, Placement, ScriptBlock};
use crate::streams::{self, Stream};
use crate::value::{Array, Types, Value};
use crate::{convert, enumerate, name};

pub(super) struct ScriptStage {
    activation: Activation,
    body: &'static Body,
    /// The piped objects, for the `$input` of a body that has no process block.
    collected: OnceCell<Array>,
    lane: Lane,
    /// The parameters that the last object bound, with the values to put back before the next.
    displaced: RefCell<SmallVec<[(usize, Value); 1]>>,
}

/// The way into a process block for objects that need no binding.
#[derive(Clone, Copy, Default)]
struct Lane {
    types: Types,
    /// Whether the parameter has a type, and so holds no wrapper.
    is_typed: bool,
    parameter: Option<Reg>,
    item: Option<Reg>,
}

impl ScriptStage {
    pub fn bind(
        invocation: &Rc<Invocation>,
        block: &ScriptBlock,
        signature: Rc<Signature>,
        arguments: &[Argument],
    ) -> Result<ScriptStage> {
        let placement = match invocation.command {
            _ if invocation.is_dotted => Placement::Dotted,
            Command::Script { .. } => Placement::Script,
            _ => Placement::Child,
        };
        if invocation.is_dotted && matches!(invocation.command, Command::Script { .. }) {
            crate::scope::Scope::current()
                .body()
                .script
                .note_dot_source(&block.body().script);
        }
        let mut binder = Binder::start(signature.clone(), arguments)?;
        let mut stage = ScriptStage {
            activation: Activation::new(block, placement)?,
            body: block.body(),
            collected: OnceCell::new(),
            lane: Lane::default(),
            displaced: RefCell::default(),
        };
        let activation = &stage.activation;
        activation.set_invocation(invocation.clone());
        if signature.is_advanced() && activation.uses(Automatic::PsCmdlet) {
            activation.set_automatic(Automatic::PsCmdlet, PsCmdlet(invocation.clone()).into());
        }
        if activation.uses(Automatic::MyInvocation) {
            activation.set_automatic(
                Automatic::MyInvocation,
                InvocationInfo::of_call(invocation).into(),
            );
        }
        if activation.uses(Automatic::PsBoundParameters) {
            activation.set_automatic(
                Automatic::PsBoundParameters,
                invocation.bound_parameters().into(),
            );
        }
        if signature.has_dynamic_parameters {
            stage.assign(invocation, binder.binding.clone())?;
            let dictionary = Capture::default();
            activation.run(Entry::DynamicParam, dictionary.output())?;
            binder.add_dynamic(&dictionary.finish())?;
        }
        let binding = binder.finish(
            invocation.command.name().as_ref(),
            invocation.place.expects_input,
        )?;
        if !signature.is_advanced() && activation.uses(Automatic::Args) {
            activation.set_automatic(
                Automatic::Args,
                binding.rest.iter().cloned().collect::<Array>().into(),
            );
        }
        if placement == Placement::Child {
            stage.lane = stage.find_lane(&binding).unwrap_or_default();
        }
        stage.assign(invocation, binding)?;
        Ok(stage)
    }

    fn find_lane(&self, binding: &Binding) -> Option<Lane> {
        let from_binder = [
            Automatic::Input,
            Automatic::PsBoundParameters,
            Automatic::MyInvocation,
        ];
        self.body
            .ast
            .process
            .as_ref()
            .filter(|_| !from_binder.iter().any(|&it| self.activation.uses(it)))?;
        let function = &self.body.code().function;
        let open = Lane {
            types: Types::ANY.maybe_wrapped(),
            item: function.automatic(Automatic::Item),
            ..Lane::default()
        };
        if !binding.signature.is_advanced() {
            return Some(open);
        }
        let index = binding
            .direct_input()
            .filter(|&index| index < self.body.ast.parameters().len())?;
        let (parameter, plain) = (
            binding.signature.parameter(index),
            Types::ANY.without(Types::NULLS | Types::Array),
        );
        let constraint = Some(parameter.constraint())
            .filter(|it| !it.has_checks() && !parameter.by_value.is_empty())?;
        let types = match constraint.ty() {
            None => plain,
            Some(_) => constraint.accepted().without(if parameter.refuses_empty() {
                Types::String
            } else {
                Types::NONE
            }),
        };
        Some(Lane {
            types: types.maybe_wrapped(),
            is_typed: types.tag().is_some(),
            parameter: Some(function.parameters[index]),
            ..open
        })
    }

    #[inline]
    pub fn takes_directly(&self, item: &Value) -> bool {
        item.types().within(self.lane.types) && item.notes_id() == 0
    }

    /// Runs the process block on an object that it [takes directly](Self::takes_directly), and gives
    /// its last output.
    #[inline]
    pub fn run(&self, invocation: &Invocation, item: Value, out: Output) -> Result<Value> {
        if let Some(reg) = self.lane.parameter {
            let given = item.clone();
            self.activation.set_register(
                reg,
                if self.lane.is_typed {
                    given.unwrapped()
                } else {
                    given.wrapped()
                },
            );
        }
        invocation.output.lend(out, || {
            self.activation.process(self.lane.item, item.wrapped(), out)
        })
    }

    /// Gives the parameters their arguments or their defaults. Dynamic ones have no variables.
    fn assign(&self, invocation: &Invocation, binding: Binding) -> Result<()> {
        let declared = self.body.ast.parameters().len();
        let mut bound = 0;
        for (index, value) in binding.values.iter().filter(|(index, _)| *index < declared) {
            self.activation.set_parameter(*index, value.clone());
            bound += 1;
        }
        let has_common = binding
            .values
            .iter()
            .any(|(index, _)| Signature::is_common(*index));
        invocation.publish(&binding.signature, &binding.values)?;
        invocation.binding.replace(binding);
        if has_common && !invocation.is_dotted {
            self.set_preferences(invocation);
        }
        if bound < declared {
            self.activation.run(Entry::Defaults, Output::DISCARD)?;
        }
        Ok(())
    }

    /// Common parameters reach the commands in the body as preference variables.
    fn set_preferences(&self, invocation: &Invocation) {
        for stream in [
            Stream::Error,
            Stream::Warning,
            Stream::Verbose,
            Stream::Debug,
            Stream::Information,
        ] {
            if let Some(action) = invocation.requested_action(stream) {
                self.activation
                    .set_variable(streams::preference_variable(stream), action.into());
            }
        }
        if let Some(action) = invocation.common("ProgressAction") {
            self.activation
                .set_variable(name!("ProgressPreference"), action);
        }
        if let Some(what_if) = invocation.common("WhatIf") {
            self.activation
                .set_variable(name!("WhatIfPreference"), what_if);
        }
        if let Some(confirm) = invocation.common("Confirm") {
            let low_or_none = convert::to_bool(&confirm).into();
            self.activation.set_variable(
                name!("ConfirmPreference"),
                Value::enumeration(CONFIRM_IMPACT.ty(), low_or_none),
            );
        }
    }

    fn set_input(&self, items: impl FnOnce() -> Array) -> Result<()> {
        if self.activation.uses(Automatic::Input) {
            self.activation.set_automatic(
                Automatic::Input,
                enumerate::enumerator_object(&items().into())?,
            );
        }
        Ok(())
    }

    pub fn begin(&self, invocation: &Invocation, out: Output) -> Result<()> {
        if self.body.ast.begin.is_none() {
            return Ok(());
        }
        self.set_input(|| Array::objects(0))?;
        invocation
            .output
            .lend(out, || self.activation.run(Entry::Begin, out))
    }

    #[inline]
    pub fn process(
        &self,
        invocation: &Invocation,
        mut item: Option<Value>,
        out: Output,
    ) -> Result<()> {
        if let Some(item) = item.take_if(|item| self.takes_directly(item)) {
            return out.emit(self.run(invocation, item, out)?);
        }
        let item = item.map(Value::wrapped);
        if let Some(item) = &item
            && invocation.binding().signature.is_advanced()
        {
            if !bind_input(invocation, item.clone())? {
                return Ok(());
            }
            self.assign_piped(invocation)?;
        }
        if self.body.ast.process.is_some() {
            self.set_input(|| item.iter().cloned().collect())?;
            return invocation.output.lend(out, || {
                self.activation.run_on(item.unwrap_or(Value::NULL), out)
            });
        }
        if let Some(item) = item.filter(|_| self.activation.uses(Automatic::Input)) {
            self.collected.get_or_init(|| Array::objects(4)).push(item);
        }
        Ok(())
    }

    fn assign_piped(&self, invocation: &Invocation) -> Result<()> {
        let binding = invocation.binding();
        let mut displaced = self.displaced.borrow_mut();
        let piped = binding.piped();
        for (index, default) in displaced.iter() {
            if !piped.iter().any(|(bound, _)| bound == index) {
                self.activation.set_parameter(*index, default.clone());
            }
        }
        for (index, value) in piped
            .iter()
            .filter(|(index, _)| *index < self.body.ast.parameters().len())
        {
            if !displaced.iter().any(|(known, _)| known == index) {
                displaced.push((
                    *index,
                    self.activation.parameter(*index).unwrap_or(Value::NULL),
                ));
            }
            self.activation.set_parameter(*index, value.clone());
        }
        invocation.publish(&binding.signature, piped)
    }

    pub fn end(&self, invocation: &Invocation, out: Output) -> Result<()> {
        if self.body.ast.end.is_none() {
            return Ok(());
        }
        self.set_input(|| {
            self.collected
                .get()
                .cloned()
                .unwrap_or_else(|| Array::objects(0))
        })?;
        invocation
            .output
            .lend(out, || self.activation.run(Entry::End, out))
    }

    pub fn clean(&self, out: Output) -> Result<()> {
        if self.body.ast.clean.is_none() {
            return Ok(());
        }
        let succeeded = crate::status::succeeded();
        let result = self.activation.run(Entry::Clean, out);
        crate::status::set_succeeded(succeeded);
        result
    }
}

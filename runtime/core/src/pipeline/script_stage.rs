//! A function, script block or script file as a stage: its variables, and its named blocks.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use smallvec::SmallVec;

use super::stage::bind_input;
use super::{Capture, Lane, Output, Role};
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
    lane: Option<Lane>,
    /// The parameters that the last object bound, with the values to put back before the next.
    displaced: RefCell<SmallVec<[(usize, Value); 1]>>,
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
            lane: None,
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
            stage.lane = stage.find_lane(&binding);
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
        let code = self.body.code();
        if !binding.signature.is_advanced() {
            return Lane::new(code, Role::Process(None), Types::ANY);
        }
        let index = binding
            .direct_input()
            .filter(|&index| index < self.body.ast.parameters().len())?;
        let parameter = binding.signature.parameter(index);
        // One that also binds by name takes a property before it would convert the object.
        let is_by_value = !parameter.by_value.is_empty()
            && (parameter.by_name.is_empty() || parameter.takes_anything());
        let types = if parameter.takes_anything() {
            Types::ANY.without(Types::NULLS | Types::Array)
        } else if parameter.refuses_empty() {
            parameter.constraint().accepted().without(Types::String)
        } else {
            parameter.constraint().accepted()
        };
        (is_by_value && !parameter.constraint().runs_script_code()).then_some(())?;
        Lane::new(code, Role::Process(Some(index)), types)
    }

    #[inline]
    pub fn lane(&self) -> Option<(Lane, &Activation)> {
        self.lane.map(|lane| (lane, &self.activation))
    }

    /// Gives a wrapped object to the lane's parameter, unless that takes the whole binder.
    #[inline]
    fn admit(&self, lane: &Lane, item: &Value) -> Option<()> {
        let Role::Process(Some(index)) = lane.role else {
            return Some(());
        };
        let argument = match (item.types().may_be(lane.types), lane.types.tag()) {
            (true, None) => item.clone(),
            (true, Some(_)) if item.notes_id() == 0 => item.clone().unwrapped(),
            _ => Signature::of(self.body).ok()?.parameters[index].bind(item)?,
        };
        self.activation.set_parameter(index, argument);
        Some(())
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
    pub fn process(&self, invocation: &Invocation, item: Option<Value>, out: Output) -> Result<()> {
        let mut item = item.map(Value::wrapped);
        if let Some(lane) = &self.lane
            && let Some(item) = item.take_if(|item| self.admit(lane, item).is_some())
        {
            let run = || self.activation.process(lane.item, item, out);
            return out.emit(invocation.output.lend(out, run)?);
        }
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

//! Direct calls: a site works out once which argument feeds which parameter of a body, and from
//! then on fills the callee's frame itself. Whatever does not fit the plan goes to the binder, which
//! also makes every error.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use psjit_ir::{ArgumentSite, CommandSite};
use smallvec::SmallVec;

use super::commands::argument;
use super::literals::Template;
use crate::binder::{self, Feed, Plan, Signature};
use crate::command::Argument;
use crate::command::invocation_info::BOUND_PARAMETERS;
use crate::error::Result;
use crate::frame::Frame;
use crate::members::notes;
use crate::pipeline::Output;
use crate::script::{Activation, Automatic, Body, BodyKind, Code, Placement, ScriptBlock};
use crate::status;
use crate::value::{Array, Blueprint, Shape, Str, Types, Value};

const MOST_PLANS: usize = 24;

/// The types of some values, and their shape if there was only one.
pub type Passed = (Types, Option<&'static Shape>);

/// How one site calls one body.
pub struct DirectCall {
    pub code: &'static Code,
    pub signature: &'static Signature,
    /// Its places count the site's arguments, and then the entries of a splatted table.
    pub plan: Plan,
    /// The keys of that table.
    pub splatted: Vec<Str>,
    /// How `$PSBoundParameters` is made, if the body mentions it.
    pub bound: Option<Rc<Template>>,
    /// What has been passed for each parameter.
    pub passed: Box<[Cell<Passed>]>,
    /// For each untyped parameter that is given a number such as `0x1F`, the number with its spelling.
    pub spelt: Box<[Option<Value>]>,
    /// Whether the block has been a closure, and whether it has been anything else.
    pub was_closure: Cell<bool>,
    pub was_plain: Cell<bool>,
    /// Whether it has run under a scope other than the caller's or its own closure's.
    pub crossed_sessions: Cell<bool>,
    pub calls: Cell<u32>,
}

/// A site's plans, and the bodies for which it has found that there is none.
#[derive(Default)]
pub struct Plans {
    direct: RefCell<Vec<Rc<DirectCall>>>,
    refused: RefCell<Vec<(&'static Body, Vec<Str>)>>,
}

fn needs_binder(code: &Code) -> bool {
    let from_binder = [
        Automatic::Input,
        Automatic::MyInvocation,
        Automatic::PsCmdlet,
    ];
    // A script file has an exit code.
    matches!(code.body.kind, BodyKind::Script) && code.body.script.source.path().is_some()
        || code.body.script.facts().inspects_calls
        || from_binder
            .iter()
            .any(|&it| code.function.automatic(it).is_some())
}

fn same_keys(a: &[Str], b: &[Str]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a == b)
}

impl Plans {
    pub fn all(&self) -> Vec<Rc<DirectCall>> {
        self.direct.borrow().clone()
    }

    /// Calls the block and gives its last output, unless the call needs the binder.
    #[inline]
    pub(super) fn call(
        &self,
        frame: &Frame,
        site: &CommandSite,
        block: &ScriptBlock,
        values: &[Value],
        out: Output,
    ) -> Option<Result<Value>> {
        if site.is_dotted || !site.redirections.is_empty() || binder::has_default_values() {
            return None;
        }
        let (mut keys, mut splatted) = (SmallVec::<[Str; 8]>::new(), SmallVec::<[Value; 8]>::new());
        for (_, table) in site
            .arguments
            .iter()
            .zip(values)
            .filter(|(it, _)| matches!(it, ArgumentSite::Splat(_)))
        {
            for (key, value) in table.as_table()?.iter() {
                keys.push(key.as_str()?.clone());
                splatted.push(value);
            }
        }
        let direct = self.find(frame.code, site, block.body(), &keys, values)?;
        let activation = direct.fill(frame.code, site, block, |at| {
            values
                .get(at)
                .unwrap_or_else(|| &splatted[at - values.len()])
        })?;
        direct.calls.set(direct.calls.get().saturating_add(1));
        if block.is_closure() {
            &direct.was_closure
        } else {
            &direct.was_plain
        }
        .set(true);
        if !block.is_closure() && !block.runs_under(frame) {
            direct.crossed_sessions.set(true);
        }
        Some(
            activation
                .finish(out)
                .inspect(|_| status::set_succeeded(true)),
        )
    }

    #[inline]
    fn find(
        &self,
        caller: &Code,
        site: &CommandSite,
        body: &'static Body,
        keys: &[Str],
        values: &[Value],
    ) -> Option<Rc<DirectCall>> {
        let is_match = |direct: &&Rc<DirectCall>| {
            std::ptr::eq(direct.code.body, body) && same_keys(&direct.splatted, keys)
        };
        let known = self.direct.borrow().iter().find(is_match).cloned();
        known.or_else(|| self.work_out(caller, site, body, keys, values))
    }

    #[inline(never)]
    fn work_out(
        &self,
        caller: &Code,
        site: &CommandSite,
        body: &'static Body,
        keys: &[Str],
        values: &[Value],
    ) -> Option<Rc<DirectCall>> {
        if self
            .refused
            .borrow()
            .iter()
            .any(|(own, own_keys)| std::ptr::eq(*own, body) && same_keys(own_keys, keys))
        {
            return None;
        }
        let direct = DirectCall::new(caller, site, body, keys, values).map(Rc::new);
        match &direct {
            Some(direct) => remember(&self.direct, direct.clone()),
            None => remember(&self.refused, (body, keys.to_vec())),
        }
        direct
    }
}

fn remember<T>(known: &RefCell<Vec<T>>, entry: T) {
    let mut known = known.borrow_mut();
    known.truncate(MOST_PLANS - 1);
    known.push(entry);
}

impl DirectCall {
    fn new(
        caller: &Code,
        site: &CommandSite,
        body: &'static Body,
        keys: &[Str],
        values: &[Value],
    ) -> Option<DirectCall> {
        let (code, signature) = (body.code(), &**Signature::of(body).ok()?);
        let written = site
            .arguments
            .iter()
            .zip(values)
            .enumerate()
            .filter(|(_, (it, _))| !matches!(it, ArgumentSite::Splat(_)));
        let (mut places, mut arguments): (Vec<usize>, Vec<Argument>) = written
            .map(|(at, (&it, value))| (at, argument(caller, it, value.clone())))
            .unzip();
        places.extend((0..keys.len()).map(|index| values.len() + index));
        arguments.extend(keys.iter().map(|key| Argument::Parameter {
            name: key.clone(),
            value: Some(Value::NULL),
        }));
        let mut plan = signature.plan(&arguments).filter(|_| !needs_binder(code))?;
        let spelt =
            plan.feeds
                .iter()
                .zip(&signature.parameters)
                .map(|(feed, parameter)| match feed {
                    Feed::Argument(at) => {
                        Some(arguments[*at].value_for(parameter)).filter(|value| {
                            matches!(arguments[*at], Argument::Word { .. })
                                && notes::spelling(value).is_some()
                        })
                    }
                    _ => None,
                });
        let spelt = spelt.collect();
        let fed = plan.feeds.iter_mut().filter_map(|feed| {
            if let Feed::Argument(at) = feed {
                Some(at)
            } else {
                None
            }
        });
        fed.chain(&mut plan.rest).for_each(|at| *at = places[*at]);
        let bound = code
            .function
            .automatic(Automatic::PsBoundParameters)
            .map(|_| {
                let names = plan
                    .bound
                    .iter()
                    .map(|&index| signature.parameters[index].name.clone());
                Rc::new(Template::Table(Blueprint::new(
                    BOUND_PARAMETERS.ty(),
                    names.collect(),
                )))
            });
        Some(DirectCall {
            code,
            bound,
            signature,
            passed: plan.feeds.iter().map(|_| Cell::default()).collect(),
            plan,
            spelt,
            splatted: keys.to_vec(),
            was_closure: Cell::new(false),
            was_plain: Cell::new(false),
            crossed_sessions: Cell::new(false),
            calls: Cell::new(0),
        })
    }

    /// The constant that stands in for an argument, because the parameter takes a number's text.
    pub fn text_for<'a>(
        &self,
        caller: &'a Code,
        site: &CommandSite,
        index: usize,
        at: usize,
    ) -> Option<&'a Value> {
        match site.arguments.get(at)? {
            ArgumentSite::Word {
                text: Some(text), ..
            } if self.signature.parameters[index].takes_text() => {
                Some(&caller.constants[text.index()])
            }
            _ => None,
        }
    }

    #[inline]
    fn fill<'a>(
        &self,
        caller: &'a Code,
        site: &CommandSite,
        block: &ScriptBlock,
        value: impl Fn(usize) -> &'a Value,
    ) -> Option<Activation> {
        let activation = Activation::new(block, Placement::Child).ok()?;
        for (index, (feed, parameter)) in self
            .plan
            .feeds
            .iter()
            .zip(&self.signature.parameters)
            .enumerate()
        {
            match *feed {
                Feed::Absent => {}
                Feed::Present => activation.set_parameter(index, Value::switch(true)),
                Feed::Argument(at) => {
                    let given = self
                        .text_for(caller, site, index, at)
                        .or(self.spelt[index].as_ref())
                        .unwrap_or_else(|| value(at));
                    let (types, shape) = self.passed[index].get();
                    let is_first = !types.may_be(Types::HEAP.without(Types::String));
                    let shape = given
                        .shape()
                        .map_or(shape, |own| (is_first || shape == Some(own)).then_some(own));
                    self.passed[index].set((types | given.types(), shape));
                    activation.set_parameter(index, parameter.bind(given)?);
                }
            }
        }
        if let Some(template) = &self.bound {
            let values = self
                .plan
                .bound
                .iter()
                .filter_map(|&index| activation.parameter(index));
            activation.set_automatic(Automatic::PsBoundParameters, template.fill(values));
        }
        if activation.uses(Automatic::Args) {
            let rest: Array = self
                .plan
                .rest
                .iter()
                .map(|&at| value(at).clone().or_null())
                .collect();
            activation.set_automatic(Automatic::Args, rest.into());
        }
        Some(activation)
    }
}

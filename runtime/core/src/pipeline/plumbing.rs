//! What is attached to a command's streams: its redirections, and variables such as `-OutVariable`.

use std::cell::Cell;
use std::rc::Rc;

use super::{Output, OutputSlot, Sink};
use crate::binder::Signature;
use crate::command::{Destination, Invocation, Redirection};
use crate::convert;
use crate::error::{Result, exceptions};
use crate::name::Name;
use crate::scope::Scope;
use crate::streams::{self, FileSink, Routes, Stream, Target, VariableSink};
use crate::types;
use crate::value::{Array, Str, Tag, Value};

#[derive(Default)]
pub(super) struct Plumbing {
    routes: Rc<Routes>,
    /// Where output goes instead of to the next stage.
    pub output: Option<Target>,
    /// The output, for the streams that are merged into it.
    merged: Rc<OutputSlot>,
    files: Cell<Vec<Rc<FileSink>>>,
    variables: Cell<Vec<Rc<VariableSink>>>,
    out_variable: Option<Array>,
    pipeline_variable: Option<Str>,
    /// How many objects `-OutBuffer` holds back, and those that it is holding.
    buffer_size: usize,
    buffer: Cell<Vec<Value>>,
    is_closed: Cell<bool>,
}

impl Plumbing {
    /// `None` for a command with nothing attached, as most are.
    #[inline]
    pub fn of(
        invocation: &Invocation,
        redirections: &[Redirection],
    ) -> Result<Option<Box<Plumbing>>> {
        let binding = invocation.binding();
        let has_attachment = binding.values.iter().any(|(index, value)| {
            Signature::is_common(*index) && matches!(value.tag(), Tag::String | Tag::Int32)
        });
        if redirections.is_empty() && !has_attachment {
            return Ok(None);
        }
        let mut plumbing = Plumbing::redirecting(redirections)?;
        let variable = |parameter| {
            invocation
                .common(parameter)?
                .as_str()
                .filter(|name| !name.is_empty())
                .cloned()
        };
        let collected = [
            ("ErrorVariable", Stream::Error),
            ("WarningVariable", Stream::Warning),
            ("InformationVariable", Stream::Information),
        ];
        for (parameter, stream) in collected {
            if let Some(name) = variable(parameter) {
                Rc::make_mut(&mut plumbing.routes).add_collector(stream, collector(&name)?);
            }
        }
        plumbing.out_variable = variable("OutVariable")
            .as_ref()
            .map(collector)
            .transpose()?;
        plumbing.pipeline_variable = variable("PipelineVariable");
        plumbing.buffer_size = invocation
            .common("OutBuffer")
            .and_then(|size| size.as_i32())
            .unwrap_or(0) as usize;
        Ok(Some(Box::new(plumbing)))
    }

    pub fn redirecting(redirections: &[Redirection]) -> Result<Plumbing> {
        let mut plumbing = Plumbing::default();
        let mut routes = streams::current()
            .map(Rc::unwrap_or_clone)
            .unwrap_or_default();
        // A stream's own redirection wins over `*>`, whichever is written first.
        let is_for_all = |redirection: &&Redirection| redirection.from == Stream::All;
        let own = redirections
            .iter()
            .filter(|redirection| !is_for_all(redirection));
        for Redirection { from, to } in redirections.iter().filter(is_for_all).chain(own) {
            let target = match to {
                Destination::Output => Target::Output(plumbing.merged.clone()),
                Destination::File { path, .. } if path.is_null() => Target::Discard,
                Destination::File { path, append }
                    if let Some(variable) = path.as_str().and_then(VariableSink::at) =>
                {
                    if *append {
                        variable.keep_present_value()?;
                    }
                    let variable = Rc::new(variable);
                    plumbing.variables.get_mut().push(variable.clone());
                    Target::Variable(variable)
                }
                Destination::File { path, append } => {
                    let open = if *append {
                        FileSink::append
                    } else {
                        FileSink::create
                    };
                    let file = Rc::new(open(convert::to_string(path)?)?);
                    plumbing.files.get_mut().push(file.clone());
                    Target::File(file)
                }
            };
            if matches!(from, Stream::Output | Stream::All) && !matches!(target, Target::Output(_))
            {
                plumbing.output = Some(target.clone());
            }
            routes.redirect(*from, target);
        }
        plumbing.routes = Rc::new(routes);
        Ok(plumbing)
    }

    /// Whether a target is this command's own output.
    pub fn is_merged(&self, target: &Target) -> bool {
        matches!(target, Target::Output(slot) if Rc::ptr_eq(slot, &self.merged))
    }

    pub fn run(&self, next: Output, run: impl FnOnce(Output) -> Result<()>) -> Result<()> {
        let scope = Scope::current();
        let divert = |item: Value| {
            if let Some(list) = &self.out_variable {
                list.push(item.clone());
            }
            if let Some(name) = &self.pipeline_variable {
                scope.assign(name, item.clone())?;
            }
            match &self.output {
                None if self.buffer_size > 0 => self.hold_back(item, next),
                None => next.write(item),
                Some(Target::File(file)) => file.write(item),
                Some(Target::Variable(variable)) => variable.write(item),
                Some(_) => Ok(()),
            }
        };
        let divert: &dyn Sink = &divert;
        let is_plain = self.output.is_none()
            && self.out_variable.is_none()
            && self.pipeline_variable.is_none()
            && self.buffer_size == 0;
        let out = if is_plain { next } else { Output::to(&divert) };
        self.merged.lend(out, || {
            streams::under(&Some(self.routes.clone()), || run(out))
        })
    }

    fn hold_back(&self, item: Value, next: Output) -> Result<()> {
        let mut held = self.buffer.take();
        held.push(item);
        let is_full = held.len() > self.buffer_size;
        self.buffer.set(held);
        if is_full { self.flush(next) } else { Ok(()) }
    }

    /// Passes on what `-OutBuffer` has held back.
    pub fn flush(&self, next: Output) -> Result<()> {
        self.buffer
            .take()
            .into_iter()
            .try_for_each(|item| next.write(item))
    }

    /// Does nothing the second time.
    pub fn close(&self) -> Result<()> {
        if let (false, Some(name)) = (self.is_closed.replace(true), &self.pipeline_variable) {
            Scope::current().remove_variable(Name::of(name));
        }
        self.variables
            .take()
            .iter()
            .try_for_each(|variable| variable.close())?;
        self.files.take().iter().try_for_each(|file| file.close())
    }
}

/// The list in a variable of the caller's. With `+name`, it starts with what the variable holds.
fn collector(written: &Str) -> Result<Array> {
    let text = written.to_str();
    let name = text.strip_prefix('+').unwrap_or(&text);
    let (scope, name) = match name.split_once(':') {
        None => (Scope::current(), name),
        Some((qualifier, name)) if qualifier.eq_ignore_ascii_case("global") => {
            (Scope::global(), name)
        }
        Some((qualifier, name)) if qualifier.eq_ignore_ascii_case("script") => {
            (Scope::current().script(), name)
        }
        Some((qualifier, name)) if qualifier.eq_ignore_ascii_case("local") => {
            (Scope::current(), name)
        }
        Some(_) => {
            return Err(
                exceptions::PS_ARGUMENT.error(format!("'{written}' does not name a variable."))
            );
        }
    };
    let name = Str::from(name);
    let held = text
        .starts_with('+')
        .then(|| scope.lookup(Name::of(&name)))
        .flatten()
        .filter(|held| !held.is_null());
    if let Some(list) = held
        .as_ref()
        .and_then(Value::as_sequence)
        .filter(|list| list.ty().is(&types::ARRAY_LIST))
    {
        return Ok(list.clone());
    }
    let items = held.map_or(Ok(Vec::new()), |held| crate::enumerate::to_vec(&held))?;
    let list = Array::of(types::ARRAY_LIST.ty(), items);
    scope.assign(&name, list.clone().into())?;
    Ok(list)
}

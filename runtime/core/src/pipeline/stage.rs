//! One command in a running pipeline, of whatever kind.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::plumbing::Plumbing;
use super::program::Program;
use super::script_stage::ScriptStage;
use super::{Lane, Outlets, Output, Role, Tally};
use crate::binder::{self, Binder, Binding, CommandKind, Memo};
use crate::command::{
    self, Call, Command, Context, Invocation, InvocationInfo, Place, Run, Shortcut,
};
use crate::error::{Flow, Result, Unwind, exceptions, record};
use crate::frame::machine;
use crate::script::Activation;
use crate::value::{Types, Value};
use crate::{convert, variables};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Bound,
    Begun,
    /// It has ended, or a script file has exited.
    Ended,
    Cleaned,
}

enum Body {
    Each(fn(&Context) -> Result<()>),
    Cmdlet(RefCell<Option<Box<dyn command::Stage>>>),
    Script(ScriptStage),
    Program(Box<Program>),
}

pub(super) struct Stage {
    pub invocation: Rc<Invocation>,
    body: Body,
    plumbing: Option<Box<Plumbing>>,
    progress: Cell<Progress>,
    memo: Option<&'static Memo>,
    tally: OnceCell<Rc<Tally>>,
    /// The block that is all that a cmdlet runs for each object.
    block: OnceCell<(Lane, Rc<Activation>)>,
}

impl Stage {
    pub fn bind(mut call: Call, place: Place) -> Result<Stage> {
        if let Some(block) = call.command.block() {
            crate::prepare::admit(block.body())?;
        }
        let signature = call.command.signature()?;
        let arguments =
            binder::expand_splats(std::mem::take(&mut call.arguments), Some(&signature))?;
        let redirections = std::mem::take(&mut call.redirections);
        let memo = call.memo.filter(|_| !binder::has_default_values());
        let invocation = Rc::new(Invocation::new(
            call,
            place,
            Binding::empty(signature.clone()),
        ));
        let body = match &invocation.command {
            Command::Cmdlet(cmdlet) => {
                let name = binder::has_default_values().then(|| cmdlet.name().into());
                let bound = memo.and_then(|memo| memo.recall(&signature)).map_or_else(
                    || {
                        let binding = Binder::start(signature, &arguments)?
                            .finish(name.as_ref(), place.expects_input)?;
                        memo.inspect(|memo| memo.remember(&binding));
                        Ok(binding)
                    },
                    Ok,
                );
                bound.map(|binding| {
                    invocation.binding.replace(binding);
                    match cmdlet.run {
                        Run::Each(process) => Body::Each(process),
                        Run::Stage(_) => Body::Cmdlet(RefCell::new(None)),
                    }
                })
            }
            Command::Function { block, .. } | Command::Script { block, .. } => {
                ScriptStage::bind(&invocation, block, signature, &arguments).map(Body::Script)
            }
            Command::Program(path) => {
                Program::new(path, &arguments).map(|program| Body::Program(Box::new(program)))
            }
        };
        let body = body.map_err(|error| refusal(error, &invocation))?;
        let plumbing = Plumbing::of(&invocation, &redirections)?;
        Ok(Stage {
            invocation,
            body,
            plumbing,
            progress: Cell::new(Progress::Bound),
            memo,
            tally: OnceCell::new(),
            block: OnceCell::new(),
        })
    }

    pub fn progress(&self) -> Progress {
        self.progress.get()
    }

    #[inline]
    pub fn tally(&self) -> Option<&Tally> {
        self.tally.get().map(|tally| &**tally)
    }

    /// The block that an object for this stage goes to, with nothing in between.
    #[inline]
    pub fn lane(&self) -> Option<(Lane, &Activation)> {
        match &self.body {
            _ if self.progress.get() != Progress::Begun || self.plumbing.is_some() => None,
            Body::Script(script) => script.lane(),
            _ => self
                .block
                .get()
                .map(|(lane, activation)| (*lane, &**activation)),
        }
    }

    fn take_shortcut(&self, cmdlet: &'static command::Cmdlet, shortcut: Shortcut) {
        let (role, activation) = match shortcut {
            Shortcut::Map(activation) => (Role::Map, activation),
            Shortcut::Filter(activation) => (Role::Filter, activation),
            Shortcut::Tally(tally, summary) => {
                self.memo
                    .inspect(|memo| _ = memo.summary.set((cmdlet, summary)));
                self.tally.get_or_init(|| tally);
                return;
            }
        };
        if let Some(lane) = Lane::new(activation.frame().code, role, Types::ANY) {
            let _ = self.block.set((lane, activation));
        }
    }

    /// Two programs in a row are joined by a pipe, so that bytes pass unchanged.
    pub fn connect(&self, next: &Stage) -> Result<()> {
        match (&self.body, &next.body) {
            (Body::Program(writer), Body::Program(reader)) => writer.pipe_to(reader),
            _ => Ok(()),
        }
    }

    /// Runs one of the steps below with the stage's redirections in force.
    #[inline]
    pub fn run(&self, out: Output, step: impl FnOnce(&Stage, Output) -> Result<()>) -> Result<()> {
        let result = match &self.plumbing {
            None => step(self, out),
            Some(plumbing) => plumbing.run(out, |out| step(self, out)),
        };
        result.or_else(|unwind| self.leave(unwind))
    }

    #[cold]
    pub fn leave(&self, unwind: Unwind) -> Result<()> {
        let invocation = &self.invocation;
        let unwind = match *unwind.0 {
            Flow::Exit(code)
                if matches!(invocation.command, Command::Script { .. })
                    && !invocation.is_from_host() =>
            {
                self.progress.set(Progress::Ended);
                invocation.has_failed.set(code != 0);
                return variables::set_last_exit_code(code);
            }
            Flow::StopPipeline(id) if id == invocation.id() => {
                invocation.termination.take().unwrap_or(unwind)
            }
            _ => unwind,
        };
        if invocation.binding().signature.kind == CommandKind::Simple {
            return Err(unwind);
        }
        Err(unwind.leaving(|| InvocationInfo::describing(invocation)))
    }

    /// A stage begins early if the one before it writes from its own begin block.
    pub fn begin(&self, out: Output) -> Result<()> {
        if self.progress.get() != Progress::Bound {
            return Ok(());
        }
        self.progress.set(Progress::Begun);
        match (&self.body, &self.invocation.command) {
            (
                Body::Cmdlet(state),
                Command::Cmdlet(
                    cmdlet @ command::Cmdlet {
                        run: Run::Stage(create),
                        ..
                    },
                ),
            ) => {
                let stage = create(&Context::new(&self.invocation, out))?;
                if self.plumbing.is_none()
                    && self.invocation.binding().direct_input().is_some()
                    && let Some(shortcut) = stage.shortcut()
                {
                    self.take_shortcut(cmdlet, shortcut);
                }
                state.replace(Some(stage));
                self.drive(state, out, |stage, cx| stage.begin(cx))
            }
            (Body::Script(script), _) => script.begin(&self.invocation, out),
            (Body::Program(program), _) => {
                program.start(&self.invocation, self.plumbing.as_deref(), out)
            }
            _ => Ok(()),
        }
    }

    /// `None` is the one step of a command that nothing is piped into.
    #[inline]
    pub fn process(&self, item: Option<Value>, out: Output) -> Result<()> {
        machine::poll()?;
        if self.progress.get() != Progress::Begun {
            self.begin(out)?;
            if self.progress.get() != Progress::Begun {
                return Ok(());
            }
        }
        match &self.body {
            Body::Script(script) => script.process(&self.invocation, item, out),
            Body::Program(program) => item.map_or(Ok(()), |item| program.feed(item, out)),
            _ if let (Some((lane, activation)), Some(item)) = (self.block.get(), &item) => {
                let item = item.clone().wrapped();
                if lane.role == Role::Map {
                    return activation.run_on(item, out);
                }
                let passes = convert::to_bool(&activation.evaluate_on(item.clone())?);
                Outlets::note(activation.frame(), out);
                if passes { out.write(item) } else { Ok(()) }
            }
            _ if !item.map_or(Ok(true), |item| {
                bind_input(&self.invocation, item.wrapped())
            })? =>
            {
                Ok(())
            }
            Body::Each(process) => process(&Context::new(&self.invocation, out)),
            Body::Cmdlet(state) => self.drive(state, out, |stage, cx| stage.process(cx)),
        }
    }

    pub fn end(&self, out: Output) -> Result<()> {
        self.begin(out)?;
        if self.progress.replace(Progress::Ended) == Progress::Begun {
            match &self.body {
                Body::Each(_) => {}
                Body::Cmdlet(state) => self.drive(state, out, |stage, cx| stage.end(cx))?,
                Body::Script(script) => script.end(&self.invocation, out)?,
                Body::Program(program) => program.end(&self.invocation, out)?,
            }
        }
        Ok(())
    }

    /// Lets go of what is attached to a stage that has ended. The output is the next stage itself.
    pub fn detach(&self, next: Output) -> Result<()> {
        self.plumbing.as_ref().map_or(Ok(()), |plumbing| {
            plumbing.flush(next).and(plumbing.close())
        })
    }

    /// Waits for a program that writes to another, once that one has ended.
    pub fn reap(&self, out: Output) -> Result<()> {
        match &self.body {
            Body::Program(program) => program.wait(&self.invocation, out).map(drop),
            _ => Ok(()),
        }
    }

    /// Errors here are reported, and change nothing about how the pipeline ended.
    pub fn clean(&self) {
        let has_begun = matches!(
            self.progress.replace(Progress::Cleaned),
            Progress::Begun | Progress::Ended
        );
        let cleaned = match &self.body {
            Body::Cmdlet(state) => {
                let stage = state
                    .try_borrow_mut()
                    .ok()
                    .and_then(|mut state| state.take());
                stage.into_iter().for_each(|mut stage| stage.clean());
                Ok(())
            }
            Body::Script(script) if has_begun => {
                self.run(Output::DISCARD, |_, out| script.clean(out))
            }
            Body::Program(program) => {
                program.kill();
                Ok(())
            }
            _ => Ok(()),
        };
        let closed = self
            .plumbing
            .as_ref()
            .map_or(Ok(()), |plumbing| plumbing.close());
        if let Err(error) = cleaned.and(closed) {
            record::report(error);
        }
    }

    #[inline]
    fn drive(
        &self,
        state: &RefCell<Option<Box<dyn command::Stage>>>,
        out: Output,
        step: impl FnOnce(&mut dyn command::Stage, &Context) -> Result<()>,
    ) -> Result<()> {
        let Ok(mut state) = state.try_borrow_mut() else {
            return Err(exceptions::PS_INVALID_OPERATION
                .error("A pipeline cannot be fed from inside itself."));
        };
        state.as_deref_mut().map_or(Ok(()), |stage| {
            step(stage, &Context::new(&self.invocation, out))
        })
    }
}

/// Binds a piped object, and tells whether it bound. One that did not has been reported.
#[inline]
pub(super) fn bind_input(invocation: &Invocation, item: Value) -> Result<bool> {
    let stored = invocation.binding.borrow_mut().store_input(item);
    match stored {
        Ok(()) => Ok(true),
        Err(item) => convert_input(invocation, &item),
    }
}

/// Conversions and validations run script code, which may look at the invocation meanwhile.
fn convert_input(invocation: &Invocation, item: &Value) -> Result<bool> {
    let empty = Binding::empty(invocation.binding().signature.clone());
    let mut binding = invocation.binding.replace(empty);
    let bound = binding.bind_input(item);
    invocation.binding.replace(binding);
    match bound {
        Ok(()) => Ok(true),
        Err(error) => invocation.write_failure(error).map(|()| false),
    }
}

/// An error from binding bears the command's name. One from a default's expression does not.
fn refusal(error: Unwind, invocation: &Invocation) -> Unwind {
    error.edit(|failure| {
        if failure.origin.is_none() && failure.record.is_none() {
            failure.attribute_to(InvocationInfo::describing(invocation));
        }
    })
}

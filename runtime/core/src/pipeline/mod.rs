//! The push pipeline.
//!
//! A stage writes by calling the next one, so an object travels to the end before the next is made.
//! Each stage runs under the pipeline's own scope and streams, not those of the stage that wrote.

mod inlet;
mod lane;
mod output;
mod plumbing;
mod program;
mod program_arguments;
mod script_stage;
mod stage;
pub(crate) mod steppable;
mod tally;

use std::cell::Cell;
use std::rc::Rc;

pub use inlet::Inlet;
pub use lane::{Lane, Outlets, Role};
pub use output::{Capture, Output, OutputSlot, Sink};
use plumbing::Plumbing;
use smallvec::SmallVec;
use stage::{Progress, Stage};
pub use tally::{Subject, Summary, Tally};

use crate::command::{Call, Command, Place, Redirection};
use crate::error::{Cause, Flow, Result, Unwind};
use crate::frame::Frame;
use crate::sampling::{self, Point};
use crate::scope::Scope;
use crate::script::Activation;
use crate::streams::{self, Routes};
use crate::value::Value;
use crate::{enumerate, status};

/// Runs commands as a pipeline, with the items of `input` piped in, and sets `$?`.
pub fn run(calls: Vec<Call>, input: Option<&Value>, out: Output) -> Result<()> {
    let mut pipeline = Pipeline::default();
    pipeline.prepare(
        calls,
        if input.is_some() {
            Source::Values
        } else {
            Source::Nothing
        },
    )?;
    let run = Run::new(&pipeline, out);
    let fed = run.begin().and_then(|()| match input {
        Some(input) => run.feed(input),
        None => Ok(()),
    });
    let result = pipeline.settle(fed).and_then(|_| run.end());
    pipeline.abandon();
    sampling::offer(Frame::current(), Point::Runtime);
    result
}

/// Runs something with its streams redirected, as in `$(...) 2>&1 > file`.
pub fn redirected(
    redirections: &[Redirection],
    out: Output,
    run: impl FnOnce(Output) -> Result<()>,
) -> Result<()> {
    let plumbing = Plumbing::redirecting(redirections)?;
    let result = plumbing.run(out, run);
    result.and(plumbing.close())
}

/// What is piped into the first of some commands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Nothing,
    Values,
    /// The output of this many earlier commands, which have been fused into a loop.
    Fused(u32),
}

/// A pipeline that its owner feeds: the tail of a fused loop, or a steppable pipeline.
/// Each step runs under the scope that is current when it is called.
#[derive(Default)]
pub struct Pipeline {
    stages: SmallVec<[Stage; 2]>,
    /// What ended a stage, while the stages before it are being stopped.
    failure: Cell<Option<Unwind>>,
    /// The stages before this one have been stopped early, and do not end.
    first_live: Cell<usize>,
    is_stopped: Cell<bool>,
}

impl Pipeline {
    /// Binds the commands' arguments, and runs their begin blocks.
    pub fn begin(calls: Vec<Call>, source: Source, out: Output) -> Result<Box<Pipeline>> {
        let mut pipeline = Box::<Pipeline>::default();
        pipeline.prepare(calls, source)?;
        let begun = Run::new(&pipeline, out).begin();
        pipeline.settle(begun).inspect_err(|_| pipeline.abandon())?;
        Ok(pipeline)
    }

    /// Sends in one object. False means that a stage has stopped the pipeline, and wants no more.
    #[inline]
    pub fn process(&self, item: Value, out: Output) -> Result<bool> {
        if self.is_stopped.get() {
            return Ok(false);
        }
        self.settle(Run::new(self, out).process(0, Some(item)))
    }

    /// Where numbers for the first stage can be added without running it.
    #[inline]
    pub fn tally(&self) -> Option<&Tally> {
        self.stages.first()?.tally()
    }

    /// Runs the end blocks, then the clean blocks, and sets `$?`.
    pub fn end(&self, out: Output) -> Result<()> {
        let result = Run::new(self, out).end();
        self.abandon();
        result
    }

    /// Runs the clean blocks of a pipeline that was left early. After `end` it does nothing.
    pub fn abandon(&self) {
        self.stages.iter().for_each(Stage::clean);
    }

    fn prepare(&mut self, calls: Vec<Call>, source: Source) -> Result<()> {
        let first = if let Source::Fused(count) = source {
            count
        } else {
            0
        };
        let length = first + calls.len() as u32;
        for (index, call) in (first..).zip(calls) {
            let place = Place {
                index,
                length,
                expects_input: source != Source::Nothing || index > 0,
            };
            let stage = Stage::bind(call, place)?;
            if let Some(previous) = self.stages.last() {
                previous.connect(&stage)?;
            }
            self.stages.push(stage);
        }
        Ok(())
    }

    /// Absorbs a stop that one of the stages asked for, and tells whether the pipeline still runs.
    #[inline]
    fn settle(&self, result: Result<()>) -> Result<bool> {
        let Err(unwind) = result else { return Ok(true) };
        let Flow::StopPipeline(id) = *unwind.0 else {
            return Err(unwind);
        };
        let Some(index) = self
            .stages
            .iter()
            .position(|stage| stage.invocation.id() == id)
        else {
            return Err(unwind);
        };
        self.is_stopped.set(true);
        self.first_live.set(index);
        self.failure.take().map_or(Ok(false), Err)
    }
}

/// A pipeline with the surroundings of one call into it.
struct Run<'a> {
    pipeline: &'a Pipeline,
    out: Output<'a>,
    scope: Scope,
    routes: Option<Rc<Routes>>,
}

impl<'a> Run<'a> {
    #[inline]
    fn new(pipeline: &'a Pipeline, out: Output<'a>) -> Run<'a> {
        Run {
            pipeline,
            out,
            scope: Scope::current(),
            routes: streams::current(),
        }
    }

    /// Does something with a stage and the output that leads to the next.
    #[inline]
    fn with_next(
        &self,
        index: usize,
        action: impl FnOnce(&Stage, Output) -> Result<()>,
    ) -> Result<()> {
        let (stage, next) = (&self.pipeline.stages[index], index + 1);
        match self.pipeline.stages.get(next).map(Stage::lane) {
            None => action(stage, self.out),
            Some(None) => {
                let sink: &dyn Sink = &|item| self.receive(next, item);
                action(stage, Output::to(&sink))
            }
            Some(Some(lane)) => {
                let mut action = Some(action);
                self.with_inlet(next, lane, &mut |out| {
                    action.take().map_or(Ok(()), |action| action(stage, out))
                })
            }
        }
    }

    /// Opens the way into a stage, and on through those after it that have lanes too.
    fn with_inlet(
        &self,
        index: usize,
        lane: (Lane, &Activation),
        action: &mut dyn FnMut(Output) -> Result<()>,
    ) -> Result<()> {
        self.with_next(index, |stage, next| {
            let inlet = Inlet::new(self, index, lane, next)?;
            stage
                .invocation
                .output
                .lend(next, || action(Output::to_inlet(&inlet)))
        })
    }

    /// The same, with the stage's redirections in force.
    #[inline]
    fn step(&self, index: usize, action: impl FnOnce(&Stage, Output) -> Result<()>) -> Result<()> {
        self.with_next(index, |stage, out| stage.run(out, action))
    }

    fn begin(&self) -> Result<()> {
        (0..self.pipeline.stages.len()).try_for_each(|index| self.step(index, Stage::begin))
    }

    #[inline]
    fn process(&self, index: usize, item: Option<Value>) -> Result<()> {
        self.step(index, |stage, out| stage.process(item, out))
    }

    /// Pipes the items of a value into the first stage.
    fn feed(&self, input: &Value) -> Result<()> {
        self.with_next(0, |stage, out| {
            enumerate::for_each(input, |item| {
                // "No output" in an array is not piped, though `foreach` would visit it.
                if item.is_no_output() || stage.tally().is_some_and(|tally| tally.add(&item)) {
                    return Ok(());
                }
                stage.run(out, |stage, out| stage.process(Some(item), out))
            })
        })
    }

    /// Takes what the stage before has written.
    fn receive(&self, index: usize, item: Value) -> Result<()> {
        let tally = self.pipeline.stages[index].tally();
        if tally.is_some_and(|tally| tally.add(&item)) {
            return Ok(());
        }
        self.for_writer(index, || self.process(index, Some(item)))
    }

    /// Runs a stage's step for the stage before, however deep that is in its own calls.
    #[inline]
    fn for_writer(&self, index: usize, step: impl FnOnce() -> Result<()>) -> Result<()> {
        self.scope
            .enter(|| streams::under(&self.routes, step))
            .map_err(|unwind| self.stop_writer(index, unwind))
    }

    /// The writer's `catch` blocks do not see a later stage's error, unless a cmdlet's script block
    /// threw it. Nor does a writer that is a script file take a later stage's `exit` for its own.
    #[cold]
    fn stop_writer(&self, index: usize, unwind: Unwind) -> Unwind {
        let invocation = &self.pipeline.stages[index].invocation;
        let is_hidden = match &*unwind.0 {
            Flow::Error(failure) => {
                failure.cause != Cause::Throw || !matches!(invocation.command, Command::Cmdlet(_))
            }
            Flow::Exit(_) => true,
            _ => false,
        };
        if !is_hidden {
            return unwind;
        }
        self.pipeline.failure.set(Some(unwind));
        invocation.stop()
    }

    fn end(&self) -> Result<()> {
        let pipeline = self.pipeline;
        let is_unfed = |first: &Stage| {
            !first.invocation.place.expects_input && first.progress() == Progress::Begun
        };
        if !pipeline.is_stopped.get() && pipeline.stages.first().is_some_and(is_unfed) {
            pipeline.settle(self.process(0, None))?;
        }
        for index in 0..pipeline.stages.len() {
            if index >= pipeline.first_live.get() {
                let ended = self.step(index, Stage::end);
                pipeline.settle(ended.and_then(|()| self.with_next(index, Stage::detach)))?;
            }
        }
        if !pipeline.is_stopped.get() {
            for index in 0..pipeline.stages.len() - 1 {
                if matches!(
                    pipeline.stages[index].invocation.command,
                    Command::Program(_)
                ) {
                    self.step(index, Stage::reap)?;
                }
            }
        }
        if matches!(&*pipeline.stages, [only] if only.invocation.is_from_host()) {
            return Ok(());
        }
        status::set_succeeded(
            !pipeline
                .stages
                .iter()
                .any(|stage| stage.invocation.has_failed.get()),
        );
        Ok(())
    }
}

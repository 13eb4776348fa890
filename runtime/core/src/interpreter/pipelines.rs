//! Running pipelines from a site: whole, or as the stages that a fused loop feeds.

use std::cell::{Cell, OnceCell};
use std::mem::offset_of;

use psjit_ir::{Instr, Pc, PipelineSite};

use super::commands::{self, CommandCache};
use super::{Flags, Site};
use crate::command::{Call, Command};
use crate::error::Result;
use crate::frame::Frame;
use crate::pipeline::{self, Output, Pipeline, Source, Subject, Summary, Tally};
use crate::value::{Native, NativeObject, Value};
use crate::{binder, status, types};

#[inline]
fn caches(site: &Site, pipeline: &PipelineSite) -> &'static [CommandCache] {
    let make = || Vec::from_iter(pipeline.commands.iter().map(|_| CommandCache::default()));
    site.cache_with::<Vec<CommandCache>>(make)
}

fn calls(frame: &Frame, site: &Site, pipeline: &PipelineSite) -> Result<Vec<Call>> {
    let mut calls = Vec::with_capacity(pipeline.commands.len());
    for (call, cache) in pipeline.commands.iter().zip(caches(site, pipeline)) {
        calls.push(commands::stage(frame, cache, call)?);
    }
    Ok(calls)
}

/// What the site's only command makes of a tally, if it has done that before.
#[inline]
fn summary(frame: &Frame, site: &Site, pipeline: &PipelineSite) -> Option<&'static Summary> {
    let ([call], [cache]) = (&*pipeline.commands, caches(site, pipeline)) else {
        return None;
    };
    let (cmdlet, summary) = cache.memo.summary.get()?;
    (call.name.is_constant() && !binder::has_default_values()).then_some(())?;
    let resolution = cache.current(frame)?;
    matches!(resolution.command, Command::Cmdlet(own) if std::ptr::eq(own, *cmdlet))
        .then_some(summary)
}

fn conclude(summary: &Summary, tally: &Tally, out: Output) -> Result<()> {
    out.write((summary.conclude)(tally)?.wrapped())?;
    status::set_succeeded(true);
    Ok(())
}

pub(super) fn run(frame: &Frame, site: &Site, pipeline: &PipelineSite, out: Output) -> Result<()> {
    let input = pipeline.input.map(|input| frame.read(input)).transpose()?;
    if let (Some(input), Some(summary)) = (&input, summary(frame, site, pipeline)) {
        let tally = Tally::new(summary.subject);
        let is_whole = match input.as_sequence() {
            Some(items) => items.iter().all(|item| tally.add(&item)),
            None => !crate::enumerate::is_enumerable(input) && tally.add(input),
        };
        if is_whole {
            return conclude(summary, &tally, out);
        }
    }
    pipeline::run(calls(frame, site, pipeline)?, input.as_ref(), out)
}

/// The stages that a fused loop feeds, as a temporary holds them.
#[repr(C)]
pub struct Fed {
    /// For native code: the address of a tally that takes numbers, or zero.
    numbers: Cell<usize>,
    /// Empty while all that has come fits the tally of a site with a summary.
    stages: OnceCell<Box<Pipeline>>,
    deferred: Option<(&'static Summary, Tally)>,
    /// The position of the instruction that began it.
    start: Pc,
}

impl NativeObject for Fed {}

impl Fed {
    pub const NUMBERS_OFFSET: usize = Native::STATE_OFFSET + offset_of!(Fed, numbers);

    pub(super) fn begin(
        frame: &Frame,
        site: &Site,
        pipeline: &PipelineSite,
        out: Output,
    ) -> Result<Value> {
        let fed = Fed {
            numbers: Cell::new(0),
            stages: OnceCell::new(),
            deferred: summary(frame, site, pipeline).map(|it| (it, Tally::new(it.subject))),
            start: frame.pc.get(),
        };
        let held = Value::native(types::OBJECT.ty(), fed);
        let fed = Fed::of(&held);
        match fed.deferred {
            Some(_) => fed.publish_tally(),
            None => _ = fed.start(frame, out)?,
        }
        Ok(held)
    }

    #[inline]
    pub fn of(held: &Value) -> &Fed {
        held.as_native().expect("the temporary holds a pipeline")
    }

    #[inline]
    pub fn tally(&self) -> Option<&Tally> {
        match self.stages.get() {
            Some(stages) => stages.tally(),
            None => self.deferred.as_ref().map(|(_, tally)| tally),
        }
    }

    fn publish_tally(&self) {
        let tally = self
            .tally()
            .filter(|it| !matches!(it.subject, Subject::Property(_)));
        self.numbers
            .set(tally.map_or(0, |tally| std::ptr::from_ref(tally).addr()));
    }

    fn start(&self, frame: &Frame, out: Output) -> Result<&Pipeline> {
        let Instr::BeginPipeline { site: pipeline, .. } =
            &frame.code.function.code[self.start.index()]
        else {
            unreachable!("only that instruction begins one")
        };
        let calls = calls(frame, frame.code.site(self.start), pipeline)?;
        let stages = Pipeline::begin(calls, Source::Fused(pipeline.fused), out)?;
        if let Some((own, (_, so_far))) = stages.tally().zip(self.deferred.as_ref()) {
            own.take_over(so_far);
        }
        let stages = self.stages.get_or_init(|| stages);
        self.publish_tally();
        Ok(stages)
    }

    /// Sends in an object, and tells whether more are wanted.
    #[inline]
    pub(super) fn feed(
        &self,
        frame: &Frame,
        site: &Site,
        item: Value,
        out: Output,
    ) -> Result<bool> {
        if self.tally().is_some_and(|tally| tally.add(&item)) {
            return Ok(true);
        }
        site.mark(Flags::IRREGULAR);
        match self.stages.get() {
            Some(stages) => stages.process(item, out),
            None => self.start(frame, out)?.process(item, out),
        }
    }

    pub(super) fn end(&self, out: Output) -> Result<()> {
        match (self.stages.get(), &self.deferred) {
            (Some(stages), _) => stages.end(out),
            (None, Some((summary, tally))) => conclude(summary, tally, out),
            (None, None) => unreachable!("only a site with a summary defers its stages"),
        }
    }

    pub(super) fn abandon(&self) {
        self.stages.get().into_iter().for_each(|it| it.abandon());
    }
}

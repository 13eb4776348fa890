//! The way into a stage that has a [`Lane`], for as long as the stage before it is running.
//!
//! Native code reads an inlet to see which block it leads to, and runs that block inline, in the
//! stage's own frame. If a guard fails there, [`Inlet::resume`] finishes the stage's step.

use std::mem::offset_of;

use super::lane::{Lane, Outlets, Role};
use super::{Capture, Output, Run};
use crate::convert;
use crate::error::Result;
use crate::frame::Frame;
use crate::script::Activation;
use crate::value::Value;

#[repr(C)]
pub struct Inlet<'a> {
    pub(super) lane: Lane,
    key: usize,
    /// The key of the next stage's lane if it runs in the same script, and otherwise zero.
    next_key: usize,
    frame: &'a Frame,
    parent: &'a Frame,
    pub(super) script: &'a Frame,
    /// Where the stage writes.
    next: Output<'a>,
    /// Where the block of a filter writes.
    verdict: Capture,
    run: &'a Run<'a>,
    index: usize,
}

impl<'a> Inlet<'a> {
    pub const KEY_OFFSET: usize = offset_of!(Inlet, key);
    pub const NEXT_KEY_OFFSET: usize = offset_of!(Inlet, next_key);
    pub const FRAME_OFFSET: usize = offset_of!(Inlet, frame);
    pub const PARENT_OFFSET: usize = offset_of!(Inlet, parent);
    pub const SCRIPT_OFFSET: usize = offset_of!(Inlet, script);
    pub const NEXT_OFFSET: usize = offset_of!(Inlet, next);
    pub const VERDICT_OFFSET: usize = offset_of!(Inlet, verdict);

    #[inline]
    pub(super) fn new(
        run: &'a Run<'a>,
        index: usize,
        (lane, activation): (Lane, &'a Activation),
        next: Output<'a>,
    ) -> Result<Inlet<'a>> {
        let frame = activation.connect(run.scope.frame(), lane.entry(), next)?;
        Ok(Inlet {
            lane,
            key: lane.key(),
            next_key: next
                .inlet()
                .filter(|it| it.script.is(frame.script()))
                .map_or(0, |it| it.key),
            frame,
            parent: frame.parent().unwrap_or(frame),
            script: frame.script(),
            next,
            verdict: Capture::default(),
            run,
            index,
        })
    }

    pub(super) fn receive(&self, item: Value) -> Result<()> {
        self.run.for_writer(self.index, || {
            let stage = &self.run.pipeline.stages[self.index];
            stage.run(self.next, |stage, out| stage.process(Some(item), out))
        })
    }

    pub fn next(&self) -> Output<'a> {
        self.next
    }

    /// The stage's frame, linked so that the interpreter can go on in it.
    pub fn frame(&self) -> &Frame {
        let out = match self.lane.role {
            Role::Filter => self.verdict.output(),
            _ => self.next,
        };
        self.frame.link(self.parent, self.run.scope.frame(), out);
        self.frame
    }

    /// Finishes a step that native code has begun. `rest` runs what is left of the block, and gives
    /// its last output. A filter needs the object that it is judging.
    pub fn resume(&self, item: Option<Value>, rest: impl FnOnce() -> Result<Value>) -> Result<()> {
        Outlets::note(self.frame, self.next);
        self.lane
            .code
            .unit(self.lane.entry())
            .sample_now(self.frame);
        let step = |next: Output| {
            let Some(item) = item else {
                return next.emit(rest()?);
            };
            let written = rest().and_then(|last| self.verdict.output().emit(last));
            let passes = convert::to_bool(&self.verdict.take());
            written.and_then(|()| if passes { next.write(item) } else { Ok(()) })
        };
        self.run.for_writer(self.index, || {
            self.run.pipeline.stages[self.index].run(self.next, |_, next| step(next))
        })
    }
}

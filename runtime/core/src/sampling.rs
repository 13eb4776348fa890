//! Sampling for a profiler. Another thread asks for a sample through the engine's interrupt, and the
//! engine answers where its frames are whole, so a run with no profiler pays for no further polls.

use std::cell::Cell;

use crate::frame::Frame;
use crate::frame::machine::{self, Interrupt, Request};

/// Where the engine was when it answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    /// Native code had just left for a poll.
    Native,
    /// The interpreter was at the head of a loop, or a command was between two pieces of work.
    Poll,
    /// Script code was about to be called.
    Call,
    /// A pipeline had ended, or an instruction that native code left to the runtime.
    Runtime,
}

/// It is given the innermost frame, and must run no script code.
pub type Sampler = fn(&Frame, Point);

thread_local!(static SAMPLER: Cell<Option<Sampler>> = const { Cell::new(None) });

/// Gives this thread's engine a sampler.
pub fn install(sampler: Sampler) {
    SAMPLER.set(Some(sampler));
}

/// Asks an engine for one sample, from any thread.
pub fn request(interrupt: &Interrupt) {
    interrupt.raise(Request::Sample);
}

/// Takes the sample that has been asked for, if any has.
#[inline]
pub fn offer(frame: &Frame, point: Point) {
    if machine::interrupt().has(Request::Sample) {
        answer(frame, point);
    }
}

#[cold]
fn answer(frame: &Frame, point: Point) {
    if let Some(sampler) = SAMPLER.get() {
        sampler(frame, point);
    }
    machine::interrupt().take(Request::Sample);
}

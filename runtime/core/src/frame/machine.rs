//! The few words of engine state that native code reads and writes directly.

use std::cell::Cell;
use std::mem::offset_of;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicU8, AtomicUsize};
use std::time::{Duration, Instant};

use super::Frame;
use crate::error::{Flow, Result, Severity, Unwind, exceptions};
use crate::sampling::{self, Point};
use crate::value::cycles;

/// Room for the deepest work that happens between two checks, such as parsing.
const STACK_MARGIN: usize = 8 << 20;
/// Looking a name up can pass every frame, so an endless recursion that only the stack stopped would
/// take minutes. The frames are counted whenever the stack has grown by another step.
const MOST_FRAMES: usize = 50_000;
const STACK_STEP: usize = 1 << 20;

#[repr(C)]
pub struct Machine {
    current: Cell<*const Frame>,
    /// The lowest and the highest address of the stack that scripts may use.
    stack: Cell<(usize, usize)>,
    pub(crate) succeeded: Cell<bool>,
}

impl Machine {
    pub const CURRENT_OFFSET: usize = offset_of!(Machine, current);
    pub const SUCCEEDED_OFFSET: usize = offset_of!(Machine, succeeded);
}

thread_local! {
    pub(crate) static MACHINE: Machine = const {
        Machine { current: Cell::new(std::ptr::null()), stack: Cell::new((0, 0)), succeeded: Cell::new(true) }
    };
}

/// How another thread asks an engine's script to stop. Loops poll the flag. Calls check the stack
/// anyway, so a request also makes the stack look full, and costs them nothing more.
#[derive(Debug, Default)]
#[repr(C)]
pub struct Interrupt {
    /// A set of [`Request`]s.
    requests: AtomicU8,
    stack_limit: AtomicUsize,
}

/// What the next poll is to do.
#[derive(Clone, Copy)]
pub(crate) enum Request {
    Stop = 1,
    Collect = 2,
    OutOfMemory = 4,
    Sample = 8,
}

impl Interrupt {
    pub const STACK_LIMIT_OFFSET: usize = offset_of!(Interrupt, stack_limit);

    pub const fn new() -> Interrupt {
        Interrupt {
            requests: AtomicU8::new(0),
            stack_limit: AtomicUsize::new(0),
        }
    }

    /// Tells whether an earlier request is still unanswered.
    pub fn request(&self) -> bool {
        self.raise(Request::Stop)
    }

    /// For work that cannot poll, and gives up early instead.
    pub fn is_requested(&self) -> bool {
        self.has(Request::Stop)
    }

    #[inline]
    pub(crate) fn has(&self, request: Request) -> bool {
        self.requests.load(Relaxed) & request as u8 != 0
    }

    /// Takes back a request, and tells whether there was one.
    pub fn withdraw(&self) -> bool {
        self.take(Request::Stop)
    }

    pub(crate) fn raise(&self, request: Request) -> bool {
        let earlier = self.requests.fetch_or(request as u8, SeqCst);
        self.stack_limit.store(usize::MAX, SeqCst);
        earlier & request as u8 != 0
    }

    pub(crate) fn take(&self, request: Request) -> bool {
        self.requests.fetch_and(!(request as u8), SeqCst) & request as u8 != 0
    }
}

static NEVER: Interrupt = Interrupt::new();

thread_local!(static INTERRUPT: Cell<&'static Interrupt> = const { Cell::new(&NEVER) });

#[inline]
pub fn interrupt() -> &'static Interrupt {
    INTERRUPT.get()
}

/// The address of this thread's [`Machine`].
pub fn address() -> usize {
    MACHINE.with(|machine| std::ptr::from_ref(machine) as usize)
}

#[inline]
pub(super) fn current() -> *const Frame {
    MACHINE.with(|machine| machine.current.get())
}

#[inline]
pub(super) fn replace_current(frame: *const Frame) -> *const Frame {
    MACHINE.with(|machine| machine.current.replace(frame))
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    &raw const marker as usize
}

/// Tells the engine how much stack its thread has from here on, and what can interrupt it. Native
/// code links to the interrupt, so this comes before anything runs.
pub fn start(stack_size: usize, interrupt: &'static Interrupt) {
    let top = stack_position();
    let floor = top - stack_size.saturating_sub(STACK_MARGIN);
    MACHINE.with(|machine| machine.stack.set((floor, top)));
    interrupt
        .stack_limit
        .fetch_max(floor.max(top - STACK_STEP), SeqCst);
    INTERRUPT.set(interrupt);
}

/// Fails when the stack is nearly used up, or the script has been asked to stop. It comes before
/// script code is entered, and may collect cycles.
#[inline]
pub fn check_stack() -> Result<()> {
    if stack_position() < interrupt().stack_limit.load(Relaxed) {
        return check_stack_closely();
    }
    Ok(())
}

/// Fails when the stack is nearly used up, for recursion into values. It answers no request, and
/// looks at no frame, so it suits the helpers whose failures native code drops.
#[inline]
pub fn check_nesting() -> Result<()> {
    if stack_position() < MACHINE.with(|machine| machine.stack.get().0) {
        return Err(too_deep());
    }
    Ok(())
}

#[cold]
fn check_stack_closely() -> Result<()> {
    let (floor, top) = MACHINE.with(|machine| machine.stack.get());
    let is_too_deep =
        stack_position() < floor || Frame::current().stack().nth(MOST_FRAMES).is_some();
    let counted_at = if is_too_deep { top } else { stack_position() };
    let limit = floor.max(counted_at.saturating_sub(STACK_STEP));
    interrupt().stack_limit.store(limit, SeqCst);
    if interrupt().withdraw() {
        return Err(Flow::Interrupt.into());
    }
    if is_too_deep {
        return Err(too_deep());
    }
    sampling::offer(Frame::current(), Point::Call);
    // Script code is about to run, so this is as safe as a poll. Recursion has no loop that polls.
    collect_if_asked();
    Ok(())
}

#[cold]
pub fn too_deep() -> Unwind {
    let error = exceptions::SCRIPT_CALL_DEPTH
        .error("The calls are nested too deeply: does a recursion never end?");
    let error = error
        .id("CallDepthOverflow")
        .category(crate::error::Category::InvalidOperation);
    error.edit(|failure| {
        failure.severity = Severity::Script;
        failure.is_fatal = true;
    })
}

/// Fails once for each request to stop, so that `finally` blocks can still loop. Cycles are
/// collected here, since native code has left to the interpreter or counted what it holds.
#[inline]
pub fn poll() -> Result<()> {
    if interrupt().requests.load(Relaxed) != 0 {
        return answer_requests();
    }
    Ok(())
}

#[cold]
fn answer_requests() -> Result<()> {
    let interrupt = interrupt();
    sampling::offer(Frame::current(), Point::Poll);
    if interrupt.withdraw() {
        return Err(Flow::Interrupt.into());
    }
    if interrupt.take(Request::OutOfMemory) {
        let error = exceptions::OUT_OF_MEMORY.error("The script has used all the memory there is.");
        return Err(error.edit(|failure| failure.severity = Severity::Script));
    }
    collect_if_asked();
    Ok(())
}

fn collect_if_asked() {
    if interrupt().take(Request::Collect) {
        cycles::collect();
        // The collector's own lists may have asked for another.
        interrupt().take(Request::Collect);
    }
}

/// Waits, unless the script is asked to stop in the meantime.
pub fn sleep(duration: Duration) -> Result<()> {
    const BETWEEN_POLLS: Duration = Duration::from_millis(20);
    let began = Instant::now();
    while let Some(left) = duration.checked_sub(began.elapsed()) {
        std::thread::sleep(left.min(BETWEEN_POLLS));
        poll()?;
    }
    Ok(())
}

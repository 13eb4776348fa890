//! The few words of engine state that native code reads and writes directly.

use std::cell::Cell;
use std::mem::offset_of;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Frame;
use crate::error::{Flow, Result, Severity, Unwind, exceptions};

/// Room for the deepest work that happens between two checks, such as parsing.
const STACK_MARGIN: usize = 8 << 20;

#[repr(C)]
pub struct Machine {
    current: Cell<*const Frame>,
    stack_limit: Cell<usize>,
    pub(crate) succeeded: Cell<bool>,
}

impl Machine {
    pub const CURRENT_OFFSET: usize = offset_of!(Machine, current);
    pub const STACK_LIMIT_OFFSET: usize = offset_of!(Machine, stack_limit);
    pub const SUCCEEDED_OFFSET: usize = offset_of!(Machine, succeeded);
}

thread_local! {
    pub(crate) static MACHINE: Machine = const {
        Machine { current: Cell::new(std::ptr::null()), stack_limit: Cell::new(0), succeeded: Cell::new(true) }
    };
}

static NEVER: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The flag by which another thread asks this engine's script to stop. Every loop polls it.
    /// Native code links to its address, so it is chosen before anything runs.
    pub static INTERRUPT: Cell<&'static AtomicBool> = const { Cell::new(&NEVER) };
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

/// Tells the engine how much stack its thread has from here on.
pub fn set_stack_size(size: usize) {
    MACHINE.with(|machine| {
        machine
            .stack_limit
            .set(stack_position() - size.saturating_sub(STACK_MARGIN))
    });
}

/// Fails when the stack is nearly used up. Whatever recurses on a script's say-so calls this.
#[inline]
pub fn check_stack() -> Result<()> {
    if stack_position() < MACHINE.with(|machine| machine.stack_limit.get()) {
        return Err(too_deep());
    }
    Ok(())
}

#[cold]
pub fn too_deep() -> Unwind {
    let error = exceptions::SCRIPT_CALL_DEPTH
        .error("The calls are nested too deeply: does a recursion never end?");
    let error = error
        .id("CallDepthOverflow")
        .category(crate::error::Category::InvalidOperation);
    error.edit(|failure| failure.severity = Severity::Script)
}

/// Fails once for each request to stop, so that `finally` blocks can still loop.
#[inline]
pub fn poll() -> Result<()> {
    let interrupt = INTERRUPT.get();
    if interrupt.load(Relaxed) && interrupt.swap(false, Relaxed) {
        return Err(Flow::Interrupt.into());
    }
    Ok(())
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

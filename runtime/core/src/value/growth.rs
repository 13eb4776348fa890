//! How much memory an engine holds, and what follows when that grows: a collection of cycles, or
//! an error when there is no more.
//!
//! Only blocks too large for a pool are counted, chunks among them, so small ones cost nothing.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::heap::LARGEST_POOLED;
use crate::frame::machine::{self, Request};

const FIRST_COLLECTION: isize = 16 << 20;
/// Address space that is set aside, so that a script can be told when the rest has run out.
const RESERVE: Layout = Layout::new::<[u128; 4 << 20]>();
/// An engine that holds less than this has no reserve.
const RESERVE_FROM: isize = 64 << 20;
const ELBOW_ROOM: isize = 256 << 10;

struct Meter {
    /// A block may be freed by another thread than made it, so this is only nearly right.
    held: Cell<isize>,
    threshold: Cell<isize>,
    /// Growing past this stops the script.
    limit: Cell<isize>,
    has_passed_limit: Cell<bool>,
    reserve: Cell<*mut u8>,
}

thread_local! {
    static METER: Meter = const {
        Meter {
            held: Cell::new(0),
            threshold: Cell::new(FIRST_COLLECTION),
            limit: Cell::new(isize::MAX),
            has_passed_limit: Cell::new(false),
            reserve: Cell::new(ptr::null_mut()),
        }
    };
}

/// Whether a [`Metered`] allocator counts all blocks. If not, the heap counts its own.
static IS_METERED: AtomicBool = AtomicBool::new(false);

pub(super) fn held() -> isize {
    METER.with(|meter| meter.held.get())
}

#[inline]
fn count(change: isize) {
    METER.with(|meter| {
        meter.held.set(meter.held.get().wrapping_add(change));
        if change > 0 && meter.held.get() > meter.threshold.get() {
            meter.react();
        }
    });
}

impl Meter {
    #[cold]
    fn react(&self) {
        if self.held.get() <= self.limit.get() {
            machine::interrupt().raise(Request::Collect);
        } else {
            self.has_passed_limit.set(true);
            machine::interrupt().request();
        }
    }

    /// Garbage must be collected before it can count against the limit.
    fn set_threshold(&self, wanted: isize) {
        let (held, limit) = (self.held.get(), self.limit.get());
        let latest = limit.min(held.midpoint(limit).max(held.saturating_add(limit / 8)));
        self.threshold.set(wanted.min(latest));
    }
}

/// Runs something that is stopped, as by Ctrl-C, if it makes the heap grow past a number of bytes.
/// Also tells whether it has done that.
pub fn with_memory_limit<R>(limit: Option<usize>, run: impl FnOnce() -> R) -> (R, bool) {
    METER.with(|meter| {
        // An engine that is full needs a little room, to be told to let go.
        let least = meter.held.get() + ELBOW_ROOM;
        meter.limit.set(
            limit
                .and_then(|it| it.try_into().ok())
                .unwrap_or(isize::MAX)
                .max(least),
        );
        meter.set_threshold(meter.threshold.get().max(FIRST_COLLECTION));
    });
    (run(), METER.with(|meter| meter.has_passed_limit.take()))
}

/// Counts bytes that the heap has just taken from the allocator, or given back.
#[inline]
pub(super) fn count_own(change: isize) {
    if !IS_METERED.load(Relaxed) {
        count(change);
    }
}

/// A collection that freed a good share has paid for itself, and what it freed is used again before
/// the heap grows. After any other the heap must grow by a factor, which keeps the total linear.
pub(super) fn plan_next_collection(held_before: isize, freed_cells: usize, walked_blocks: usize) {
    let held = held();
    let factor = match freed_cells {
        0 => 4,
        _ if freed_cells > walked_blocks / 4 || held < held_before / 4 * 3 => 1,
        _ => 2,
    };
    METER.with(|meter| {
        meter.set_threshold(meter.threshold.get().max(held * factor));
        if held >= RESERVE_FROM && meter.reserve.get().is_null() && IS_METERED.load(Relaxed) {
            // SAFETY: the size is not zero.
            meter.reserve.set(unsafe { std::alloc::alloc(RESERVE) });
            meter.held.set(held);
        }
    });
}

/// A global allocator that shows the engine all its large blocks, those of Rust's collections too.
pub struct Metered<A>(pub A);

impl<A: GlobalAlloc> Metered<A> {
    #[inline]
    fn obtain(&self, old_size: usize, size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
        let mut block = attempt();
        if block.is_null() && self.give_up_reserve(size) {
            block = attempt();
        }
        if old_size.max(size) > LARGEST_POOLED && !block.is_null() {
            if !IS_METERED.load(Relaxed) {
                IS_METERED.store(true, Relaxed);
            }
            count(counted(size) - counted(old_size));
        }
        block
    }

    /// Makes room for a small block, and has the script fail at its next poll.
    #[cold]
    fn give_up_reserve(&self, size: usize) -> bool {
        let reserve = METER.with(|meter| meter.reserve.get());
        if reserve.is_null() || size > RESERVE.size() / 2 {
            return false;
        }
        METER.with(|meter| meter.reserve.set(ptr::null_mut()));
        // SAFETY: the reserve came from this allocator, with that layout.
        unsafe { self.0.dealloc(reserve, RESERVE) };
        machine::interrupt().raise(Request::OutOfMemory);
        true
    }
}

fn counted(size: usize) -> isize {
    if size > LARGEST_POOLED {
        size as isize
    } else {
        0
    }
}

// SAFETY: every block comes from the inner allocator and goes back to it. Counting never allocates.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        self.obtain(0, layout.size(), || unsafe { self.0.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        self.obtain(0, layout.size(), || unsafe { self.0.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and a failed attempt leaves the block as it was.
        let attempt = || unsafe { self.0.realloc(block, layout, size) };
        self.obtain(layout.size(), size, attempt)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if layout.size() > LARGEST_POOLED {
            count(-(layout.size() as isize));
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { self.0.dealloc(block, layout) }
    }
}

//! Ctrl-C. The main thread has nothing else to do while the engine runs, so it waits for that.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use psjit_core::frame::machine::Interrupt;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

pub static INTERRUPT: Interrupt = Interrupt::new();
static WAS_PRESSED: AtomicBool = AtomicBool::new(false);
static IS_AT_PROMPT: AtomicBool = AtomicBool::new(false);

/// `timeout` and its like signal both the process and its group, which is one request.
const ECHO: Duration = Duration::from_millis(100);

/// Passes each Ctrl-C on to the engine, which ends the process when it is done.
pub fn watch() -> ! {
    if let Ok(mut signals) = Signals::new([SIGINT]) {
        let mut last: Option<Instant> = None;
        for _ in signals.forever() {
            if last.is_some_and(|last| last.elapsed() < ECHO) {
                continue;
            }
            last = Some(Instant::now());
            WAS_PRESSED.store(true, SeqCst);
            let is_stuck = INTERRUPT.request();
            if is_stuck && !IS_AT_PROMPT.load(SeqCst) {
                signal_hook::low_level::exit(super::INTERRUPTED);
            }
        }
    }
    loop {
        std::thread::park();
    }
}

/// Whether Ctrl-C has been pressed since the last call. A request that is still pending is dropped.
pub fn take() -> bool {
    INTERRUPT.withdraw();
    WAS_PRESSED.swap(false, SeqCst)
}

/// From now on Ctrl-C never ends the process, even when the engine does not answer it.
pub fn keep_process() {
    IS_AT_PROMPT.store(true, SeqCst);
}

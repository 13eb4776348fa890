//! Counters: what was compiled, and a named reason for each exit, slow path and refusal.

use std::cell::Cell;

macro_rules! counters {
    ($($(#[$doc:meta])* $counter:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum Counter { $($(#[$doc])* $counter,)* }

        impl Counter {
            pub const ALL: &[Counter] = &[$(Counter::$counter,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }
        }
    };
}

counters! {
    FunctionsCompiled "compiled.functions",
    LoopsCompiled "compiled.loops",
    Recompiled "compiled.again",
    /// Cranelift could not compile a unit.
    Refused "compiled.refused",
    /// Bodies that began with the unspecialised machine code of an artifact.
    StoredBodies "stored.bodies",
    /// Hot units whose specialised machine code came from an artifact.
    StoredHits "stored.hits",
    /// Units that had to be compiled although a trained artifact was open.
    StoredMisses "stored.misses",
    CodeBytes "compiled.bytes",
    /// Values that were allocated for native code, and last as long as it does.
    HeapConstants "compiled.heap-constants",
    CallsInlined "compiled.inlined-calls",
    StagesFused "compiled.fused-stages",
    DirectCalls "compiled.direct-calls",
    /// Instructions compiled to a call of the interpreter's own step.
    GeneralSteps "compiled.general-steps",
    TranslationMicroseconds "time.translate-us",
    CraneliftMicroseconds "time.cranelift-us",
    /// A value had a type that had not been seen there.
    ExitType "exit.type",
    ExitShape "exit.shape",
    /// Integer arithmetic overflowed, or a division was not exact.
    ExitOverflow "exit.overflow",
    ExitBounds "exit.bounds",
    /// A name or a script block meant another command.
    ExitCommand "exit.command",
    /// Output went to another stage of a pipeline.
    ExitStage "exit.stage",
    /// A variable was in another scope, or had options.
    ExitVariable "exit.variable",
    /// A fast path did not apply to the values.
    ExitDeclined "exit.declined",
    /// Code was reached that had never run.
    ExitUnreached "exit.unreached",
    /// A callee changed the frame's variables, or something that all native code assumes.
    ExitNotified "exit.frame-written",
    /// An error or a jump has to unwind.
    ExitFailure "exit.failure",
    /// The stack is nearly full, or the script has been asked to stop.
    ExitPoll "exit.poll",
    /// The stress tier failed a guard on purpose.
    ExitForced "exit.forced",
    /// An artifact's unspecialised code has run often enough to deserve better.
    ExitHot "exit.hot",
    /// A loop that was compiled alone has ended.
    ExitLoopEnd "exit.loop-end",
}

thread_local! {
    static COUNTS: [Cell<u64>; Counter::ALL.len()] = const { [const { Cell::new(0) }; Counter::ALL.len()] };
}

pub(crate) fn add(counter: Counter, amount: u64) {
    COUNTS.with(|counts| counts[counter as usize].set(counts[counter as usize].get() + amount));
}

pub(crate) fn count(counter: Counter) {
    add(counter, 1);
}

/// The value of a counter in this thread's engine.
pub fn get(counter: Counter) -> u64 {
    COUNTS.with(|counts| counts[counter as usize].get())
}

/// A line for each counter, with its name and value.
pub fn report() -> String {
    Counter::ALL
        .iter()
        .map(|&counter| format!("{:<24}{:>10}\n", counter.name(), get(counter)))
        .collect()
}

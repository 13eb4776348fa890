//! Leaving native code: rebuilding the frames that a guard describes, so the interpreter can go on.
//!
//! A unit's own variables are in its frame at all times. So an exit hands over only temporaries and
//! the registers of inlined calls, through a buffer, and constants cost it no code at all.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::vec::IntoIter;

use hashbrown::HashMap;
use psjit_core::error::{Result, Unwind};
use psjit_core::frame::{Bits, Frame, FrameBox};
use psjit_core::interpreter::{self, Flags};
use psjit_core::pipeline::{Inlet, Output};
use psjit_core::sampling::{self, Point};
use psjit_core::script::Code;
use psjit_core::tiering::{Compiler, RESUME, Start};
use psjit_core::value::{Tag, Value};
use psjit_ir::{Entry, Instr, Out, Pc, Reg};
use serde::{Deserialize, Serialize};

use crate::Jit;
use crate::links::{EXITS, LinkId};
use crate::stats::{self, Counter};

/// A site whose guards have caused this many new versions gets the general implementation.
const MOST_STRIKES: u8 = 3;

/// One word of a value.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Part {
    Known(u64),
    Link(LinkId),
    /// At this index of the buffer.
    Passed(u32),
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Recorded {
    pub word: Part,
    pub payload: Part,
    /// Whether native code had a reference of its own to the value, or only borrowed it.
    pub is_owned: bool,
}

/// Where an inlined call's output goes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Destination {
    /// Where that of the nearest real frame does: a stage's, or the unit's own.
    Inherited,
    /// A register of the frame at this depth.
    Capture(usize, Reg),
    Discard,
}

#[derive(Serialize, Deserialize)]
pub struct FrameState {
    /// `None` in the unit's own frame. Stored code inlines nothing.
    #[serde(skip)]
    pub inlined: Option<&'static Code>,
    pub pc: Pc,
    /// The registers that are not in the frame's memory.
    pub registers: Vec<(Reg, Recorded)>,
    /// What is kept alive while the frame runs.
    pub held: Vec<Recorded>,
    pub out: Destination,
    /// The root frame of the closure that the frame runs under.
    pub closure: Option<Part>,
    /// Whether it is the stage that the one before, or the unit's own frame, writes to.
    pub is_stage: bool,
    /// Whether the first thing held is a constructor's result, or what a filter is judging.
    pub holds_object: bool,
}

/// How the innermost frame goes on.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Resumption {
    /// With the instruction at its position.
    Before,
    /// With what the instruction there has produced, or failed with.
    With(Recorded),
    /// As a step that went wrong has left it: see [`park`].
    AfterStep,
}

#[derive(Serialize, Deserialize)]
pub struct Snapshot {
    /// The unit's own frame, and then those of inlined calls.
    pub frames: Vec<FrameState>,
    pub resumption: Resumption,
}

#[derive(Serialize, Deserialize)]
pub struct Guard {
    pub snapshot: usize,
    pub reason: Counter,
    /// The instruction that it guards: one of this body, or else of the unit's own.
    #[serde(skip)]
    pub inlined: Option<&'static Code>,
    pub pc: Pc,
    /// The unit's branch that leads here, and whether by jumping. The interpreter may never see a
    /// loop end itself.
    pub way: Option<(Pc, bool)>,
    #[serde(skip)]
    pub failures: Cell<u32>,
}

pub struct Exits {
    pub code: &'static Code,
    pub start: Start,
    pub snapshots: Vec<Snapshot>,
    pub guards: Vec<Guard>,
    /// How many failed speculations it takes to compile the unit again.
    pub patience: u32,
    /// Whether the unit is an artifact's unspecialised code.
    pub is_stored: bool,
    failures: Cell<u32>,
}

thread_local! {
    static PARKED: Cell<Option<Unwind>> = const { Cell::new(None) };
    static STRIKES: RefCell<HashMap<usize, u8>> = RefCell::default();
}

/// Keeps the failure of a step for the exit that follows it.
pub fn park(unwind: Unwind) {
    PARKED.set(Some(unwind));
}

/// Notes that a call has changed the frame's variables, so the next version expects that.
pub fn take_notices(frame: &Frame) {
    if frame.take_notices() & Frame::WRITTEN != 0 {
        frame.code.site(frame.pc.get()).mark(Flags::CLOBBERED);
    }
}

/// What an exit's code has passed, and the unit's links.
struct Buffer {
    passed: *const u64,
    links: *const u64,
}

impl Buffer {
    fn word(&self, part: Part) -> u64 {
        match part {
            Part::Known(word) => word,
            // SAFETY: the exit's code has stored each part that its snapshot names.
            Part::Passed(index) => unsafe { *self.passed.add(index as usize) },
            // SAFETY: the id is from this table.
            Part::Link(id) => unsafe { *self.links.add(id.0 as usize) },
        }
    }

    fn result(&self, recorded: Recorded) -> Result<Value> {
        let bits = Bits {
            word: self.word(recorded.word),
            payload: self.word(recorded.payload),
        };
        // SAFETY: the bits are a result. If native code only borrowed it, it gets a reference here.
        let value = unsafe { bits.into_result() }?;
        if !recorded.is_owned {
            std::mem::forget(value.clone());
        }
        Ok(value)
    }

    fn value(&self, recorded: Recorded) -> Value {
        self.result(recorded).expect("registers hold values")
    }

    /// Fills a frame's registers, and gives what it holds besides.
    fn restore(&self, state: &FrameState, frame: &Frame) -> Vec<Value> {
        for &(reg, recorded) in &state.registers {
            // SAFETY: a register that is not in memory owns nothing there.
            unsafe { frame.slot(reg).initialize(self.value(recorded)) };
        }
        state
            .held
            .iter()
            .map(|&recorded| self.value(recorded))
            .collect()
    }
}

/// Passes the result of the instruction at a frame's position on, and moves to the next.
fn deliver(frame: &Frame, result: Result<Value>) -> Result<()> {
    let (pc, value) = (frame.pc.get(), result?);
    let instr = &frame.code.function.code[pc.index()];
    for reg in instr
        .operands()
        .iter()
        .filter(|operand| operand.is_taken())
        .filter_map(|operand| operand.reg())
    {
        frame.slot(reg).take();
    }
    if let Some(dst) = instr.dst() {
        frame.code.site(pc).gave(&value);
        frame.enter(|| frame.store(dst, value))?;
    }
    frame.pc.set(match instr {
        // It has passed its value on to a stage, and so has nothing left to return.
        Instr::Return { .. } => frame.code.function.end_of_entry(pc),
        _ => pc.next(),
    });
    Ok(())
}

/// Where something that was inlined goes on.
enum Home<'a> {
    Call(FrameBox),
    Stage(&'a Inlet<'a>),
}

struct Resumed<'a> {
    home: Home<'a>,
    object: Option<Value>,
    _held: Vec<Value>,
}

impl Resumed<'_> {
    fn frame(&self) -> &Frame {
        match &self.home {
            Home::Call(frame) => frame,
            Home::Stage(inlet) => inlet.frame(),
        }
    }
}

/// Interprets what is left of the calls and stages that were inlined into a frame, innermost first.
fn finish_inlined(outer: &Frame, mut inlined: IntoIter<Resumed>, so_far: Result<()>) -> Result<()> {
    let Some(mut first) = inlined.next() else {
        return so_far;
    };
    let object = first.object.take();
    let rest = || {
        interpret(
            first.frame(),
            finish_inlined(first.frame(), inlined, so_far),
        )
    };
    let result = match first.home {
        Home::Call(_) => rest().map(|result| object.unwrap_or(result)),
        Home::Stage(inlet) => inlet.resume(object, rest).map(|()| Value::NULL),
    };
    drop(first);
    deliver(outer, result)
}

fn interpret(frame: &Frame, so_far: Result<()>) -> Result<Value> {
    match so_far {
        Ok(()) => interpreter::run(frame, frame.pc.get()),
        Err(unwind) => interpreter::run_from_failure(frame, unwind),
    }
}

/// Finishes what native code cannot, and gives what the unit is to return.
///
/// # Safety
/// The table must be the unit's, and the frame and the buffer as the code for this guard leaves them.
pub unsafe fn leave(links: *const u64, frame: &Frame, guard: usize, passed: *const u64) -> Bits {
    // SAFETY: as promised, and every table has that entry.
    unsafe {
        let exits = &*(*links.add(EXITS.0 as usize) as *const Exits);
        exits.leave(frame, &exits.guards[guard], Buffer { passed, links })
    }
}

impl Exits {
    pub fn new(code: &'static Code, start: Start) -> Exits {
        Exits {
            code,
            start,
            snapshots: Vec::new(),
            guards: Vec::new(),
            patience: 0,
            is_stored: false,
            failures: Cell::new(0),
        }
    }

    /// # Safety
    /// As for [`leave`].
    unsafe fn leave(&self, frame: &Frame, guard: &Guard, buffer: Buffer) -> Bits {
        let snapshot = &self.snapshots[guard.snapshot];
        // Every borrowed value gets its reference before anything is released.
        let kept = buffer.restore(&snapshot.frames[0], frame);
        frame.become_current();
        let inlined = self.rebuild(snapshot, frame, &buffer);
        let innermost = inlined.last().map_or(frame, Resumed::frame);
        let so_far = match snapshot.resumption {
            Resumption::AfterStep => PARKED.take().map_or(Ok(()), Err),
            Resumption::With(result) => {
                frame.pc.set(snapshot.frames[0].pc);
                take_notices(frame);
                deliver(innermost, buffer.result(result))
            }
            Resumption::Before => {
                frame.pc.set(snapshot.frames[0].pc);
                sample(innermost);
                sampling::offer(innermost, Point::Native);
                Ok(())
            }
        };

        let reason = if so_far.is_err() {
            Counter::ExitFailure
        } else {
            guard.reason
        };
        if reason == Counter::ExitHot {
            Jit::current().retire_stored();
        }
        let so_far = finish_inlined(frame, inlined.into_iter(), so_far);
        // Among these is the closure that the outermost inlined call ran under.
        drop(kept);
        self.account(guard, reason);
        if self.start == Start::Entry(Entry::Call) {
            let result = interpret(frame, so_far);
            // SAFETY: every register has been restored, and the call is over.
            unsafe { frame.tear_down() };
            return Bits::from_result(result);
        }
        so_far.map_or_else(
            |unwind| Bits::from_result(Err(unwind)),
            |()| Bits {
                word: RESUME,
                payload: 0,
            },
        )
    }

    fn rebuild<'a>(
        &self,
        snapshot: &Snapshot,
        root: &'a Frame,
        buffer: &Buffer,
    ) -> Vec<Resumed<'a>> {
        let mut frames: Vec<Resumed> = Vec::new();
        let (mut real, mut next) = (root, root.output(Out::Caller));
        for state in &snapshot.frames[1..] {
            let at = |depth: usize| depth.checked_sub(1).map_or(root, |at| frames[at].frame());
            let home = if state.is_stage {
                let inlet = next.inlet().expect("native code has checked the way in");
                (real, next) = (inlet.frame(), inlet.next());
                Home::Stage(inlet)
            } else {
                let out = match state.out {
                    Destination::Inherited => real.output(Out::Caller),
                    Destination::Capture(depth, reg) => at(depth).output(Out::Capture(reg)),
                    Destination::Discard => Output::DISCARD,
                };
                let caller = at(frames.len());
                // SAFETY: the closure is held while its frame runs, and the other frames outlive this one.
                Home::Call(unsafe {
                    let closure = state
                        .closure
                        .map(|root| &*(buffer.word(root) as *const Frame));
                    FrameBox::resumed(
                        state.inlined.unwrap_or(self.code),
                        closure.unwrap_or(caller),
                        caller,
                        out.word(),
                    )
                })
            };
            let mut resumed = Resumed {
                home,
                object: None,
                _held: Vec::new(),
            };
            resumed.frame().pc.set(state.pc);
            let mut held = buffer.restore(state, resumed.frame());
            resumed.object = state.holds_object.then(|| held.remove(0));
            frames.push(Resumed {
                _held: held,
                ..resumed
            });
        }
        frames
    }

    /// Counts an exit, and compiles the unit again once it has been wrong often enough. By then the
    /// interpreter has run the instructions that failed, and so has recorded what was new.
    fn account(&self, guard: &Guard, reason: Counter) {
        stats::count(reason);
        if self.is_stored {
            return;
        }
        if let Some((pc, has_jumped)) = guard.way {
            let way = if has_jumped {
                Flags::JUMPED
            } else {
                Flags::FELL_THROUGH
            };
            self.code.site(pc).mark(way);
        }
        if matches!(
            reason,
            Counter::ExitFailure | Counter::ExitPoll | Counter::ExitForced | Counter::ExitLoopEnd
        ) {
            return;
        }
        guard.failures.set(guard.failures.get().saturating_add(1));
        self.failures.set(self.failures.get().saturating_add(1));
        if self.failures.get() > self.patience {
            return Jit::current().collect();
        }
        if self.failures.get() == self.patience {
            let is_to_blame = |guard: &&Guard| {
                guard.failures.get() >= self.patience / 2 && guard.reason != Counter::ExitUnreached
            };
            for guard in self.guards.iter().filter(is_to_blame) {
                let site = guard.inlined.unwrap_or(self.code).site(guard.pc);
                let strikes = STRIKES.with_borrow_mut(|strikes| {
                    let strikes = strikes.entry(std::ptr::from_ref(site).addr()).or_default();
                    *strikes = strikes.saturating_add(1);
                    *strikes
                });
                if strikes >= MOST_STRIKES {
                    site.mark(Flags::UNSTABLE);
                }
            }
            Jit::current().compile(self.code, self.start);
        }
    }
}

/// Records what the registers hold, if a guard on them has just failed at the start of a unit.
fn sample(frame: &Frame) {
    let (code, pc) = (frame.code, frame.pc.get());
    if matches!(code.function.code[pc.index()], Instr::Loop { .. }) {
        code.site(pc).unit().sample_now(frame);
    }
    for entry in Entry::ALL
        .into_iter()
        .filter(|&entry| code.function.entry(entry) == Some(pc))
    {
        code.unit(entry).sample_now(frame);
    }
}

/// The record of a register that holds nothing.
pub const NOTHING: Recorded = Recorded {
    word: Part::Known(psjit_core::value::word(Tag::Unset)),
    payload: Part::Known(0),
    is_owned: true,
};

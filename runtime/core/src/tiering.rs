//! Tiering: when code is compiled, and how it is entered and left.
//!
//! This is all that the runtime knows of the compiler. With none installed it interprets everything.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::mem::{ManuallyDrop, offset_of};

use psjit_ir::{Entry, Instr, Pc, Reg};

use crate::artifact::Artifact;
use crate::error::{Flow, Result};
use crate::frame::{Bits, Frame, FrameBox};
use crate::interpreter;
use crate::script::Code;
use crate::value::{Shape, Types, Value};

/// How eagerly code is compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tier {
    Interpret,
    /// What is hot is compiled, in the background.
    #[default]
    Auto,
    /// Everything is compiled before its first run, and so with no profile.
    Eager,
    /// Everything that ran twice is compiled at once, and some of its guards fail on purpose.
    Stress,
}

/// Where a unit of native code begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// [`Entry::Call`] is given a frame in which only the inputs are set, and tears it down. The
    /// other entries find the frame whole, and leave it so.
    Entry(Entry),
    /// The head of a loop, in mid-run. The unit ends where the loop does.
    Loop(Pc),
}

pub trait Compiler {
    /// Starts compiling. The code is put in its [`Unit`] now, or by a later `collect`.
    fn compile(&self, code: &'static Code, start: Start);
    /// Installs the machine code that an artifact has for a body, if this machine can run it.
    fn restore(&self, code: &'static Code, artifact: &Artifact, stored: &[u8]);
    /// Installs whatever has been compiled in the background.
    fn collect(&self);
}

/// Native code, called with the table through which it reaches everything outside itself.
pub type NativeFunction = unsafe extern "C" fn(links: *const u64, frame: *const Frame) -> Bits;

/// The tag word with which native code hands a frame back, to be interpreted from its `pc` on.
pub const RESUME: u64 = 1;

/// An entry or loop, with its native code if it has any.
#[repr(C)]
pub struct Unit {
    /// Until there is native code, a function that interprets a call. So callers need no test.
    function: Cell<NativeFunction>,
    links: Cell<*const u64>,
    runs: Cell<u32>,
    /// The calls and iterations that code from an artifact has counted.
    stored_runs: Cell<u32>,
    is_pending: Cell<bool>,
    /// Whether it has run where `$script:` is not the global scope.
    has_left_main_script: Cell<bool>,
    /// What each register has been seen to hold where the unit begins.
    profile: RefCell<Vec<Observed>>,
}

/// The values that have been seen in a register.
#[derive(Clone, Copy, Default)]
pub struct Observed {
    pub types: Types,
    /// The shape, if all that had one had the same.
    pub shape: Option<&'static Shape>,
    has_many_shapes: bool,
}

impl Default for Unit {
    fn default() -> Unit {
        Unit {
            function: Cell::new(interpret_call),
            links: Cell::new(std::ptr::null()),
            runs: Cell::new(0),
            stored_runs: Cell::new(0),
            is_pending: Cell::new(false),
            has_left_main_script: Cell::new(false),
            profile: RefCell::default(),
        }
    }
}

/// Whether script code may start. See [`without_scripts`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scripts {
    Allowed,
    Forbidden,
    Refused,
}

#[derive(Clone, Copy)]
struct Policy {
    compiler: &'static dyn Compiler,
    tier: Tier,
}

thread_local! {
    static POLICY: Cell<Option<Policy>> = const { Cell::new(None) };
    static INSTALLED: RefCell<ManuallyDrop<Vec<&'static Unit>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    static GENERATION: Cell<u32> = const { Cell::new(0) };
    static SCRIPTS: Cell<Scripts> = const { Cell::new(Scripts::Allowed) };
}

const HOT_CALLS: u32 = 150;
const HOT_ITERATIONS: u32 = 300;
/// How much longer a loop waits when the code around it is being compiled and will cover it.
const PATIENCE: u32 = 40;
/// Compiling takes more than linear time, so a unit with more instructions stays interpreted.
const LARGEST_UNIT: usize = 10_000;
const RUNS_BETWEEN_COLLECTIONS: u32 = 32;

pub fn install_compiler(compiler: &'static dyn Compiler, tier: Tier) {
    POLICY.set((tier != Tier::Interpret).then_some(Policy { compiler, tier }));
}

/// The tiers that exist for testing compile everything themselves.
pub(crate) fn restore(code: &'static Code, artifact: &Artifact, stored: &[u8]) {
    if let Some(policy) = POLICY
        .get()
        .filter(|it| it.tier == Tier::Auto && !stored.is_empty())
    {
        policy.compiler.restore(code, artifact, stored);
    }
}

/// Does something for native code that is not prepared for script code to run, and gives `None` if
/// that was about to happen. Whether it will cannot be told in advance: converting an array calls
/// the `ToString` of any class that has an instance in it.
#[inline]
pub fn without_scripts<R>(run: impl FnOnce() -> R) -> Option<R> {
    SCRIPTS.set(Scripts::Forbidden);
    let result = run();
    (SCRIPTS.replace(Scripts::Allowed) == Scripts::Forbidden).then_some(result)
}

/// Comes before script code is entered from the runtime, since native code checks the stack only
/// for the calls that it makes itself. Under [`without_scripts`] it fails in a way that nothing reports.
#[inline]
pub(crate) fn admit_script() -> Result<()> {
    if SCRIPTS.get() == Scripts::Allowed {
        return crate::frame::machine::check_stack();
    }
    SCRIPTS.set(Scripts::Refused);
    Err(Flow::Interrupt.into())
}

/// Counts the calls of [`invalidate_all`]. Code that was built before the last must not be installed.
pub fn generation() -> u32 {
    GENERATION.get()
}

/// Discards all native code, because of a change that is too rare to guard against: the first use
/// of strict mode, type data, an `AllScope` variable, a default parameter value.
pub fn invalidate_all() {
    GENERATION.set(GENERATION.get() + 1);
    for unit in INSTALLED.with_borrow_mut(|units| std::mem::take(&mut **units)) {
        unit.discard();
    }
    // An earlier stage of a pipeline that is waiting for its write to return is told when it does.
    if crate::scope::has_global_frame() {
        Frame::current()
            .stack()
            .for_each(|frame| frame.notify(Frame::STALE));
    }
}

impl Unit {
    pub const FUNCTION_OFFSET: usize = offset_of!(Unit, function);
    pub const LINKS_OFFSET: usize = offset_of!(Unit, links);
    pub const STORED_RUNS_OFFSET: usize = offset_of!(Unit, stored_runs);

    /// # Safety
    /// The function must be code for this unit, and it and its links must never be freed.
    pub unsafe fn install(&'static self, function: NativeFunction, links: *const u64) {
        self.function.set(function);
        self.is_pending.set(false);
        if self.links.replace(links).is_null() {
            INSTALLED.with_borrow_mut(|units| units.push(self));
        }
    }

    /// Goes back to interpreting, until the unit is hot again.
    pub fn discard(&self) {
        self.function.set(interpret_call);
        self.links.set(std::ptr::null());
        self.runs.set(0);
        self.is_pending.set(false);
    }

    /// Discards the code that has this table, unless other code has taken its place.
    pub fn withdraw(&self, links: *const u64) {
        if self.links.get() == links {
            self.discard();
        }
    }

    #[inline]
    pub fn is_native(&self) -> bool {
        !self.links.get().is_null()
    }

    pub fn runs(&self) -> u32 {
        self.runs.get()
    }

    pub fn is_only_in_main_script(&self) -> bool {
        !self.has_left_main_script.get()
    }

    pub fn observed(&self, reg: Reg) -> Observed {
        self.profile
            .borrow()
            .get(reg.index())
            .copied()
            .unwrap_or_default()
    }

    /// Records the frame's registers on the first few runs, and ever more rarely after those.
    #[inline]
    pub(crate) fn sample(&self, frame: &Frame) {
        let runs = self.runs();
        if (runs <= 4 || runs.is_power_of_two()) && POLICY.get().is_some() {
            self.sample_now(frame);
        }
    }

    #[inline(never)]
    pub fn sample_now(&self, frame: &Frame) {
        if !frame.script().is(crate::scope::global_frame()) {
            self.has_left_main_script.set(true);
        }
        let mut profile = self.profile.borrow_mut();
        profile.resize(frame.code.function.registers.len(), Observed::default());
        for (reg, observed) in (0..).map(Reg).zip(profile.iter_mut()) {
            let held = frame.slot(reg).get();
            observed.types |= held.types();
            if let Some(shape) = held.shape() {
                observed.has_many_shapes |= observed.shape.is_some_and(|seen| seen != shape);
                observed.shape = (!observed.has_many_shapes).then_some(shape);
            }
        }
    }

    /// Counts a run in the interpreter, and tells whether there is native code for it after all.
    #[inline]
    pub(crate) fn is_ready(&self, code: &'static Code, start: Start) -> bool {
        if self.is_native() {
            return true;
        }
        let runs = self.runs.get().wrapping_add(1);
        self.runs.set(runs);
        if runs <= 3 || runs.is_multiple_of(RUNS_BETWEEN_COLLECTIONS) {
            self.review(code, start);
        }
        self.is_native()
    }

    #[inline(never)]
    fn review(&self, code: &'static Code, start: Start) {
        let Some(Policy { compiler, tier }) = POLICY.get() else {
            return;
        };
        let threshold = match (tier, start) {
            // Text that is evaluated once would be kept for good by compiling it.
            (Tier::Eager, Start::Entry(_)) if !code.body.is_pinned() => 1,
            (Tier::Eager, _) => 0,
            (Tier::Stress, _) => 2,
            (_, Start::Entry(_)) => HOT_CALLS,
            (_, Start::Loop(_)) => HOT_ITERATIONS,
        };
        if self.runs() <= threshold || is_too_large(code, start) {
            return;
        }
        compiler.collect();
        let mut chosen = (self, start);
        if let (Tier::Auto, Start::Loop(pc)) = (tier, start)
            && self.runs() < threshold * PATIENCE
        {
            chosen = repeating_around(code, pc)
                .filter(|&(_, around)| !is_too_large(code, around))
                .unwrap_or(chosen);
        }
        if !chosen.0.is_native() && !chosen.0.is_pending.replace(true) {
            code.body.pin();
            compiler.compile(code, chosen.1);
        }
    }

    /// Runs the native code in a whole frame. `None` means that the interpreter is to go on, and an
    /// error is one of the instruction at the frame's position, which no region has seen yet.
    #[inline]
    pub(crate) fn enter(&self, frame: &Frame) -> Option<Result<Value>> {
        debug_assert!(self.is_native());
        frame.take_notices();
        // SAFETY: the code was compiled for this frame's code and position.
        let bits = frame.enter(|| unsafe { self.function.get()(self.links.get(), frame) });
        // SAFETY: anything else that native code returns is a result.
        (bits.word != RESUME).then(|| unsafe { bits.into_result() })
    }
}

fn is_too_large(code: &Code, start: Start) -> bool {
    let instructions = &code.function.code;
    let size = match start {
        Start::Loop(head) if let Instr::Loop { end, .. } = instructions[head.index()] => {
            end.index() - head.index()
        }
        _ => instructions.len(),
    };
    size > LARGEST_UNIT
}

/// The outermost loop or entry around a loop that has itself run again and again. Compiling that
/// one saves compiling the same inner loops at every level.
fn repeating_around(code: &'static Code, pc: Pc) -> Option<(&'static Unit, Start)> {
    let function = &code.function;
    let starts = Entry::ALL.into_iter().filter_map(|it| function.entry(it));
    let nearest = starts.filter(|&start| start <= pc).max();
    let mut around = Entry::ALL.into_iter().filter(|&entry| {
        let reaches = match entry {
            Entry::Call => function.is_in_call(pc),
            Entry::Defaults => false,
            _ => function.entry(entry) == nearest,
        };
        reaches && code.unit(entry).runs() > 2
    });
    if let Some(entry) = around.next() {
        return Some((code.unit(entry), Start::Entry(entry)));
    }
    (0..pc.0)
        .map(Pc)
        .find_map(|head| match function.code[head.index()] {
            Instr::Loop { end, .. } if end > pc => {
                let unit = code.site(head).unit();
                (unit.runs() > 2).then_some((unit, Start::Loop(head)))
            }
            _ => None,
        })
}

/// Makes a call whose frame is linked and has its inputs, in whichever tier has code for it.
#[inline]
pub(crate) fn call(frame: FrameBox) -> Result<Value> {
    let unit = frame.code.unit(Entry::Call);
    let caller = Frame::current();
    // SAFETY: the function for `Entry::Call` takes such a frame, tears it down, and gives a result.
    caller.enter(|| unsafe {
        let run = |frame: &Frame| {
            let result = unit.function.get()(unit.links.get(), frame);
            // Native code looks only for extras that it can have caused, and a caller may add `$this`.
            frame.drop_extras();
            result
        };
        frame.consume(run).into_result()
    })
}

/// # Safety
/// As for the native code of [`Entry::Call`].
unsafe extern "C" fn interpret_call(_links: *const u64, frame: *const Frame) -> Bits {
    // SAFETY: the frame is linked and has its inputs, and is ours to finish and tear down.
    unsafe {
        let frame = &*frame;
        let unit = frame.code.unit(Entry::Call);
        frame.start_locals();
        frame.become_current();
        if unit.is_ready(frame.code, Start::Entry(Entry::Call)) {
            return unit.function.get()(unit.links.get(), frame);
        }
        let pc = frame
            .code
            .function
            .entry(Entry::Call)
            .expect("only simple bodies are called");
        unit.sample(frame);
        let result = interpreter::run(frame, pc);
        frame.tear_down();
        Bits::from_result(result)
    }
}

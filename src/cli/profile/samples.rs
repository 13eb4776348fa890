//! Taking samples, and adding them up by instruction and by call stack.
//!
//! The engine may answer late, so a sample weighs as much as the time since the one before it.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::hash::{Hash, Hasher};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, ptr, thread};

use psjit_core::frame::{Frame, machine};
use psjit_core::sampling::{self, Point};
use psjit_core::script::Code;
use psjit_ir::{Entry, Instr, Pc};

const INTERVAL: Duration = Duration::from_millis(2);
/// Only this many of the innermost frames are looked at, so that deep recursion stays cheap.
const MOST_FRAMES: usize = 200;

/// What was doing the work.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mode {
    Native,
    Interpreted,
    /// A command, a method or the binder.
    Runtime,
}

/// A body of script code, compared by identity.
#[derive(Clone, Copy)]
pub struct Function(pub &'static Code);

impl PartialEq for Function {
    fn eq(&self, other: &Function) -> bool {
        ptr::eq(self.0, other.0)
    }
}

impl Eq for Function {}

impl Hash for Function {
    fn hash<H: Hasher>(&self, state: &mut H) {
        ptr::hash(self.0, state);
    }
}

impl Function {
    pub fn line(self, pc: Pc) -> u32 {
        let source = &self.0.body.script.source;
        source.line(self.0.origin(pc).span.start)
    }

    /// `file:line`
    pub fn place(self, line: u32) -> String {
        let path = self.0.body.script.source.path();
        let file = path.and_then(|path| path.file_name());
        let file = file.map_or("<text>".into(), |name| name.to_string_lossy());
        format!("{file}:{line}")
    }

    /// Its name, and where it starts.
    pub fn label(self) -> String {
        let body = self.0.body;
        let start = body.ast.span.start;
        let unnamed = if start == 0 { "<script>" } else { "<block>" };
        let name = body.name.as_ref().map_or(unnamed.into(), |it| it.to_str());
        format!("{name} {}", self.place(body.script.source.line(start)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spot {
    pub function: Function,
    pub pc: Pc,
    pub mode: Mode,
}

#[derive(Default)]
pub struct Profile {
    pub samples: u32,
    pub elapsed: Duration,
    pub spots: HashMap<Spot, Duration>,
    /// Innermost first, with direct recursion folded into one frame.
    stacks: HashMap<Vec<Function>, Duration>,
}

impl Profile {
    /// The time that the samples account for.
    pub fn sampled(&self) -> Duration {
        self.spots.values().sum()
    }

    /// Each call stack as labels, outermost first.
    pub fn stacks(&self) -> BTreeMap<Vec<String>, Duration> {
        let mut labelled = BTreeMap::new();
        for (stack, &time) in &self.stacks {
            let labels = stack.iter().rev().map(|it| it.label()).collect();
            *labelled.entry(labels).or_default() += time;
        }
        labelled
    }
}

thread_local!(static RECORDING: RefCell<Option<(Profile, Instant)>> = const { RefCell::new(None) });

/// Does something on the engine's thread while a timer asks for samples.
pub fn record<R>(run: impl FnOnce() -> R) -> io::Result<(R, Profile)> {
    let (interrupt, began) = (machine::interrupt(), Instant::now());
    let (running, ended) = mpsc::channel::<()>();
    RECORDING.set(Some((Profile::default(), began)));
    sampling::install(take);
    thread::Builder::new().spawn(move || {
        while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            sampling::request(interrupt);
        }
    })?;
    let result = run();
    drop(running);
    let (mut profile, _) = RECORDING.take().expect("only this ends a recording");
    profile.elapsed = began.elapsed();
    Ok((result, profile))
}

fn take(frame: &Frame, point: Point) {
    RECORDING.with_borrow_mut(|recording| {
        let Some((profile, latest)) = recording else {
            return;
        };
        let time = std::mem::replace(latest, Instant::now()).elapsed();
        // The root of a session has no code of its own.
        let frames = frame.stack().take(MOST_FRAMES);
        let mut frames = frames
            .filter(|it| !it.code.body.script.source.text().is_empty())
            .peekable();
        let Some(&innermost) = frames.peek() else {
            return;
        };
        let mut stack: Vec<_> = frames.map(|it| Function(it.code)).collect();
        stack.dedup();
        // The code of evaluated text would otherwise be freed before the report reads it.
        stack.iter().for_each(|it| it.0.body.pin());
        let spot = Spot {
            function: stack[0],
            pc: innermost.pc.get(),
            mode: mode(innermost, point),
        };
        profile.samples += 1;
        *profile.spots.entry(spot).or_default() += time;
        *profile.stacks.entry(stack).or_default() += time;
    });
}

fn mode(frame: &Frame, point: Point) -> Mode {
    let (code, pc) = (frame.code, frame.pc.get());
    match (point, code.function.code.get(pc.index())) {
        (Point::Native, _) => Mode::Native,
        (Point::Poll, Some(Instr::Loop { .. })) => Mode::Interpreted,
        (Point::Call, Some(Instr::Invoke { .. } | Instr::CallMethod { .. }))
            if !has_native_code(code, pc) =>
        {
            Mode::Interpreted
        }
        _ => Mode::Runtime,
    }
}

/// Whether an instruction's body, or a loop around it, has been compiled.
pub fn has_native_code(code: &Code, pc: Pc) -> bool {
    let is_native_loop = |(head, instr): (u32, &Instr)| {
        matches!(*instr, Instr::Loop { end, .. } if end > pc)
            && code.site(Pc(head)).unit().is_native()
    };
    Entry::ALL.into_iter().any(|it| code.unit(it).is_native())
        || (0..=pc.0).zip(&code.function.code).any(is_native_loop)
}

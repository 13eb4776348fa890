//! The native code compiler of psjit.
//!
//! [`translate`] walks a unit's IR with the types that the interpreter recorded, and builds
//! Cranelift IR in which speculations are guards. [`backend`] turns that into machine code, on
//! another thread. A guard that fails leaves through [`exits`], back to the interpreter.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

mod backend;
mod exits;
mod helpers;
mod links;
pub mod perf_map;
pub mod stats;
pub mod stored;
pub mod trained;
mod translate;

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use cranelift_codegen::ir::Function;
use hashbrown::HashMap;
use psjit_core::artifact::{self, Artifact};
use psjit_core::script::Code;
use psjit_core::tiering::{self, Compiler, Start, Tier, Unit};

use backend::{Backend, Compiled, MachineCode};
use exits::Exits;
use links::Links;
use stats::Counter;
use trained::Trained;
use translate::Mode;

/// After this many versions, a unit is compiled without speculation, and for the last time.
const MOST_VERSIONS: u32 = 24;

/// What to print on standard error about each unit that is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

/// An optimisation that can be switched off, to see what it buys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// Using the types that the interpreter saw.
    Speculation,
    Inlining,
    /// Calling script code without the interpreter's help.
    DirectCalls,
    /// Testing a loop's variables once, before it.
    GuardHoisting,
    /// Cranelift's own optimiser.
    Cranelift,
}

/// Which instructions machine code may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cpu {
    /// All that this machine has.
    #[default]
    Native,
    /// Those that nearly every machine of this architecture has.
    Baseline,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub cpu: Cpu,
    pub tier: Tier,
    pub listing: Option<Listing>,
    pub disabled: Vec<Pass>,
}

/// Gives this thread's engine a compiler. Nothing is set up until something is hot.
pub fn install(options: Options) {
    let tier = options.tier;
    let jit = Box::leak(Box::new(Jit {
        backend: Backend::new(&options),
        options,
        trained: RefCell::default(),
        restored: RefCell::default(),
        host_features: OnceCell::new(),
        waiting: RefCell::default(),
        versions: RefCell::default(),
        tickets: Cell::new(0),
    }));
    JIT.set(Some(jit));
    tiering::install_compiler(jit, tier);
}

thread_local!(static JIT: Cell<Option<&'static Jit>> = const { Cell::new(None) });

struct Jit {
    options: Options,
    backend: Backend,
    /// `None` outside training.
    trained: RefCell<Option<Vec<Trained>>>,
    /// The units that have been given an artifact's unspecialised code, with their tables.
    restored: RefCell<Vec<(&'static Unit, &'static [u64])>>,
    host_features: OnceCell<String>,
    /// The units that the backend is working on, by ticket.
    waiting: RefCell<HashMap<u32, Waiting>>,
    /// How often each unit has been compiled, by its address.
    versions: RefCell<HashMap<usize, u32>>,
    tickets: Cell<u32>,
}

struct Waiting {
    links: Links,
    exits: Exits,
    generation: u32,
}

fn unit_of(code: &'static Code, start: Start) -> &'static Unit {
    match start {
        Start::Entry(entry) => code.unit(entry),
        Start::Loop(pc) => code.site(pc).unit(),
    }
}

/// A unit as people know it: the function or file, and the line.
fn describe(code: &Code, start: Start) -> String {
    let source = &code.body.script.source;
    let file = source
        .path()
        .and_then(|path| path.file_name())
        .map_or("script".into(), |name| name.to_string_lossy());
    let name = code
        .body
        .name
        .as_ref()
        .map_or("block".into(), |name| name.to_str());
    match start {
        Start::Entry(_) => format!("{name} at {file}:{}", source.line(code.body.ast.span.start)),
        Start::Loop(pc) => format!("loop at {file}:{}", source.line(code.origin(pc).span.start)),
    }
}

impl Jit {
    fn current() -> &'static Jit {
        JIT.get()
            .expect("native code exists only once a compiler is installed")
    }

    fn key(&self, function: &Function) -> artifact::Key {
        trained::key(function, !self.options.disabled.contains(&Pass::Cranelift))
    }

    /// Installs the code for a function from an artifact, and tells whether there was any.
    fn recall(&self, ticket: u32, function: &Function) -> bool {
        let sources = trained::sources();
        if sources.is_empty() || self.options.listing == Some(Listing::Assembly) {
            return false;
        }
        let key = self.key(function);
        let found = sources.iter().find_map(|artifact| artifact.code.get(&key));
        let Some(code) = found.and_then(|code| MachineCode::load(&code.bytes).ok()) else {
            stats::count(Counter::StoredMisses);
            return false;
        };
        stats::count(Counter::StoredHits);
        let waiting = self.waiting.borrow_mut().remove(&ticket);
        let Waiting { links, exits, .. } = waiting.expect("each ticket is used once");
        perf_map::note(code.bytes(), || describe(exits.code, exits.start));
        code.install(0, unit_of(exits.code, exits.start), links.seal(exits));
        true
    }

    /// Compiles a function at once, and keeps its code for an artifact.
    fn record(&self, ticket: u32, function: Function, code: &Code, start: Start) {
        let key = self.key(&function);
        let compiled = self.backend.compile_now(ticket, function);
        if let (Ok(native), Some(trained)) = (&compiled.code, &mut *self.trained.borrow_mut()) {
            trained.push(Trained {
                file: code.body.script.source.path().map(Into::into),
                key,
                code: artifact::Code {
                    description: describe(code, start),
                    bytes: native.clone(),
                },
            });
        }
        self.finish(compiled);
    }

    fn finish(&self, compiled: Compiled) {
        let Waiting {
            links,
            exits,
            generation,
        } = self
            .waiting
            .borrow_mut()
            .remove(&compiled.ticket)
            .expect("each ticket is used once");
        let unit = unit_of(exits.code, exits.start);
        stats::add(
            Counter::CraneliftMicroseconds,
            compiled.time.as_micros() as u64,
        );
        if let Some(listing) = &compiled.listing {
            psjit_core::host::write_error(&format!(
                "; {}\n{listing}\n",
                describe(exits.code, exits.start)
            ));
        }
        let load = |bytes: Vec<u8>| MachineCode::load(&bytes).map_err(|cause| cause.to_string());
        if generation != tiering::generation() {
            return unit.discard();
        }
        match compiled.code.and_then(load) {
            Ok(code) => {
                stats::add(Counter::CodeBytes, code.bytes().len() as u64);
                stats::count(if matches!(exits.start, Start::Loop(_)) {
                    Counter::LoopsCompiled
                } else {
                    Counter::FunctionsCompiled
                });
                perf_map::note(code.bytes(), || describe(exits.code, exits.start));
                code.install(0, unit, links.seal(exits));
            }
            // The unit stays pending, and so is interpreted from now on.
            Err(cause) => {
                debug_assert!(false, "{}: {cause}", describe(exits.code, exits.start));
                stats::count(Counter::Refused);
            }
        }
    }
}

impl Compiler for Jit {
    fn compile(&self, code: &'static Code, start: Start) {
        let (began, generation) = (Instant::now(), tiering::generation());
        let version = {
            let mut versions = self.versions.borrow_mut();
            let version = versions
                .entry(std::ptr::from_ref(unit_of(code, start)).addr())
                .or_default();
            std::mem::replace(version, *version + 1)
        };
        if version > 0 {
            stats::count(Counter::Recompiled);
        }
        let is_on = |pass| !self.options.disabled.contains(&pass);
        let speculates =
            self.options.tier != Tier::Eager && version < MOST_VERSIONS && is_on(Pass::Speculation);
        let mode = Mode {
            speculates,
            inlines: is_on(Pass::Inlining),
            calls_directly: is_on(Pass::DirectCalls),
            hoists: is_on(Pass::GuardHoisting),
            fails_guards: self.options.tier == Tier::Stress,
            is_ahead_of_time: false,
        };
        let (function, links, mut exits) = translate::unit(code, start, mode);
        exits.patience = if !speculates {
            // Its exits are for errors, such as a division by zero, and another version would have them too.
            u32::MAX
        } else if mode.fails_guards {
            2
        } else {
            12 << version.min(8)
        };
        stats::add(
            Counter::TranslationMicroseconds,
            began.elapsed().as_micros() as u64,
        );
        if self.options.listing == Some(Listing::Clif) {
            psjit_core::host::write_error(&format!("; {}\n{function}\n", describe(code, start)));
        }
        let ticket = self.tickets.replace(self.tickets.get() + 1);
        self.waiting.borrow_mut().insert(
            ticket,
            Waiting {
                links,
                exits,
                generation,
            },
        );
        if self.trained.borrow().is_some() {
            return self.record(ticket, function, code, start);
        }
        if generation == tiering::generation() && self.recall(ticket, &function) {
            return;
        }
        if self.options.tier == Tier::Auto {
            self.backend.submit(ticket, function);
        } else {
            self.finish(self.backend.compile_now(ticket, function));
        }
    }

    fn restore(&self, code: &'static Code, artifact: &Artifact, bytes: &[u8]) {
        if stored::can_run(artifact) {
            stored::restore(self, code, bytes);
        }
    }

    fn collect(&self) {
        while let Some(compiled) = self.backend.finished() {
            self.finish(compiled);
        }
    }
}

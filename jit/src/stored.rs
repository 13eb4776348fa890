//! The machine code that an artifact has for every body, which is compiled before there is a run.
//!
//! It assumes nothing, so loading it takes no translation: each word of its links table is stored
//! as a [`Symbol`]. It counts its runs, and gives way to the usual tiers once anything is hot.

use hashbrown::HashMap;
use psjit_core::artifact::{self, Artifact, Place, Record};
use psjit_core::script::{Body, Code, Script};
use psjit_core::tiering::Start;
use psjit_core::types::Type;
use psjit_core::value::heap;
use psjit_frontend::Source;
use psjit_frontend::ast::Features;
use psjit_ir::{Entry, stored};
use serde::{Deserialize, Serialize};

use crate::backend::{self, MachineCode};
use crate::exits::{Exits, Guard, Snapshot};
use crate::helpers::Helper;
use crate::links::{Link, Links};
use crate::stats::{self, Counter};
use crate::translate::{self, Mode};
use crate::{Cpu, Jit, describe, perf_map};

/// A longer body is mostly a script's top level, which runs once and would gain nothing.
const LARGEST_BODY: usize = 2000;
const ALIGNMENT: usize = 64;

/// A link, in terms that mean the same in every process.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Symbol {
    Helper(usize),
    Machine,
    Interrupt,
    FreeList(usize),
    ObjectArray,
    Instruction(usize),
    Constant(usize),
    Unit(Entry),
}

impl Symbol {
    fn all(code: &Code) -> impl Iterator<Item = Symbol> {
        let sizes = (heap::GRAIN..=heap::LARGEST_POOLED).step_by(heap::GRAIN);
        let constants = (0..code.constants.len()).filter(|&index| code.constants[index].is_heap());
        [Symbol::Machine, Symbol::Interrupt, Symbol::ObjectArray]
            .into_iter()
            .chain((0..Helper::ALL.len()).map(Symbol::Helper))
            .chain(sizes.map(Symbol::FreeList))
            .chain((0..code.function.code.len()).map(Symbol::Instruction))
            .chain(constants.map(Symbol::Constant))
            .chain(Entry::ALL.map(Symbol::Unit))
    }

    fn link(self, code: &'static Code) -> Link {
        match self {
            Symbol::Helper(index) => Link::Helper(Helper::ALL[index]),
            Symbol::Machine => Link::Machine,
            Symbol::Interrupt => Link::Interrupt,
            Symbol::FreeList(size) => Link::FreeList(size),
            Symbol::ObjectArray => Link::Shape(Type::object_array().shape()),
            Symbol::Instruction(index) => Link::Data(&code.function.code[index]),
            Symbol::Constant(index) => Link::Payload(&code.constants[index]),
            Symbol::Unit(entry) => Link::Unit(code.unit(entry)),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct StoredUnit {
    entry: Entry,
    /// Where it starts in the body's machine code.
    offset: usize,
    symbols: Vec<Symbol>,
    snapshots: Vec<Snapshot>,
    guards: Vec<Guard>,
}

/// A script's facts and some of its records, as [`Bodies`](artifact::Bodies) takes them.
#[derive(Clone, Default)]
pub struct Share {
    pub facts: Vec<u8>,
    pub records: Vec<(Place, Vec<u8>)>,
}

/// Lowers and compiles every `step`th body of a script, from `first` on. None of it runs.
pub fn compile_script(
    source: Source,
    features: &Features,
    first: usize,
    step: usize,
) -> Result<Share, String> {
    let options = psjit_frontend::Options {
        features: features.clone(),
    };
    let root = psjit_frontend::parse(&source, options).map_err(|_| "it has syntax errors")?;
    let (script, mut records) = (Script::new(source, &root), Vec::new());
    for found in stored::bodies(&root).into_iter().skip(first).step_by(step) {
        let (span, head) = (found.block.span, stored::encode_head(&found.block));
        let place = artifact::place(span, &found.kind);
        let code = Body::new(found.block, script.clone(), None, found.kind).code();
        let native = compile(code)
            .map_err(|cause| format!("at line {}, {cause}", script.source.line(span.start)))?;
        let ir = stored::encode_function(&code.function);
        records.push((
            place,
            Record {
                head: &head,
                ir: &ir,
                native: &native,
            }
            .encode(),
        ));
    }
    Ok(Share {
        facts: stored::encode_facts(script.facts()),
        records,
    })
}

/// Compiles each entry of a body, and gives what an artifact is to hold of that.
fn compile(code: &'static Code) -> Result<Vec<u8>, String> {
    if code.function.code.len() > LARGEST_BODY {
        return Ok(Vec::new());
    }
    let known: HashMap<u64, Symbol> = Symbol::all(code)
        .map(|it| (it.link(code).word(), it))
        .collect();
    let (mut units, mut machine_code) = (Vec::new(), Vec::new());
    for entry in Entry::ALL
        .into_iter()
        .filter(|&it| code.function.entry(it).is_some())
    {
        let (function, links, exits) =
            translate::unit(code, Start::Entry(entry), Mode::AHEAD_OF_TIME);
        let symbols = links.words().map(|word| known.get(&word).copied());
        let symbols = symbols
            .collect::<Option<_>>()
            .ok_or("the code needs a link that has no symbol")?;
        let offset = machine_code.len().next_multiple_of(ALIGNMENT);
        machine_code.resize(offset, 0);
        machine_code.extend(Jit::current().backend.compile_now(0, function).code?);
        units.push(StoredUnit {
            entry,
            offset,
            symbols,
            snapshots: exits.snapshots,
            guards: exits.guards,
        });
    }
    let described = postcard::to_allocvec(&units).map_err(|cause| cause.to_string())?;
    Ok([described, machine_code].concat())
}

/// Installs what [`compile`] gave.
pub(crate) fn restore(jit: &Jit, code: &'static Code, stored: &[u8]) -> Option<()> {
    let (units, machine_code) = postcard::take_from_bytes::<Vec<StoredUnit>>(stored).ok()?;
    let machine_code = MachineCode::load(machine_code).ok()?;
    perf_map::note(machine_code.bytes(), || {
        describe(code, Start::Entry(Entry::Call))
    });
    for unit in units {
        let mut exits = Exits::new(code, Start::Entry(unit.entry));
        (exits.snapshots, exits.guards, exits.is_stored) = (unit.snapshots, unit.guards, true);
        let links = Links::of(unit.symbols.iter().map(|symbol| symbol.link(code))).seal(exits);
        machine_code.install(unit.offset, code.unit(unit.entry), links);
        jit.restored
            .borrow_mut()
            .push((code.unit(unit.entry), links));
    }
    stats::count(Counter::StoredBodies);
    Some(())
}

impl Jit {
    /// Stored code records no types. So once any of it is hot, all of it goes back to the
    /// interpreter, where it and its callees get the profiles that the optimiser needs.
    pub(crate) fn retire_stored(&self) {
        for (unit, links) in self.restored.take() {
            unit.withdraw(links.as_ptr());
        }
    }
}

/// The triple of this machine.
pub fn target() -> String {
    target_lexicon::HOST.to_string()
}

/// The features that code for a CPU may use, with spaces between them.
pub fn features(cpu: Cpu) -> String {
    let flags = backend::isa(cpu).map_or(Vec::new(), |isa| isa.isa_flags());
    let used = flags.iter().filter(|flag| flag.as_bool() == Some(true));
    Vec::from_iter(used.map(|flag| flag.name)).join(" ")
}

/// Whether this machine can run an artifact's code.
pub fn can_run(artifact: &Artifact) -> bool {
    let own = Jit::current()
        .host_features
        .get_or_init(|| features(Cpu::Native));
    let is_present = |feature| own.split(' ').any(|it| it == feature);
    artifact.target == target() && artifact.cpu.split_whitespace().all(is_present)
}

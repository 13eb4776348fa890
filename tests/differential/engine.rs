//! Runs a program in one way, on an engine of its own, and records all that can be observed of it.

use std::cell::RefCell;
use std::io::Write;
use std::path::Path;
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use psjit::top_level;
use psjit_core::artifact::{self, Artifact, Bodies, File};
use psjit_core::command::{Call, Command};
use psjit_core::error::{Flow, Result, record};
use psjit_core::frame::machine::Interrupt;
use psjit_core::pipeline::{Output, Sink};
use psjit_core::script::ScriptBlock;
use psjit_core::tiering::Tier;
use psjit_core::value::Value;
use psjit_core::{host, pipeline, scope};
use psjit_frontend::Source;
use psjit_jit::stats::{self, Counter};
use psjit_jit::stored;

/// Run after the program, so that what is still allocated is what nothing should hold.
const CLEAN_UP: &str = "Remove-Variable a, b, x, y, t, o, h, k, g, q, r, ns, vs, log, all, splat -Force -ErrorAction Ignore; $Error.Clear()";

/// Where the program seems to be.
const FOLDER: &str = "/differential";
const FILE: &str = "program.ps1";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Source(Tier),
    Artifact,
}

pub struct Outcome {
    /// The objects and errors in order, a line each, and then how the program ended.
    pub transcript: String,
    pub live_blocks: isize,
    /// How many of those may be constants of native code.
    pub constants: isize,
    /// How many of them may be the texts of names.
    pub names: isize,
}

#[derive(Clone, Default)]
struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Transcript {
    fn line(&self, text: &str) {
        self.0.borrow_mut().extend(text.bytes().chain([b'\n']));
    }
}

/// A value with its exact type, which printing it would hide.
fn describe(value: &Value, depth: u32) -> String {
    let list = |items: &mut dyn Iterator<Item = Value>, len: usize| {
        let shown = items
            .take(if depth == 0 { 0 } else { 6 })
            .map(|it| describe(&it, depth - 1));
        format!(
            "{}#{len}({})",
            value.type_name(),
            shown.collect::<Vec<_>>().join(", ")
        )
    };
    let text = if let Some(array) = value.as_array() {
        list(
            &mut (0..array.len()).rev().filter_map(|at| array.get(at)),
            array.len(),
        )
    } else if let Some(table) = value.as_table() {
        list(&mut table.iter().flat_map(<[Value; 2]>::from), table.len())
    } else if let Some(object) = value.as_object() {
        list(&mut object.values(), object.values().count())
    } else if let Some(ty) = value.as_type() {
        ty.full_name().into()
    } else if value.is_null() {
        format!("{:?}", value.tag())
    } else if value.tag() == psjit_core::value::Tag::Decimal {
        format!("{:?}d", psjit_core::convert::to_string(value).ok())
    } else {
        format!("{value:?}")
    };
    if value.is_wrapped() {
        format!("wrapped {text}")
    } else {
        text
    }
}

fn dot_source(block: ScriptBlock, out: Output) -> Result<()> {
    let call = top_level::call(Command::Function { name: None, block }, Vec::new());
    pipeline::run(
        vec![Call {
            is_dotted: true,
            ..call
        }],
        None,
        out,
    )
}

/// An artifact of the program, with compiled bodies if the way wants them.
fn artifact_of(text: String, way: Way) -> Vec<u8> {
    let bodies = (way == Way::Artifact).then(|| {
        let share = stored::compile_script(Source::anonymous(&text), &Default::default(), 0, 1);
        let share = share.expect("a valid program compiles");
        Bodies::new(share.facts, share.records).expect("it is small")
    });
    let file = File {
        bytes: text.into(),
        is_included: false,
        bodies,
    };
    let mut artifact = Artifact::new(FILE.into(), stored::target(), Default::default());
    artifact.files.insert(FILE.into(), file);
    artifact.encode()
}

fn open(artifact: Vec<u8>) -> Result<ScriptBlock> {
    let path = Path::new(FOLDER).join("program.psjm");
    let entry = artifact::mount(&path, artifact::load(&path, Ok(artifact.into()))?)?;
    ScriptBlock::from_file(&entry)
}

fn run_here(artifact: Vec<u8>) -> Outcome {
    host::forbid_prompts();
    let transcript = Transcript::default();
    host::redirect(Box::new(transcript.clone()), Box::new(transcript.clone()));
    let sink = |item: Value| {
        transcript.line(&describe(&item, 3));
        Ok(())
    };
    let sink: &dyn Sink = &sink;
    let result = open(artifact).and_then(|block| {
        scope::make_main(&block);
        dot_source(block, Output::to(&sink))
    });
    if let Err(unwind) = result {
        match *unwind.0 {
            Flow::Exit(code) => transcript.line(&format!("exit {code}")),
            Flow::Error(_) => record::report(unwind),
            _ => transcript.line("left by a jump"),
        }
    }
    let _ = ScriptBlock::parse(Source::anonymous(CLEAN_UP))
        .and_then(|it| dot_source(it, Output::to(&sink)));
    let _ = host::flush();
    Outcome {
        transcript: String::from_utf8_lossy(&transcript.0.take()).into(),
        live_blocks: live_blocks(),
        constants: stats::get(Counter::HeapConstants) as isize,
        names: psjit_core::name::count() as isize,
    }
}

fn live_blocks() -> isize {
    #[cfg(debug_assertions)]
    return psjit_core::value::heap::live_blocks();
    #[cfg(not(debug_assertions))]
    0
}

/// Does something on a new engine. `None` means that it has panicked, or taken longer than it may.
fn on_engine<R: Send + 'static>(
    tier: Tier,
    patience: Duration,
    work: impl FnOnce() -> R + Send + 'static,
) -> Option<R> {
    let (sender, receiver) = mpsc::channel();
    let options = psjit_jit::Options {
        tier,
        ..Default::default()
    };
    let interrupt = Box::leak(Box::new(Interrupt::new()));
    let engine = top_level::spawn(options, interrupt, move || sender.send(work()).ok())
        .expect("a thread can be started");
    let outcome = receiver.recv_timeout(patience).ok()?;
    engine.join().ok().map(|_| outcome)
}

pub fn run(text: &str, way: Way, patience: Duration) -> Option<Outcome> {
    let text = text.to_owned();
    match way {
        Way::Source(tier) => on_engine(tier, patience, move || run_here(artifact_of(text, way))),
        Way::Artifact => {
            let artifact = on_engine(Tier::Auto, patience, move || artifact_of(text, way))?;
            on_engine(Tier::Auto, patience, || run_here(artifact))
        }
    }
}

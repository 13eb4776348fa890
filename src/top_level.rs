//! What the program and [`Engine`](crate::Engine) share: starting an engine thread, and running
//! code in its global scope. This is no part of the public API.

use std::io;
use std::rc::Rc;
use std::thread::{self, JoinHandle};

use psjit_core::command::{Argument, Call, Command};
use psjit_core::error::Result;
use psjit_core::frame::machine::{self, Interrupt};
use psjit_core::pipeline::{self, Output};
use psjit_core::scope::Scope;
use psjit_core::script::{Origin, Script, ScriptBlock};
use psjit_frontend::Span;

/// Only the pages that a recursion reaches are ever committed.
const STACK_SIZE: usize = 256 << 20;

const ENGINE: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("PSJIT_BUILD"));

/// Starts an engine, which is a thread.
pub fn spawn<R: Send + 'static>(
    options: psjit_jit::Options,
    interrupt: &'static Interrupt,
    run: impl FnOnce() -> R + Send + 'static,
) -> io::Result<JoinHandle<R>> {
    let thread = thread::Builder::new().name("psjit".into());
    thread.stack_size(STACK_SIZE).spawn(move || {
        machine::start(STACK_SIZE, interrupt);
        psjit_core::artifact::name_engine(ENGINE);
        psjit_dotnet::install();
        psjit_commands::install();
        psjit_jit::install(options);
        run()
    })
}

/// A call that the host makes, and so has no place in any script.
pub fn call(command: Command, arguments: Vec<Argument>) -> Call {
    let script = match command.block() {
        Some(block) => block.body().script.clone(),
        None => Scope::global().body().script.clone(),
    };
    let span = Span::default();
    Call::new(command, arguments, Origin { script, span })
}

/// Texts that run one after another in the global scope, as the lines at a prompt do.
#[derive(Default)]
pub struct Dialogue {
    /// The earlier texts whose classes, enums and namespaces the next one sees.
    definers: Vec<Rc<Script>>,
}

impl Dialogue {
    pub fn run(&mut self, block: ScriptBlock, out: Output) -> Result<()> {
        let script = block.body().script.clone();
        script.track_status();
        self.definers.retain(|known| !Rc::ptr_eq(known, &script));
        for definer in &self.definers {
            script.note_dot_source(definer);
        }
        let inherited = script.dotted.borrow().len();
        let dotted = Call {
            is_dotted: true,
            ..call(Command::Function { name: None, block }, Vec::new())
        };
        let result = pipeline::run(vec![dotted], None, out);
        let has_loaded = script.dotted.borrow().len() > inherited;
        if has_loaded || !script.namespaces.is_empty() || !script.types.borrow().is_empty() {
            self.definers.push(script);
        }
        result
    }

    /// Lets later texts see the types of a script that ran before the dialogue began.
    pub fn follow(&mut self, script: Rc<Script>) {
        self.definers.push(script);
    }
}

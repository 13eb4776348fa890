//! The `psjit` program.

use std::process::ExitCode;

use psjit_core::command::{Argument, Call, Command};
use psjit_core::error::{Flow, Result, record};
use psjit_core::frame::machine;
use psjit_core::script::{Origin, ScriptBlock};
use psjit_core::tiering::Tier;
use psjit_core::value::Value;
use psjit_core::{host, location, pipeline, scope};
use psjit_frontend::Source;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const STACK_SIZE: usize = 256 << 20;

fn run(arguments: &[String]) -> Result<()> {
    if arguments
        .iter()
        .any(|it| it.eq_ignore_ascii_case("-noninteractive"))
    {
        host::forbid_prompts();
    }
    let mut rest = arguments
        .iter()
        .filter(|it| !["-noprofile", "-noninteractive", "-file"].contains(&&*it.to_lowercase()));
    let block = match rest.next().map_or("", String::as_str) {
        "-c" | "-Command" => ScriptBlock::parse(Source::anonymous(
            rest.by_ref().cloned().collect::<Vec<_>>().join(" "),
        ))?,
        path => ScriptBlock::from_file(&location::resolve(path))?,
    };
    scope::make_main(&block);
    let argument = |text: &String| match text.strip_prefix('-') {
        Some(name) => Argument::Parameter {
            name: name.into(),
            value: None,
        },
        None => Argument::Value(Value::from(text.as_str())),
    };
    let origin = Origin {
        script: block.body().script.clone(),
        span: Default::default(),
    };
    let command = Command::Function { name: None, block };
    let call = Call {
        command,
        written_name: None,
        is_dotted: true,
        arguments: rest.map(argument).collect(),
        redirections: Vec::new(),
        origin,
    };
    host::with_default_output(|out| pipeline::run(vec![call], None, out))
}

fn main() -> ExitCode {
    let engine = std::thread::Builder::new()
        .stack_size(STACK_SIZE)
        .spawn(|| {
            machine::set_stack_size(STACK_SIZE);
            psjit_dotnet::install();
            psjit_commands::install();
            let tier = match std::env::var("PSJIT_TIER").as_deref() {
                Ok("interpret") => Tier::Interpret,
                Ok("eager") => Tier::Eager,
                Ok("stress") => Tier::Stress,
                _ => Tier::Auto,
            };
            let listing = match std::env::var("PSJIT_EMIT").as_deref() {
                Ok("clif") => Some(psjit_jit::Listing::Clif),
                Ok("asm") => Some(psjit_jit::Listing::Assembly),
                _ => None,
            };
            psjit_jit::install(psjit_jit::Options {
                tier,
                listing,
                disabled: Vec::new(),
            });
            let code = match run(&std::env::args().skip(1).collect::<Vec<_>>()) {
                Ok(()) => 0,
                Err(unwind) => match *unwind.0 {
                    Flow::Exit(code) => code,
                    Flow::Error(_) => {
                        record::report(unwind);
                        1
                    }
                    _ => 0,
                },
            };
            let _ = host::flush();
            if std::env::var_os("PSJIT_STATS").is_some() {
                eprint!("{}", psjit_jit::stats::report());
            }
            std::process::exit(code)
        });
    let _ = engine.map(std::thread::JoinHandle::join);
    ExitCode::FAILURE
}

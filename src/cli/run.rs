//! Runs a file, a command or standard input, and works out the exit code that `pwsh` would give.

use std::io::{self, IsTerminal};
use std::path::Path;

use psjit::top_level::{self, Dialogue};
use psjit_core::command::{Argument, Command};
use psjit_core::error::{Flow, Result, record};
use psjit_core::script::{Automatic, ScriptBlock};
use psjit_core::value::Value;
use psjit_core::{artifact, enumerate, host, location, pipeline, scope, script, status};
use psjit_frontend::{ParseError, Source};

use super::compile::standalone;
use super::options::{Options, Program};
use super::{FAILURE, INTERRUPTED, SUCCESS, complain, refuse, repl, script_arguments, signals};

/// How a script, or one line of a dialogue, came to its end.
#[derive(Clone, Copy)]
pub enum Ending {
    /// The next line may run. If there is none, this is the exit code.
    Finished(i32),
    Cancelled,
    Exit(i32),
}

impl Ending {
    /// Reports an error that nothing caught. `code` is for a run that reached its end.
    fn of(result: Result<()>, code: impl FnOnce() -> i32) -> Ending {
        let ending = match result {
            Ok(()) => Ending::Finished(code()),
            Err(unwind) => match *unwind.0 {
                Flow::Exit(code) => Ending::Exit(code),
                // With no Ctrl-C behind it, the output has gone away.
                Flow::Interrupt => Ending::Exit(SUCCESS),
                Flow::Error(_) => {
                    record::report(unwind);
                    status::set_succeeded(false);
                    Ending::Finished(FAILURE)
                }
                // A `break` or `continue` outside any loop ends the script quietly.
                _ => Ending::Finished(SUCCESS),
            },
        };
        if signals::take() {
            Ending::Cancelled
        } else {
            ending
        }
    }

    fn code(self) -> i32 {
        match self {
            Ending::Finished(code) | Ending::Exit(code) => code,
            Ending::Cancelled => INTERRUPTED,
        }
    }
}

fn code_of_status() -> i32 {
    if status::succeeded() {
        SUCCESS
    } else {
        FAILURE
    }
}

pub fn run(program: &Program, options: &Options) -> i32 {
    if options.forbids_prompts {
        host::forbid_prompts();
    }
    // A script's path is relative to where psjit was started, whatever location it then runs in.
    let start = location::current();
    if let Some(directory) = &options.working_directory {
        match location::resolve(directory) {
            path if path.is_dir() => location::set_current(path),
            _ => complain(&format!("there is no directory '{directory}' to start in")),
        }
    }
    let mut dialogue = Dialogue::default();
    let ending = match program {
        Program::File {
            path: written,
            arguments,
        } => {
            let path = location::normalize(&start.join(written.replace('\\', "/")));
            if !path.exists() || path.is_dir() {
                return refuse(&format!("there is no script file '{written}'"));
            }
            let result = main_script(&path).and_then(|command| {
                let block = command.block().expect("the main command is script code");
                dialogue.follow(block.body().script.clone());
                run_main(command, arguments, options)
            });
            Ending::of(result, || SUCCESS)
        }
        Program::Command { text, arguments } => {
            let result = ScriptBlock::parse(Source::anonymous(text)).and_then(|block| {
                block.body().script.track_status();
                dialogue.follow(block.body().script.clone());
                run_main(Command::Function { name: None, block }, arguments, options)
            });
            Ending::of(result, code_of_status)
        }
        Program::StandardInput | Program::Unnamed => return converse(dialogue, options),
    };
    if options.stays_open {
        converse(dialogue, options)
    } else {
        ending.code()
    }
}

/// The script in a file, whatever its extension, or in an artifact or this very program.
fn main_script(path: &Path) -> Result<Command> {
    match standalone::own_path() {
        Some(program) => Command::of_entry(&standalone::open(&program)?),
        None if artifact::is_artifact(path) => Command::of_file(path),
        None => Ok(Command::Script {
            path: path.into(),
            block: ScriptBlock::from_file(path)?,
        }),
    }
}

/// Runs the script whose variables are the global ones.
fn run_main(command: Command, words: &[String], options: &Options) -> Result<()> {
    let block = command.block().expect("the main command is script code");
    if options.emits_ir {
        emit_ir(block);
    }
    scope::make_main(block);
    let arguments: Vec<Argument> = match words {
        [] => Vec::new(),
        _ => script_arguments::read(words, &*command.signature()?),
    };
    // Standard input is left for `[Console]` and child programs, unless the script names `$input`.
    let reads_input = block
        .body()
        .code()
        .function
        .automatic(Automatic::Input)
        .is_some();
    let lines = (reads_input && !io::stdin().is_terminal()).then(|| {
        enumerate::wrap(enumerate::from_fn(|| {
            Ok(host::read_line()?.map(Value::from))
        }))
    });
    let call = top_level::call(command, arguments);
    host::with_default_output(|out| pipeline::run(vec![call], lines.as_ref(), out))
}

fn converse(dialogue: Dialogue, options: &Options) -> i32 {
    if io::stdin().is_terminal() {
        repl::run(dialogue, options)
    } else {
        run_standard_input(dialogue, options)
    }
}

fn emit_ir(block: &ScriptBlock) {
    let body = block.body();
    host::write_error(&psjit_ir::printer::script(
        &body.whole_tree(),
        &body.script.source,
    ));
}

/// Runs one entry of a dialogue, and prints its output.
pub fn run_entry(dialogue: &mut Dialogue, text: &str, options: &Options) -> Ending {
    let result = ScriptBlock::parse(Source::anonymous(text)).and_then(|block| {
        if options.emits_ir {
            emit_ir(&block);
        }
        host::with_default_output(|out| dialogue.run(block, out))
    });
    Ending::of(result, code_of_status)
}

/// Whether more lines could make a statement of this text.
pub fn is_incomplete(text: &str) -> bool {
    let features = script::enabled_features();
    let parsed = psjit_frontend::parse(
        &Source::anonymous(text),
        psjit_frontend::Options { features },
    );
    parsed.is_err_and(|errors| errors.iter().all(|error: &ParseError| error.incomplete))
}

/// Runs each line as it arrives, as a prompt would: an error ends only its own line.
fn run_standard_input(mut dialogue: Dialogue, options: &Options) -> i32 {
    let mut code = SUCCESS;
    while let Some(text) = read_entry() {
        if text.trim().is_empty() {
            continue;
        }
        match run_entry(&mut dialogue, &text, options) {
            Ending::Finished(latest) => code = latest,
            ending => return ending.code(),
        }
    }
    code
}

/// A statement that spans lines goes on to an empty one, since an `else` or `catch` may follow.
fn read_entry() -> Option<String> {
    let read_line = || host::read_line().ok().flatten();
    let mut text = read_line()?;
    if is_incomplete(&text) {
        while let Some(line) = read_line() {
            if line.is_empty() && !is_incomplete(&text) {
                break;
            }
            text.push('\n');
            text.push_str(&line);
        }
    }
    Some(text)
}

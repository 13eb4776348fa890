//! The command line: from the process's arguments to its exit code.

mod bench;
mod check;
mod compile;
mod completions;
mod json;
mod options;
mod profile;
mod repl;
mod run;
mod script_arguments;
mod signals;
mod watchdog;

use std::os::unix::process::CommandExt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use options::{Options, Request};
use psjit::top_level;
use psjit_core::error::Result;
use psjit_core::variables::POWERSHELL_VERSION;
use psjit_core::{host, script};

const SUCCESS: i32 = 0;
const FAILURE: i32 = 1;
/// What `pwsh` exits with for a bad flag or a missing script.
const BAD_USAGE: i32 = 64;
/// A defect in psjit itself.
const INTERNAL_ERROR: i32 = 70;
/// As `timeout` gives.
const TIMED_OUT: i32 = 124;
const INTERRUPTED: i32 = 130;
/// As when the kernel ends a process for its memory.
const OUT_OF_MEMORY: i32 = 137;

pub fn main() -> ! {
    // All the arguments of a built program are its script's.
    let built = compile::standalone::own_path().map(|path| ["-File".into(), path.into_os_string()]);
    let words = built
        .into_iter()
        .flatten()
        .chain(std::env::args_os().skip(1));
    let words = words.map(|word| word.to_string_lossy().into_owned());
    let options = match Options::parse(words.collect(), |name| std::env::var(name).ok()) {
        Ok(options) => options,
        Err(message) => exit(refuse(&message)),
    };
    if let Request::Login(words) = &options.request {
        exit(log_in(words));
    }
    if let Err(message) = options.limits.enforce() {
        exit(refuse(&message));
    }
    let engine = top_level::spawn(options.jit.clone(), &signals::INTERRUPT, move || {
        let served = catch_unwind(AssertUnwindSafe(|| serve(&options)));
        exit(served.unwrap_or(INTERNAL_ERROR))
    });
    if let Err(cause) = engine {
        complain(&format!("cannot start the engine: {cause}"));
        exit(FAILURE);
    }
    signals::watch()
}

fn serve(options: &Options) -> i32 {
    script::enable_features(options.features.clone());
    let code = match &options.request {
        Request::Run(program) if let Some(settings) = &options.profile => {
            profile::run(program, options, settings)
        }
        Request::Help => print(include_str!("help.txt")),
        Request::Version => print(&(version() + "\n")),
        Request::Completions(shell) => print(&completions::script(*shell)),
        Request::Check(paths) => check::run(paths, options.format),
        Request::Bench { path, arguments } => bench::run(path, arguments, options),
        Request::Compile(job) => compile::run(job, options),
        Request::Inspect(path) => compile::inspect::run(path),
        Request::Run(program) => run::run(program, options),
        Request::Login(_) => unreachable!("a login shell starts no engine"),
    };
    if options.prints_stats && matches!(options.request, Request::Run(_) | Request::Compile(_)) {
        host::write_error(&psjit_jit::stats::report());
    }
    watchdog::breach().map_or(code, |breach| {
        complain(&breach.message);
        breach.code
    })
}

fn version() -> String {
    format!(
        "psjit {} (PowerShell {POWERSHELL_VERSION})",
        env!("CARGO_PKG_VERSION")
    )
}

/// Starts psjit again under a login shell, which reads the user's profile into the environment.
fn log_in(words: &[String]) -> i32 {
    let cause = std::env::current_exe().map(|program| {
        let mut shell = std::process::Command::new("/bin/sh");
        shell.args(["-l", "-c", r#"exec "$0" "$@""#]);
        shell.arg(program).args(words).exec()
    });
    let (Ok(cause) | Err(cause)) = cause;
    complain(&format!("cannot start a login shell: {cause}"));
    FAILURE
}

/// Writes to standard output. A failure is remembered by the host, for [`exit`].
fn print(text: &str) -> i32 {
    let _: Result<()> = host::write(text);
    SUCCESS
}

fn complain(message: &str) {
    host::write_error(&format!("psjit: {message}\n"));
}

fn refuse(message: &str) -> i32 {
    complain(message);
    BAD_USAGE
}

/// Flushes the output and ends the process. Freeing the script's heap would only cost time, so no
/// destructor runs.
fn exit(code: i32) -> ! {
    let _: Result<()> = host::flush();
    let has_lost_output = code == SUCCESS && host::has_failed();
    signal_hook::low_level::exit(if has_lost_output { FAILURE } else { code })
}

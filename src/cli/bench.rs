//! `psjit bench`: times a script in each tier, as whole processes, and shows where the time goes.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use psjit_core::script::Script;
use psjit_core::value::Value;
use psjit_frontend::Source;
use psjit_frontend::visit::{Node, Walk};
use psjit_ir::lower::{self, BodyKind};
use psjit_jit::stats::Counter;

use super::options::{Format, Options, PASSES, TIERS};
use super::{FAILURE, INTERRUPTED, SUCCESS, complain, json, print, refuse, signals};

const DEFAULT_RUNS: usize = 5;
const PHASES: [&str; 5] = ["parse", "lower", "optimise", "cranelift", "run"];

/// One way to run the script.
struct Contender {
    name: String,
    program: PathBuf,
    flags: Vec<String>,
    /// Whether Cranelift has a thread of its own, so that its time is no part of the run's.
    compiles_aside: bool,
    runs: Vec<Run>,
}

/// All times in this file are in milliseconds.
struct Run {
    time: f64,
    /// Standard output and the exit code.
    answer: (Vec<u8>, Option<i32>),
    /// In the order of [`Counter::ALL`]. `pwsh` has none.
    counters: Option<Vec<u64>>,
}

pub fn run(path: &str, arguments: &[String], options: &Options) -> i32 {
    let Ok(bytes) = std::fs::read(path) else {
        return refuse(&format!("there is no script file '{path}'"));
    };
    let Some(front_end) = time_front_end(Path::new(path), &bytes, options) else {
        complain(&format!(
            "'{path}' has syntax errors; 'psjit check' lists them"
        ));
        return FAILURE;
    };
    let contenders = match race(path, arguments, options) {
        Ok(contenders) => contenders,
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return INTERRUPTED,
        Err(cause) => {
            complain(&format!("cannot start a run: {cause}"));
            return FAILURE;
        }
    };
    let report = Report {
        contenders,
        front_end,
    };
    match options.format {
        Format::Text => _ = print(&report.table()),
        Format::Json => json::print(report.document(path)),
    }
    if report.dissenters().is_empty() {
        SUCCESS
    } else {
        FAILURE
    }
}

fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64() * 1000.0)
}

/// The time to parse the script, and to lower every body in it. Neither depends on the tier.
fn time_front_end(path: &Path, bytes: &[u8], options: &Options) -> Option<[f64; 2]> {
    let source = Source::from_bytes(Some(path.into()), bytes.into());
    let features = options.features.clone();
    let (root, parsing) =
        timed(|| psjit_frontend::parse(&source, psjit_frontend::Options { features }));
    let root = root.ok()?;
    let script = Script::new(source, &root);
    let lower_body = |node| {
        match node {
            Node::ScriptBlock(body) if std::rc::Rc::ptr_eq(body, &root) => {
                drop(lower::body(body, &BodyKind::Script, script.context()));
            }
            Node::ScriptBlock(body) => {
                drop(lower::body(body, &BodyKind::Function, script.context()))
            }
            _ => {}
        }
        Walk::Descend
    };
    let ((), lowering) = timed(|| Node::ScriptBlock(&root).walk(lower_body));
    Some([parsing, lowering])
}

/// Every tier, then the default tier without each pass that was named, and then `pwsh`.
fn contenders(options: &Options) -> io::Result<Vec<Contender>> {
    let program = std::env::current_exe()?;
    let ours = |name: String, tier: &str, more: &[&str]| {
        let flags = ["--stats", "--tier", tier]
            .into_iter()
            .chain(more.iter().copied());
        let features = options
            .enabled
            .iter()
            .map(|name| format!("--enable={name}"));
        Contender {
            name,
            program: program.clone(),
            flags: flags.map(String::from).chain(features).collect(),
            compiles_aside: tier == "auto",
            runs: Vec::new(),
        }
    };
    let tiers = TIERS.iter().map(|&(tier, _)| ours(tier.into(), tier, &[]));
    let disabled = PASSES
        .iter()
        .filter(|(_, pass)| options.jit.disabled.contains(pass));
    let without =
        disabled.map(|&(pass, _)| ours(format!("no {pass}"), "auto", &["--disable-pass", pass]));
    let pwsh = psjit_core::command::find_in_path("pwsh")
        .next()
        .map(|program| Contender {
            name: "pwsh".into(),
            program,
            flags: Vec::new(),
            compiles_aside: false,
            runs: Vec::new(),
        });
    Ok(tiers.chain(without).chain(pwsh).collect())
}

/// The contenders take turns, so that a change in the machine's load falls on all alike.
fn race(path: &str, arguments: &[String], options: &Options) -> io::Result<Vec<Contender>> {
    let mut contenders = contenders(options)?;
    for _ in 0..options.runs.map_or(DEFAULT_RUNS, usize::from) {
        for contender in &mut contenders {
            let mut command = Command::new(&contender.program);
            command.args(&contender.flags).env_remove("PSJIT_EMIT");
            command
                .args(["-NoProfile", "-NonInteractive", "-File", path])
                .args(arguments);
            let (output, time) = timed(|| command.stdin(Stdio::null()).output());
            if signals::take() {
                return Err(io::ErrorKind::Interrupted.into());
            }
            let output = output?;
            contender.runs.push(Run {
                time,
                counters: read_counters(&String::from_utf8_lossy(&output.stderr)),
                answer: (output.stdout, output.status.code()),
            });
        }
    }
    for contender in &mut contenders {
        contender
            .runs
            .sort_by(|left, right| left.time.total_cmp(&right.time));
    }
    Ok(contenders)
}

/// What `--stats` printed, after whatever the script wrote to standard error.
fn read_counters(errors: &str) -> Option<Vec<u64>> {
    let read = |counter: &Counter| {
        let (_, rest) = errors.rsplit_once(&format!("{} ", counter.name()))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    Counter::ALL.iter().map(read).collect()
}

impl Contender {
    fn median(&self) -> &Run {
        &self.runs[(self.runs.len() - 1) / 2]
    }

    fn range(&self) -> (f64, f64) {
        (self.runs[0].time, self.runs[self.runs.len() - 1].time)
    }

    fn counter(&self, counter: Counter) -> Option<u64> {
        Some(self.median().counters.as_ref()?[counter as usize])
    }

    /// The end of a loop that was compiled alone is no failed guard.
    fn exits(&self) -> Option<u64> {
        let is_exit =
            |it: &&Counter| it.name().starts_with("exit.") && **it != Counter::ExitLoopEnd;
        Counter::ALL
            .iter()
            .filter(is_exit)
            .map(|&it| self.counter(it))
            .sum()
    }

    /// The time of each of [`PHASES`]. The run is all that is left, so it includes start-up.
    fn phases(&self, [parse, lower]: [f64; 2]) -> Option<[f64; 5]> {
        let optimise = self.counter(Counter::TranslationMicroseconds)? as f64 / 1000.0;
        let cranelift = self.counter(Counter::CraneliftMicroseconds)? as f64 / 1000.0;
        let waited = if self.compiles_aside { 0.0 } else { cranelift };
        let run = self.median().time - parse - lower - optimise - waited;
        Some([parse, lower, optimise, cranelift, run.max(0.0)])
    }
}

struct Report {
    contenders: Vec<Contender>,
    front_end: [f64; 2],
}

impl Report {
    /// Those with a run whose answer was not the interpreter's.
    fn dissenters(&self) -> Vec<&str> {
        let answer = &self.contenders[0].median().answer;
        let differs = |it: &&Contender| it.runs.iter().any(|run| run.answer != *answer);
        self.contenders
            .iter()
            .filter(differs)
            .map(|it| &*it.name)
            .collect()
    }

    fn table(&self) -> String {
        let headings = ["", "median", "min..max"].into_iter().chain(PHASES);
        let mut rows = vec![
            headings
                .chain(["code bytes", "exits"])
                .map(String::from)
                .collect::<Vec<_>>(),
        ];
        for contender in &self.contenders {
            let (fastest, slowest) = contender.range();
            let median = format!("{:.1}", contender.median().time);
            let mut row = vec![
                contender.name.clone(),
                median,
                format!("{fastest:.1}..{slowest:.1}"),
            ];
            let phases = contender.phases(self.front_end).into_iter().flatten();
            row.extend(phases.map(|time| format!("{time:.2}")));
            let counts = [contender.counter(Counter::CodeBytes), contender.exits()];
            row.extend(counts.iter().flatten().map(u64::to_string));
            rows.push(row);
        }
        let width = |column| {
            rows.iter()
                .filter_map(|row| row.get(column))
                .map(String::len)
                .max()
                .unwrap_or(0)
        };
        let mut text = String::new();
        for row in &rows {
            text += &format!("{:1$}", row[0], width(0));
            for (column, cell) in row.iter().enumerate().skip(1) {
                text += &format!("  {cell:>0$}", width(column));
            }
            text.push('\n');
        }
        let reference = &self.contenders[0];
        text += &format!("\nMilliseconds, over {} runs each. ", reference.runs.len());
        if reference.median().answer.1 != Some(SUCCESS) {
            text += "The script's exit code is not 0. ";
        }
        text + &match self.dissenters().join(", ").as_str() {
            "" => "The outputs agree.\n".into(),
            names => format!("The output differs from the interpreter's in: {names}.\n"),
        }
    }

    fn document(&self, path: &str) -> Value {
        let dissenters = self.dissenters();
        let time = |time: f64| Value::from((time * 1000.0).round() / 1000.0);
        let result = |it: &Contender| {
            let phases = it.phases(self.front_end);
            let phases = phases.map(|times| json::object(PHASES.into_iter().zip(times.map(time))));
            let counters = it.median().counters.as_ref().map(|counts| {
                let names = Counter::ALL.iter().map(|counter| counter.name());
                json::object(names.zip(counts.iter().copied().map(Value::from)))
            });
            json::object([
                ("name", it.name.as_str().into()),
                ("agrees", (!dissenters.contains(&&*it.name)).into()),
                ("exit_code", it.median().answer.1.into()),
                ("median_ms", time(it.median().time)),
                (
                    "times_ms",
                    json::list(it.runs.iter().map(|run| time(run.time))),
                ),
                ("phases_ms", phases.into()),
                ("code_bytes", it.counter(Counter::CodeBytes).into()),
                ("exits", it.exits().into()),
                ("counters", counters.into()),
            ])
        };
        json::object([
            ("script", path.into()),
            ("outputs_agree", dissenters.is_empty().into()),
            ("results", json::list(self.contenders.iter().map(result))),
        ])
    }
}

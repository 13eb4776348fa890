//! The child process that runs programs, so that a crash or a hang is a verdict like any other.
//!
//! A request is a line with the ways to compare and a program. The answer is a line too.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use psjit_core::tiering::Tier;
use rustix::process::{Resource, Rlimit, setrlimit};

use crate::engine::{self, Outcome, Way};

pub const FLAG: &str = "--worker";
pub const WAYS: [Way; 4] = [
    Way::Source(Tier::Stress),
    Way::Source(Tier::Eager),
    Way::Source(Tier::Auto),
    Way::Artifact,
];
const INTERPRETED: Way = Way::Source(Tier::Interpret);
/// Engines never free their code, so a process serves only so many.
const REQUESTS_PER_PROCESS: u32 = 10;
const MOST_MEMORY: u64 = 3 << 29;
/// The compiler may lower a body that never runs, with its few constants. A leak in a loop takes more.
const SPARE_BLOCKS: isize = 3;
const PATIENCE: Duration = Duration::from_secs(15);

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub way: Way,
    /// `differs`, `leaks` or `crashes`.
    pub kind: String,
    pub detail: String,
}

fn compare(expected: &Outcome, found: &Outcome) -> Option<String> {
    let lines = |outcome: &Outcome| -> Vec<String> {
        outcome
            .transcript
            .lines()
            .chain(["the end"])
            .map(Into::into)
            .collect()
    };
    let mut pairs = lines(expected).into_iter().zip(lines(found)).enumerate();
    if let Some((line, (expected, found))) = pairs.find(|(_, (a, b))| a != b) {
        return Some(format!(
            "differs at line {line}: {found:.200} instead of {expected:.200}"
        ));
    }
    let for_compiling = found.constants + (found.names - expected.names).max(0);
    let extra = found.live_blocks - for_compiling - expected.live_blocks;
    (extra > SPARE_BLOCKS).then(|| format!("leaks {extra} blocks"))
}

/// The worker's side: a line for each way that a request names, empty if all is well.
pub fn serve() {
    let limit = Rlimit {
        current: Some(MOST_MEMORY),
        maximum: Some(MOST_MEMORY),
    };
    setrlimit(Resource::Data, limit).expect("a limit can be lowered");
    for request in std::io::stdin().lines().map_while(Result::ok) {
        let (ways, program) = request.split_once('\t').expect("a request has two fields");
        let run =
            |way| engine::run(program, way, PATIENCE).unwrap_or_else(|| std::process::exit(1));
        let expected = run(INTERPRETED);
        println!();
        for way in WAYS
            .into_iter()
            .filter(|way| ways.contains(&format!("{way:?}")))
        {
            println!("{}", compare(&expected, &run(way)).unwrap_or_default());
        }
    }
}

struct Process {
    child: Child,
    answers: BufReader<ChildStdout>,
    requests: u32,
}

impl Process {
    fn start() -> Process {
        let mut child = Command::new(std::env::current_exe().expect("the test has a path"))
            .arg(FLAG)
            .env("RUST_BACKTRACE", "0")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the test can start itself");
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        Process {
            child,
            answers,
            requests: 0,
        }
    }

    /// The next answer, or how the process died.
    fn answer(&mut self) -> Result<String, String> {
        let mut line = String::new();
        if self.answers.read_line(&mut line).is_ok_and(|len| len > 0) {
            return Ok(line.trim_end().into());
        }
        let _ = self
            .child
            .stderr
            .as_mut()
            .expect("it is piped")
            .read_to_string(&mut line);
        let status = self.child.wait().expect("it is our child");
        Err(format!(
            "crashes or hangs, {status} {:.400}",
            line.trim().lines().take(2).collect::<Vec<_>>().join(" ")
        ))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[derive(Default)]
pub struct Worker(Option<Process>);

impl Worker {
    /// Compares some of [`WAYS`] with the interpreter.
    pub fn check(&mut self, program: &str, ways: &[Way]) -> Option<Fault> {
        let mut process = self
            .0
            .take()
            .filter(|it| it.requests < REQUESTS_PER_PROCESS)
            .unwrap_or_else(Process::start);
        process.requests += 1;
        let input = process.child.stdin.as_mut().expect("it is piped");
        // A worker that has died says so in place of its answer.
        let _ = input.write_all(format!("{ways:?}\t{program}\n").as_bytes());
        for &way in [INTERPRETED].iter().chain(ways) {
            let answer = process.answer().unwrap_or_else(|death| death);
            if let Some((kind, detail)) = answer.split_once(' ') {
                // The fault may have damaged the process, so it is not used again.
                return Some(Fault {
                    way,
                    kind: kind.into(),
                    detail: detail.into(),
                });
            }
        }
        self.0 = Some(process);
        None
    }
}

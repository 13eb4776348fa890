//! Runs one script in a process and a folder of its own, as the cases were recorded.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use libtest_mimic::Failed;
use rustix::process::{Pid, Signal, kill_process_group};

const ENGINE: &str = env!("CARGO_BIN_EXE_psjit");
/// Hidden, since cases list their folder.
const ARTIFACT: &str = ".case.psjm";
const TIME_LIMIT: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub struct Expected {
    pub output: String,
    /// Whether anything goes to standard error. The wording is ours, so it is not compared.
    pub has_errors: bool,
    pub code: i32,
}

#[derive(Debug)]
pub struct Outcome {
    pub output: String,
    pub error: String,
    /// `None` if a signal ended the process.
    pub code: Option<i32>,
}

pub fn run(script: &str, options: &[&str]) -> Result<Outcome, Failed> {
    run_in_folder(Some(script), options, &["case.ps1"])
}

/// Runs a script from its artifact. One that does not parse has none, and is run as it is.
pub fn run_compiled(script: &str) -> Result<Outcome, Failed> {
    let source = psjit_frontend::Source::anonymous(script);
    if psjit_frontend::parse(&source, Default::default()).is_err() {
        return run(script, &[]);
    }
    run_in_folder(Some(script), &[], &[ARTIFACT])
}

pub fn run_file(path: &Path, argument: &str) -> Result<Outcome, Failed> {
    run_in_folder(None, &[], &[&path.to_string_lossy(), argument])
}

fn run_in_folder(
    case: Option<&str>,
    options: &[&str],
    file_and_arguments: &[&str],
) -> Result<Outcome, Failed> {
    let home = tempfile::Builder::new().prefix("psjit").tempdir()?;
    let folder = home.path().join("case");
    fs::create_dir(&folder)?;
    if let Some(script) = case {
        fs::write(folder.join("case.ps1"), script)?;
    }
    if file_and_arguments == [ARTIFACT] {
        let mut compile = Command::new(ENGINE);
        compile.args(["compile", "case.ps1", "-o", ARTIFACT]);
        let ended = compile.current_dir(&folder).output()?;
        if !ended.status.success() {
            return Err(String::from_utf8_lossy(&ended.stderr).into());
        }
    }
    let child = Command::new(ENGINE)
        .args(options)
        .args(["-NoProfile", "-NonInteractive", "-File"])
        .args(file_and_arguments)
        .current_dir(folder)
        .env_clear()
        .envs([
            ("LANG", "en_US.UTF-8"),
            ("TZ", "UTC"),
            ("NO_COLOR", "1"),
            ("TERM", "dumb"),
        ])
        .envs([("PATH", "/usr/bin:/bin"), ("ENGINE", ENGINE)])
        .env("HOME", home.path())
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()?;

    let group = Pid::from_child(&child);
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(child.wait_with_output()));
    let Ok(finished) = receiver.recv_timeout(TIME_LIMIT) else {
        kill_process_group(group, Signal::KILL)?;
        return Err(format!("no answer in {TIME_LIMIT:?}").into());
    };
    let finished = finished?;
    Ok(Outcome {
        output: as_recorded(&finished.stdout),
        error: String::from_utf8_lossy(&finished.stderr).into(),
        code: finished.status.code(),
    })
}

/// A recording has whole lines, and `\xNN` for each byte that is not UTF-8.
fn as_recorded(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

impl Outcome {
    pub fn compare(&self, expected: &Expected) -> Result<(), Failed> {
        let difference = if self.output != expected.output {
            first_difference(&expected.output, &self.output)
        } else if self.code != Some(expected.code) {
            format!("expected exit code {}, got {:?}", expected.code, self.code)
        } else if self.error.is_empty() == expected.has_errors {
            let wanted = if expected.has_errors {
                "something"
            } else {
                "nothing"
            };
            format!("expected {wanted} on standard error")
        } else {
            return Ok(());
        };
        Err(format!("{difference}\n{}", self.error).into())
    }

    /// The sum of the counters that `--stats` printed whose names start so.
    pub fn counters(&self, prefix: &str) -> u64 {
        let lines = self.error.lines().filter(|line| line.starts_with(prefix));
        lines
            .filter_map(|line| line.rsplit(' ').next()?.parse::<u64>().ok())
            .sum()
    }
}

fn first_difference(expected: &str, got: &str) -> String {
    let pairs = expected.split('\n').zip(got.split('\n'));
    let index = pairs.take_while(|(left, right)| left == right).count();
    let [expected, got] =
        [expected, got].map(|text| text.split('\n').nth(index).unwrap_or("<end>"));
    format!(
        "line {}:\n  expected {expected:?}\n  got      {got:?}",
        index + 1
    )
}

//! What only a parent process can do to the program: signal it, and break its output.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

fn psjit(script: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_psjit"));
    command.args(["-Command", script]);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

#[test]
fn ctrl_c_runs_finally_and_clean_and_exits_with_130() {
    for tier in ["interpret", "auto", "eager", "stress"] {
        let script = "& {
            end {
                try { [Console]::Error.WriteLine('ready'); for () { $n++ } }
                catch { 'caught' }
                finally { Write-Host finally }
            }
            clean { Write-Host clean }
        }; 'after'";
        let mut child = psjit(script).env("PSJIT_TIER", tier).spawn().unwrap();
        let mut errors = BufReader::new(child.stderr.take().unwrap());
        errors.read_line(&mut String::new()).unwrap();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(
            String::from_utf8_lossy(&ended.stdout),
            "finally\nclean\n",
            "{tier}"
        );
        assert_eq!(ended.status.code(), Some(130), "{tier}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = psjit("for () { 'line' }").spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 5])
        .unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_write_is_reported() {
    for script in ["'lost'", "'lost'; exit 0", "for () { 'lost' }"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let ended = psjit(script).stdout(full).output().unwrap();
        assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write"));
        assert_eq!(ended.status.code(), Some(1));
    }
}

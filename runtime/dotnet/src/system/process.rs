//! `System.Diagnostics.Process`, as the kernel reports on one under `/proc`.

use std::fs;

use psjit_core::error::exceptions;
use psjit_core::text::time::TimeSpan;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};
use rustix::time::{ClockId, clock_gettime};

pub static PROCESS: TypeDef = TypeDef::class("System.Diagnostics.Process")
    .implements("IDisposable")
    .members(members);

/// The kernel counts processor time in hundredths of a second.
const TICKS_IN_A_CLOCK_TICK: i64 = 100_000;

/// A process's id.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Process(pub i32);

impl NativeObject for Process {}

impl From<Process> for Value {
    fn from(process: Process) -> Value {
        Value::native(PROCESS.ty(), process)
    }
}

impl Process {
    pub fn current() -> Process {
        Process(std::process::id() as i32)
    }

    pub fn find(id: i32) -> Option<Process> {
        Some(Process(id)).filter(|process| process.statistic(1).is_some())
    }

    pub fn all() -> impl Iterator<Item = Process> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok().map(Process))
    }

    pub fn name(&self) -> String {
        self.report("comm").trim_end().into()
    }

    fn report(&self, file: &str) -> String {
        fs::read_to_string(format!("/proc/{}/{file}", self.0)).unwrap_or_default()
    }

    /// A number in `stat`, counted from after the name.
    fn statistic(&self, index: usize) -> Option<i64> {
        self.report("stat")
            .rsplit_once(')')?
            .1
            .split_whitespace()
            .nth(index)?
            .parse()
            .ok()
    }

    /// One of the kernel's figures, in bytes.
    pub(super) fn memory(&self, figure: &str) -> i64 {
        let status = self.report("status");
        let line = status
            .lines()
            .find_map(|line| line.strip_prefix(figure)?.strip_prefix(':'));
        let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<i64>().ok());
        kilobytes.unwrap_or(0) * 1024
    }

    fn processor_time(&self) -> TimeSpan {
        if *self == Process::current() {
            let time = clock_gettime(ClockId::ProcessCPUTime);
            return TimeSpan(time.tv_sec * 10_000_000 + time.tv_nsec / 100);
        }
        let user_and_kernel = [11, 12]
            .into_iter()
            .filter_map(|index| self.statistic(index));
        TimeSpan(user_and_kernel.sum::<i64>() * TICKS_IN_A_CLOCK_TICK)
    }
}

pub(super) fn executable() -> String {
    std::env::current_exe()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn members(m: &mut Members) {
    let ty = m.ty();
    m.static_method("GetCurrentProcess(): Self", Process::current);
    m.static_method("GetProcessById(Int32): Self", |id: i32| {
        Process::find(id)
            .ok_or_else(|| exceptions::ARGUMENT.error(format!("No process has the id {id}.")))
    });
    m.static_method(
        "GetProcesses(): Self[]; GetProcessesByName(String): Self[]",
        move |name: Option<&Str>| {
            let is_wanted = |process: &Process| {
                name.is_none_or(|name| process.name().eq_ignore_ascii_case(&name.to_str()))
            };
            Array::of(ty.array(), Process::all().filter(is_wanted))
        },
    );
    m.property("Id: Int32", |this: &Process| this.0);
    m.property("Name: String", Process::name);
    m.property("ProcessName: String", Process::name);
    m.property("Path: String", |this: &Process| {
        fs::read_link(format!("/proc/{}/exe", this.0))
            .ok()
            .map(|path| path.display().to_string())
    });
    m.property("CommandLine: String", |this: &Process| {
        this.report("cmdline")
            .trim_end_matches('\0')
            .replace('\0', " ")
    });
    m.property("Parent: Self", |this: &Process| {
        Process::find(this.statistic(1)? as i32)
    });
    m.property("SessionId: Int32", |this: &Process| {
        this.statistic(3).unwrap_or(0) as i32
    });
    m.property("HasExited: Boolean", |this: &Process| {
        Process::find(this.0).is_none()
    });
    m.property("TotalProcessorTime: TimeSpan", Process::processor_time);
    m.property("CPU: Double", |this: &Process| {
        this.processor_time().ticks() as f64 / 1e7
    });
    for (signature, figure) in [
        ("WorkingSet64: Int64", "VmRSS"),
        ("WS: Int64", "VmRSS"),
        ("PeakWorkingSet64: Int64", "VmHWM"),
        ("PrivateMemorySize64: Int64", "VmData"),
        ("VirtualMemorySize64: Int64", "VmSize"),
    ] {
        m.property(signature, move |this: &Process| this.memory(figure));
    }
    m.method("ToString(): String", |this: &Process| {
        format!("System.Diagnostics.Process ({})", this.name())
    });
    // Every figure is read afresh, and nothing is held open.
    m.method("Refresh(): Void; Dispose(): Void", |_: &Value| ());
}

//! `System.Diagnostics.Process`, for the process that the script runs in.

use psjit_core::error::Unwind;
use psjit_core::text::time::TimeSpan;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Object, Value};
use rustix::time::{ClockId, clock_gettime};

use crate::io::path;

pub static PROCESS: TypeDef = TypeDef::class("System.Diagnostics.Process")
    .implements("IDisposable")
    .members(members);

pub fn current() -> Value {
    Object::new(PROCESS.ty().shape(), []).into()
}

pub(super) fn executable() -> String {
    std::env::current_exe()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// One of the kernel's figures for this process, in bytes.
pub(super) fn memory(figure: &str) -> i64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix(figure)?.strip_prefix(':'));
    line.and_then(|line| line.split_whitespace().next()?.parse::<i64>().ok())
        .unwrap_or(0)
        * 1024
}

fn processor_time() -> TimeSpan {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    TimeSpan(time.tv_sec * 10_000_000 + time.tv_nsec / 100)
}

fn members(m: &mut Members) {
    m.static_method("GetCurrentProcess(): Self", current);
    m.static_method("GetProcessById(Int32): Self", |id: u32| {
        (id == std::process::id())
            .then(current)
            .ok_or_else(|| Unwind::unsupported("looking at other processes"))
    });
    m.property("Id: Int32", |_: &Value| std::process::id() as usize);
    for signature in ["Name: String", "ProcessName: String"] {
        m.property(signature, |_: &Value| {
            path::file_name(&executable()).to_owned()
        });
    }
    m.property("Path: String", |_: &Value| executable());
    m.property("HasExited: Boolean", |_: &Value| false);
    m.property("TotalProcessorTime: TimeSpan", |_: &Value| processor_time());
    m.property("CPU: Double", |_: &Value| {
        processor_time().ticks() as f64 / 1e7
    });
    for (signature, figure) in [
        ("WorkingSet64: Int64", "VmRSS"),
        ("WS: Int64", "VmRSS"),
        ("PeakWorkingSet64: Int64", "VmHWM"),
        ("PrivateMemorySize64: Int64", "VmData"),
        ("VirtualMemorySize64: Int64", "VmSize"),
    ] {
        m.property(signature, move |_: &Value| memory(figure));
    }
    // Every figure is read afresh, and nothing is held open.
    m.method("Refresh(): Void; Dispose(): Void", |_: &Value| ());
}

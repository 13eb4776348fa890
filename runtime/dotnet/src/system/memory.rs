//! `System.GC`. Values are freed as their last reference goes, so only cycles are left to collect.

use psjit_core::types::{Members, TypeDef};
use psjit_core::value::cycles;

use super::process;

pub static GC: TypeDef = TypeDef::class("System.GC").members(members);

fn members(m: &mut Members) {
    m.static_method("Collect(): Void; Collect(Int32): Void", cycles::collect);
    m.static_method(
        "WaitForPendingFinalizers(): Void; KeepAlive(Object): Void; SuppressFinalize(Object): Void",
        || (),
    );
    m.static_method("GetTotalMemory(Boolean): Int64", |collects: bool| {
        if collects {
            cycles::collect();
        }
        process::Process::current().memory("RssAnon")
    });
}

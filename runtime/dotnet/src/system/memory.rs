//! `System.GC`. Values are freed as their last reference goes, so there is never a backlog to collect.

use psjit_core::types::{Members, TypeDef};

use super::process;

pub static GC: TypeDef = TypeDef::class("System.GC").members(members);

fn members(m: &mut Members) {
    m.static_method(
        "Collect(): Void; Collect(Int32): Void; WaitForPendingFinalizers(): Void; KeepAlive(Object): Void;
         SuppressFinalize(Object): Void",
        || (),
    );
    m.static_method("GetTotalMemory(Boolean): Int64", || {
        process::Process::current().memory("RssAnon")
    });
}

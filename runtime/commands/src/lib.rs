//! The cmdlets and output formatting of psjit.
//!
//! [`psjit_core::command::cmdlet`] describes how to write one.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

mod data;
mod files;
mod format;
mod object;
pub mod property;
mod session;
mod text;
mod write;

use psjit_core::command::Cmdlet;
use psjit_core::types::{self, Library};

static REGISTRY: &[&[&Cmdlet]] = &[
    object::CMDLETS,
    write::CMDLETS,
    text::CMDLETS,
    data::CMDLETS,
    format::CMDLETS,
    files::CMDLETS,
    session::CMDLETS,
];

/// The types of the objects that cmdlets make.
static LIBRARIES: &[&Library] = &[
    &object::LIBRARY,
    &object::TYPE_DATA_LIBRARY,
    &data::LIBRARY,
    &files::LIBRARY,
    &format::style::LIBRARY,
    &property::LIBRARY,
    &session::LIBRARY,
    &text::LIBRARY,
];

/// Gives this thread's engine its cmdlets.
pub fn install() {
    Cmdlet::install(REGISTRY);
    format::install();
    LIBRARIES.iter().copied().for_each(types::install);
}

//! The .NET types of psjit. Each folder has a library that lists its types.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

pub mod collections;
pub mod drawing;
pub mod identifiers;
pub mod io;
pub mod linq;
pub mod net;
pub mod numerics;
mod range_check;
pub mod reflection;
pub mod security;
pub mod syntax;
pub mod system;
pub mod text;
pub mod time;
mod value_type;
pub mod xml;

use psjit_core::types::{self, Library};

static LIBRARIES: &[&Library] = &[
    // One for each folder.
    &collections::LIBRARY,
    &collections::tuple::LIBRARY,
    &drawing::LIBRARY,
    &identifiers::LIBRARY,
    &io::COMPRESSION,
    &io::LIBRARY,
    &linq::LIBRARY,
    &net::LIBRARY,
    &numerics::LIBRARY,
    &reflection::LIBRARY,
    &syntax::LIBRARY,
    &syntax::NODES,
    &system::LIBRARY,
    &security::LIBRARY,
    &security::hash_algorithm::LIBRARY,
    &text::LIBRARY,
    &text::encoding::LIBRARY,
    &time::LIBRARY,
    &xml::LIBRARY,
    &xml::NODES,
];

/// Makes the types known to this thread's engine.
pub fn install() {
    LIBRARIES.iter().copied().for_each(types::install);
}

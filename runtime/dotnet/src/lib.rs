//! The .NET types of psjit. Each folder has a library that lists its types.

pub mod collections;
pub mod drawing;
pub mod linq;
pub mod numerics;
pub mod reflection;
pub mod security;
pub mod text;

use psjit_core::types::{self, Library};

static LIBRARIES: &[&Library] = &[
    // One for each folder.
    &collections::LIBRARY,
    &collections::tuple::LIBRARY,
    &drawing::LIBRARY,
    &linq::LIBRARY,
    &reflection::LIBRARY,
];

/// Makes the types known to this thread's engine.
pub fn install() {
    LIBRARIES.iter().copied().for_each(types::install);
}

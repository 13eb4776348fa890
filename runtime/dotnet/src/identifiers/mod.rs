//! Values that name things: GUIDs and versions.

pub mod guid;
pub mod semantic_version;
pub mod version;

use psjit_core::types::Library;

pub static LIBRARY: Library = Library::of(&[
    &guid::GUID,
    &semantic_version::SEMANTIC_VERSION,
    &version::VERSION,
]);

//! Types as objects, and the members that all objects and enums have.

mod activator;
mod object;

use psjit_core::types::{self, Library};

pub static LIBRARY: Library = Library {
    types: &[&activator::ACTIVATOR],
    extensions: &[(&types::OBJECT, object::members)],
};

//! JSON text to values and back, each in one pass with no tree in between.

mod layout;
pub mod reader;
mod scalar;
pub mod schema;
pub mod writer;

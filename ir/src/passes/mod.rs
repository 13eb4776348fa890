//! Analyses of lowered functions.

mod dataflow;
pub mod inference;
pub mod liveness;
pub mod validate;

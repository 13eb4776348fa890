//! Analyses of lowered functions.

pub mod inference;
pub mod liveness;

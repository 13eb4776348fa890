//! Numbers, the mathematics on them, and their conversions.

pub mod generator;

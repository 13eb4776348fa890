//! The values, language rules and interpreter of psjit.

pub mod sort;
pub mod text;

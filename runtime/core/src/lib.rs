//! The values, language rules and interpreter of psjit.

pub mod text;

//! The values, language rules and interpreter of psjit.
//!
//! An engine is a thread: its heap, names, types and scopes are that thread's, so no function
//! takes a context, and nothing is locked.
//!
//! This crate is internal to psjit, and may change in any release. Embed `psjit::Engine` instead.

pub mod artifact;
pub mod binder;
pub mod classes;
pub mod command;
pub mod convert;
pub mod drives;
pub mod enumerate;
pub mod environment;
pub mod error;
pub mod frame;
pub mod hints;
pub mod host;
pub mod interpreter;
pub mod location;
pub mod members;
pub mod modules;
pub mod name;
pub mod operators;
pub mod pipeline;
pub mod prepare;
mod recent;
pub mod sampling;
pub mod scope;
pub mod script;
pub mod sort;
pub mod status;
pub mod streams;
pub mod text;
pub mod tiering;
pub mod types;
pub mod value;
pub mod variables;

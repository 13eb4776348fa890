//! Runs PowerShell 7 scripts as native code, without .NET.
//!
//! An [`Engine`] evaluates text, calls functions and exchanges plain [`Value`]s with its host:
//!
//! ```
//! use psjit::{Engine, Value};
//!
//! let mut engine = Engine::new()?;
//! engine.eval("function Get-Area($Width, $Height) { $Width * $Height }")?;
//! assert_eq!(engine.call("Get-Area", [6.into(), 7.into()])?, [Value::Int(42)]);
//! # Ok::<(), psjit::Error>(())
//! ```
//!
//! What this page shows is the whole of psjit's stable API. The `psjit-*` crates are internal.

#![warn(missing_docs)]

mod engine;
#[doc(hidden)]
pub mod top_level;

pub use engine::{Engine, Error, ScriptError, Streams, Value};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;

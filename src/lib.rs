//! Runs PowerShell 7 scripts as native code, without .NET.

#[doc(hidden)]
pub mod top_level;

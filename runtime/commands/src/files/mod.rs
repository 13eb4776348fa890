//! Cmdlets for files, paths and providers.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

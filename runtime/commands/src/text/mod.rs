//! Cmdlets for text and dates.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

//! Cmdlets that write to the streams.

mod write_output;

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[&write_output::CMDLET];

//! Output formatting, and the cmdlets that control it.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

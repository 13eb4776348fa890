//! Cmdlets that filter, reshape and inspect objects.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

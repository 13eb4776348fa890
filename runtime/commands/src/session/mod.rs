//! Cmdlets for variables, commands, modules and the session.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

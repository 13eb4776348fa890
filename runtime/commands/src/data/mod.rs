//! Cmdlets that convert objects to and from data formats.

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[];

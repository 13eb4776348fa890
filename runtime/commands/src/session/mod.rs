//! Cmdlets for variables, commands, modules and the session.

mod get_experimental_feature;
mod set_strict_mode;

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[&get_experimental_feature::CMDLET, &set_strict_mode::CMDLET];

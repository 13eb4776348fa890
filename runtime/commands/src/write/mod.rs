//! Cmdlets that write to the streams.

mod out_null;
mod write_debug;
mod write_error;
mod write_host;
mod write_information;
mod write_output;
mod write_progress;
mod write_verbose;
mod write_warning;

use psjit_core::command::Cmdlet;

pub static CMDLETS: &[&Cmdlet] = &[
    &write_output::CMDLET,
    &write_host::CMDLET,
    &out_null::CMDLET,
    &write_error::CMDLET,
    &write_warning::CMDLET,
    &write_verbose::CMDLET,
    &write_debug::CMDLET,
    &write_information::CMDLET,
    &write_progress::CMDLET,
];

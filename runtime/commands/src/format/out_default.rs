//! `Out-Default`

use psjit_core::command::{Cmdlet, Run};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Out-Default Microsoft.PowerShell.Commands.OutDefaultCommand
        -Transcript SwitchParameter unsupported
        -InputObject PSObject pipeline",
    summary: "Prints objects as the end of a script's pipeline does.",
    examples: &[("1, 2 | Out-Default", "1\n2")],
    run: Run::Stage(super::out_host::start),
};

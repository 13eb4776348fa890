//! `Out-Null`

use psjit_core::command::{Cmdlet, Run};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Out-Null Microsoft.PowerShell.Commands.OutNullCommand
        -InputObject PSObject pipeline",
    summary: "Discards its input.",
    examples: &[("1 | Out-Null; 2", "2")],
    run: Run::Each(|_| Ok(())),
};

//! `Write-Debug`

use psjit_core::command::{Cmdlet, Run};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Debug Microsoft.PowerShell.Commands.WriteDebugCommand
        -Message|Msg String position=0 mandatory pipeline allow-empty",
    summary: "Writes a message to the debug stream.",
    examples: &[("Write-Debug 'note' -Debug", "DEBUG: note")],
    run: Run::Each(|cx| cx.debug(cx.string("Message").unwrap_or_default())),
};

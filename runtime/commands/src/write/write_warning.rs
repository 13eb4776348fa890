//! `Write-Warning`

use psjit_core::command::{Cmdlet, Run};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Warning Microsoft.PowerShell.Commands.WriteWarningCommand
        -Message|Msg String position=0 mandatory pipeline allow-empty",
    summary: "Writes a message to the warning stream.",
    examples: &[("Write-Warning 'note'", "WARNING: note")],
    run: Run::Each(|cx| cx.warning(cx.string("Message").unwrap_or_default())),
};

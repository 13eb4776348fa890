//! `Write-Verbose`

use psjit_core::command::{Cmdlet, Run};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Verbose Microsoft.PowerShell.Commands.WriteVerboseCommand
        -Message|Msg String position=0 mandatory pipeline allow-empty",
    summary: "Writes a message to the verbose stream.",
    examples: &[("Write-Verbose 'note' -Verbose", "VERBOSE: note")],
    run: Run::Each(|cx| cx.verbose(cx.string("Message").unwrap_or_default())),
};

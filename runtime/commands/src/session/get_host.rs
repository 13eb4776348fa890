//! `Get-Host`

use psjit_core::command::{Cmdlet, Run};
use psjit_core::variables::host;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Host Microsoft.PowerShell.Commands.GetHostCommand",
    summary: "Gets the object that `$Host` holds.",
    examples: &[("(Get-Host).Name", "ConsoleHost")],
    run: Run::Each(|cx| cx.write(host::host())),
};

//! `Write-Output`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Output Microsoft.PowerShell.Commands.WriteOutputCommand
        -InputObject PSObject position=0 mandatory pipeline remaining allow-null allow-empty
        -NoEnumerate SwitchParameter",
    summary: "Writes objects to the pipeline.",
    examples: &[
        ("Write-Output 1 2", "1\n2"),
        ("Write-Output (1, 2) -NoEnumerate | % { $_.Count }", "2"),
    ],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let input = cx.input().unwrap_or_default();
    if cx.switch("NoEnumerate") {
        cx.write(input)
    } else {
        cx.emit(input)
    }
}

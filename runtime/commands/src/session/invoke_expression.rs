//! `Invoke-Expression`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::script;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Invoke-Expression Microsoft.PowerShell.Commands.InvokeExpressionCommand
        -Command String position=0 mandatory pipeline",
    summary: "Runs text as a script, in the current scope.",
    examples: &[("Invoke-Expression '$a = 6 * 7'; $a", "42")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let text = cx.string("Command").unwrap_or_default();
    script::evaluate(&text.to_str(), cx.output())
}

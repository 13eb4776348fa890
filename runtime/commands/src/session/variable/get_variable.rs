//! `Get-Variable`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

use super::{for_each, names, state};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Variable Microsoft.PowerShell.Commands.GetVariableCommand
        -Name String[] position=0 pipeline by-name not-empty
        -ValueOnly SwitchParameter
        -Include String[]
        -Exclude String[]
        -Scope String not-empty",
    summary: "Gets variables, or their values.",
    examples: &[("$a = 1; Get-Variable a -ValueOnly", "1")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    for_each(cx, names::scope(cx)?, |variable, _| {
        if cx.switch("ValueOnly") {
            cx.write(state(variable).get())
        } else {
            cx.write(variable)
        }
    })
}

//! `Remove-Variable`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::scope::Scope;

use super::{check_unprotected, for_each, names, state};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Remove-Variable Microsoft.PowerShell.Commands.RemoveVariableCommand ShouldProcess
        -Name String[] position=0 mandatory by-name
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -Scope String not-empty",
    summary: "Deletes variables from a scope.",
    examples: &[("$a = 1; Remove-Variable a; Test-Path variable:a", "False")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let scope = names::scope(cx)?.unwrap_or_else(Scope::current);
    for_each(cx, Some(scope), |variable, named| {
        let variable = state(variable);
        if !cx.should_process(&variable.name.to_str(), "Remove variable")? {
            return Ok(());
        }
        if let Err(error) = check_unprotected(cx, variable, "VariableNotRemovable") {
            return cx.error(error);
        }
        named
            .unwrap_or(scope)
            .remove_variable(Name::of(&variable.name));
        Ok(())
    })
}

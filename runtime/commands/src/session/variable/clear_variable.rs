//! `Clear-Variable`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::scope::Scope;
use psjit_core::value::{Str, Value};

use super::{check_unprotected, conclude, find, for_each, names, state};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Clear-Variable Microsoft.PowerShell.Commands.ClearVariableCommand ShouldProcess
        -Name String[] position=0 mandatory by-name
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -PassThru SwitchParameter
        -Scope String not-empty",
    summary: "Sets variables to `$null`.",
    examples: &[("$a = 1; Clear-Variable a; $null -eq $a", "True")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    for_each(cx, names::scope(cx)?, |variable, scope| {
        let name = &state(variable).name;
        if !cx.should_process(&name.to_str(), "Clear variable")? {
            return Ok(());
        }
        conclude(cx, clear(cx, name, scope.unwrap_or_else(Scope::current)))
    })
}

/// Like an assignment, clearing an outer variable makes a local one.
fn clear(cx: &Context, name: &Str, scope: Scope) -> Result<Value> {
    let Some(variable) = find(Name::of(name), Some(scope)) else {
        return Ok(super::create(cx, scope, name, Value::NULL));
    };
    check_unprotected(cx, state(&variable), "VariableNotWritable")?;
    state(&variable).force(Value::NULL)?;
    Ok(variable)
}

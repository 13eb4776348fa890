//! `New-Variable`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::name::Name;
use psjit_core::scope::Scope;

use super::{check_unprotected, check_visibility, conclude, create, find, names, qualified, state};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-Variable Microsoft.PowerShell.Commands.NewVariableCommand ShouldProcess
        -Name String position=0 mandatory by-name
        -Value Object position=1 pipeline by-name
        -Description String
        -Option ScopedItemOptions
        -Visibility SessionStateEntryVisibility (Public|Private)
        -Force SwitchParameter
        -PassThru SwitchParameter
        -Scope String not-empty",
    summary: "Makes a variable that the scope does not have yet.",
    examples: &[("New-Variable limit 3 -Option Constant; $limit", "3")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    check_visibility(cx)?;
    let (name, scope) = qualified(&cx.string("Name").unwrap_or_default(), names::scope(cx)?);
    let scope = scope.unwrap_or_else(Scope::current);
    let old = find(Name::of(&name), Some(scope));
    if old.is_some() && !cx.switch("Force") {
        let error = exceptions::SESSION_STATE.error(format!("${name} exists already."));
        let error = error.id("VariableAlreadyExists").target(name);
        return cx.error(error.category(Category::ResourceExists));
    }
    if !cx.should_process(&name.to_str(), "New variable")? {
        return Ok(());
    }
    let allowed = old.map_or(Ok(()), |old| {
        check_unprotected(cx, state(&old), "VariableNotWritable")
    });
    let value = cx.get("Value").unwrap_or_default().or_null();
    conclude(cx, allowed.map(|()| create(cx, scope, &name, value)))
}

//! `Clear-Item`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::value::Value;

use super::selection::{Selection, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Clear-Item Microsoft.PowerShell.Commands.ClearItemCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Force SwitchParameter
        -Filter String
        -Include String[]
        -Exclude String[]
        -Credential PSCredential unsupported",
    summary: "Clears the value of a variable, function or alias.",
    examples: &[("$v = 1; Clear-Item variable:v; $null -eq $v", "True")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::new(cx)?.each(cx, |item| {
        let Some(store) = item.store() else {
            return cx.error(item.not_supported("clear an item"));
        };
        if !cx.should_process(&format!("Item: {}", item.path), "Clear Item")? {
            return Ok(());
        }
        store
            .set(&item.path, &Value::NULL, protection(cx))
            .or_else(|error| cx.error(error))
    })
}

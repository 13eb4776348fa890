//! `Set-Item`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

use super::selection::{Selection, pass_through, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Set-Item Microsoft.PowerShell.Commands.SetItemCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Value Object position=1 pipeline by-name
        -Force SwitchParameter
        -PassThru SwitchParameter
        -Filter String
        -Include String[]
        -Exclude String[]
        -Credential PSCredential unsupported",
    summary: "Sets a variable, environment variable, function or alias.",
    examples: &[("Set-Item function:Get-One { 1 }; Get-One", "1")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let value = cx.get("Value").unwrap_or_default();
    for item in Selection::new(cx)?.required(cx, Selection::writable)? {
        match item.store() {
            None => cx.error(item.not_supported("set an item"))?,
            Some(store) if cx.should_process(&format!("Item: {}", item.path), "Set Item")? => {
                pass_through(cx, &item, store.set(&item.path, &value, protection(cx)))?;
            }
            Some(_) => {}
        }
    }
    Ok(())
}

//! `Set-ItemProperty`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::members;

use super::selection::{Selection, pass_through};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Set-ItemProperty Microsoft.PowerShell.Commands.SetItemPropertyCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Name|PSProperty String position=1 mandatory by-name
        -Value Object position=2 mandatory by-name allow-null
        -InputObject PSObject unsupported
        -PassThru SwitchParameter
        -Force SwitchParameter
        -Filter String
        -Include String[]
        -Exclude String[]
        -Credential PSCredential unsupported",
    summary: "Sets a property of a file or directory.",
    examples: &[("$f = New-TemporaryFile; Set-ItemProperty $f LastWriteTime 2020-01-02; (Get-Item $f).LastWriteTime.Year; Remove-Item $f", "2020")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let name = cx.get("Name").unwrap_or_default();
    Selection::new(cx)?.each(cx, |item| {
        if item.store().is_some() {
            return cx.error(item.not_supported("set properties"));
        }
        if !cx.should_process(&format!("Item: {}", item.path), "Set Property")? {
            return Ok(());
        }
        pass_through(
            cx,
            &item,
            members::set(&item.object(), &name, cx.get("Value").unwrap_or_default()),
        )
    })
}

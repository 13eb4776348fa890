//! `Clear-Content`

use std::fs::File;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::value::Value;
use psjit_dotnet::io::failure::AtPath;

use super::opening::with_force;
use super::selection::{Selection, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Clear-Content Microsoft.PowerShell.Commands.ClearContentCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Empties a file.",
    examples: &[(
        "$f = New-TemporaryFile; Set-Content $f a; Clear-Content $f; (Get-Item $f).Length; Remove-Item $f",
        "0",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::new(cx)?.each(cx, |item| {
        if !cx.should_process(&format!("Item: {}", item.path), "Clear Content")? {
            return Ok(());
        }
        let cleared = match item.store() {
            Some(store) => store.set(&item.path, &Value::NULL, protection(cx)),
            None => with_force(item.path.as_ref(), cx, || {
                File::create(&item.path).at_file(&item.path)
            })
            .map(drop)
            .map_err(|error| item.failed("ClearContent", error)),
        };
        cleared.or_else(|error| cx.error(error))
    })
}

//! `Convert-Path`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

use super::selection::Selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Convert-Path Microsoft.PowerShell.Commands.ConvertPathCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Force SwitchParameter",
    summary: "Gives the operating system's path for an existing item.",
    examples: &[("Convert-Path /usr/..", "/")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::of_paths(cx).each(cx, |item| cx.write(item.path))
}

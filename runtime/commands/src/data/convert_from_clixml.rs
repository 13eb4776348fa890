//! `ConvertFrom-CliXml`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

use super::clixml;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertFrom-CliXml Microsoft.PowerShell.Commands.ConvertFromClixmlCommand
        -InputObject String position=0 mandatory pipeline",
    summary: "Reads the objects in the text that ConvertTo-CliXml wrote.",
    examples: &[(
        "(@{ a = 2L } | ConvertTo-CliXml | ConvertFrom-CliXml).a -is [long]",
        "True",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let items = clixml::read(&cx.string("InputObject").unwrap_or_default().to_str())?;
    items.into_iter().try_for_each(|item| cx.write(item))
}

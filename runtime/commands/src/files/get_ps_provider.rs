//! `Get-PSProvider`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::text::Text;

use super::drive::{self, Provider};
use super::item;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-PSProvider Microsoft.PowerShell.Commands.GetPSProviderCommand
        -PSProvider String[] position=0 by-name",
    summary: "Lists the providers.",
    examples: &[("(Get-PSProvider File*).Name", "FileSystem")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let mut names = cx.strings("PSProvider");
    if names.is_empty() {
        names.push("*".into());
    }
    for name in names {
        if let Some(provider) = Provider::find(&name.to_str()) {
            cx.write(provider.object())?;
        } else if item::has_wildcards(&name.to_str()) {
            let pattern = item::pattern(&name)?;
            let mut found =
                Provider::all().filter(|provider| pattern.is_match(Text::Ascii(provider.name())));
            found.try_for_each(|provider| cx.write(provider.object()))?;
        } else {
            cx.error(drive::no_provider(&name.to_str()))?;
        }
    }
    Ok(())
}

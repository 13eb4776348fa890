//! `Remove-Alias`

use psjit_core::command::{Cmdlet, Context, Run, aliases};
use psjit_core::error::Result;
use psjit_core::name::Name;
use psjit_core::scope::{Namespace, Options, Scope};

use super::{not_found, refusal};
use crate::session::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Remove-Alias Microsoft.PowerShell.Commands.RemoveAliasCommand default=Default
        -Name String[] position=0 mandatory pipeline by-name
        -Scope String
        -Force SwitchParameter",
    summary: "Deletes aliases.",
    examples: &[("Remove-Alias gci -Force; Test-Path alias:gci", "False")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let wanted = names::scope(cx)?;
    for name in cx.strings("Name") {
        let found = aliases::locate(wanted.unwrap_or_else(Scope::current), &name);
        match found.filter(|(scope, _)| wanted.is_none_or(|wanted| wanted == *scope)) {
            None => cx.error(not_found(&name))?,
            Some((_, alias))
                if alias.options.has(Options::CONSTANT)
                    || alias.options.has(Options::READ_ONLY) && !cx.switch("Force") =>
            {
                cx.error(refusal(
                    &name,
                    "AliasNotRemovable",
                    "is read-only or constant",
                ))?;
            }
            Some((scope, _)) => {
                scope.undefine(Namespace::Aliases, Name::of(&name));
                if scope == Scope::global() {
                    aliases::remove(&name.to_str());
                }
            }
        }
    }
    Ok(())
}

//! `Get-Alias`

use psjit_core::command::info::CommandInfo;
use psjit_core::command::{Cmdlet, Context, Run, aliases};
use psjit_core::error::Result;
use psjit_core::scope::{Namespace, Scope};
use psjit_core::text::patterns::Patterns;

use crate::session::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Alias Microsoft.PowerShell.Commands.GetAliasCommand default=Default
        -Name String[] position=0 pipeline by-name not-empty in Default
        -Exclude String[]
        -Scope String
        -Definition String[] not-empty in Definition",
    summary: "Gets aliases, by their names or by what they stand for.",
    examples: &[("(Get-Alias gci).Definition", "Get-ChildItem")],
    run: Run::Each(process),
};

/// The aliases of one scope, or else all that are visible, in order.
pub fn all(scope: Option<Scope>) -> Vec<CommandInfo> {
    let scopes = scope.map_or_else(|| Scope::current().outward().collect(), |scope| vec![scope]);
    let defined = scopes
        .iter()
        .flat_map(|scope| scope.definitions(Namespace::Aliases));
    let mut found: Vec<_> = defined.map(|alias| CommandInfo::of(&alias)).collect();
    if scopes.contains(&Scope::global()) {
        found.extend(aliases::all().map(|alias| CommandInfo::of(&aliases::definition(alias))));
    }
    names::sort_unique(&mut found, CommandInfo::name);
    found
}

fn process(cx: &Context) -> Result<()> {
    let aliases = all(names::scope(cx)?);
    let excluded = names::patterns(cx, "Exclude")?.unwrap_or_default();
    let (wanted, key): (_, fn(&CommandInfo) -> _) = if cx.has("Definition") {
        (cx.strings("Definition"), CommandInfo::definition)
    } else {
        (names::given_or_all(cx), CommandInfo::name)
    };
    for name in wanted {
        let pattern = Patterns::new([&name])?;
        let mut found = aliases
            .iter()
            .filter(|alias| pattern.matches(&key(alias)))
            .peekable();
        if found.peek().is_none() && !names::is_pattern(&name) {
            cx.error(super::not_found(&name))?;
        }
        for alias in found.filter(|alias| !excluded.matches(&alias.name())) {
            cx.write(alias.clone())?;
        }
    }
    Ok(())
}

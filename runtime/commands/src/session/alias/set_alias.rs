//! `Set-Alias` and `New-Alias`

use psjit_core::command::info::CommandInfo;
use psjit_core::command::{Cmdlet, Context, Run, aliases};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::scope::{Definition, Meaning, Options, Scope};

use super::refusal;
use crate::session::names;

macro_rules! declaration {
    ($heading:literal) => {
        concat!(
            $heading,
            " ShouldProcess
            -Name String position=0 mandatory by-name
            -Value String position=1 mandatory by-name
            -Description String
            -Option ScopedItemOptions
            -PassThru SwitchParameter
            -Scope String not-empty
            -Force SwitchParameter"
        )
    };
}

pub static SET: Cmdlet = Cmdlet {
    declaration: declaration!("Set-Alias Microsoft.PowerShell.Commands.SetAliasCommand"),
    summary: "Gives a command another name.",
    examples: &[("Set-Alias say Write-Output; say 1", "1")],
    run: Run::Each(|cx| define(cx, |_| Ok(()))),
};

pub static NEW: Cmdlet = Cmdlet {
    declaration: declaration!("New-Alias Microsoft.PowerShell.Commands.NewAliasCommand"),
    summary: "Gives a command another name, which must not be in use.",
    examples: &[("New-Alias say Write-Output; say 1", "1")],
    run: Run::Each(|cx| {
        define(cx, |old| {
            if cx.switch("Force") {
                return Ok(());
            }
            let error = exceptions::SESSION_STATE
                .error(format!("The alias '{}' exists already.", old.name));
            let error = error.id("AliasAlreadyExists").target(&old.name);
            Err(error.category(Category::ResourceExists))
        })
    }),
};

fn define(cx: &Context, may_replace: impl Fn(&Definition) -> Result<()>) -> Result<()> {
    let scope = names::scope(cx)?.unwrap_or_else(Scope::current);
    let alias = Definition {
        name: cx.string("Name").unwrap_or_default(),
        meaning: Meaning::Alias(cx.string("Value").unwrap_or_default()),
        options: names::options(cx).unwrap_or_default(),
        description: cx.string("Description").unwrap_or_default(),
    };
    if let Some((owner, old)) = aliases::locate(scope, &alias.name)
        && (owner == scope || old.options.has(Options::ALL_SCOPE))
        && let Err(error) = may_replace(&old).and_then(|()| check_options(cx, &old, alias.options))
    {
        return cx.error(error);
    }
    if !cx.should_process(&alias.name.to_str(), "Set alias")? {
        return Ok(());
    }
    let info = CommandInfo::of(&alias);
    scope.define(alias);
    if cx.switch("PassThru") {
        cx.write(info)
    } else {
        Ok(())
    }
}

fn check_options(cx: &Context, old: &Definition, new: Options) -> Result<()> {
    let (id, reason) = if old.options.has(Options::CONSTANT)
        || old.options.has(Options::READ_ONLY) && !cx.switch("Force")
    {
        ("AliasNotWritable", "is read-only or constant")
    } else if new.has(Options::CONSTANT) {
        (
            "AliasCannotBeMadeConstant",
            "exists already, so it cannot become constant",
        )
    } else if old.options.has(Options::ALL_SCOPE) && !new.has(Options::ALL_SCOPE) {
        (
            "AliasAllScopeOptionCannotBeRemoved",
            "must keep its AllScope option",
        )
    } else {
        return Ok(());
    };
    Err(refusal(&old.name, id, reason))
}

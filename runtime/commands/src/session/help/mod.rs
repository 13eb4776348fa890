//! `Get-Help`: the help in a command's comments, or a cmdlet's summary and examples.

mod comments;
mod page;

use psjit_core::command::info::CommandInfo;
use psjit_core::command::{Cmdlet, Command, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::text::patterns::Patterns;
use psjit_core::types::TypeDef;
use psjit_core::value::Str;

use page::{Detail, Page};
pub use page::{HELP_INFO, text};

use super::{get_command, names};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Help Microsoft.PowerShell.Commands.GetHelpCommand default=AllUsersView
        -Name String position=0 by-name not-empty
        -Detailed SwitchParameter mandatory in DetailedView
        -Full SwitchParameter in AllUsersView
        -Examples SwitchParameter mandatory in Examples
        -Parameter String[] mandatory in Parameters
        -Path String unsupported
        -Category String[] unsupported
        -Component String[] unsupported
        -Functionality String[] unsupported
        -Role String[] unsupported
        -Online SwitchParameter unsupported",
    summary: "Describes a cmdlet, or a function or script from its comments.",
    examples: &[(
        "function f { <# .SYNOPSIS\nDoes nothing. #> }; (Get-Help f).Synopsis",
        "Does nothing.",
    )],
    run: Run::Each(process),
};

static HELP_NOT_FOUND: TypeDef =
    TypeDef::class("Microsoft.PowerShell.Commands.HelpNotFoundException")
        .extends(&exceptions::SYSTEM);

fn process(cx: &Context) -> Result<()> {
    let name = cx.string("Name").unwrap_or_else(|| "Get-Help".into());
    let commands = find(&name)?;
    if commands.is_empty() && !names::is_pattern(&name) {
        let error = HELP_NOT_FOUND.error(format!("There is no help for '{name}'."));
        return cx.error(
            error
                .id("HelpNotFound")
                .category(Category::ResourceUnavailable),
        );
    }
    let detail = if cx.switch("Full") {
        Detail::Full
    } else if cx.switch("Detailed") {
        Detail::Detailed
    } else if cx.switch("Examples") {
        Detail::Examples
    } else {
        Detail::Brief
    };
    for command in commands {
        let page = Page::of(command)?;
        let Some(wanted) = names::patterns(cx, "Parameter")? else {
            cx.write(page.object(detail))?;
            continue;
        };
        let parameters = page.parameters(|name| wanted.matches(name));
        if parameters.is_empty() {
            let error = exceptions::PS_ARGUMENT.error(format!("'{name}' has no such parameter."));
            cx.error(error.id("NoParmsFound").category(Category::InvalidArgument))?;
        }
        cx.emit(parameters)?;
    }
    Ok(())
}

fn find(name: &Str) -> Result<Vec<Command>> {
    if !names::is_pattern(name) {
        let found = Command::find(name)?.filter(|command| !matches!(command, Command::Program(_)));
        return Ok(found.into_iter().collect());
    }
    let pattern = Patterns::new([name])?;
    let matching = get_command::in_memory()
        .into_iter()
        .filter(|info| pattern.matches(&info.name()));
    let commands = matching.filter_map(|info| match info {
        CommandInfo::Command(command) => Some(command),
        CommandInfo::Alias { .. } => None,
    });
    Ok(commands.collect())
}

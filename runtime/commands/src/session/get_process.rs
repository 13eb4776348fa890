//! `Get-Process`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::text::patterns::Patterns;
use psjit_core::types::TypeDef;
use psjit_core::value::Value;
use psjit_dotnet::system::process::Process;

use super::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Process Microsoft.PowerShell.Commands.GetProcessCommand default=Name
        -Name|ProcessName String[] position=0 by-name not-empty in Name
        -Id|PID Int32[] mandatory by-name in Id
        -InputObject Object[] unsupported
        -IncludeUserName SwitchParameter unsupported
        -Module SwitchParameter unsupported
        -FileVersionInfo|FV|FVI SwitchParameter unsupported",
    summary: "Gets the processes that are running on this computer.",
    examples: &[("(Get-Process -Id $PID).Id -eq $PID", "True")],
    run: Run::Each(process),
};

static NOT_FOUND: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.ProcessCommandException")
    .extends(&exceptions::SYSTEM);

fn process(cx: &Context) -> Result<()> {
    let missing = |id: &str, wanted: String, target: Value| {
        let error = NOT_FOUND.error(format!("No process has the {wanted}."));
        cx.error(
            error
                .id(id)
                .category(Category::ObjectNotFound)
                .target(target),
        )
    };
    let mut found = Vec::new();
    for id in cx.list("Id").iter().filter_map(Value::as_i32) {
        match Process::find(id) {
            Some(process) => found.push(process),
            None => missing("NoProcessFoundForGivenId", format!("id {id}"), id.into())?,
        }
    }
    for name in if cx.has("Id") {
        Vec::new()
    } else {
        names::given_or_all(cx)
    } {
        let (pattern, before) = (Patterns::new([&name])?, found.len());
        found.extend(Process::all().filter(|process| pattern.matches(&process.name().into())));
        if found.len() == before && !names::is_pattern(&name) {
            missing(
                "NoProcessFoundForGivenName",
                format!("name '{name}'"),
                name.into(),
            )?;
        }
    }
    found.sort_by_cached_key(|process| (process.name().to_lowercase(), process.0));
    found.dedup();
    found.into_iter().try_for_each(|process| cx.write(process))
}

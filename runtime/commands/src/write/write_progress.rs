//! `Write-Progress`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::streams::Action;
use psjit_core::{host, name, scope};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Progress Microsoft.PowerShell.Commands.WriteProgressCommand
        -Activity String position=0
        -Status String position=1 not-empty
        -Id Int32 position=2 range=0..
        -PercentComplete Int32 range=-1..100
        -SecondsRemaining Int32
        -CurrentOperation String
        -ParentId Int32 range=-1..
        -Completed SwitchParameter
        -SourceId Int32",
    summary: "Shows the latest progress on one line of a terminal, and nothing elsewhere.",
    examples: &[("Write-Progress Copying -PercentComplete 50; 'done'", "done")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let Some(width) = host::width() else {
        return Ok(());
    };
    let preference = cx
        .invocation()
        .common("ProgressAction")
        .or_else(|| scope::lookup(name!("ProgressPreference")));
    if matches!(
        preference.as_ref().and_then(Action::of),
        Some(Action::SilentlyContinue | Action::Ignore)
    ) {
        return Ok(());
    }
    let texts = ["Activity", "Status", "CurrentOperation"]
        .map(|name| cx.string(name).map(|text| text.to_string()));
    let number = |name, unit| {
        cx.int(name)
            .filter(|&number| number >= 0)
            .map(|number| format!("{number}{unit}"))
    };
    let parts = texts.into_iter().chain([
        number("PercentComplete", "%"),
        number("SecondsRemaining", " s left"),
    ]);
    let line: Vec<_> = parts
        .flatten()
        .filter(|_| !cx.switch("Completed"))
        .collect();
    host::show_status(&line.join("  ").chars().take(width - 1).collect::<String>())
}

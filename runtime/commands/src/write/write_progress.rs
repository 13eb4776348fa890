//! `Write-Progress`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::streams::Action;
use psjit_core::text::ansi::{self, Rendering};
use psjit_core::{host, name, scope};

use crate::format::cells;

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
    summary: "Shows the latest progress as a bar on a terminal, and nothing elsewhere.",
    examples: &[("Write-Progress Copying -PercentComplete 50; 'done'", "done")],
    run: Run::Each(process),
};

const WIDEST: usize = 120;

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
    if cx.switch("Completed") {
        return host::show_status("");
    }
    host::show_status(&bar(cx, width.min(WIDEST) - 1))
}

/// `Activity [status  ]`, where the part that is done is in reverse video, or else in hashes.
fn bar(cx: &Context, width: usize) -> String {
    let text = |name| {
        cx.string(name)
            .map(|text| text.to_str().replace(char::is_control, " "))
    };
    let activity = text("Activity").unwrap_or_default();
    let activity = cells::head(&activity, width / 2);
    let seconds = cx.int("SecondsRemaining").filter(|&seconds| seconds >= 0);
    let parts = [
        text("Status"),
        text("CurrentOperation"),
        seconds.map(|seconds| format!("{seconds}s")),
    ];
    let status = parts.into_iter().flatten().collect::<Vec<_>>().join("  ");

    let room = width.saturating_sub(cells::width(activity) + " []".len());
    let mut inside = cells::head(&status, room).to_owned();
    let spare = room - cells::width(&inside);
    cells::pad(&mut inside, spare);
    let percent = cx.int("PercentComplete").unwrap_or(0).max(0) as usize;
    let (done, rest) = inside.split_at(cells::head(&inside, room * percent / 100).len());
    match Rendering::current() {
        Rendering::PlainText => format!("{activity} [{}{rest}]", done.replace(' ', "#")),
        _ => format!(
            "\x1b[33;1m{activity} [\x1b[7m{done}\x1b[27m{rest}]{}",
            ansi::RESET
        ),
    }
}

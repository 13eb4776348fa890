//! `Get-Uptime`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Result, Unwind};
use psjit_core::text::time::{DateTime, TICKS_PER_SECOND, TimeSpan};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Uptime Microsoft.PowerShell.Commands.GetUptimeCommand default=Timespan
        -Since SwitchParameter in Since",
    summary: "Gets the time since the system started.",
    examples: &[("(Get-Uptime -Since) -lt (Get-Date)", "True")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let report = std::fs::read_to_string("/proc/uptime").unwrap_or_default();
    let seconds = report
        .split('.')
        .next()
        .and_then(|seconds| seconds.parse::<i64>().ok());
    let seconds = seconds.ok_or_else(|| Unwind::unsupported("Get-Uptime on this system"))?;
    let uptime = TimeSpan(seconds * TICKS_PER_SECOND);
    match cx.switch("Since") {
        true => cx.write(DateTime::now().minus(uptime).ok()),
        false => cx.write(uptime),
    }
}

//! `Start-Sleep`

use std::time::Duration;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::frame::machine;
use psjit_core::host;
use psjit_core::text::time::TICKS_PER_MILLISECOND;
use psjit_core::value::{Value, View};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Start-Sleep Microsoft.PowerShell.Commands.StartSleepCommand default=Seconds
        -Seconds Double range=0..2147483 position=0 mandatory pipeline by-name in Seconds
        -Milliseconds|ms Int32 range=0.. mandatory by-name in Milliseconds
        -Duration|ts TimeSpan position=0 mandatory pipeline by-name in FromTimeSpan",
    summary: "Waits for a while.",
    examples: &[(
        "(Measure-Command { Start-Sleep -Milliseconds 2 }).Ticks -ge 20000",
        "True",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let milliseconds = match (
        cx.get("Duration").as_ref().map(Value::view),
        cx.double("Seconds"),
    ) {
        (Some(View::TimeSpan(span)), _) => span.total(TICKS_PER_MILLISECOND),
        (_, Some(seconds)) => seconds * 1000.0,
        _ => cx.int("Milliseconds").unwrap_or(0).into(),
    };
    if !(0.0..=i32::MAX.into()).contains(&milliseconds) {
        let error = exceptions::PS_ARGUMENT.error("The duration must be between zero and 24 days.");
        return Err(error
            .id("MaximumDurationExceeded")
            .category(Category::InvalidArgument));
    }
    // Whoever is watching should see what came before the wait.
    host::flush()?;
    machine::sleep(Duration::from_millis(milliseconds as u64))
}

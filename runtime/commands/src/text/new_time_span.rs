//! `New-TimeSpan`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Result, exceptions};
use psjit_core::text::time::{DateTime, TimeSpan};

use super::get_date::date_argument;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-TimeSpan Microsoft.PowerShell.Commands.NewTimeSpanCommand default=Date
        -Start|LastWriteTime DateTime position=0 pipeline by-name in Date
        -End DateTime position=1 by-name in Date
        -Days Int32 in Time
        -Hours Int32 in Time
        -Minutes Int32 in Time
        -Seconds Int32 in Time
        -Milliseconds Int32 in Time",
    summary: "Makes a duration of its parts, or of two dates.",
    examples: &[("\"$(New-TimeSpan -Minutes 90)\"", "01:30:00")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    if cx.parameter_set() == "Date" {
        let now = DateTime::now();
        let date = |parameter| date_argument(cx, parameter).unwrap_or(now);
        return cx.write(date("End").since(date("Start")));
    }
    let part = |parameter| cx.long(parameter).unwrap_or(0);
    let parts = [
        part("Days"),
        part("Hours"),
        part("Minutes"),
        part("Seconds"),
        part("Milliseconds"),
        0,
    ];
    let span = TimeSpan::from_parts(parts);
    cx.write(span.map_err(|error| exceptions::ARGUMENT_OUT_OF_RANGE.error(error.to_string()))?)
}

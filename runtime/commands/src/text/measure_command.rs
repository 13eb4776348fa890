//! `Measure-Command`

use std::time::{Duration, Instant};

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::pipeline::Output;
use psjit_core::script::{Inputs, Placement};
use psjit_core::text::time::TimeSpan;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Measure-Command Microsoft.PowerShell.Commands.MeasureCommandCommand
        -InputObject PSObject pipeline
        -Expression ScriptBlock position=0 mandatory",
    summary: "Times a script block, which runs in the caller's scope.",
    examples: &[("$took = Measure-Command { $x = 7; 'unseen' }; $x", "7")],
    run: Run::Stage(|_| Ok(Box::new(MeasureCommand(Duration::ZERO)))),
};

struct MeasureCommand(Duration);

impl Stage for MeasureCommand {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let block = cx.block("Expression").expect("the expression is mandatory");
        let inputs = Inputs {
            placement: Placement::Dotted,
            arguments: &[],
            item: Some(cx.input().unwrap_or_default()),
            this: None,
        };
        let start = Instant::now();
        block.invoke(inputs, Output::DISCARD)?;
        self.0 += start.elapsed();
        Ok(())
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        cx.write(TimeSpan(self.0.as_nanos().div_ceil(100) as i64))
    }
}

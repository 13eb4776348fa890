//! `Out-Host`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::host::{self, Printer};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Out-Host Microsoft.PowerShell.Commands.OutHostCommand
        -Paging SwitchParameter unsupported
        -InputObject PSObject pipeline",
    summary: "Prints objects at once, instead of passing them on.",
    examples: &[("$null = 'seen' | Out-Host", "seen")],
    run: Run::Stage(start),
};

struct OutHost(Printer);

pub(super) fn start(_: &Context) -> Result<Box<dyn Stage>> {
    Ok(Box::new(OutHost(Printer::default())))
}

impl Stage for OutHost {
    fn process(&mut self, cx: &Context) -> Result<()> {
        self.0.print(cx.input().unwrap_or_default(), &host::write)
    }

    fn end(&mut self, _: &Context) -> Result<()> {
        self.0.finish(&host::write)
    }
}

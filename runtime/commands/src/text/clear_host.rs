//! `Clear-Host`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::host;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Clear-Host Clear-Host",
    summary: "Clears the terminal.",
    examples: &[("Clear-Host; 'fresh'", "fresh")],
    run: Run::Each(process),
};

fn process(_: &Context) -> Result<()> {
    if host::is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb") {
        host::write("\x1b[H\x1b[2J\x1b[3J")?;
    }
    Ok(())
}

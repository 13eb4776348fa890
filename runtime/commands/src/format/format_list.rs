//! `Format-List`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;

use super::shaping::Style;
use super::stage::{self, format_declaration};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: format_declaration!(
        "Format-List Microsoft.PowerShell.Commands.FormatListCommand
        -Property Object[] position=0"
    ),
    summary: "Shows objects with a line for each property.",
    examples: &[(
        "[pscustomobject]@{ A = 1; Bb = 'x' } | Format-List",
        "\nA  : 1\nBb : x\n",
    )],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    let keys = ["Name", "Label", "FormatString"];
    stage::start(cx, stage::request(cx, Style::List, &keys)?)
}

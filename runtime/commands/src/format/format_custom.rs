//! `Format-Custom`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;

use super::shaping::Style;
use super::stage::{self, format_declaration};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: format_declaration!(
        "Format-Custom Microsoft.PowerShell.Commands.FormatCustomCommand
        -Property Object[] position=0
        -Depth Int32 range=1.."
    ),
    summary: "Shows objects as nested outlines.",
    examples: &[(
        "[pscustomobject]@{ A = 1 } | Format-Custom",
        "\nclass PSCustomObject\n{\n  A = 1\n}\n\n",
    )],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    let mut request = stage::request(cx, Style::Custom, &["Depth"])?;
    request.depth = cx.int("Depth").unwrap_or(5) as usize;
    stage::start(cx, request)
}

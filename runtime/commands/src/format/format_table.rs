//! `Format-Table`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;

use super::packet::TableOptions;
use super::shaping::Style;
use super::stage::{self, format_declaration};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: format_declaration!(
        "Format-Table Microsoft.PowerShell.Commands.FormatTableCommand
        -AutoSize SwitchParameter
        -RepeatHeader SwitchParameter
        -HideTableHeaders SwitchParameter
        -Wrap SwitchParameter
        -Property Object[] position=0"
    ),
    summary: "Shows objects as the rows of a table.",
    examples: &[(
        "[pscustomobject]@{ A = 1; B = 'x' } | Format-Table B, A",
        "\nB A\n- -\nx 1\n",
    )],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    let keys = ["Name", "Label", "FormatString", "Width", "Alignment"];
    let mut request = stage::request(cx, Style::Table, &keys)?;
    let hides_header = cx.switch("HideTableHeaders");
    request.table = TableOptions {
        // Without its header, a type's own view gives up its widths too.
        auto_size: cx.switch("AutoSize") || hides_header && request.properties.is_empty(),
        hides_header,
        repeats_header: cx.switch("RepeatHeader"),
        wraps: cx.switch("Wrap"),
    };
    stage::start(cx, request)
}

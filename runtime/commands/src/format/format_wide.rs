//! `Format-Wide`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, exceptions};

use super::shaping::Style;
use super::stage::{self, format_declaration};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: format_declaration!(
        "Format-Wide Microsoft.PowerShell.Commands.FormatWideCommand
        -Property Object position=0
        -AutoSize SwitchParameter
        -Column Int32 range=1.."
    ),
    summary: "Shows one property of each object, in several columns.",
    examples: &[(
        "'ab', 'c' | Format-Wide Length -Column 1 -Force",
        "\n2\n1\n",
    )],
    run: Run::Stage(start),
};

fn start(cx: &Context) -> Result<Box<dyn Stage>> {
    let mut request = stage::request(cx, Style::Wide, &["FormatString"])?;
    request.wide_columns = match (cx.switch("AutoSize"), cx.int("Column")) {
        (false, count) => Some(count.unwrap_or(2) as usize),
        (true, None) => None,
        (true, Some(_)) => {
            let error =
                exceptions::ARGUMENT.error("-AutoSize and -Column cannot be used together.");
            return Err(error
                .id("FormatCannotSpecifyAutosizeAndColumns")
                .category(Category::InvalidArgument));
        }
    };
    stage::start(cx, request)
}

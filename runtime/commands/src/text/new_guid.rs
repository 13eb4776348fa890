//! `New-Guid`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::Value;
use psjit_dotnet::identifiers::guid::{GUID, Guid};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-Guid Microsoft.PowerShell.Commands.NewGuidCommand default=Default
        -Empty SwitchParameter in Empty
        -InputObject String position=0 pipeline in InputObject",
    summary: "Makes a random GUID, or reads one from text.",
    examples: &[(
        "\"$(New-Guid -Empty)\"",
        "00000000-0000-0000-0000-000000000000",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let guid = match cx.string("InputObject") {
        Some(text) => Guid::read(&text.to_str()),
        None if cx.switch("Empty") => Some(Guid(0)),
        None => Some(Guid::random()),
    };
    if guid.is_none() {
        let error = exceptions::FORMAT.error("The text is not a GUID.");
        cx.error(
            error
                .id("StringNotRecognizedAsGuid")
                .category(Category::InvalidArgument),
        )?;
    }
    cx.write(guid.map(|guid| Value::native(GUID.ty(), guid)))
}

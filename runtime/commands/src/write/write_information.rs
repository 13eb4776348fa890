//! `Write-Information`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Write-Information Microsoft.PowerShell.Commands.WriteInformationCommand
        -MessageData|Msg|Message Object position=0 mandatory pipeline allow-null
        -Tags String[] position=1",
    summary: "Writes an object to the information stream.",
    examples: &[(
        "Write-Information 'note' -InformationAction Continue",
        "note",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let tags = cx.strings("Tags");
    if let Some(tag) = tags
        .iter()
        .find(|tag| tag.to_str().to_ascii_uppercase().starts_with("PS"))
    {
        let error = exceptions::INVALID_OPERATION.error(format!(
            "Tags that start with PS, as '{tag}' does, are reserved."
        ));
        return Err(error
            .id("PSPrefixReservedInInformationTag")
            .category(Category::InvalidArgument)
            .target(tag));
    }
    cx.information(cx.input().into(), &tags)
}

//! `Rename-Item`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::io::failure::already_exists;

use super::item::Item;
use super::move_item::relocate;
use super::selection::{Selection, attempt, pass_through};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Rename-Item Microsoft.PowerShell.Commands.RenameItemCommand default=ByPath ShouldProcess
        -Path String position=0 mandatory pipeline by-name in ByPath
        -LiteralPath|PSPath|LP String mandatory by-name in ByLiteralPath
        -NewName String position=1 mandatory by-name
        -Force SwitchParameter
        -PassThru SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Gives an item a new name in the same place.",
    examples: &[("function f { 1 }; Rename-Item function:f g; g", "1")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::of_paths(cx).each(cx, |source| {
        let Some(target) = attempt(cx, target(cx, &source))? else {
            return Ok(());
        };
        let action = if source.is_container() {
            "Rename Directory"
        } else {
            "Rename File"
        };
        if !cx.should_process(
            &format!("Item: {} Destination: {}", source.path, target.path),
            action,
        )? {
            return Ok(());
        }
        let renamed = match target.exists() && target.path != source.path {
            true => Err(source.failed("RenameItem", already_exists(&target.path))),
            false => relocate(cx, &source, &target, "RenameItem"),
        };
        pass_through(cx, &target, renamed)
    })
}

/// The new name may be a path, but only to the item's own directory.
fn target(cx: &Context, source: &Item) -> Result<Item> {
    let name = cx.string("NewName").unwrap_or_default().to_string();
    let target = if name.starts_with('/') {
        Item::at(&name)?
    } else {
        source.parent().join(&name)
    };
    if target.parent().path != source.parent().path {
        let error = exceptions::PS_ARGUMENT.error(format!(
            "'{name}' is a path, not a name. Use Move-Item to move an item."
        ));
        return Err(error.id("Argument").category(Category::InvalidArgument));
    }
    Ok(target)
}

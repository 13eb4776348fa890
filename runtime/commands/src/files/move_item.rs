//! `Move-Item`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::io::failure::already_exists;
use psjit_dotnet::io::file;

use super::copy_item::destination;
use super::item::Item;
use super::location;
use super::selection::{Selection, attempt, pass_through, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Move-Item Microsoft.PowerShell.Commands.MoveItemCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Destination String position=1 by-name
        -Force SwitchParameter
        -Filter String
        -Include String[]
        -Exclude String[]
        -PassThru SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Moves files, directories or other items.",
    examples: &[("$a = 1; Move-Item variable:a variable:b; $b", "1")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::new(cx)?.each(cx, |source| {
        let Some(target) = attempt(cx, destination(cx, &source))? else {
            return Ok(());
        };
        let (action, operation) = match source.is_container() {
            true => ("Move Directory", "MoveDirectoryItem"),
            false => ("Move File", "MoveFileInfoItem"),
        };
        if !cx.should_process(
            &format!("Item: {} Destination: {}", source.path, target.path),
            action,
        )? {
            return Ok(());
        }
        let moved = match target.exists() && !cx.switch("Force") && target.path != source.path {
            true => Err(source.failed(operation, already_exists(&target.path))),
            false => relocate(cx, &source, &target, operation),
        };
        pass_through(cx, &target, moved)
    })
}

/// Moves an item, over whatever is at the target.
pub(super) fn relocate(cx: &Context, source: &Item, target: &Item, operation: &str) -> Result<()> {
    if let Some(store) = source.store() {
        let content = store.content(&source.path).into();
        store.remove(&source.path, protection(cx))?;
        return store.set(&target.path, &content, protection(cx));
    }
    if location::current().is_within(source) {
        let message = format!(
            "Cannot move '{}': the current location is inside it.",
            source.path
        );
        return Err(exceptions::PS_INVALID_OPERATION
            .error(message)
            .id("InvalidOperation")
            .category(Category::InvalidOperation));
    }
    file::rename(&source.path, &target.path).map_err(|error| source.failed(operation, error))
}

//! `Remove-Item`

use std::fs;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_dotnet::io::failure::AtPath;

use super::item::Item;
use super::location;
use super::selection::{Selection, attempt, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Remove-Item Microsoft.PowerShell.Commands.RemoveItemCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -Recurse SwitchParameter
        -Force SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Deletes files, directories or other items.",
    examples: &[(
        "$v = 1; Remove-Item variable:v; Test-Path variable:v",
        "False",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    Selection::new(cx)?.each(cx, |item| {
        if let Some(store) = item.store() {
            if cx.should_process(&format!("Item: {}", item.path), "Remove Item")? {
                attempt(cx, store.remove(&item.path, protection(cx)))?;
            }
            return Ok(());
        }
        if location::current().is_within(&item) {
            return cx.error(refusal(&item, "the current location is inside it"));
        }
        if !cx.switch("Recurse")
            && is_real_directory(&item)
            && item.children().is_ok_and(|children| !children.is_empty())
        {
            return Err(refusal(
                &item,
                "it is not empty, and -Recurse was not given",
            ));
        }
        let action = if item.is_container() {
            "Remove Directory"
        } else {
            "Remove File"
        };
        if cx.should_process(&item.path, action)? {
            remove(cx, &item)?;
        }
        Ok(())
    })
}

/// A link to a directory is removed as a file, and never followed.
fn is_real_directory(item: &Item) -> bool {
    item.is_container() && !item.is_link()
}

fn remove(cx: &Context, item: &Item) -> Result<()> {
    let is_directory = is_real_directory(item);
    let failed = |error| item.failed("RemoveItem", error);
    if is_directory {
        for child in attempt(cx, item.children().map_err(failed))?
            .into_iter()
            .flatten()
        {
            remove(cx, &child)?;
        }
    }
    let is_read_only =
        || fs::symlink_metadata(&item.path).is_ok_and(|status| status.permissions().readonly());
    if !cx.switch("Force") && (item.is_hidden() || is_read_only()) {
        let error = exceptions::IO.error(format!(
            "'{}' is hidden or read-only. Use -Force to remove it.",
            item.path
        ));
        return cx.error(
            error
                .id("RemoveFileSystemItemUnAuthorizedAccess")
                .category(Category::PermissionDenied)
                .target(item.object()),
        );
    }
    let removed = if is_directory {
        fs::remove_dir(&item.path)
    } else {
        fs::remove_file(&item.path)
    };
    removed
        .at_file(&item.path)
        .or_else(|error| cx.error(item.failed("RemoveFileSystemItem", error)))
}

#[cold]
fn refusal(item: &Item, reason: &str) -> Unwind {
    exceptions::PS_INVALID_OPERATION
        .error(format!("Cannot remove '{}': {reason}.", item.path))
        .id("InvalidOperation")
        .category(Category::InvalidOperation)
}

//! `Copy-Item`

use std::fs;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::io::failure::{AtPath, already_exists};
use psjit_dotnet::io::file;

use super::item::Item;
use super::selection::{Selection, attempt, pass_through, protection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Copy-Item Microsoft.PowerShell.Commands.CopyItemCommand default=Path ShouldProcess
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Destination String position=1 by-name
        -Container SwitchParameter
        -Force SwitchParameter
        -Filter String
        -Include String[]
        -Exclude String[]
        -Recurse SwitchParameter
        -PassThru SwitchParameter
        -Credential PSCredential unsupported
        -FromSession PSSession unsupported
        -ToSession PSSession unsupported",
    summary: "Copies files, directories or other items.",
    examples: &[("$a = 1; Copy-Item variable:a variable:b; $b", "1")],
    run: Run::Each(process),
};

/// Where an item goes: into `-Destination` if that is a container, and otherwise in its place.
pub(super) fn destination(cx: &Context, source: &Item) -> Result<Item> {
    let written = cx.string("Destination").unwrap_or_default().to_string();
    let destination = Item::at(&written)?;
    if destination.store() != source.store() {
        let error = exceptions::PS_ARGUMENT
            .error("The source and the destination have different providers.");
        return Err(error.id("Argument").category(Category::InvalidArgument));
    }
    let is_container =
        destination.is_container() || written.ends_with(['/', '\\']) && !source.is_container();
    Ok(if is_container {
        destination.child(source.name())
    } else {
        destination
    })
}

fn process(cx: &Context) -> Result<()> {
    let selection = Selection::new(cx)?;
    for path in &selection.paths {
        for source in attempt(cx, selection.expand(path))?.into_iter().flatten() {
            if !source.exists() {
                cx.error(source.not_found())?;
            } else if (selection.admits(&source)
                || !selection.is_wildcard(path) && source.is_container())
                && let Some(target) = attempt(cx, destination(cx, &source))?
            {
                start(cx, &selection, &source, &target)?;
            }
        }
    }
    Ok(())
}

fn start(cx: &Context, selection: &Selection, source: &Item, target: &Item) -> Result<()> {
    if target.is_within(source) {
        let error = exceptions::IO.error(format!(
            "Cannot copy '{}' onto or into itself.",
            source.path
        ));
        return cx.error(
            error
                .id("CopyError")
                .category(Category::WriteError)
                .target(source.path.as_str()),
        );
    }
    let action = if source.is_container() {
        "Copy Directory"
    } else {
        "Copy File"
    };
    if !cx.should_process(
        &format!("Item: {} Destination: {}", source.path, target.path),
        action,
    )? {
        return Ok(());
    }
    match source.store() {
        Some(store) => pass_through(
            cx,
            target,
            store.set(
                &target.path,
                &store.content(&source.path).into(),
                protection(cx),
            ),
        ),
        None => copy(cx, selection, source, target),
    }
}

fn copy(cx: &Context, selection: &Selection, source: &Item, target: &Item) -> Result<()> {
    if !source.is_container() {
        let copied = file::copy(&source.path, &target.path);
        return pass_through(
            cx,
            target,
            copied.map_err(|error| source.failed("CopyFileInfoItem", error)),
        );
    }
    let is_flattened = cx.has("Container") && !cx.switch("Container");
    let target = if is_flattened && target.name() == source.name() {
        &target.parent()
    } else {
        target
    };
    if !is_flattened || !target.exists() {
        let created = if target.exists() && !cx.switch("Force") {
            Err(already_exists(&target.path)
                .id("DirectoryExist")
                .category(Category::ResourceExists))
        } else {
            fs::create_dir_all(&target.path)
                .at_directory(&target.path)
                .map_err(|error| target.failed("CreateDirectory", error))
        };
        pass_through(cx, target, created)?;
    }
    if !cx.switch("Recurse") {
        return Ok(());
    }
    let children = attempt(
        cx,
        source
            .children()
            .map_err(|error| source.failed("CopyDirectoryInfoItem", error)),
    )?;
    for child in children.into_iter().flatten() {
        let is_wanted = if child.is_container() {
            !selection.excludes(&child)
        } else {
            selection.admits(&child)
        };
        if is_wanted {
            copy(cx, selection, &child, &target.child(child.name()))?;
        }
    }
    Ok(())
}

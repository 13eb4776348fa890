//! `New-Item`

use std::fs;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::io::failure::{AtPath, already_exists};

use super::item::Item;
use super::selection::{attempt, protection};
use super::store::Store;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "New-Item Microsoft.PowerShell.Commands.NewItemCommand default=pathSet ShouldProcess
        -Path String[] position=0 by-name in nameSet; position=0 mandatory by-name in pathSet
        -Name String mandatory by-name allow-null allow-empty in nameSet
        -ItemType|Type String by-name
        -Value|Target Object pipeline by-name
        -Force SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Creates a file, directory, link or other item.",
    examples: &[("(New-Item env:GREETING -Value hello).Value", "hello")],
    run: Run::Each(process),
};

type Create = fn(&Context, &Item) -> Result<()>;

/// Each item type, with the action that `-WhatIf` shows.
const KINDS: [(&str, &str, Create); 5] = [
    ("file", "Create File", create_file),
    ("directory", "Create Directory", create_directory),
    ("container", "Create Directory", create_directory),
    ("symboliclink", "Create Symbolic Link", |cx, item| {
        create_link(cx, item, |target, link| {
            std::os::unix::fs::symlink(target, link)
        })
    }),
    ("hardlink", "Create Hard Link", |cx, item| {
        create_link(cx, item, |target, link| {
            fs::hard_link(psjit_core::location::resolve(target), link)
        })
    }),
];

fn process(cx: &Context) -> Result<()> {
    let mut paths = cx.strings("Path");
    if paths.is_empty() {
        paths.push(".".into());
    }
    let name = cx.string("Name").unwrap_or_default();
    for path in paths {
        let Some(item) = attempt(cx, Item::at(&path.to_str()))? else {
            continue;
        };
        let item = item.join(&name.to_str());
        let created = match item.store() {
            Some(store) if cx.should_process(&format!("Item: {}", item.path), "New Item")? => {
                create_entry(cx, store, &item)
            }
            Some(_) => continue,
            None => {
                let Some((action, create)) = attempt(cx, kind(cx))? else {
                    continue;
                };
                if !cx.should_process(&format!("Destination: {}", item.path), action)? {
                    continue;
                }
                create(cx, &item)
            }
        };
        if attempt(cx, created)?.is_some() {
            cx.write(item.object())?;
        }
    }
    Ok(())
}

/// Any start of a type's name will do.
fn kind(cx: &Context) -> Result<(&'static str, Create)> {
    let wanted = cx
        .string("ItemType")
        .unwrap_or_default()
        .to_str()
        .to_lowercase();
    let found = KINDS.iter().find(|(name, ..)| name.starts_with(&wanted));
    found
        .map(|&(_, action, create)| (action, create))
        .ok_or_else(|| {
            let message = format!(
                "'{wanted}' is no item type. Use File, Directory, SymbolicLink or HardLink."
            );
            exceptions::PS_ARGUMENT
                .error(message)
                .id("Argument")
                .category(Category::InvalidArgument)
        })
}

fn create_entry(cx: &Context, store: Store, item: &Item) -> Result<()> {
    if item.exists() && !cx.switch("Force") {
        let error =
            exceptions::PS_ARGUMENT.error(format!("'{}' exists already.", item.drive_path()));
        return Err(error.id("Argument").category(Category::InvalidArgument));
    }
    store.set(
        &item.path,
        &cx.get("Value").unwrap_or_default(),
        protection(cx),
    )
}

fn create_file(cx: &Context, item: &Item) -> Result<()> {
    let content = convert::to_string(&cx.get("Value").unwrap_or_default())?;
    let created = make_way(cx, item)
        .and_then(|()| fs::write(&item.path, &*content.to_str()).at_file(&item.path));
    created.map_err(|error| item.failed("NewItem", error))
}

fn create_directory(cx: &Context, item: &Item) -> Result<()> {
    if item.exists() && !cx.switch("Force") {
        return Err(already_exists(&item.path)
            .id("DirectoryExist")
            .category(Category::ResourceExists)
            .target(item.path.as_str()));
    }
    fs::create_dir_all(&item.path)
        .at_directory(&item.path)
        .map_err(|error| item.failed("CreateDirectory", error))
}

fn create_link(
    cx: &Context,
    item: &Item,
    link: fn(&str, &str) -> std::io::Result<()>,
) -> Result<()> {
    let target = convert::to_string(&cx.get("Value").unwrap_or_default())?;
    if target.is_empty() {
        let error = exceptions::PS_ARGUMENT_NULL.error("A link needs a -Target.");
        return Err(error.id("ArgumentNull").category(Category::InvalidArgument));
    }
    let created = make_way(cx, item).and_then(|()| {
        if item.exists() {
            fs::remove_file(&item.path).at_file(&item.path)?;
        }
        link(&target.to_str().replace('\\', "/"), &item.path).at_file(&item.path)
    });
    created.map_err(|error| item.failed("NewItem", error))
}

/// With `-Force`, creates the directories on the way. Without it, refuses to replace anything.
fn make_way(cx: &Context, item: &Item) -> Result<()> {
    match cx.switch("Force") {
        true => fs::create_dir_all(item.parent().path).at_directory(&item.path),
        false if item.exists() => Err(already_exists(&item.path)),
        false => Ok(()),
    }
}

//! `Test-Path`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::{Str, View};
use psjit_dotnet::io::status::to_date;

use super::item::Item;
use super::selection::Selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Test-Path Microsoft.PowerShell.Commands.TestPathCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name allow-null allow-empty in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name allow-null allow-empty in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -PathType|Type TestPathType (Any|Container|Leaf)
        -IsValid SwitchParameter
        -Credential PSCredential unsupported
        -OlderThan DateTime
        -NewerThan DateTime",
    summary: "Tells whether anything is at a path.",
    examples: &[(
        "Test-Path /usr, /usr/nothing -PathType Container",
        "True\nFalse",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let selection = Selection::new(cx)?;
    if selection.paths.is_empty() {
        let error = exceptions::ARGUMENT_NULL
            .error("There is no path to test: it is null or an empty collection.");
        return cx.error(
            error
                .id("NullPathNotPermitted")
                .category(Category::InvalidArgument),
        );
    }
    selection
        .paths
        .iter()
        .try_for_each(|path| cx.write(test(cx, &selection, path)))
}

fn test(cx: &Context, selection: &Selection, path: &Str) -> bool {
    if path.to_str().trim().is_empty() {
        return false;
    }
    if cx.switch("IsValid") {
        return !path.to_str().contains('\0') && Item::at(&path.to_str()).is_ok();
    }
    let mut items = selection.writable(path).unwrap_or_default();
    items.retain(|item| item.exists() && has_wanted_age(cx, item));
    // A wildcard names a container only if all that it matches are containers.
    !items.is_empty()
        && match cx.choice("PathType") {
            Some("Container") => items.iter().all(Item::is_container),
            Some("Leaf") => !items.iter().all(Item::is_container),
            _ => true,
        }
}

fn has_wanted_age(cx: &Context, item: &Item) -> bool {
    let limit = |parameter| match cx.get(parameter)?.view() {
        View::DateTime(limit) => Some(limit),
        _ => None,
    };
    let written = || {
        std::fs::metadata(&item.path)
            .and_then(|status| status.modified())
            .map(|time| to_date(time).to_local())
    };
    limit("OlderThan").is_none_or(|limit| written().is_ok_and(|time| time < limit))
        && limit("NewerThan").is_none_or(|limit| written().is_ok_and(|time| time > limit))
}

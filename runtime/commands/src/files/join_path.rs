//! `Join-Path`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::value::Str;

use super::item::Item;
use super::selection::{Selection, attempt};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Join-Path Microsoft.PowerShell.Commands.JoinPathCommand
        -Path|PSPath String[] position=0 mandatory pipeline by-name
        -ChildPath String[] position=1 mandatory by-name allow-null allow-empty
        -AdditionalChildPath String[] position=2 by-name remaining
        -Resolve SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Joins the parts of a path.",
    examples: &[(r"Join-Path a/ /b c\d", "a/b/c/d")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let mut children = cx.strings("ChildPath");
    if children.is_empty() {
        children.push(Str::empty());
    }
    children.extend(cx.strings("AdditionalChildPath"));
    for parent in cx.strings("Path") {
        let parent = parent.to_str();
        // The path need not exist, but its drive must.
        if parent.contains(':') && attempt(cx, Item::at(&parent))?.is_none() {
            continue;
        }
        let joined = Str::from(children.iter().fold(parent.replace('\\', "/"), append));
        if cx.switch("Resolve") {
            let items = attempt(cx, Selection::of_paths(cx).existing(&joined))?;
            items
                .into_iter()
                .flatten()
                .try_for_each(|item| cx.write(item.drive_path()))?;
        } else {
            cx.write(joined)?;
        }
    }
    Ok(())
}

fn append(mut path: String, child: &Str) -> String {
    let child = child.to_str().replace('\\', "/");
    if !path.ends_with('/') {
        path.push('/');
    }
    path + child.strip_prefix('/').unwrap_or(&child)
}

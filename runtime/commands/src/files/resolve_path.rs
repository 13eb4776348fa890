//! `Resolve-Path`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::value::Str;
use psjit_dotnet::io::path;

use super::item::Item;
use super::location;
use super::selection::Selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Resolve-Path Microsoft.PowerShell.Commands.ResolvePathCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Relative SwitchParameter
        -RelativeBasePath String
        -Force SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Expands a path into those of the existing items that it matches.",
    examples: &[("(Resolve-Path /us[r]).Path", "/usr")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let mut selection = Selection::of_paths(cx);
    let mut base = location::current();
    if let Some(given) = cx.string("RelativeBasePath") {
        base = Item::at(&given.to_str())?;
        if !base.is_container() {
            return Err(base.not_found());
        }
        for path in &mut selection.paths {
            *path = Str::from(path::combine(&base.path, &path.to_str()));
        }
    }
    selection.each(cx, |item| {
        if !cx.switch("Relative") {
            return cx.write(item.path_info());
        }
        cx.write(match path::relative(&base.path, &item.path) {
            _ if item.store().is_some() => item.drive_path(),
            // The location itself is reached through its parent.
            relative if relative == "." => format!("../{}", item.name()),
            relative if relative == ".." || relative.starts_with("../") => relative,
            relative => format!("./{relative}"),
        })
    })
}

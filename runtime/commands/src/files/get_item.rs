//! `Get-Item`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};

use super::item::Hidden;
use super::selection::Selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Item Microsoft.PowerShell.Commands.GetItemCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Filter String
        -Include String[]
        -Exclude String[]
        -Force SwitchParameter
        -Credential PSCredential unsupported",
    summary: "Gives the file, directory or other item at a path.",
    examples: &[("(Get-Item /usr).PSIsContainer", "True")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let selection = Selection::new(cx)?;
    selection.each(cx, |item| {
        if item.store().is_some() && item.is_container() {
            return item
                .children()?
                .iter()
                .try_for_each(|entry| cx.write(entry.object()));
        }
        if item.is_hidden() && selection.hidden == Hidden::Skip {
            let error =
                exceptions::IO.error(format!("'{}' is hidden. Use -Force to get it.", item.path));
            return cx.error(
                error
                    .id("ItemNotFound")
                    .category(Category::ObjectNotFound)
                    .target(item.path),
            );
        }
        cx.write(item.object())
    })
}

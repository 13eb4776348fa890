//! `Get-Culture` and `Get-UICulture`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result};
use psjit_core::text::culture::{self, Culture};
use psjit_dotnet::text::culture_info::{culture_value, find_culture};

// Linux has no user overrides, so `-NoUserOverrides` always holds.
pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Get-Culture Microsoft.PowerShell.Commands.GetCultureCommand default=CurrentCulture
        -Name String[] not-null position=0 pipeline in Name
        -NoUserOverrides SwitchParameter in CurrentCulture|Name
        -ListAvailable SwitchParameter in ListAvailable",
    summary: "Gets the current culture, or cultures by name.",
    examples: &[("(Get-Culture de-de).Name", "de-DE")],
    run: Run::Each(process),
};

pub static UI_CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-UICulture Microsoft.PowerShell.Commands.GetUICultureCommand",
    summary: "Gets the culture of the user interface.",
    examples: &[("(Get-UICulture).GetType().Name", "CultureInfo")],
    run: Run::Each(|cx| {
        let class = psjit_dotnet::text::culture_info::CULTURE_INFO.ty().into();
        cx.write(psjit_core::members::get_static(
            &class,
            &"CurrentUICulture".into(),
        )?)
    }),
};

fn process(cx: &Context) -> Result<()> {
    if cx.switch("ListAvailable") {
        return culture::ALL
            .into_iter()
            .try_for_each(|culture| cx.write(culture_value(culture)));
    }
    if !cx.has("Name") {
        return cx.write(culture_value(Culture::current()));
    }
    cx.list("Name")
        .iter()
        .try_for_each(|name| match find_culture(name) {
            Ok(culture) => cx.write(culture_value(culture)),
            Err(error) => cx.error(
                error
                    .id("ItemNotFoundException")
                    .category(Category::ObjectNotFound)
                    .target(name),
            ),
        })
}

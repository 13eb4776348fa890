//! `Get-Module`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::modules::{self, Specification};

pub static CMDLET: Cmdlet = Cmdlet {
    // Nothing is cached and editions are not checked, so two of the switches always hold.
    declaration: "Get-Module Microsoft.PowerShell.Commands.GetModuleCommand default=Loaded
        -Name String[] position=0 pipeline
        -FullyQualifiedName Object[] by-name
        -All SwitchParameter
        -ListAvailable SwitchParameter mandatory in Available
        -SkipEditionCheck SwitchParameter in Available
        -Refresh SwitchParameter in Available
        -PSEdition String unsupported
        -PSSession Object unsupported
        -CimSession Object unsupported",
    summary: "Lists the modules that are imported, or those that could be.",
    examples: &[(
        "New-Module Tools {} | Import-Module; (Get-Module T*).Name",
        "Tools",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    if cx.switch("ListAvailable") {
        return list_available(cx);
    }
    let known = if cx.switch("All") {
        modules::loaded()
    } else {
        modules::visible()
    };
    let mut found = super::pick(cx, known)?;
    found.sort_by_cached_key(|module| module.name.to_str().to_lowercase());
    found.into_iter().try_for_each(|module| cx.write(module))
}

fn list_available(cx: &Context) -> Result<()> {
    let names = cx.strings("Name").into_iter().map(Specification::named);
    for file in names
        .filter(Specification::is_path)
        .filter_map(|path| modules::locate(&path))
    {
        cx.write(modules::describe(&file)?)?;
    }
    let described = modules::available()
        .into_iter()
        .filter_map(|file| modules::describe(&file).ok());
    super::pick(cx, described.collect())?
        .into_iter()
        .try_for_each(|module| cx.write(module))
}

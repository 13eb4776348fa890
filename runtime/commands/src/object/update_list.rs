//! `Update-List`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members;
use psjit_core::name::Name;
use psjit_core::value::Value;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Update-List Microsoft.PowerShell.Commands.UpdateListCommand default=AddRemoveSet
        -Add Object[] not-empty in AddRemoveSet
        -Remove Object[] not-empty in AddRemoveSet
        -Replace Object[] mandatory in ReplaceSet
        -InputObject PSObject mandatory pipeline
        -Property String position=0 mandatory",
    summary: "Changes the list in a property of each object.",
    examples: &[(
        "([pscustomobject]@{ L = [Collections.ArrayList](1, 2) } | Update-List L -Add 3 -Remove 1).L",
        "2\n3",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let (Some(item), Some(name)) = (cx.input(), cx.string("Property")) else {
        return Ok(());
    };
    match update(&item, Name::of(&name), cx) {
        Ok(()) => cx.write(item),
        Err(error) => cx.error(error.id("ApplyFailed").category(Category::InvalidOperation)),
    }
}

fn update(item: &Value, property: Name, cx: &Context) -> Result<()> {
    let list = members::property(item, property)?.ok_or_else(|| {
        exceptions::PS_ARGUMENT.error(format!("The object has no property '{}'.", property.text()))
    })?;
    if cx.has("Replace") {
        members::call(&list, "Clear", &[])?;
    }
    for (parameter, method) in [("Replace", "Add"), ("Remove", "Remove"), ("Add", "Add")] {
        for element in cx.list(parameter) {
            members::call(&list, method, &[element])?;
        }
    }
    Ok(())
}

//! `Get-ItemProperty` and `Get-ItemPropertyValue`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::members;
use psjit_core::name::Name;
use psjit_core::value::{Object, Str, Value};

use super::item::Item;
use super::selection::{Selection, attempt};

pub static GET_PROPERTY: Cmdlet = Cmdlet {
    declaration:
        "Get-ItemProperty Microsoft.PowerShell.Commands.GetItemPropertyCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Name|PSProperty String[] position=1
        -Filter String
        -Include String[]
        -Exclude String[]
        -Credential PSCredential unsupported",
    summary: "Gives some or all of the properties of a file or directory.",
    examples: &[("(Get-ItemProperty /usr -Name Name).Name", "usr")],
    run: Run::Each(get_property),
};

pub static GET_VALUE: Cmdlet = Cmdlet {
    declaration: "Get-ItemPropertyValue Microsoft.PowerShell.Commands.GetItemPropertyValueCommand default=Path
        -Path String[] position=0 pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] mandatory by-name in LiteralPath
        -Name|PSProperty String[] position=1 mandatory
        -Filter String
        -Include String[]
        -Exclude String[]
        -Credential PSCredential unsupported",
    summary: "Gives the values of properties of a file or directory.",
    examples: &[("Get-ItemPropertyValue /usr Name", "usr")],
    run: Run::Each(get_value),
};

fn get_property(cx: &Context) -> Result<()> {
    Selection::new(cx)?.each(cx, |item| {
        if !cx.has("Name") && item.store().is_none() {
            return cx.write(item.object());
        }
        let Some(properties) = attempt(cx, named_properties(cx, &item))? else {
            return Ok(());
        };
        let mut object = Object::custom(properties).into();
        item.annotate(&mut object);
        cx.write(object)
    })
}

fn get_value(cx: &Context) -> Result<()> {
    let mut selection = Selection::new(cx)?;
    if selection.paths.is_empty() {
        selection.paths.push(".".into());
    }
    selection.each(cx, |item| {
        let properties = attempt(cx, named_properties(cx, &item))?;
        properties
            .into_iter()
            .flatten()
            .try_for_each(|(_, value)| cx.write(value))
    })
}

fn named_properties(cx: &Context, item: &Item) -> Result<Vec<(Str, Value)>> {
    if item.store().is_some() {
        return Err(item.not_supported("read properties"));
    }
    let object = item.object();
    let read = |name: Str| match members::property(&object, Name::of(&name))? {
        Some(value) => Ok((name, value)),
        None => {
            let error =
                exceptions::IO.error(format!("'{}' has no property named '{name}'.", item.path));
            Err(error
                .id("GetValueError")
                .category(Category::ReadError)
                .target(name))
        }
    };
    cx.strings("Name").into_iter().map(read).collect()
}

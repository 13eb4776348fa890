//! `Get-PSDrive`, `New-PSDrive` and `Remove-PSDrive`. A drive lasts until it is removed.

use std::rc::Rc;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::value::Str;

use super::drive::{self, Drive, Provider};
use super::item::{self, Item};
use super::location;
use super::selection::attempt;

pub static GET: Cmdlet = Cmdlet {
    declaration: "Get-PSDrive Microsoft.PowerShell.Commands.GetPSDriveCommand default=Name
        -Name String[] position=0 by-name in Name
        -LiteralName String[] position=0 mandatory by-name in LiteralName
        -Scope String unsupported
        -PSProvider String[] by-name",
    summary: "Lists the drives.",
    examples: &[("(Get-PSDrive Env).Provider.Name", "Environment")],
    run: Run::Each(|cx| {
        named(cx, "GetLocationNoMatchingDrive")?
            .iter()
            .try_for_each(|drive| cx.write(drive.object()))
    }),
};

pub static NEW: Cmdlet = Cmdlet {
    declaration: "New-PSDrive Microsoft.PowerShell.Commands.NewPSDriveCommand ShouldProcess
        -Name String position=0 mandatory by-name
        -PSProvider String position=1 mandatory by-name
        -Root String position=2 mandatory by-name allow-empty
        -Description String by-name
        -Scope String (Global|Script)
        -Credential PSCredential unsupported",
    summary: "Gives a directory a drive's name.",
    examples: &[(
        "$null = New-PSDrive top FileSystem /; Convert-Path top:/usr",
        "/usr",
    )],
    run: Run::Each(new),
};

pub static REMOVE: Cmdlet = Cmdlet {
    declaration: "Remove-PSDrive Microsoft.PowerShell.Commands.RemovePSDriveCommand default=Name ShouldProcess
        -Name String[] position=0 mandatory by-name in Name
        -LiteralName String[] position=0 mandatory by-name in LiteralName
        -PSProvider String[] by-name
        -Scope String unsupported
        -Force SwitchParameter",
    summary: "Removes a drive.",
    examples: &[("Remove-PSDrive Temp; Test-Path Temp:", "False")],
    run: Run::Each(remove),
};

/// The drives that the parameters select. A name that matches none is reported with the given id.
fn named(cx: &Context, id: &str) -> Result<Vec<Rc<Drive>>> {
    let providers = cx.strings("PSProvider");
    let mut all = Drive::all();
    all.retain(|drive| {
        providers.is_empty()
            || providers
                .iter()
                .any(|name| Provider::find(&name.to_str()) == Some(drive.provider))
    });
    all.sort_by_cached_key(|drive| drive.name.to_lowercase());
    let is_literal = cx.has("LiteralName");
    let names = cx.strings(if is_literal { "LiteralName" } else { "Name" });
    if names.is_empty() {
        return Ok(all);
    }
    let mut found = Vec::new();
    for name in names {
        let text = name.to_str();
        if !is_literal && item::has_wildcards(&text) {
            let pattern = item::pattern(&name)?;
            found.extend(
                all.iter()
                    .filter(|drive| pattern.is_match(Str::from(&*drive.name).text()))
                    .cloned(),
            );
        } else {
            let drive = all
                .iter()
                .find(|drive| drive.name.eq_ignore_ascii_case(&text))
                .cloned();
            found.extend(attempt(
                cx,
                drive.ok_or_else(|| drive::not_found(&text).id(id)),
            )?);
        }
    }
    Ok(found)
}

fn new(cx: &Context) -> Result<()> {
    let Some(drive) = attempt(cx, describe(cx))? else {
        return Ok(());
    };
    let target = format!(
        "Name: {} Provider: {} Root: {}",
        drive.name,
        drive.provider.full_name(),
        drive.root
    );
    if !cx.should_process(&target, "New drive")? {
        return Ok(());
    }
    drive.clone().add();
    cx.write(drive.object())
}

fn describe(cx: &Context) -> Result<Rc<Drive>> {
    let text = |parameter| cx.string(parameter).unwrap_or_default().to_string();
    let name = text("Name");
    if name.contains([':', '/', '\\', '.', '~', ';']) {
        let error = exceptions::PS_ARGUMENT.error(format!(
            "'{name}' has a character that a drive's name cannot."
        ));
        return Err(error.id("Argument").category(Category::InvalidArgument));
    }
    if Drive::find(&name).is_ok() {
        let error =
            exceptions::SESSION_STATE.error(format!("There is a drive named '{name}' already."));
        return Err(error
            .id("DriveAlreadyExists")
            .category(Category::ResourceExists)
            .target(name));
    }
    let provider = Provider::find(&text("PSProvider"))
        .ok_or_else(|| drive::no_provider(&text("PSProvider")))?;
    let mut root = String::new();
    if provider == Provider::FileSystem {
        let directory = Item::at(&text("Root"))?;
        if !directory.is_container() {
            let error =
                exceptions::IO.error(format!("The root '{}' is not a directory.", directory.path));
            return Err(error.id("DriveRootError").category(Category::ReadError));
        }
        root = directory.path;
    }
    Ok(Drive::new(&name, provider, &root, &text("Description")))
}

fn remove(cx: &Context) -> Result<()> {
    for drive in named(cx, "DriveNotFound")? {
        if drive.name == "/" || drive.name == location::current().drive.name && !cx.switch("Force")
        {
            let error = exceptions::PS_INVALID_OPERATION
                .error(format!("The drive '{}' is in use.", drive.name));
            cx.error(
                error
                    .id("InvalidOperation")
                    .category(Category::InvalidOperation),
            )?;
        } else if cx.should_process(&format!("Name: {}", drive.name), "Remove Drive")? {
            drive.remove();
        }
    }
    Ok(())
}

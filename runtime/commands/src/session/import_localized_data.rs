//! `Import-LocalizedData`

use std::path::{Path, PathBuf};

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::scope::{self, Scope};
use psjit_core::{convert, location, modules, name};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Import-LocalizedData Microsoft.PowerShell.Commands.ImportLocalizedData
        -BindingVariable|Variable String position=0 not-empty
        -UICulture String position=1
        -BaseDirectory String
        -FileName String
        -SupportedCommand String[]",
    summary: "Reads a script's messages from the data file in the folder for a language.",
    examples: &[(
        "Import-LocalizedData -FileName absent -ErrorAction SilentlyContinue; $Error[0].CategoryInfo.Category",
        "ObjectNotFound",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let mut commands = cx.strings("SupportedCommand");
    commands.push("ConvertFrom-StringData".into());
    let data = match find(cx) {
        Ok(file) => modules::read_data_file(&file, &commands)?,
        Err(error) => return cx.error(error),
    };
    match cx.string("BindingVariable") {
        Some(variable) => Scope::current().assign(&variable, data),
        None => cx.write(data),
    }
}

/// Looks under `de-CH`, then `de`, and then in the base directory itself.
fn find(cx: &Context) -> Result<PathBuf> {
    let script = cx.origin().script.source.path();
    let base = match cx.string("BaseDirectory") {
        Some(directory) => location::resolve(&directory.to_str()),
        None => script
            .and_then(Path::parent)
            .map_or_else(location::current, Into::into),
    };
    let named = cx
        .string("FileName")
        .map(|name| PathBuf::from(&*name.to_str()));
    let stem = named
        .as_deref()
        .or(script)
        .and_then(Path::file_stem)
        .unwrap_or_default();
    let file = Path::new(stem).with_added_extension("psd1");
    let culture = cx
        .get("UICulture")
        .or_else(|| scope::lookup(name!("PSUICulture")));
    let culture = convert::to_string(&culture.unwrap_or_default())?.to_string();
    let cultures =
        std::iter::successors(Some(&*culture), |culture| Some(culture.rsplit_once('-')?.0));
    let mut candidates = cultures
        .chain([""])
        .map(|folder| base.join(folder).join(&file));
    candidates.find(|file| file.is_file()).ok_or_else(|| {
        let message = format!(
            "'{}' has no '{}' for {culture}.",
            base.display(),
            file.display()
        );
        let error = exceptions::PS_INVALID_OPERATION.error(message);
        error
            .id("ImportLocalizedData")
            .category(Category::ObjectNotFound)
    })
}

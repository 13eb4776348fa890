//! `Test-ModuleManifest`

use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::location;
use psjit_core::modules::{self, Manifest, Module, Specification};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Test-ModuleManifest Microsoft.PowerShell.Commands.TestModuleManifestCommand
        -Path String position=0 mandatory pipeline by-name",
    summary: "Checks a module's manifest, and describes the module without loading it.",
    examples: &[(
        "try { Test-ModuleManifest absent.psd1 } catch { $_.Exception.GetType().Name }",
        "FileNotFoundException",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let written = cx.string("Path").unwrap_or_default();
    let path = location::resolve(&written.to_str());
    if !path.is_file() {
        return Err(Specification::named(written).not_found());
    }
    super::new_module_manifest::check_extension(&path)?;
    match check(&path) {
        Ok(module) => cx.write(module),
        Err(error) => cx.error(error),
    }
}

fn check(path: &Path) -> Result<&'static Module> {
    let manifest = Manifest::read(path)?;
    for (key, id) in [
        ("RootModule", "Modules_InvalidRootModuleInModuleManifest"),
        (
            "NestedModules",
            "Modules_InvalidNestedModuleinModuleManifest",
        ),
        ("FileList", "Modules_InvalidFilePathinModuleManifest"),
    ] {
        for entry in manifest.list(key)? {
            let wanted = Specification::of(&entry)?;
            if !wanted.name.is_empty()
                && manifest.part(&wanted).is_err()
                && manifest.resolve(&wanted.name) != path
            {
                let error = exceptions::ARGUMENT.error(format!(
                    "{key} names '{}', which does not exist.",
                    wanted.name
                ));
                return Err(error.id(id).category(Category::InvalidArgument));
            }
        }
    }
    modules::describe(path)
}

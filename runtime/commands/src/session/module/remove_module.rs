//! `Remove-Module`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::modules::{self, Module};

use crate::session::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Remove-Module Microsoft.PowerShell.Commands.RemoveModuleCommand ShouldProcess
        -Name String[] position=0 mandatory pipeline in name
        -FullyQualifiedName Hashtable[] position=0 mandatory pipeline in FullyQualifiedName
        -ModuleInfo PSModuleInfo[] position=0 mandatory pipeline in ModuleInfo
        -Force SwitchParameter",
    summary: "Takes away modules, and all that importing them defined.",
    examples: &[(
        "New-Module M { function f {} } | Remove-Module; Test-Path function:f",
        "False",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let refusal = |id: &str, message: String| exceptions::INVALID_OPERATION.error(message).id(id);
    let chosen = if cx.has("ModuleInfo") {
        cx.list("ModuleInfo")
            .iter()
            .filter_map(Module::of)
            .collect()
    } else {
        super::pick(cx, modules::loaded())?
    };
    if chosen.is_empty() && !cx.strings("Name").iter().all(names::is_pattern) {
        let error = refusal(
            "Modules_NoModulesRemoved",
            "No such module is loaded.".into(),
        );
        return cx.error(error.category(Category::ResourceUnavailable));
    }
    for &module in &chosen {
        let dependant = modules::loaded()
            .into_iter()
            .find(|other| other.requires(module) && !chosen.contains(other));
        if let Some(dependant) = dependant.filter(|_| !cx.switch("Force")) {
            let message = format!(
                "The module '{}' requires '{}'. Use -Force.",
                dependant.name, module.name
            );
            cx.error(
                refusal("Modules_ModuleIsRequired", message).category(Category::PermissionDenied),
            )?;
        } else if cx.should_process(&module.name.to_str(), "Remove module")? {
            module.remove()?;
        }
    }
    Ok(())
}

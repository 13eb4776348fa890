//! `Export-ModuleMember`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::modules::Module;

pub static CMDLET: Cmdlet = Cmdlet {
    // A script module has no cmdlets, so `-Cmdlet` matches none.
    declaration: "Export-ModuleMember Microsoft.PowerShell.Commands.ExportModuleMemberCommand
        -Function String[] position=0 pipeline by-name
        -Cmdlet String[] by-name
        -Variable String[] by-name
        -Alias String[] by-name",
    summary: "Chooses the functions, aliases and variables that the running module shares.",
    examples: &[(
        "$null = New-Module { $a = 1; Export-ModuleMember -Variable a }; $a",
        "1",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let module = Module::current().ok_or_else(|| {
        let error = exceptions::INVALID_OPERATION.error("Only a module can export its members.");
        error
            .id("Modules_CanOnlyExecuteExportModuleMemberInsideAModule")
            .category(Category::PermissionDenied)
    })?;
    module.export(&super::selection(cx)?)
}

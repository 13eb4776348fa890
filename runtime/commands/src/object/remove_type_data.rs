//! `Remove-TypeData`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::{Result, Unwind};
use psjit_core::members::type_data;

use super::new_member;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Remove-TypeData Microsoft.PowerShell.Commands.RemoveTypeDataCommand default=RemoveTypeDataSet ShouldProcess
        -TypeName String position=0 mandatory pipeline by-name in RemoveTypeSet
        -Path String[] mandatory unsupported in RemoveFileSet
        -TypeData TypeData mandatory pipeline in RemoveTypeDataSet",
    summary: "Removes all that `Update-TypeData` added to a type name.",
    examples: &[(
        "Update-TypeData -TypeName Row -DefaultDisplayProperty A; Remove-TypeData Row; $null -eq (Get-TypeData Row)",
        "True",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let of_data = || cx.get("TypeData")?.as_object()?.field("TypeName");
    let name = of_data().or(cx.get("TypeName")).unwrap_or_default();
    let name = new_member::full_type_name(convert::to_string(&name)?);
    if !cx.should_process(&name.to_str(), "Remove TypeData")? || type_data::remove(&name) {
        return Ok(());
    }
    cx.error(Unwind::runtime(
        "TypesDynamicRemoveException",
        format!("'{name}' has no type data."),
    ))
}

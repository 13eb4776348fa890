//! `New-Module`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::Result;
use psjit_core::modules::{self, Import, Module, Selection};
use psjit_core::pipeline::Output;
use psjit_core::scope::Scope;
use psjit_dotnet::identifiers::guid::Guid;

use crate::session::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-Module Microsoft.PowerShell.Commands.NewModuleCommand default=ScriptBlock
        -Name String position=0 mandatory pipeline in Name
        -ScriptBlock ScriptBlock position=0 mandatory in ScriptBlock; position=1 mandatory in Name
        -Function String[]
        -Cmdlet String[]
        -ReturnResult SwitchParameter
        -AsCustomObject SwitchParameter
        -ArgumentList|Args Object[] remaining",
    summary: "Makes a module from a script block.",
    examples: &[(
        "$null = New-Module { $n = 7; function Get-N { $n } }; Get-N",
        "7",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let Some(block) = cx.block("ScriptBlock") else {
        return Ok(());
    };
    let name = match cx.string("Name") {
        Some(name) => name,
        None => format!(
            "__DynamicModule_{}",
            convert::to_string(&Guid::random().into())?
        )
        .into(),
    };
    let gives_result = cx.switch("ReturnResult");
    let out = if gives_result {
        cx.output()
    } else {
        Output::DISCARD
    };
    let module = modules::from_block(name, &block, &cx.list("ArgumentList"), out)?;
    if cx.switch("AsCustomObject") {
        return cx.write(module.as_custom_object()?);
    }
    let selection = Selection {
        functions: names::patterns(cx, "Function")?,
        ..Selection::default()
    };
    let home = Module::current()
        .and_then(Module::scope)
        .unwrap_or_else(Scope::global);
    module.define_exports(
        home,
        &Import {
            selection,
            ..Import::default()
        },
    );
    if gives_result {
        Ok(())
    } else {
        cx.write(module)
    }
}

//! `Get-Error`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::record::{self, Record};
use psjit_core::error::{Result, exceptions};
use psjit_core::members;
use psjit_core::value::{Object, Value};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-Error Microsoft.PowerShell.Commands.GetErrorCommand default=Newest
        -InputObject PSObject not-empty position=0 pipeline in Error
        -Newest|Last Int32 range=1.. in Newest",
    summary: "Shows the latest errors, or those given, with all their properties.",
    examples: &[(
        "try { throw 'oops' } catch { }; (Get-Error).FullyQualifiedErrorId",
        "oops",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let errors: Vec<Value> = match cx.input() {
        Some(error) => vec![error],
        None => record::errors()
            .iter()
            .take(cx.int("Newest").unwrap_or(1) as usize)
            .collect(),
    };
    for error in errors {
        let class = match error.ty() {
            _ if error.as_native::<Record>().is_some() => {
                "System.Management.Automation.ErrorRecord"
            }
            Some(ty) if ty.is_a(&exceptions::EXCEPTION) => "System.Exception",
            _ => continue,
        };
        // A record shows as its message, while a copy of its properties shows as a list.
        let details = Object::custom(members::properties(&error)?);
        details.set_type_names(vec![
            format!("{class}#PSExtendedError").into(),
            "System.Object".into(),
        ]);
        cx.write(details)?;
    }
    Ok(())
}

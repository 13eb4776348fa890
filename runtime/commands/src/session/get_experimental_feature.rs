//! `Get-ExperimentalFeature`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::scope::Scope;
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Value};
use psjit_frontend::ast::Features;

use super::names;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Get-ExperimentalFeature Microsoft.PowerShell.Commands.GetExperimentalFeatureCommand
        -Name String[] position=0 pipeline not-empty",
    summary: "Lists the experimental features, and whether the running script has enabled them.",
    examples: &[("(Get-ExperimentalFeature Null*).Enabled", "False")],
    run: Run::Each(process),
};

static FEATURE: TypeDef = TypeDef::class("System.Management.Automation.ExperimentalFeature")
    .fields(&["Name: String", "Enabled: Boolean", "Source: String"]);

fn process(cx: &Context) -> Result<()> {
    let wanted = names::patterns(cx, "Name")?;
    let features = &Scope::current().body().script.features;
    for &name in Features::NAMES {
        if names::admits(&wanted, &name.into()) {
            let is_enabled = features.enabled().any(|own| own == name);
            let fields = [Value::from(name), is_enabled.into(), "PSEngine".into()];
            cx.write(Object::new(FEATURE.ty().shape(), fields))?;
        }
    }
    Ok(())
}

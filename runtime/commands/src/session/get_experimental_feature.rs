//! `Get-ExperimentalFeature`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_core::scope::Scope;
use psjit_core::text::Case;
use psjit_core::types::TypeDef;
use psjit_core::value::{Object, Str, Value};
use psjit_frontend::ast::Features;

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
    let compile =
        |name: Str| psjit_core::operators::matching::wildcard(&name.into(), Case::Insensitive);
    let patterns: Vec<_> = cx
        .strings("Name")
        .into_iter()
        .map(compile)
        .collect::<Result<_>>()?;
    let features = &Scope::current().body().script.features;
    for &name in Features::NAMES {
        let spelling = Str::from(name);
        if patterns.is_empty()
            || patterns
                .iter()
                .any(|pattern| pattern.is_match(spelling.text()))
        {
            let mut with_it = features.clone();
            let is_enabled = with_it.enable(name) && with_it == *features;
            let fields = [Value::from(spelling), is_enabled.into(), "PSEngine".into()];
            cx.write(Object::new(FEATURE.ty().shape(), fields))?;
        }
    }
    Ok(())
}

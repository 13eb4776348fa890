//! The cmdlets that load, list, make and remove modules.

pub mod export_module_member;
pub mod get_module;
pub mod import_module;
pub mod new_module;
pub mod new_module_manifest;
pub mod remove_module;
pub mod test_module_manifest;

use psjit_core::command::Context;
use psjit_core::error::Result;
use psjit_core::modules::{Module, Selection, Specification};

use super::names;

/// `-Function`, `-Alias` and `-Variable`. A kind that is left out is not wanted.
fn selection(cx: &Context) -> Result<Selection> {
    let patterns =
        |parameter| names::patterns(cx, parameter).map(|it| Some(it.unwrap_or_default()));
    Ok(Selection {
        functions: patterns("Function")?,
        aliases: patterns("Alias")?,
        variables: patterns("Variable")?,
    })
}

/// The modules that `-Name` and `-FullyQualifiedName` pick.
fn pick(cx: &Context, mut modules: Vec<&'static Module>) -> Result<Vec<&'static Module>> {
    let patterns = names::patterns(cx, "Name")?;
    let wanted: Result<Vec<_>> = cx
        .list("FullyQualifiedName")
        .iter()
        .map(Specification::of)
        .collect();
    let wanted = wanted?;
    modules.retain(|module| {
        names::admits(&patterns, &module.name)
            && (wanted.is_empty() || wanted.iter().any(|it| it.is_met_by(module)))
    });
    Ok(modules)
}

//! `Set-StrictMode`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::convert;
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::scope::Scope;

pub static CMDLET: Cmdlet = Cmdlet {
    // The version is read here, because it may be a bare number or the word `Latest`.
    declaration: "Set-StrictMode Microsoft.PowerShell.Commands.SetStrictModeCommand default=Version
        -Off SwitchParameter mandatory in Off
        -Version|v Object mandatory in Version",
    summary: "Makes unset variables, missing properties and bad indexes errors in this scope.",
    examples: &[(
        "Set-StrictMode -Version Latest; try { $unset } catch { $_.FullyQualifiedErrorId }",
        "VariableIsUndefined",
    )],
    run: Run::Each(process),
};

/// The major version of PowerShell itself. No check is newer than version 3.
const LATEST: u8 = 7;

fn process(cx: &Context) -> Result<()> {
    let version = match cx.get("Version") {
        Some(version) => major_version(&convert::to_string(&version)?.to_str())?,
        None => 0,
    };
    Scope::current().set_strict_version(version);
    Ok(())
}

fn major_version(text: &str) -> Result<u8> {
    if text.eq_ignore_ascii_case("Latest") {
        return Ok(LATEST);
    }
    let parts: Option<Vec<u8>> = text.split('.').map(|part| part.parse().ok()).collect();
    let id = match parts.as_deref() {
        Some(&[major @ 1..=LATEST, ..]) => return Ok(major),
        Some(_) => "ParameterArgumentValidationError",
        None => "CannotConvertArgumentNoMessage",
    };
    let error =
        exceptions::PARAMETER_BINDING.error(format!("'{text}' is not a version of strict mode."));
    Err(error.id(id).category(Category::InvalidArgument))
}

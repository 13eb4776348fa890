//! `Get-TimeZone`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result};
use psjit_core::members;
use psjit_dotnet::time::time_zone::{TIME_ZONE, TIME_ZONE_NOT_FOUND};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-TimeZone Microsoft.PowerShell.Commands.GetTimeZoneCommand default=Name
        -Id String[] mandatory by-name in Id
        -ListAvailable SwitchParameter unsupported mandatory in ListAvailable
        -Name String[] unsupported position=0 in Name",
    summary: "Gets the local time zone, or zones by their identifiers.",
    examples: &[("(Get-TimeZone -Id UTC).BaseUtcOffset.Ticks", "0")],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    if !cx.has("Id") {
        return cx.write(members::get_static(
            &TIME_ZONE.ty().into(),
            &"Local".into(),
        )?);
    }
    for id in cx.strings("Id") {
        match members::call_static(TIME_ZONE.ty(), "FindSystemTimeZoneById", &[(&id).into()]) {
            Ok(zone) => cx.write(zone)?,
            Err(_) => {
                let error = TIME_ZONE_NOT_FOUND.error(format!("The time zone '{id}' is unknown."));
                cx.error(
                    error
                        .id("TimeZoneNotFound")
                        .category(Category::InvalidArgument)
                        .target(id),
                )?;
            }
        }
    }
    Ok(())
}

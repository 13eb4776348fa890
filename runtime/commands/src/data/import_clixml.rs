//! `Import-Clixml`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_dotnet::io::text_source::TextSource;
use psjit_dotnet::text::codec::Encoding;

use super::clixml;
use crate::files::opening;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Import-Clixml Microsoft.PowerShell.Commands.ImportClixmlCommand default=ByPath
        -Path String[] position=0 mandatory pipeline by-name in ByPath
        -LiteralPath|PSPath|LP String[] mandatory by-name in ByLiteralPath
        -IncludeTotalCount SwitchParameter unsupported
        -Skip UInt64
        -First UInt64",
    summary: "Reads the objects that Export-Clixml wrote.",
    examples: &[(
        "$f = New-TemporaryFile; 1..5 | Export-Clixml $f; Import-Clixml $f -Skip 1 -First 2; Remove-Item $f",
        "2\n3",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let count = |parameter| usize::try_from(cx.get(parameter)?.payload()).ok();
    let (skip, first) = (
        count("Skip").unwrap_or(0),
        count("First").unwrap_or(usize::MAX),
    );
    for path in opening::paths(cx)? {
        let mut source = TextSource::open(path, Encoding::UTF8).map_err(opening::open_failure)?;
        let items = clixml::read(&source.read_to_end()?.to_string())?;
        for item in items.into_iter().skip(skip).take(first) {
            cx.write(item)?;
        }
    }
    Ok(())
}

//! `Export-Clixml`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::value::Str;

use super::clixml::{DEFAULT_DEPTH, Writer};
use crate::files::{opening, selection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Export-Clixml Microsoft.PowerShell.Commands.ExportClixmlCommand default=ByPath ShouldProcess
        -Depth Int32 range=1..
        -Path String position=0 mandatory in ByPath
        -LiteralPath|PSPath|LP String mandatory in ByLiteralPath
        -InputObject PSObject mandatory pipeline allow-null allow-empty
        -Force SwitchParameter
        -NoClobber|NoOverwrite SwitchParameter
        -Encoding Encoding",
    summary: "Writes objects, with their types, to an XML file.",
    examples: &[(
        "$f = New-TemporaryFile; 7L | Export-Clixml $f; (Get-Content $f)[1]; Remove-Item $f",
        "  <I64>7</I64>",
    )],
    run: Run::Stage(|cx| {
        let writer = Writer::new(cx.int("Depth").unwrap_or(DEFAULT_DEPTH));
        Ok(Box::new(Export(Some(writer))))
    }),
};

struct Export(Option<Writer>);

impl Stage for Export {
    fn process(&mut self, cx: &Context) -> Result<()> {
        match (&mut self.0, cx.input()) {
            (Some(writer), Some(item)) => writer.add(&item),
            _ => Ok(()),
        }
    }

    fn end(&mut self, cx: &Context) -> Result<()> {
        let path = selection::single_path(cx, "Path")?;
        if let Some(writer) = self.0.take()
            && cx.should_process(&path.to_string_lossy(), "Export-Clixml")?
        {
            let mut file = opening::for_writing(&path, opening::encoding(cx)?, cx)?;
            file.write(Str::from(writer.finish()).text())?;
            file.flush()?;
        }
        Ok(())
    }
}

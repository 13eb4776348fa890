//! `Import-Csv`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;
use psjit_dotnet::io::text_source::TextSource;

use super::csv::reader::Reader;
use crate::files::opening;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Import-Csv Microsoft.PowerShell.Commands.ImportCsvCommand default=DelimiterPath
        -Delimiter Char position=1 in DelimiterPath|DelimiterLiteralPath
        -Path String[] position=0 mandatory pipeline by-name in DelimiterPath|CulturePath
        -LiteralPath|PSPath|LP String[] mandatory by-name in DelimiterLiteralPath|CultureLiteralPath
        -UseCulture SwitchParameter mandatory in CulturePath|CultureLiteralPath
        -Header String[] not-empty
        -Encoding Encoding",
    summary: "Reads a CSV file into custom objects.",
    examples: &[(
        "$f = New-TemporaryFile; 'a,b', '1,2' > $f; (Import-Csv $f).b; Remove-Item $f",
        "2",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    let encoding = opening::encoding(cx)?;
    for path in opening::paths(cx)? {
        let mut source = TextSource::open(path, encoding).map_err(opening::open_failure)?;
        Reader::new(cx).read_file(&mut source, cx)?;
    }
    Ok(())
}

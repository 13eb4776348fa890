//! `Import-Csv`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::Result;

use super::csv::reader::Reader;
use super::file;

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
    let encoding = file::encoding(cx)?;
    for path in file::paths(cx, "Path")? {
        let mut reader = Reader::new(cx);
        let rest = file::read_in_parts(&path, encoding, |text| reader.read_part(text, cx))?;
        reader.read_to_end(&rest, cx)?;
    }
    Ok(())
}

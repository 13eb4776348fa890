//! `ConvertFrom-Csv`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::convert;
use psjit_core::error::Result;

use super::csv::reader::Reader;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "ConvertFrom-Csv Microsoft.PowerShell.Commands.ConvertFromCsvCommand default=Delimiter
        -Delimiter Char position=1 in Delimiter
        -UseCulture SwitchParameter mandatory in UseCulture
        -InputObject PSObject[] position=0 mandatory pipeline by-name
        -Header String[] not-empty",
    summary: "Reads CSV text into custom objects.",
    examples: &[("('a,b', '1,2' | ConvertFrom-Csv).b", "2")],
    run: Run::Stage(|cx| Ok(Box::new(Table(Reader::new(cx))))),
};

struct Table(Reader);

impl Stage for Table {
    fn process(&mut self, cx: &Context) -> Result<()> {
        for part in cx.list("InputObject") {
            self.0.read_text(&convert::to_string(&part)?.to_str(), cx)?;
        }
        Ok(())
    }
}

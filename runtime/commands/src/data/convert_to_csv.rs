//! `ConvertTo-Csv`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_core::text::TextBuf;

use super::csv::writer::{self, Writer};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "ConvertTo-Csv Microsoft.PowerShell.Commands.ConvertToCsvCommand default=Delimiter
        -InputObject PSObject position=0 mandatory pipeline by-name
        -Delimiter Char position=1 in Delimiter
        -UseCulture SwitchParameter in UseCulture
        -IncludeTypeInformation|ITI SwitchParameter
        -NoTypeInformation|NTI SwitchParameter
        -QuoteFields|QF String[]
        -UseQuotes|UQ QuoteKind (Never|Always|AsNeeded)
        -NoHeader SwitchParameter",
    summary: "Writes objects as lines of CSV.",
    examples: &[(
        "[pscustomobject]@{ a = 1; b = 2 } | ConvertTo-Csv -UseQuotes Never",
        "a,b\n1,2",
    )],
    run: Run::Stage(|cx| {
        Writer::check_parameters(cx)?;
        Ok(Box::new(Table::default()))
    }),
};

#[derive(Default)]
struct Table {
    writer: Option<Writer>,
    line: TextBuf,
}

impl Stage for Table {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let Some(item) = cx.input().filter(|item| !item.is_null()) else {
            return Ok(());
        };
        let writer = match &self.writer {
            Some(writer) => writer,
            None => {
                let writer = Writer::new(writer::column_names(&item)?, cx);
                writer
                    .heading(&item, cx)
                    .into_iter()
                    .try_for_each(|line| cx.write(line))?;
                self.writer.insert(writer)
            }
        };
        self.line.clear();
        writer.row(&item, &mut self.line)?;
        // A row of one null is no line at all.
        if self.line.is_empty() {
            return Ok(());
        }
        cx.write(self.line.as_text())
    }
}

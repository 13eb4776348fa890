//! `Export-Csv`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::text::TextBuf;
use psjit_core::value::{Str, Value};
use psjit_dotnet::io::text_file::{self, TextFile};
use psjit_dotnet::io::text_source::TextSource;

use super::csv::reader::Reader;
use super::csv::writer::{self, Writer};
use crate::files::{opening, selection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Export-Csv Microsoft.PowerShell.Commands.ExportCsvCommand default=Delimiter ShouldProcess
        -InputObject PSObject mandatory pipeline by-name
        -Path String position=0 not-empty
        -LiteralPath|PSPath|LP String not-empty
        -Force SwitchParameter
        -NoClobber|NoOverwrite SwitchParameter
        -Encoding Encoding
        -Append SwitchParameter
        -Delimiter Char position=1 in Delimiter
        -UseCulture SwitchParameter in UseCulture
        -IncludeTypeInformation|ITI SwitchParameter
        -NoTypeInformation|NTI SwitchParameter
        -QuoteFields|QF String[]
        -UseQuotes|UQ QuoteKind (Never|Always|AsNeeded)
        -NoHeader SwitchParameter",
    summary: "Writes objects to a CSV file.",
    examples: &[(
        "$f = New-TemporaryFile; @{ a = 1 } | Export-Csv $f; Get-Content $f; Remove-Item $f",
        "\"a\"\n\"1\"",
    )],
    run: Run::Stage(|_| Ok(Box::new(Export::default()))),
};

#[derive(Default)]
struct Export {
    /// Absent under `-WhatIf`.
    sink: Option<TextFile>,
    /// The header of the file that is being appended to.
    existing: Option<Vec<Str>>,
    writer: Option<Writer>,
    line: TextBuf,
}

impl Stage for Export {
    fn begin(&mut self, cx: &Context) -> Result<()> {
        Writer::check_parameters(cx)?;
        if cx.has("Path") == cx.has("LiteralPath") {
            let error = exceptions::INVALID_OPERATION.error("Give one of -Path and -LiteralPath.");
            return Err(error
                .id("CannotSpecifyPathAndLiteralPath")
                .category(Category::InvalidData));
        }
        let path = selection::single_path(cx, "Path")?;
        if !cx.should_process(&path.to_string_lossy(), "Export-Csv")? {
            return Ok(());
        }
        let mut encoding = opening::encoding(cx)?;
        if cx.switch("Append") && path.is_file() {
            encoding = text_file::marked_encoding(&path).unwrap_or(encoding);
            let mut source = TextSource::open(&path, encoding).map_err(opening::open_failure)?;
            self.existing = Reader::without_header(cx).read_header(&mut source, cx)?;
        }
        self.sink = Some(opening::for_writing(&path, encoding, cx)?);
        Ok(())
    }

    fn process(&mut self, cx: &Context) -> Result<()> {
        let (Some(item), Some(sink)) = (cx.input().filter(|item| !item.is_null()), &mut self.sink)
        else {
            return Ok(());
        };
        self.line.clear();
        let writer = match &self.writer {
            Some(writer) => writer,
            None => self
                .writer
                .insert(start(&item, self.existing.take(), &mut self.line, cx)?),
        };
        if writer.has_columns() {
            writer.row(&item, &mut self.line)?;
            self.line.push_str("\n");
        }
        sink.write(self.line.as_text())
    }

    fn end(&mut self, _: &Context) -> Result<()> {
        self.sink.take().map_or(Ok(()), |mut sink| sink.flush())
    }

    fn clean(&mut self) {
        self.sink = None;
    }
}

/// Chooses the columns, and appends whatever comes before the first row.
fn start(
    first: &Value,
    existing: Option<Vec<Str>>,
    text: &mut TextBuf,
    cx: &Context,
) -> Result<Writer> {
    let names = writer::column_names(first)?;
    let Some(header) = existing else {
        let writer = Writer::new(names, cx);
        for line in writer.heading(first, cx) {
            text.push_text(line.as_text());
            text.push_str("\n");
        }
        return Ok(writer);
    };
    let is_missing = |column: &&Str| !names.iter().any(|name| name.eq_ignore_case(column));
    match header
        .iter()
        .find(is_missing)
        .filter(|_| !cx.switch("Force"))
    {
        Some(column) => Err(exceptions::INVALID_OPERATION
            .error(format!(
                "The object lacks the file's column '{column}'. Use -Force to leave it empty."
            ))
            .id("CannotAppendCsvWithMismatchedPropertyNames")
            .category(Category::InvalidData)
            .target(column)),
        None => Ok(Writer::new(header, cx)),
    }
}

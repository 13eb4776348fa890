//! `Tee-Object`

use std::cell::RefCell;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::drives;
use psjit_core::error::Result;
use psjit_core::host::Printer;
use psjit_core::pipeline::Capture;
use psjit_core::value::Str;
use psjit_dotnet::io::text_file::TextFile;

use crate::files::{opening, selection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Tee-Object Microsoft.PowerShell.Commands.TeeObjectCommand default=File
        -InputObject PSObject pipeline
        -FilePath|Path String position=0 mandatory in File
        -LiteralPath|PSPath|LP String mandatory in LiteralFile
        -Append SwitchParameter in File
        -Encoding Encoding in File|LiteralFile
        -Variable String mandatory in Variable",
    summary: "Passes objects on, and also saves them in a file or a variable.",
    examples: &[(
        "1..3 | Tee-Object -Variable all | Out-Null; $all.Count",
        "3",
    )],
    run: Run::Stage(new),
};

fn new(cx: &Context) -> Result<Box<dyn Stage>> {
    if let Some(name) = cx.string("Variable") {
        return Ok(Box::new(ToVariable {
            name,
            items: Capture::default(),
        }));
    }
    let open = if cx.switch("Append") {
        TextFile::append
    } else {
        TextFile::create
    };
    let opened = open(
        selection::single_path(cx, "FilePath")?,
        opening::encoding(cx)?,
    );
    let sink = RefCell::new(opened.map_err(opening::open_failure)?);
    Ok(Box::new(ToFile {
        printer: Printer::default(),
        sink,
    }))
}

struct ToVariable {
    name: Str,
    items: Capture,
}

impl Stage for ToVariable {
    fn process(&mut self, cx: &Context) -> Result<()> {
        cx.input().map_or(Ok(()), |item| {
            self.items.output().write(item.clone())?;
            cx.write(item)
        })
    }

    /// With no input, the variable keeps its value.
    fn end(&mut self, _: &Context) -> Result<()> {
        match std::mem::take(&mut self.items).finish() {
            items if items.is_no_output() => Ok(()),
            items => {
                let (scope, _, name) = drives::scoped(&self.name);
                scope.assign(&name, items)
            }
        }
    }
}

struct ToFile {
    printer: Printer,
    sink: RefCell<TextFile>,
}

impl ToFile {
    /// Text reaches the file at once, since a later stage may be slow, or may read it.
    fn send(&self, text: &str) -> Result<()> {
        let mut sink = self.sink.borrow_mut();
        sink.write_str(text)?;
        sink.flush()
    }
}

impl Stage for ToFile {
    fn process(&mut self, cx: &Context) -> Result<()> {
        cx.input().map_or(Ok(()), |item| {
            self.printer.print(item.clone(), &|text| self.send(text))?;
            cx.write(item)
        })
    }

    fn end(&mut self, _: &Context) -> Result<()> {
        self.printer.finish(&|text| self.send(text))
    }
}

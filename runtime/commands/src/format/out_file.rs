//! `Out-File`

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::Result;
use psjit_dotnet::io::text_file::TextFile;

use super::Page;
use crate::files::{opening, selection};

pub static CMDLET: Cmdlet = Cmdlet {
    declaration:
        "Out-File Microsoft.PowerShell.Commands.OutFileCommand default=ByPath ShouldProcess
        -FilePath|Path String position=0 mandatory in ByPath
        -LiteralPath|PSPath|LP String mandatory by-name in ByLiteralPath
        -Encoding Encoding not-empty position=1
        -Append SwitchParameter
        -Force SwitchParameter
        -NoClobber|NoOverwrite SwitchParameter
        -Width Int32 range=2..
        -NoNewline SwitchParameter
        -InputObject PSObject pipeline",
    summary: "Writes the text that objects would be shown as to a file.",
    examples: &[(
        "$file = New-TemporaryFile; 1, 2 | Out-File $file; Get-Content $file; Remove-Item $file",
        "1\n2",
    )],
    run: Run::Stage(|cx| Ok(Box::new(OutFile::new(cx)?))),
};

struct OutFile {
    page: Page,
    /// None under `-WhatIf`.
    file: Option<TextFile>,
    terminator: &'static str,
    text: String,
}

impl OutFile {
    fn new(cx: &Context) -> Result<OutFile> {
        let path = selection::single_path(cx, "FilePath")?;
        let is_wanted = cx.should_process(&path.to_string_lossy(), "Output to File")?;
        Ok(OutFile {
            page: Page::for_command(cx),
            file: is_wanted
                .then(|| opening::for_writing(&path, opening::encoding(cx)?, cx))
                .transpose()?,
            terminator: if cx.switch("NoNewline") { "" } else { "\n" },
            text: String::new(),
        })
    }

    fn send(&mut self) -> Result<()> {
        let written = self.file.as_mut().map(|file| file.write_str(&self.text));
        self.text.clear();
        written.unwrap_or(Ok(()))
    }
}

impl Stage for OutFile {
    fn process(&mut self, cx: &Context) -> Result<()> {
        let item = cx.input().unwrap_or_default();
        self.page
            .add(&item, &mut |line| self.text.extend([line, self.terminator]))?;
        self.send()
    }

    fn end(&mut self, _: &Context) -> Result<()> {
        self.page
            .end(&mut |line| self.text.extend([line, self.terminator]))?;
        self.send()?;
        self.file.as_mut().map_or(Ok(()), TextFile::flush)
    }
}

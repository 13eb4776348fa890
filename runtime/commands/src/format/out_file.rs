//! `Out-File`

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run, Stage};
use psjit_core::error::{Category, Result, exceptions};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::io::text_file::TextFile;
use psjit_dotnet::text::codec::Encoding;

use super::Page;
use crate::files::{encoding, selection};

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
            file: is_wanted.then(|| open(&path, cx)).transpose()?,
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

fn open(path: &Path, cx: &Context) -> Result<TextFile> {
    let encoding = encoding::parameter(cx)?.unwrap_or(Encoding::UTF8);
    if cx.switch("NoClobber") && !cx.switch("Append") && path.exists() {
        let error = exceptions::IO.error(format!(
            "'{}' exists, and -NoClobber keeps it.",
            path.display()
        ));
        return Err(error
            .id("NoClobber")
            .category(Category::ResourceExists)
            .target(&*path.to_string_lossy()));
    }
    let open = || match cx.switch("Append") {
        true => TextFile::append(path, encoding),
        false => TextFile::create(path, encoding),
    };
    // A read-only file is writable only while it is being opened.
    let permissions = fs::metadata(path).map(|metadata| metadata.permissions());
    let file = match permissions {
        Ok(usual) if usual.readonly() && cx.switch("Force") => {
            fs::set_permissions(path, fs::Permissions::from_mode(usual.mode() | 0o200))
                .at_file(path)?;
            let file = open();
            fs::set_permissions(path, usual).at_file(path).and(file)
        }
        _ => open(),
    };
    file.map_err(|error| error.id("FileOpenFailure").category(Category::OpenError))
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

//! `New-TemporaryFile`

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result};
use psjit_dotnet::io::file_system_info::Entry;
use psjit_dotnet::io::path;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "New-TemporaryFile Microsoft.PowerShell.Commands.NewTemporaryFileCommand ShouldProcess",
    summary: "Creates an empty file in the temporary directory.",
    examples: &[(
        "$f = New-TemporaryFile; $f.Extension; Remove-Item $f",
        ".tmp",
    )],
    run: Run::Each(process),
};

fn process(cx: &Context) -> Result<()> {
    if !cx.should_process(&path::temp_directory(), "New-TemporaryFile")? {
        return Ok(());
    }
    let path = path::create_temp_file().map_err(|error| {
        error
            .id("NewTemporaryFileWriteError")
            .category(Category::WriteError)
    })?;
    cx.write(Entry::file(&path))
}

//! `Get-FileHash`

use std::fs::File;
use std::io::Read;
use std::path::Path;

use psjit_core::command::{Cmdlet, Context, Run};
use psjit_core::error::{Category, Result, exceptions};
use psjit_core::types::TypeDef;
use psjit_core::value::{Array, Object, Value};
use psjit_core::{convert, members};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::security::digest::Algorithm;

use crate::files::selection;

pub static CMDLET: Cmdlet = Cmdlet {
    declaration: "Get-FileHash Microsoft.PowerShell.Commands.GetFileHashCommand default=Path
        -Path String[] position=0 mandatory pipeline by-name in Path
        -LiteralPath|PSPath|LP String[] position=0 mandatory by-name in LiteralPath
        -InputStream Stream position=0 mandatory in StreamParameterSet
        -Algorithm String (SHA1|SHA256|SHA384|SHA512|MD5) position=1",
    summary: "Computes the hash of files, or of a stream.",
    examples: &[(
        "(Get-FileHash -InputStream ([IO.MemoryStream]::new()) -Algorithm MD5).Hash",
        "D41D8CD98F00B204E9800998ECF8427E",
    )],
    run: Run::Each(process),
};

pub static FILE_HASH_INFO: TypeDef = TypeDef::class("Microsoft.PowerShell.Commands.FileHashInfo")
    .fields(&[
        "Algorithm: String settable",
        "Hash: String settable",
        "Path: String settable",
    ]);

const CHUNK: usize = 64 << 10;

fn process(cx: &Context) -> Result<()> {
    let name = cx.choice("Algorithm").unwrap_or("SHA256");
    let algorithm = Algorithm::by_name(name).expect("every choice is an algorithm");
    let info = |hash: Box<[u8]>, path: &str| {
        let digits: String = hash.iter().map(|byte| format!("{byte:02X}")).collect();
        Object::new(
            FILE_HASH_INFO.ty().shape(),
            [name.into(), digits.into(), path.into()],
        )
    };
    if let Some(stream) = cx.get("InputStream") {
        return cx.write(info(hash_stream(&stream, algorithm)?, ""));
    }
    for path in selection::named_paths(cx, "Path")?
        .iter()
        .filter(|path| !path.is_dir())
    {
        let shown = path.to_string_lossy();
        match hash_file(path, algorithm) {
            Ok(hash) => cx.write(info(hash, &shown))?,
            Err(error) => {
                let is_missing = error
                    .failure()
                    .is_some_and(|failure| failure.exception.ty().is(&exceptions::FILE_NOT_FOUND));
                let error = match is_missing {
                    true => error.id("FileNotFound").category(Category::ObjectNotFound),
                    false => error.id("FileReadError").category(Category::ReadError),
                };
                cx.error(error.target(&*shown))?;
            }
        }
    }
    Ok(())
}

fn hash_file(path: &Path, algorithm: Algorithm) -> Result<Box<[u8]>> {
    let mut file = File::open(path).at_file(path)?;
    let (mut hasher, mut buffer) = (algorithm.hasher(), vec![0; CHUNK]);
    loop {
        match file.read(&mut buffer).at_file(path)? {
            0 => return Ok(hasher.finalize()),
            count => hasher.update(&buffer[..count]),
        }
    }
}

fn hash_stream(stream: &Value, algorithm: Algorithm) -> Result<Box<[u8]>> {
    let (mut hasher, buffer) = (algorithm.hasher(), Array::from_bytes(&vec![0; CHUNK]));
    loop {
        let count = members::call(stream, "Read", &[(&buffer).into(), 0.into(), CHUNK.into()])?;
        let mut bytes = buffer.to_bytes().unwrap_or_default();
        bytes.truncate(convert::to_u32(&count)? as usize);
        if bytes.is_empty() {
            return Ok(hasher.finalize());
        }
        hasher.update(&bytes);
    }
}

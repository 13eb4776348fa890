//! The text files that data is read from and written to, in bounded memory.

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_core::text::Text;
use psjit_core::{convert, location};
use psjit_dotnet::text::codec::{Charset, Encoding};

const CHUNK: usize = 64 << 10;

/// The files that `-LiteralPath`, or else the parameter given, names.
pub fn paths(cx: &Context, parameter: &str) -> Result<Vec<PathBuf>> {
    let parameter = if cx.has("LiteralPath") {
        "LiteralPath"
    } else {
        parameter
    };
    let given = psjit_core::enumerate::to_vec(&cx.get(parameter).unwrap_or_default())?;
    let resolve = |path| Ok(location::resolve(&convert::to_string(path)?.to_str()));
    given.iter().map(resolve).collect()
}

/// What `-Encoding` chooses.
pub fn encoding(cx: &Context) -> Result<Encoding> {
    let Some(argument) = cx.get("Encoding") else {
        return Ok(Encoding::UTF8);
    };
    Encoding::from_argument(&argument)
        .ok_or_else(|| Unwind::unsupported(format!("the encoding {argument:?}")))
}

/// Hands over a file's text in pieces that end with a line. `consume` says how much of each it has
/// used, and sees the rest again. What is left at the end of the file is returned.
pub fn read_in_parts(
    path: &Path,
    encoding: Encoding,
    mut consume: impl FnMut(&str) -> Result<usize>,
) -> Result<String> {
    let mut file = File::open(path).map_err(|error| failure(path, &error))?;
    let (mut bytes, mut text) = (Vec::with_capacity(CHUNK), String::new());
    let mut detected = None;
    loop {
        // Reading as much again as is pending keeps a huge record linear.
        let wanted = CHUNK.max(text.len() + bytes.len());
        let read = (&mut file).take(wanted as u64).read_to_end(&mut bytes);
        let is_last = read.map_err(|error| failure(path, &error))? < wanted;
        let encoding = *detected.get_or_insert_with(|| {
            let marked = Encoding::detect(&bytes);
            bytes.drain(..marked.map_or(0, |marked| marked.preamble().len()));
            marked.unwrap_or(encoding)
        });
        let whole = if is_last {
            bytes.len()
        } else {
            whole_lines(&bytes, encoding)
        };
        match (encoding.charset, std::str::from_utf8(&bytes[..whole])) {
            (Charset::Utf8, Ok(valid)) => text.push_str(valid),
            _ => text.push_str(&encoding.decode(&bytes[..whole]).to_str()),
        }
        if is_last {
            return Ok(text);
        }
        bytes.drain(..whole);
        text.drain(..consume(&text)?);
    }
}

/// The length of the bytes up to their last line end, where no character can be cut in two.
fn whole_lines(bytes: &[u8], encoding: Encoding) -> usize {
    let ends = ["\n", "\r"].map(|end| encoding.encode(Text::Ascii(end)));
    let last = bytes
        .chunks_exact(encoding.unit_size())
        .rposition(|unit| ends.iter().any(|end| end == unit));
    last.map_or(0, |last| (last + 1) * encoding.unit_size())
}

pub fn read(path: &Path) -> Result<String> {
    read_in_parts(path, Encoding::UTF8, |_| Ok(0))
}

/// A file that is open for writing. Whatever is still buffered is written when it is dropped.
pub struct Sink {
    path: PathBuf,
    file: File,
    encoding: Encoding,
    pending: Vec<u8>,
}

impl Sink {
    pub fn create(path: PathBuf, encoding: Encoding) -> Result<Sink> {
        Sink::open(path, encoding, File::options().write(true).truncate(true))
    }

    pub fn append(path: PathBuf, encoding: Encoding) -> Result<Sink> {
        Sink::open(path, encoding, File::options().append(true))
    }

    fn open(path: PathBuf, encoding: Encoding, options: &mut OpenOptions) -> Result<Sink> {
        let file = options
            .create(true)
            .open(&path)
            .map_err(|error| failure(&path, &error))?;
        let is_empty = file.metadata().is_ok_and(|metadata| metadata.len() == 0);
        let pending = if is_empty {
            encoding.preamble().to_vec()
        } else {
            Vec::new()
        };
        Ok(Sink {
            path,
            file,
            encoding,
            pending,
        })
    }

    pub fn write(&mut self, text: Text) -> Result<()> {
        self.encoding.encode_into(text, &mut self.pending);
        if self.pending.len() >= CHUNK {
            self.flush()
        } else {
            Ok(())
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written.map_err(|error| failure(&self.path, &error))
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        // The pipeline has already failed or stopped, so nobody is left to tell.
        _ = self.flush();
    }
}

fn failure(path: &Path, error: &io::Error) -> Unwind {
    let exception = match error.kind() {
        ErrorKind::NotFound if path.parent().is_some_and(Path::is_dir) => {
            &exceptions::FILE_NOT_FOUND
        }
        ErrorKind::NotFound | ErrorKind::NotADirectory => &exceptions::DIRECTORY_NOT_FOUND,
        ErrorKind::PermissionDenied | ErrorKind::IsADirectory => &exceptions::UNAUTHORIZED_ACCESS,
        _ => &exceptions::IO,
    };
    let error = exception.error(format!(
        "Cannot use '{}': {}.",
        path.display(),
        error.kind()
    ));
    error.id("FileOpenFailure").category(Category::OpenError)
}

pub fn single_path(cx: &Context, parameter: &str) -> Result<PathBuf> {
    Ok(paths(cx, parameter)?.remove(0))
}

pub fn not_found(path: &Path) -> Unwind {
    let error = exceptions::ITEM_NOT_FOUND.error(format!("'{}' does not exist.", path.display()));
    error.id("PathNotFound").category(Category::ObjectNotFound)
}

//! Writes encoded text to a file, through a buffer. Every failure is a bare .NET exception.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use psjit_core::error::Result;
use psjit_core::text::Text;

use super::failure::AtPath;
use crate::text::codec::Encoding;

const BUFFER_SIZE: usize = 64 * 1024;

/// Dropping it writes what is left, but only [`TextFile::flush`] reports a failure.
pub struct TextFile {
    file: File,
    path: PathBuf,
    encoding: Encoding,
    pending: Vec<u8>,
}

impl TextFile {
    pub fn create(path: impl AsRef<Path>, encoding: Encoding) -> Result<TextFile> {
        TextFile::open(
            path.as_ref(),
            File::options().write(true).truncate(true),
            encoding,
        )
    }

    pub fn append(path: impl AsRef<Path>, encoding: Encoding) -> Result<TextFile> {
        TextFile::open(path.as_ref(), File::options().append(true), encoding)
    }

    fn open(path: &Path, options: &mut OpenOptions, encoding: Encoding) -> Result<TextFile> {
        let file = options.create(true).open(path).at_file(path)?;
        let is_empty = file.metadata().at_file(path)?.len() == 0;
        let pending = if is_empty {
            encoding.preamble().to_vec()
        } else {
            Vec::new()
        };
        Ok(TextFile {
            file,
            path: path.into(),
            encoding,
            pending,
        })
    }

    pub fn write(&mut self, text: Text) -> Result<()> {
        self.encoding.encode_into(text, &mut self.pending);
        self.flush_if_full()
    }

    pub fn write_line(&mut self, text: Text) -> Result<()> {
        self.encoding.encode_into(text, &mut self.pending);
        self.write(Text::Ascii("\n"))
    }

    pub fn write_str(&mut self, text: &str) -> Result<()> {
        if text.is_ascii() {
            return self.write(Text::Ascii(text));
        }
        self.write(Text::Wide(&text.encode_utf16().collect::<Vec<_>>()))
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.pending.extend_from_slice(bytes);
        self.flush_if_full()
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.file.write_all(&self.pending);
        self.pending.clear();
        written.at_file(&self.path)
    }

    fn flush_if_full(&mut self) -> Result<()> {
        if self.pending.len() < BUFFER_SIZE {
            return Ok(());
        }
        self.flush()
    }
}

impl Drop for TextFile {
    fn drop(&mut self) {
        let _ = self.file.write_all(&self.pending);
    }
}

/// The encoding that an existing file's byte order mark names.
pub fn marked_encoding(path: impl AsRef<Path>) -> Option<Encoding> {
    // Reading a pipe or a terminal would block, and take its input.
    let file = path.as_ref().is_file().then(|| File::open(path))?.ok()?;
    let mut start = Vec::new();
    file.take(4).read_to_end(&mut start).ok()?;
    Encoding::detect(&start)
}

//! A file that a stream is redirected to, which receives the text that the host would show.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};

use crate::error::{Category, Result, Unwind, exceptions};
use crate::host::Printer;
use crate::value::{Str, Value};

pub struct FileSink {
    path: Str,
    file: RefCell<BufWriter<File>>,
    printer: Printer,
}

impl FileSink {
    pub fn create(path: Str) -> Result<FileSink> {
        FileSink::open(path, File::options().write(true).truncate(true))
    }

    pub fn append(path: Str) -> Result<FileSink> {
        FileSink::open(path, File::options().append(true))
    }

    fn open(path: Str, options: &mut std::fs::OpenOptions) -> Result<FileSink> {
        let file = options
            .create(true)
            .open(crate::location::resolve(&path.to_str()));
        let file =
            file.map_err(|error| failure(&path, &error, "FileOpenFailure", Category::OpenError))?;
        Ok(FileSink {
            path,
            file: RefCell::new(BufWriter::new(file)),
            printer: Printer::default(),
        })
    }

    pub fn write(&self, item: Value) -> Result<()> {
        self.printer.print(item, &|text| self.write_text(text))
    }

    /// Writes what is held back. Nothing more may be written afterwards.
    pub fn close(&self) -> Result<()> {
        self.printer.finish(&|text| self.write_text(text))?;
        self.checked(self.file.borrow_mut().flush())
    }

    /// Another handle on the file, for a program to write its bytes to unchanged.
    pub fn share(&self) -> Result<File> {
        let mut file = self.file.borrow_mut();
        self.checked(file.flush().and_then(|()| file.get_ref().try_clone()))
    }

    fn write_text(&self, text: &str) -> Result<()> {
        self.checked(self.file.borrow_mut().write_all(text.as_bytes()))
    }

    fn checked<T>(&self, result: io::Result<T>) -> Result<T> {
        result
            .map_err(|error| failure(&self.path, &error, "FileWriteFailure", Category::WriteError))
    }
}

/// In `pwsh`, a redirection is a call of `Out-File`, and its errors say so.
fn failure(path: &Str, error: &io::Error, id: &str, category: Category) -> Unwind {
    let exception = match error.kind() {
        ErrorKind::NotFound => &exceptions::DIRECTORY_NOT_FOUND,
        ErrorKind::PermissionDenied | ErrorKind::IsADirectory => &exceptions::UNAUTHORIZED_ACCESS,
        _ => &exceptions::IO,
    };
    exception
        .error(format!("Cannot write to '{path}': {error}"))
        .id(format!("{id},Microsoft.PowerShell.Commands.OutFileCommand"))
        .category(category)
}

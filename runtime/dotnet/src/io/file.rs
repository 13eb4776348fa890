//! `System.IO.File`

use std::fs;
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use psjit_core::enumerate;
use psjit_core::error::{Result, exceptions};
use psjit_core::text::time::DateTime;
use psjit_core::types::{Members, STRING, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::failure::{AtPath, already_exists};
use super::file_system_info::Entry;
use super::status::{self, FILE_ATTRIBUTES, TIMESTAMPS, UNIX_FILE_MODE};
use super::text_file::TextFile;
use super::text_source::{TextSource, open_file};
use crate::text::codec::Encoding;

pub static FILE: TypeDef = TypeDef::class("System.IO.File").members(members);

/// What `ReadLines` gives. Each enumeration reads the file afresh.
pub static LINES: TypeDef = TypeDef::class("System.IO.ReadLinesIterator")
    .implements("IEnumerable[String]")
    .members(|m| {
        m.enumerable(|this| {
            let Some(lines) = this.as_native::<Lines>() else {
                return Ok(enumerate::from_vec(Vec::new()));
            };
            let mut source = TextSource::open(&lines.path, lines.encoding)?;
            Ok(enumerate::from_fn(move || {
                Ok(source.read_line()?.map(Value::from))
            }))
        });
    });

struct Lines {
    path: PathBuf,
    encoding: Encoding,
}

impl NativeObject for Lines {}

/// Copies a file over any that is there, and keeps its time of writing.
pub fn copy(from: &str, to: &str) -> Result<()> {
    let source = open_file(Path::new(from))?.metadata().at_file(from)?;
    if fs::metadata(to)
        .is_ok_and(|target| (target.dev(), target.ino()) == (source.dev(), source.ino()))
    {
        return Err(exceptions::IO.error(format!("Cannot copy '{from}' onto itself.")));
    }
    fs::copy(from, to).at_file(to)?;
    // Only a file's owner can set its times, and the copy is good without them.
    let _ = source
        .modified()
        .and_then(|time| fs::File::open(to)?.set_modified(time));
    Ok(())
}

/// Moves a file over any that is there, or a directory within its device.
pub fn rename(from: &str, to: &str) -> Result<()> {
    let source = fs::symlink_metadata(from).at_file(from)?;
    match fs::rename(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices && source.is_file() => {
            copy(from, to).and_then(|()| delete(from))
        }
        renamed => renamed.at_directory(to),
    }
}

/// Does a copy or a move, but onto an existing file only if `overwrite` says so.
pub(super) fn transfer(
    action: fn(&str, &str) -> Result<()>,
    from: &str,
    to: &str,
    overwrite: Option<bool>,
) -> Result<()> {
    if !exists(from) {
        return Err(io::Error::from(ErrorKind::NotFound)).at_file(from);
    }
    if overwrite != Some(true) && fs::symlink_metadata(to).is_ok() {
        return Err(already_exists(to));
    }
    action(from, to)
}

/// A missing file is no error, though a missing directory is.
pub(super) fn delete(path: &str) -> Result<()> {
    fs::remove_file(path).at_file(path).or_else(|error| {
        let is_gone = error
            .failure()
            .is_some_and(|failure| failure.exception.ty().is(&exceptions::FILE_NOT_FOUND));
        if is_gone { Ok(()) } else { Err(error) }
    })
}

fn exists(path: &str) -> bool {
    fs::symlink_metadata(path).is_ok() && !Path::new(path).is_dir()
}

pub(super) fn or_utf8(encoding: Option<&Encoding>) -> Encoding {
    encoding.copied().unwrap_or(Encoding::UTF8)
}

fn members(m: &mut Members) {
    reading(m);
    writing(m);
    time_members(m);
    super::file_stream::file_members(m);
    m.static_method("Exists(String): Boolean", |path: Option<&Str>| {
        path.is_some_and(|path| exists(&path.to_str()))
    });
    m.static_method("Delete(String): Void", |path: &Str| delete(&path.to_str()));
    m.static_method(
        "Copy(String, String): Void; Copy(String, String, Boolean): Void",
        |from: &Str, to: &Str, overwrite: Option<bool>| {
            transfer(copy, &from.to_str(), &to.to_str(), overwrite)
        },
    );
    m.static_method(
        "Move(String, String): Void; Move(String, String, Boolean): Void",
        |from: &Str, to: &Str, overwrite: Option<bool>| {
            transfer(rename, &from.to_str(), &to.to_str(), overwrite)
        },
    );
    m.static_method(
        "Replace(String, String, String): Void",
        |from: &Str, to: &Str, backup: Option<&Str>| {
            open_file(Path::new(&*to.to_str()))?;
            backup.map_or(Ok(()), |backup| copy(&to.to_str(), &backup.to_str()))?;
            rename(&from.to_str(), &to.to_str())
        },
    );
    m.static_method(
        "CreateSymbolicLink(String, String): FileSystemInfo",
        |path: &Str, target: &Str| {
            let path = &*path.to_str();
            std::os::unix::fs::symlink(&*target.to_str(), path)
                .at_file(path)
                .map(|()| Entry::file(path))
        },
    );
    m.static_method("GetAttributes(String): FileAttributes", |path: &Str| {
        let attributes = status::attributes(&path.to_str()).at_file(&*path.to_str());
        attributes.map(|bits| Value::enumeration(FILE_ATTRIBUTES.ty(), bits))
    });
    m.static_method(
        "SetAttributes(String, FileAttributes): Void",
        |path: &Str, bits: i64| status::set_attributes(&path.to_str(), bits),
    );
    m.static_method("GetUnixFileMode(String): UnixFileMode", |path: &Str| {
        let status = fs::metadata(&*path.to_str()).at_file(&*path.to_str());
        status.map(|status| {
            Value::enumeration(
                UNIX_FILE_MODE.ty(),
                (status.permissions().mode() & 0o7777).into(),
            )
        })
    });
    m.static_method(
        "SetUnixFileMode(String, UnixFileMode): Void",
        |path: &Str, mode: u32| status::set_mode(&path.to_str(), mode),
    );
}

/// `GetLastWriteTime` and its like, which `Directory` has too.
pub(super) fn time_members(m: &mut Members) {
    for &time in TIMESTAMPS {
        m.static_method(time.getter, move |path: &Str| {
            time.get(fs::metadata(&*path.to_str()).ok().as_ref())
        });
        m.static_method(time.setter, move |path: &Str, date: DateTime| {
            time.set(&path.to_str(), date)
        });
    }
}

fn reading(m: &mut Members) {
    let open = |path: &Str, encoding: Option<&Encoding>| {
        TextSource::open(&*path.to_str(), or_utf8(encoding))
    };
    m.static_method(
        "ReadAllText(String): String; ReadAllText(String, Encoding): String",
        move |path: &Str, encoding: Option<&Encoding>| open(path, encoding)?.read_to_end(),
    );
    m.static_method(
        "ReadAllLines(String): String[]; ReadAllLines(String, Encoding): String[]",
        move |path: &Str, encoding: Option<&Encoding>| -> Result<Array> {
            let mut source = open(path, encoding)?;
            let lines = Array::with_capacity(STRING.ty().array(), 0);
            while let Some(line) = source.read_line()? {
                lines.push(line.into());
            }
            Ok(lines)
        },
    );
    m.static_method(
        "ReadLines(String): IEnumerable[String]; ReadLines(String, Encoding): IEnumerable[String]",
        |path: &Str, encoding: Option<&Encoding>| -> Result<Value> {
            let path = PathBuf::from(&*path.to_str());
            open_file(&path)?;
            Ok(Value::native(
                LINES.ty(),
                Lines {
                    path,
                    encoding: or_utf8(encoding),
                },
            ))
        },
    );
    m.static_method("ReadAllBytes(String): Byte[]", |path: &Str| {
        fs::read(&*path.to_str())
            .at_file(&*path.to_str())
            .map(|bytes| Array::from_bytes(&bytes))
    });
}

fn writing(m: &mut Members) {
    type Open = fn(PathBuf, Encoding) -> Result<TextFile>;
    let mut declare = |signatures, open: Open, write: fn(&mut TextFile, &Value) -> Result<()>| {
        m.static_method(
            signatures,
            move |path: &Str, content: &Value, encoding: Option<&Encoding>| {
                if content.is_null() {
                    return Err(exceptions::ARGUMENT_NULL
                        .error("The content is null.")
                        .with("ParamName", "contents"));
                }
                let mut file = open(path.to_string().into(), or_utf8(encoding))?;
                write(&mut file, content)?;
                file.flush()
            },
        );
    };
    declare(
        "WriteAllText(String, String): Void; WriteAllText(String, String, Encoding): Void",
        TextFile::create,
        write_text,
    );
    declare(
        "AppendAllText(String, String): Void; AppendAllText(String, String, Encoding): Void",
        TextFile::append,
        write_text,
    );
    declare(
        "WriteAllLines(String, String[]): Void; WriteAllLines(String, IEnumerable[String]): Void;
         WriteAllLines(String, String[], Encoding): Void; WriteAllLines(String, IEnumerable[String], Encoding): Void",
        TextFile::create,
        write_lines,
    );
    declare(
        "AppendAllLines(String, IEnumerable[String]): Void; AppendAllLines(String, IEnumerable[String], Encoding): Void",
        TextFile::append,
        write_lines,
    );
    declare(
        "WriteAllBytes(String, Byte[]): Void",
        TextFile::create,
        write_bytes,
    );
    declare(
        "AppendAllBytes(String, Byte[]): Void",
        TextFile::append,
        write_bytes,
    );
}

fn write_text(file: &mut TextFile, text: &Value) -> Result<()> {
    text.as_str().map_or(Ok(()), |text| file.write(text.text()))
}

fn write_lines(file: &mut TextFile, lines: &Value) -> Result<()> {
    enumerate::for_each(lines, |line| {
        file.write_line(line.as_str().cloned().unwrap_or_default().text())
    })
}

fn write_bytes(file: &mut TextFile, bytes: &Value) -> Result<()> {
    file.write_bytes(
        &bytes
            .as_sequence()
            .and_then(Array::to_bytes)
            .unwrap_or_default(),
    )
}

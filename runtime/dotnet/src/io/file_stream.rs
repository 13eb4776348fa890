//! `System.IO.FileStream`, and the members of `File` and `FileInfo` that open one.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};

use psjit_core::error::{Result, exceptions};
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Str, Value};

use super::failure::{AtPath, disposed};
use super::file_system_info::Entry;
use super::stream::{Access, Device, STREAM, Stream};
use super::{path, text_reader, text_writer};
use crate::text::codec::Encoding;

pub static FILE_STREAM: TypeDef = TypeDef::class("System.IO.FileStream")
    .extends(&STREAM)
    .members(members);
pub static FILE_MODE: TypeDef = TypeDef::enumeration(
    "System.IO.FileMode",
    "CreateNew=1 Create=2 Open=3 OpenOrCreate=4 Truncate=5 Append=6",
);
pub static FILE_ACCESS: TypeDef =
    TypeDef::enumeration("System.IO.FileAccess", "Read=1 Write=2 ReadWrite=3").flags();
pub static FILE_SHARE: TypeDef = TypeDef::enumeration(
    "System.IO.FileShare",
    "None=0 Read=1 Write=2 ReadWrite=3 Delete=4 Inheritable=16",
)
.flags();

const CREATE_NEW: i32 = 1;
pub(super) const CREATE: i32 = 2;
pub(super) const OPEN: i32 = 3;
const OPEN_OR_CREATE: i32 = 4;
const TRUNCATE: i32 = 5;
pub(super) const APPEND: i32 = 6;

const SHARE_NONE: i32 = 0;
const BUFFER_SIZE: usize = 4096;

/// At any time it has either read ahead or has writes pending, but not both.
struct OpenFile {
    file: Option<BufReader<File>>,
    pending: Vec<u8>,
    path: String,
}

impl OpenFile {
    fn after_flush<R>(
        &mut self,
        action: impl FnOnce(&mut BufReader<File>) -> io::Result<R>,
    ) -> Result<R> {
        let file = self.file.as_mut().ok_or_else(|| disposed("file"))?;
        let written = file.get_mut().write_all(&self.pending);
        self.pending.clear();
        written.and_then(|()| action(file)).at_file(&self.path)
    }
}

impl Device for OpenFile {
    fn read(&mut self, into: &mut [u8]) -> Result<usize> {
        self.after_flush(|file| file.read(into))
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self
            .file
            .as_ref()
            .is_some_and(|file| !file.buffer().is_empty())
        {
            let position = self.seek(SeekFrom::Current(0))?;
            self.seek(SeekFrom::Start(position))?;
        }
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= BUFFER_SIZE {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.after_flush(|_| Ok(()))
    }

    fn seek(&mut self, to: SeekFrom) -> Result<u64> {
        self.after_flush(|file| {
            if to == SeekFrom::Current(0) {
                file.stream_position()
            } else {
                file.seek(to)
            }
        })
    }

    fn set_len(&mut self, len: u64) -> Result<()> {
        let position = self.seek(SeekFrom::Current(0))?;
        self.after_flush(|file| file.get_ref().set_len(len))?;
        self.seek(SeekFrom::Start(position.min(len))).map(drop)
    }

    fn close(&mut self) -> Result<()> {
        let flushed = self.flush();
        self.file = None;
        flushed
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        // A script that never closed the stream has no way to hear of a failure.
        let _ = self.flush();
    }
}

/// Takes the numbers of `FileMode`, `FileAccess` and `FileShare`.
pub(super) fn open(
    path: &str,
    mode: i32,
    access: Option<i32>,
    share: Option<i32>,
) -> Result<Value> {
    let access = access.map_or(
        if mode == APPEND {
            Access::WRITE
        } else {
            Access::BOTH
        },
        Access,
    );
    let can_write = access.has(Access::WRITE);
    if !can_write && !matches!(mode, OPEN | OPEN_OR_CREATE)
        || mode == APPEND && access.has(Access::READ)
    {
        return Err(exceptions::ARGUMENT
            .error("That file mode cannot be used with that access.")
            .with("ParamName", "access"));
    }
    let path = path::full(path)?;
    if mode == OPEN_OR_CREATE && !can_write && !std::path::Path::new(&path).exists() {
        File::create(&path).at_file(&path)?;
    }
    let mut options = File::options();
    options.read(access.has(Access::READ)).write(can_write);
    options
        .create_new(mode == CREATE_NEW)
        .create(can_write && matches!(mode, CREATE | OPEN_OR_CREATE | APPEND));
    let opened = options
        .open(&path)
        .and_then(|file| prepare(file, mode, share));
    let file = Some(BufReader::new(opened.at_file(&path)?));
    Ok(Stream::create(
        &FILE_STREAM,
        OpenFile {
            file,
            pending: Vec::new(),
            path,
        },
        access,
    ))
}

/// As in .NET, sharing is an advisory lock, which is taken before anything is cut off.
fn prepare(mut file: File, mode: i32, share: Option<i32>) -> io::Result<File> {
    let status = file.metadata()?;
    if status.is_dir() {
        return Err(ErrorKind::IsADirectory.into());
    }
    if !status.is_file() {
        return Ok(file);
    }
    let locked = if share == Some(SHARE_NONE) {
        file.try_lock()
    } else {
        file.try_lock_shared()
    };
    if matches!(locked, Err(std::fs::TryLockError::WouldBlock)) {
        return Err(ErrorKind::ResourceBusy.into());
    }
    match mode {
        CREATE | TRUNCATE => file.set_len(0)?,
        APPEND => _ = file.seek(SeekFrom::End(0))?,
        _ => {}
    }
    Ok(file)
}

fn members(m: &mut Members) {
    m.constructor(
        "new(String, FileMode); new(String, FileMode, FileAccess); new(String, FileMode, FileAccess, FileShare);
         new(String, FileMode, FileAccess, FileShare, Int32)",
        |path: &Str, mode: i32, access: Option<i32>, share: Option<i32>| open(&path.to_str(), mode, access, share),
    );
    m.property("Name: String", |this: &Stream| {
        this.with_device(|file: &mut OpenFile| Ok(file.path.clone()))
    });
    m.method("Flush(Boolean): Void", |this: &Stream, to_disk: bool| {
        this.with_device(|file: &mut OpenFile| {
            file.after_flush(|file| {
                if to_disk {
                    file.get_ref().sync_all()
                } else {
                    Ok(())
                }
            })
        })
    });
}

type Opener = fn(&str) -> Result<Value>;

/// Each way to open a path, with its signatures in `File` and in `FileInfo`.
const OPENERS: [(&str, &str, Opener); 6] = [
    (
        "OpenRead(String): FileStream",
        "OpenRead(): FileStream",
        |path| open(path, OPEN, Some(Access::READ.0), None),
    ),
    (
        "OpenWrite(String): FileStream",
        "OpenWrite(): FileStream",
        |path| {
            open(
                path,
                OPEN_OR_CREATE,
                Some(Access::WRITE.0),
                Some(SHARE_NONE),
            )
        },
    ),
    (
        "Create(String): FileStream; Create(String, Int32): FileStream",
        "Create(): FileStream",
        |path| open(path, CREATE, None, Some(SHARE_NONE)),
    ),
    (
        "OpenText(String): StreamReader",
        "OpenText(): StreamReader",
        |path| text_reader::open(path, Encoding::UTF8_BOM, None),
    ),
    (
        "CreateText(String): StreamWriter",
        "CreateText(): StreamWriter",
        |path| text_writer::open(path, CREATE, Encoding::UTF8),
    ),
    (
        "AppendText(String): StreamWriter",
        "AppendText(): StreamWriter",
        |path| text_writer::open(path, APPEND, Encoding::UTF8),
    ),
];

pub(super) fn file_members(m: &mut Members) {
    for (signatures, _, open) in OPENERS {
        m.static_method(signatures, move |path: &Str| open(&path.to_str()));
    }
    m.static_method(
        "Open(String, FileMode): FileStream; Open(String, FileMode, FileAccess): FileStream;
         Open(String, FileMode, FileAccess, FileShare): FileStream",
        |path: &Str, mode: i32, access: Option<i32>, share: Option<i32>| {
            open(&path.to_str(), mode, access, share.or(Some(SHARE_NONE)))
        },
    );
}

pub(super) fn file_info_members(m: &mut Members) {
    for (_, signatures, open) in OPENERS {
        m.method(signatures, move |this: &Entry| this.change(open));
    }
    m.method(
        "Open(FileMode): FileStream; Open(FileMode, FileAccess): FileStream; Open(FileMode, FileAccess, FileShare): FileStream",
        |this: &Entry, mode: i32, access: Option<i32>, share: Option<i32>| this.change(|path| open(path, mode, access, share.or(Some(SHARE_NONE)))),
    );
}

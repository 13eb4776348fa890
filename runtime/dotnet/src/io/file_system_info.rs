//! `FileInfo` and `DirectoryInfo`, with the properties that PowerShell adds to them.

use std::cell::{OnceCell, RefCell};
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use psjit_core::error::Result;
use psjit_core::text::time::DateTime;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Array, NativeObject, Str, Value};

use super::directory::{self, Wanted, searches};
use super::failure::AtPath;
use super::status::{self, FILE_ATTRIBUTES, TIMESTAMPS, UNIX_FILE_MODE};
use super::{file, path};

pub static FILE_SYSTEM_INFO: TypeDef = TypeDef::class("System.IO.FileSystemInfo").members(members);
pub static FILE_INFO: TypeDef = TypeDef::class("System.IO.FileInfo")
    .extends(&FILE_SYSTEM_INFO)
    .members(file_members);
pub static DIRECTORY_INFO: TypeDef = TypeDef::class("System.IO.DirectoryInfo")
    .extends(&FILE_SYSTEM_INFO)
    .members(directory_members);

/// The state of both types.
pub struct Entry(RefCell<State>);

struct State {
    written: String,
    full: String,
    /// Read once, and kept until the script refreshes it or changes the entry through this object.
    status: OnceCell<Option<Metadata>>,
}

impl NativeObject for Entry {}

impl Entry {
    /// A `FileInfo`.
    pub fn file(path: &str) -> Value {
        Value::native(FILE_INFO.ty(), Entry(State::new(path).into()))
    }

    /// A `DirectoryInfo`.
    pub fn directory(path: &str) -> Value {
        Value::native(DIRECTORY_INFO.ty(), Entry(State::new(path).into()))
    }

    /// Whichever suits what is at the path, as it is at this moment.
    pub fn found(path: &str) -> Value {
        let info = if Path::new(path).is_dir() {
            Entry::directory(path)
        } else {
            Entry::file(path)
        };
        info.as_native().map(Entry::status);
        info
    }

    pub(super) fn path(&self) -> String {
        self.0.borrow().full.clone()
    }

    fn name(&self) -> String {
        let full = self.path();
        if full == "/" {
            full
        } else {
            path::file_name(full.trim_end_matches('/')).into()
        }
    }

    fn status(&self) -> Option<Metadata> {
        let state = self.0.borrow();
        state
            .status
            .get_or_init(|| fs::symlink_metadata(&state.full).ok())
            .clone()
    }

    fn is_directory(&self) -> Option<bool> {
        self.status().map(|status| {
            status.is_dir() || status.is_symlink() && Path::new(&self.path()).is_dir()
        })
    }

    fn attributes(&self) -> i64 {
        status::attributes(&self.path()).unwrap_or(-1)
    }

    fn link_target(&self) -> Option<String> {
        fs::read_link(self.path())
            .ok()
            .map(|target| target.to_string_lossy().into_owned())
    }

    fn refresh(&self) {
        self.0.borrow_mut().status.take();
    }

    pub(super) fn change<R>(&self, change: impl FnOnce(&str) -> R) -> R {
        self.refresh();
        change(&self.path())
    }

    fn moved(&self, to: &Str) {
        self.0.replace(State::new(&to.to_str()));
    }
}

impl State {
    fn new(written: &str) -> State {
        State {
            written: written.into(),
            full: path::full(written).unwrap_or_default(),
            status: OnceCell::new(),
        }
    }
}

fn members(m: &mut Members) {
    m.property("FullName: String", |this: &Entry| this.path());
    m.property("Name: String", |this: &Entry| this.name());
    m.property("Extension: String", |this: &Entry| {
        path::extension(&this.path()).to_owned()
    });
    for &time in TIMESTAMPS {
        m.property(time.property, move |this: &Entry| {
            time.get(this.status().as_ref())
        });
        m.setter(time.property, move |this: &Entry, date: DateTime| {
            this.change(|path| time.set(path, date))
        });
    }
    m.property("LinkTarget: String", |this: &Entry| this.link_target());
    m.property("UnixFileMode: UnixFileMode", |this: &Entry| {
        Value::enumeration(
            UNIX_FILE_MODE.ty(),
            this.status()
                .map_or(-1, |status| (status.mode() & 0o7777).into()),
        )
    });
    m.setter("UnixFileMode: UnixFileMode", |this: &Entry, mode: u32| {
        this.change(|path| status::set_mode(path, mode))
    });
    m.property("Attributes: FileAttributes", |this: &Entry| {
        Value::enumeration(FILE_ATTRIBUTES.ty(), this.attributes())
    });
    m.setter("Attributes: FileAttributes", |this: &Entry, bits: i64| {
        this.change(|path| status::set_attributes(path, bits))
    });
    m.method("Refresh(): Void", |this: &Entry| {
        this.refresh();
        this.status();
    });
    m.method("ToString(): String", |this: &Entry| {
        this.0.borrow().written.clone()
    });
    added_members(m);
}

fn added_members(m: &mut Members) {
    m.property("Target: String", |this: &Entry| this.link_target());
    m.property("ResolvedTarget: String", |this: &Entry| {
        fs::canonicalize(this.path())
            .map_or_else(|_| this.path(), |path| path.to_string_lossy().into_owned())
    });
    m.property("LinkType: String", |this: &Entry| match this.status()? {
        status if status.is_symlink() => Some("SymbolicLink"),
        status => (status.is_file() && status.nlink() > 1).then_some("HardLink"),
    });
    m.property("Mode: String", |this: &Entry| {
        let bits = this.attributes().max(0);
        let letter = |bit, letter| if bits & bit == 0 { '-' } else { letter };
        let kind = if this.link_target().is_some() {
            'l'
        } else {
            letter(status::DIRECTORY, 'd')
        };
        format!(
            "{kind}-{}{}-",
            letter(status::READ_ONLY, 'r'),
            letter(status::HIDDEN, 'h')
        )
    });
    m.property("UnixMode: String", |this: &Entry| {
        this.status().as_ref().map(status::mode_string)
    });
    m.property("User: String", |this: &Entry| {
        this.status()
            .map(|status| status::account_name("/etc/passwd", status.uid()))
    });
    m.property("Group: String", |this: &Entry| {
        this.status()
            .map(|status| status::account_name("/etc/group", status.gid()))
    });
    m.property("Size: Int64", |this: &Entry| {
        this.status().map(|status| status.len() as i64)
    });
}

fn file_members(m: &mut Members) {
    super::file_stream::file_info_members(m);
    m.constructor("new(String)", |path: &Str| {
        path::full(&path.to_str()).map(|_| Entry::file(&path.to_str()))
    });
    m.property("BaseName: String", |this: &Entry| {
        let name = this.name();
        name.strip_suffix(path::extension(&name))
            .unwrap_or(&name)
            .to_owned()
    });
    m.property("Length: Int64", |this: &Entry| -> Result<i64> {
        let status = this.status().filter(|status| !status.is_dir());
        Ok(status
            .ok_or(io::Error::from(ErrorKind::NotFound))
            .at_file(this.path())?
            .len() as i64)
    });
    m.property("DirectoryName: String", |this: &Entry| {
        path::directory_name(&this.path()).map(Str::from)
    });
    m.property("Directory: DirectoryInfo", |this: &Entry| {
        path::directory_name(&this.path()).map(Entry::directory)
    });
    m.property("IsReadOnly: Boolean", |this: &Entry| {
        this.attributes() & status::READ_ONLY != 0
    });
    m.setter("IsReadOnly: Boolean", |this: &Entry, is_read_only: bool| {
        this.change(|path| {
            status::set_attributes(path, if is_read_only { status::READ_ONLY } else { 0 })
        })
    });
    m.property("Exists: Boolean", |this: &Entry| {
        this.is_directory() == Some(false)
    });
    m.method("Delete(): Void", |this: &Entry| this.change(file::delete));
    m.method(
        "CopyTo(String): FileInfo; CopyTo(String, Boolean): FileInfo",
        |this: &Entry, to: &Str, overwrite: Option<bool>| {
            file::transfer(file::copy, &this.path(), &to.to_str(), overwrite)
                .map(|()| Entry::file(&to.to_str()))
        },
    );
    m.method(
        "MoveTo(String): Void; MoveTo(String, Boolean): Void",
        |this: &Entry, to: &Str, overwrite: Option<bool>| {
            file::transfer(file::rename, &this.path(), &to.to_str(), overwrite)
                .map(|()| this.moved(to))
        },
    );
}

fn directory_members(m: &mut Members) {
    m.constructor("new(String)", |path: &Str| {
        path::full(&path.to_str()).map(|_| Entry::directory(&path.to_str()))
    });
    m.property("BaseName: String", |this: &Entry| this.name());
    m.property("Parent: DirectoryInfo", |this: &Entry| {
        path::directory_name(this.path().trim_end_matches('/')).map(Entry::directory)
    });
    m.property("Root: DirectoryInfo", |_: &Entry| Entry::directory("/"));
    m.property("Exists: Boolean", |this: &Entry| {
        this.is_directory() == Some(true)
    });
    m.method("Create(): Void", |this: &Entry| {
        this.change(directory::create).map(drop)
    });
    m.method(
        "CreateSubdirectory(String): DirectoryInfo",
        |this: &Entry, name: &Str| directory::create(&path::join(&this.path(), &name.to_str())),
    );
    m.method(
        "Delete(): Void; Delete(Boolean): Void",
        |this: &Entry, recursive: Option<bool>| {
            this.change(|path| directory::delete(path, recursive))
        },
    );
    m.method("MoveTo(String): Void", |this: &Entry, to: &Str| {
        directory::rename(&this.path(), &to.to_str()).map(|()| this.moved(to))
    });
    for (signatures, wanted, element) in [
        (
            searches!("Files", "", "", "FileInfo"),
            Wanted::Files,
            &FILE_INFO,
        ),
        (
            searches!("Directories", "", "", "DirectoryInfo"),
            Wanted::Directories,
            &DIRECTORY_INFO,
        ),
        (
            searches!("FileSystemInfos", "", "", "FileSystemInfo"),
            Wanted::Both,
            &FILE_SYSTEM_INFO,
        ),
    ] {
        m.method(
            signatures,
            move |this: &Entry, pattern: Option<&Str>, option: Option<i32>| {
                let paths = directory::search(&this.path(), wanted, pattern, option);
                paths.map(|paths| {
                    Array::of(
                        element.ty().array(),
                        paths.iter().map(|path| Entry::found(path)),
                    )
                })
            },
        );
    }
}

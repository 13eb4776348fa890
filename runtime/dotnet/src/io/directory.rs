//! `System.IO.Directory`

use std::collections::VecDeque;
use std::fs;
use std::path::Path;

use psjit_core::error::Result;
use psjit_core::location;
use psjit_core::text::Case;
use psjit_core::text::wildcard::Wildcard;
use psjit_core::types::{Members, TypeDef};
use psjit_core::value::{Str, Value};

use super::failure::{AtPath, already_exists};
use super::file_system_info::Entry;
use super::{file, path};
use crate::text::string::string_array;

pub static DIRECTORY: TypeDef = TypeDef::class("System.IO.Directory").members(members);
pub static SEARCH_OPTION: TypeDef = TypeDef::enumeration(
    "System.IO.SearchOption",
    "TopDirectoryOnly=0 AllDirectories=1",
);

const ALL_DIRECTORIES: i32 = 1;

/// Which entries a search gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Files,
    Directories,
    Both,
}

/// A pattern in which only `*` and `?` are special, and `*.*` matches every name.
pub fn search_pattern(pattern: &str, case: Case) -> Wildcard {
    let pattern = if matches!(pattern, "" | "*.*") {
        "*"
    } else {
        pattern
    };
    let escaped = Str::from(pattern.replace('`', "``").replace('[', "`["));
    Wildcard::new(escaped.text(), case).expect("only a bracket can make a wildcard invalid")
}

/// The matching paths, level by level.
pub(super) fn search(
    root: &str,
    wanted: Wanted,
    pattern: Option<&Str>,
    option: Option<i32>,
) -> Result<Vec<String>> {
    let pattern = pattern.map(Str::to_string).unwrap_or_default();
    let (below, pattern) = pattern.rsplit_once('/').unwrap_or(("", &pattern));
    let pattern = search_pattern(pattern, Case::Sensitive);
    let mut found = Vec::new();
    let mut pending = VecDeque::from([path::join(root, below)]);
    while let Some(directory) = pending.pop_front() {
        for entry in fs::read_dir(&directory).at_directory(&directory)?.flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let path = path::join(&directory, &name);
            let Ok(kind) = entry.file_type() else {
                continue;
            };
            if kind.is_dir() && option == Some(ALL_DIRECTORIES) {
                pending.push_back(path.clone());
            }
            let is_directory = kind.is_dir() || kind.is_symlink() && Path::new(&path).is_dir();
            let is_wanted =
                wanted == Wanted::Both || is_directory == (wanted == Wanted::Directories);
            if is_wanted && pattern.is_match(Str::from(name).text()) {
                found.push(path);
            }
        }
    }
    Ok(found)
}

/// The overloads of `Get...` and `Enumerate...` for one kind of search.
macro_rules! searches {
    ($noun:literal, $first:literal, $comma:literal, $element:literal) => {
        concat!(
            searches!(@ "Get", $noun, $first, $comma, $element),
            searches!(@ "Enumerate", $noun, $first, $comma, $element),
        )
    };
    (@ $verb:literal, $noun:literal, $first:literal, $comma:literal, $element:literal) => {
        concat!(
            $verb, $noun, "(", $first, "): ", $element, "[];",
            $verb, $noun, "(", $first, $comma, "String): ", $element, "[];",
            $verb, $noun, "(", $first, $comma, "String, SearchOption): ", $element, "[];",
        )
    };
}

pub(super) use searches;

pub(super) fn create(path: &str) -> Result<Value> {
    let full = path::full(path)?;
    fs::create_dir_all(&full).at_directory(&full)?;
    Ok(Entry::directory(&full))
}

pub(super) fn delete(path: &str, recursive: Option<bool>) -> Result<()> {
    match recursive {
        Some(true) => fs::remove_dir_all(path),
        _ => fs::remove_dir(path),
    }
    .at_directory(path)
}

pub(super) fn rename(from: &str, to: &str) -> Result<()> {
    fs::symlink_metadata(from).at_directory(from)?;
    if fs::symlink_metadata(to).is_ok() {
        return Err(already_exists(to));
    }
    file::rename(from, to)
}

pub fn current() -> Result<String> {
    path::full(".")
}

pub fn set_current(path: &Str) -> Result<()> {
    // The location is read lazily from the working directory, and must not move with it.
    location::current();
    std::env::set_current_dir(&*path.to_str()).at_directory(&*path.to_str())
}

fn members(m: &mut Members) {
    file::time_members(m);
    m.static_method("Exists(String): Boolean", |path: Option<&Str>| {
        path.is_some_and(|path| Path::new(&*path.to_str()).is_dir())
    });
    m.static_method("CreateDirectory(String): DirectoryInfo", |path: &Str| {
        create(&path.to_str())
    });
    m.static_method(
        "CreateTempSubdirectory(String?): DirectoryInfo",
        |prefix: Option<&Str>| {
            use std::os::unix::fs::DirBuilderExt;
            let path = format!(
                "{}{}{}",
                path::temp_directory(),
                prefix.cloned().unwrap_or_default(),
                path::random_name(6)?
            );
            fs::DirBuilder::new()
                .mode(0o700)
                .create(&path)
                .at_directory(&path)
                .map(|()| Entry::directory(&path))
        },
    );
    m.static_method(
        "Delete(String): Void; Delete(String, Boolean): Void",
        |path: &Str, recursive: Option<bool>| delete(&path.to_str(), recursive),
    );
    m.static_method("Move(String, String): Void", |from: &Str, to: &Str| {
        rename(&from.to_str(), &to.to_str())
    });
    m.static_method("GetCurrentDirectory(): String", current);
    m.static_method("SetCurrentDirectory(String): Void", |path: &Str| {
        set_current(path)
    });
    m.static_method("GetDirectoryRoot(String): String", |path: &Str| {
        path::full(&path.to_str()).map(|_| "/")
    });
    m.static_method("GetParent(String): DirectoryInfo", |path: &Str| {
        path::full(&path.to_str()).map(|full| path::directory_name(&full).map(Entry::directory))
    });
    for (signatures, wanted) in [
        (searches!("Files", "String", ", ", "String"), Wanted::Files),
        (
            searches!("Directories", "String", ", ", "String"),
            Wanted::Directories,
        ),
        (
            searches!("FileSystemEntries", "String", ", ", "String"),
            Wanted::Both,
        ),
    ] {
        m.static_method(
            signatures,
            move |path: &Str, pattern: Option<&Str>, option: Option<i32>| {
                search(&path.to_str(), wanted, pattern, option).map(string_array)
            },
        );
    }
}

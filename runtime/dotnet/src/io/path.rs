//! `System.IO.Path`: paths as text, where only `/` separates.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;

use psjit_core::error::{Result, exceptions};
use psjit_core::text::Text;
use psjit_core::types::{Call, Members, TypeDef};
use psjit_core::value::{Str, Value};
use psjit_core::{environment, location};

use super::failure::AtPath;
use crate::text::string::char_array;

pub static PATH: TypeDef = TypeDef::class("System.IO.Path").members(members);

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The file's name without its extension.
pub fn stem(path: &str) -> &str {
    let name = file_name(path);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// With its dot, unless nothing follows that.
pub fn extension(path: &str) -> &str {
    let extension = &file_name(path)[stem(path).len()..];
    if extension == "." { "" } else { extension }
}

/// The root and the empty path have none.
pub fn directory_name(path: &str) -> Option<&str> {
    if path.is_empty() || path == "/" {
        return None;
    }
    let directory = path[..path.len() - file_name(path).len()].trim_end_matches('/');
    Some(if directory.is_empty() && path.starts_with('/') {
        "/"
    } else {
        directory
    })
}

pub fn join(left: &str, right: &str) -> String {
    let is_joined =
        left.is_empty() || right.is_empty() || left.ends_with('/') || right.starts_with('/');
    [left, if is_joined { "" } else { "/" }, right].concat()
}

/// Like [`join`], but an absolute path starts afresh.
pub fn combine(left: &str, right: &str) -> String {
    if right.starts_with('/') {
        right.into()
    } else {
        join(left, right)
    }
}

/// The absolute path, by the process's working directory. A final separator stays.
pub fn full(path: &str) -> Result<String> {
    if path.contains('\0') {
        return Err(std::io::Error::from(ErrorKind::InvalidInput)).at_file(path);
    }
    let absolute = std::path::absolute(path).at_file(path)?;
    let mut full = location::normalize(&absolute)
        .to_string_lossy()
        .into_owned();
    if path.ends_with('/') && !full.ends_with('/') {
        full.push('/');
    }
    Ok(full)
}

/// The way from one absolute path to another.
pub fn relative(from: &str, to: &str) -> String {
    let [from, parts] = [from, to].map(|path| {
        path.split('/')
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
    });
    let shared = from.iter().zip(&parts).take_while(|(a, b)| a == b).count();
    let way: Vec<_> = from[shared..]
        .iter()
        .map(|_| "..")
        .chain(parts[shared..].iter().copied())
        .collect();
    match way.join("/") {
        way if way.is_empty() => ".".into(),
        way if to.ends_with('/') && shared < parts.len() => way + "/",
        way => way,
    }
}

/// With a final separator.
pub fn temp_directory() -> String {
    let directory = environment::get("TMPDIR").filter(|directory| !directory.is_empty());
    format!(
        "{}/",
        directory.as_deref().unwrap_or("/tmp").trim_end_matches('/')
    )
}

pub(super) fn random_name(len: usize) -> Result<String> {
    const LETTERS: &[u8; 32] = b"abcdefghijklmnopqrstuvwxyz012345";
    let mut bytes = vec![0; len];
    getrandom::fill(&mut bytes)
        .map_err(|error| exceptions::IO.error(format!("Cannot make a random name: {error}")))?;
    Ok(bytes
        .iter()
        .map(|&byte| char::from(LETTERS[usize::from(byte) % LETTERS.len()]))
        .collect())
}

/// Creates an empty file that only its owner can use.
pub fn create_temp_file() -> Result<String> {
    loop {
        let path = format!("{}tmp{}.tmp", temp_directory(), random_name(6)?);
        match File::options()
            .write(true)
            .create_new(true)
            .mode(0o600)
            .open(&path)
        {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            created => return created.at_file(&path).map(|_| path),
        }
    }
}

fn members(m: &mut Members) {
    m.constant("DirectorySeparatorChar: Char", Value::char(b'/'.into()));
    m.constant("AltDirectorySeparatorChar: Char", Value::char(b'/'.into()));
    m.constant("VolumeSeparatorChar: Char", Value::char(b'/'.into()));
    m.constant("PathSeparator: Char", Value::char(b':'.into()));

    let mut part = |signature, part: fn(&str) -> Option<&str>| {
        m.static_method(signature, move |path: Option<&Str>| {
            path.and_then(|path| part(&path.to_str()).map(Str::from))
        });
    };
    part("GetFileName(String): String", |path| Some(file_name(path)));
    part("GetFileNameWithoutExtension(String): String", |path| {
        Some(stem(path))
    });
    part("GetExtension(String): String", |path| Some(extension(path)));
    part("GetDirectoryName(String): String", directory_name);
    part("GetPathRoot(String): String", |path| {
        (!path.is_empty()).then_some(if path.starts_with('/') { "/" } else { "" })
    });
    part("TrimEndingDirectorySeparator(String): String", |path| {
        path.strip_suffix('/')
            .filter(|rest| !rest.is_empty())
            .or(Some(path))
    });

    let mut test = |signature, test: fn(&str) -> bool| {
        m.static_method(signature, move |path: Option<&Str>| {
            path.is_some_and(|path| test(&path.to_str()))
        });
    };
    test("HasExtension(String): Boolean", |path| {
        !extension(path).is_empty()
    });
    test(
        "IsPathRooted(String): Boolean; IsPathFullyQualified(String): Boolean",
        |path| path.starts_with('/'),
    );
    test("EndsInDirectorySeparator(String): Boolean", |path| {
        path.ends_with('/')
    });
    test("Exists(String): Boolean", |path| {
        std::fs::symlink_metadata(path).is_ok()
    });

    m.static_raw(
        "Combine(String, String): String; Combine(String, String, String): String;
         Combine(String, String, String, String): String; Combine(params String[]): String",
        |call| fold(call, combine),
    );
    m.static_raw(
        "Join(String, String): String; Join(String, String, String): String;
         Join(String, String, String, String): String; Join(params String[]): String",
        |call| fold(call, join),
    );
    m.static_method(
        "ChangeExtension(String, String): String",
        |path: Option<&Str>, new: Option<&Str>| {
            path.map(|path| change_extension(&path.to_str(), new.map(Str::to_str).as_deref()))
        },
    );
    m.static_method(
        "GetFullPath(String): String; GetFullPath(String, String): String",
        |path: &Str, base: Option<&Str>| match base.map(Str::to_str) {
            Some(base) if base.starts_with('/') => full(&combine(&base, &path.to_str())),
            Some(_) => Err(exceptions::ARGUMENT
                .error("The base path is not absolute.")
                .with("ParamName", "basePath")),
            None => full(&path.to_str()),
        },
    );
    m.static_method(
        "GetRelativePath(String, String): String",
        |from: &Str, to: &Str| -> Result<String> {
            Ok(relative(&full(&from.to_str())?, &full(&to.to_str())?))
        },
    );
    m.static_method("GetTempPath(): String", temp_directory);
    m.static_method("GetTempFileName(): String", create_temp_file);
    m.static_method("GetRandomFileName(): String", || {
        random_name(11).map(|name| format!("{}.{}", &name[..8], &name[8..]))
    });
    m.static_method("GetInvalidFileNameChars(): Char[]", || {
        char_array(Text::Ascii("\0/"))
    });
    m.static_method("GetInvalidPathChars(): Char[]", || {
        char_array(Text::Ascii("\0"))
    });
}

fn fold(call: Call, add: fn(&str, &str) -> String) -> String {
    let packed = call.argument(0).as_sequence().map(|parts| parts.to_vec());
    let parts = packed
        .as_deref()
        .unwrap_or(call.arguments)
        .iter()
        .filter_map(Value::as_str);
    parts.fold(String::new(), |path, part| add(&path, &part.to_str()))
}

fn change_extension(path: &str, new: Option<&str>) -> String {
    let bare = &path[..path.len() - file_name(path).len() + stem(path).len()];
    match new {
        Some(new) if !path.is_empty() => format!("{bare}.{}", new.strip_prefix('.').unwrap_or(new)),
        _ => bare.into(),
    }
}

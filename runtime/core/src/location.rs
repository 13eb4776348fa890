//! The current location in the file system, and paths relative to it.
//!
//! As in `pwsh`, this is not the process's working directory: `Set-Location` leaves that alone, and
//! .NET methods go on using it.

use std::cell::RefCell;
use std::path::{Component, Path, PathBuf};

thread_local!(static CURRENT: RefCell<Option<PathBuf>> = const { RefCell::new(None) });

thread_local!(static DRIVES: RefCell<Vec<(String, PathBuf)>> = const { RefCell::new(Vec::new()) });

/// Makes `name:` stand for a directory, or with `None` for nothing.
pub fn set_drive(name: &str, root: Option<PathBuf>) {
    DRIVES.with_borrow_mut(|drives| {
        drives.retain(|(own, _)| !own.eq_ignore_ascii_case(name));
        drives.extend(root.map(|root| (name.into(), root)));
    });
}

pub(crate) fn drive_root(name: &str) -> Option<PathBuf> {
    let root = DRIVES.with_borrow(|drives| {
        drives
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
            .cloned()
    });
    root.map(|(_, root)| root)
        .or_else(|| name.eq_ignore_ascii_case("Temp").then(std::env::temp_dir))
}

pub fn current() -> PathBuf {
    let start = || std::env::current_dir().unwrap_or_else(|_| "/".into());
    CURRENT.with_borrow_mut(|current| current.get_or_insert_with(start).clone())
}

/// Moves to an absolute path. The caller checks that it is a directory, and updates `$PWD`.
pub fn set_current(directory: PathBuf) {
    CURRENT.set(Some(directory));
}

pub fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| "/".into())
}

/// The absolute form of a path, which need not exist. It may use `\`, and start with `~`
/// or a drive.
/// Wildcards and links are left alone.
pub fn resolve(path: &str) -> PathBuf {
    let path = path
        .rsplit_once("FileSystem::")
        .map_or(path, |(_, path)| path);
    let path = path.replace('\\', "/");
    if let Some((drive, rest)) = path.split_once(':')
        && let Some(root) = drive_root(drive)
    {
        return normalize(&root.join(rest.trim_start_matches('/')));
    }
    let absolute = match path.strip_prefix('~') {
        Some("") => home(),
        Some(rest) if rest.starts_with('/') => home().join(rest.trim_start_matches('/')),
        _ => current().join(path),
    };
    normalize(&absolute)
}

/// Removes `.` and `..` by their spelling, without looking at the disk.
pub fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_resolve_against_the_location() {
        set_current("/a/b".into());
        assert_eq!(resolve(r"..\c/./d"), Path::new("/a/c/d"));
        assert_eq!(resolve("/../x"), Path::new("/x"));
        assert_eq!(resolve("~x"), Path::new("/a/b/~x"));
        assert_eq!(resolve("~/x"), home().join("x"));
    }
}

//! For the commands that open files themselves, and so know only the file system.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use psjit_core::command::Context;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_dotnet::io::failure::AtPath;
use psjit_dotnet::io::text_file::TextFile;
use psjit_dotnet::io::text_source::TextSource;
use psjit_dotnet::text::codec::Encoding;

use super::item::Item;
use super::selection;

/// The files that `-LiteralPath` or `-Path` names. One that is named without wildcards need not exist.
pub fn paths(cx: &Context) -> Result<Vec<PathBuf>> {
    let paths = selection::named_paths(cx, "Path")?;
    if paths.is_empty() {
        return Err(open_failure(
            exceptions::FILE_NOT_FOUND.error("No file matches the wildcard path."),
        ));
    }
    Ok(paths)
}

/// What `-Encoding` chooses, which is UTF-8 by default.
pub fn encoding(cx: &Context) -> Result<Encoding> {
    Ok(super::encoding::parameter(cx)?.unwrap_or(Encoding::UTF8))
}

/// The whole text of a file.
pub fn read(path: &Path) -> Result<String> {
    let item = Item::at(&path.to_string_lossy())?;
    if !item.exists() {
        return Err(item.not_found());
    }
    let mut source = TextSource::open(path, Encoding::UTF8).map_err(open_failure)?;
    Ok(source.read_to_end()?.to_string())
}

/// Opens a file as `-Append`, `-NoClobber` and `-Force` say.
pub fn for_writing(path: &Path, encoding: Encoding, cx: &Context) -> Result<TextFile> {
    if cx.switch("NoClobber") && !cx.switch("Append") && path.exists() {
        let error = exceptions::IO.error(format!(
            "'{}' exists, and -NoClobber keeps it.",
            path.display()
        ));
        return Err(error
            .id("NoClobber")
            .category(Category::ResourceExists)
            .target(&*path.to_string_lossy()));
    }
    let open = || match cx.switch("Append") {
        true => TextFile::append(path, encoding),
        false => TextFile::create(path, encoding),
    };
    with_force(path, cx, open).map_err(open_failure)
}

/// With `-Force`, makes a read-only file writable for just as long as it takes to open it.
pub(super) fn with_force<T>(
    path: &Path,
    cx: &Context,
    open: impl FnOnce() -> Result<T>,
) -> Result<T> {
    match cx
        .switch("Force")
        .then(|| fs::metadata(path).map(|metadata| metadata.permissions()))
    {
        Some(Ok(usual)) if usual.readonly() => {
            fs::set_permissions(path, fs::Permissions::from_mode(usual.mode() | 0o200))
                .at_file(path)?;
            let file = open();
            fs::set_permissions(path, usual).at_file(path).and(file)
        }
        _ => open(),
    }
}

pub fn open_failure(error: Unwind) -> Unwind {
    error.id("FileOpenFailure").category(Category::OpenError)
}

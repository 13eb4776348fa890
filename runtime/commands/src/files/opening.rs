//! For the commands that open files themselves, and so know only the file system.

use std::path::{Path, PathBuf};

use psjit_core::command::Context;
use psjit_core::convert;
use psjit_core::enumerate;
use psjit_core::error::{Category, Result, Unwind, exceptions};
use psjit_dotnet::io::text_source::TextSource;
use psjit_dotnet::text::codec::Encoding;

use super::item::{Hidden, Item};

/// The files that `-LiteralPath`, or else the parameter given, names. One that is named without
/// wildcards need not exist.
pub fn paths(cx: &Context, parameter: &str) -> Result<Vec<PathBuf>> {
    let literal = cx.get("LiteralPath");
    let mut paths = Vec::new();
    enumerate::for_each(
        &literal.clone().or(cx.get(parameter)).unwrap_or_default(),
        |path| {
            let path = convert::to_string(&path)?;
            let items = match literal {
                Some(_) => vec![Item::at(&path.to_str())?],
                None => Item::matching(&path.to_str(), Hidden::Skip)?,
            };
            if items.is_empty() {
                return Err(open_failure(
                    exceptions::FILE_NOT_FOUND.error(format!("No file matches '{path}'.")),
                ));
            }
            if let Some(item) = items.iter().find(|item| item.store().is_some()) {
                return Err(item
                    .not_supported("open files")
                    .id("ReadWriteFileNotFileSystemProvider"));
            }
            paths.extend(items.into_iter().map(|item| item.path.into()));
            Ok(())
        },
    )?;
    Ok(paths)
}

/// Like [`paths`], where a wildcard must match just one file.
pub fn single_path(cx: &Context, parameter: &str) -> Result<PathBuf> {
    let [path] = paths(cx, parameter)?.try_into().map_err(|_| {
        let error = exceptions::PS_INVALID_OPERATION.error("The path must name just one file.");
        error
            .id("ReadWriteMultipleFilesNotSupported")
            .category(Category::InvalidArgument)
    })?;
    Ok(path)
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

pub fn open_failure(error: Unwind) -> Unwind {
    error.id("FileOpenFailure").category(Category::OpenError)
}

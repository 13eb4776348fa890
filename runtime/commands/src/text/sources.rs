//! The files that text is read from: those named by path, and those that come down the pipeline.

use std::path::PathBuf;

use psjit_core::command::Context;
use psjit_core::error::Result;
use psjit_core::value::{Value, View};
use psjit_core::{convert, members};
use psjit_dotnet::text::codec::Encoding;

/// The path of a `FileInfo` or a `DirectoryInfo`.
pub fn path_of(item: &Value) -> Result<Option<PathBuf>> {
    let is_entry = matches!(item.view(), View::Native(_))
        && matches!(
            item.type_name(),
            "System.IO.FileInfo" | "System.IO.DirectoryInfo"
        );
    if !is_entry {
        return Ok(None);
    }
    let path = convert::to_string(&members::get(item, &"FullName".into())?)?;
    Ok(Some(path.to_string().into()))
}

pub fn encoding(cx: &Context) -> Result<Encoding> {
    Ok(crate::files::encoding::parameter(cx)?.unwrap_or(Encoding::UTF8))
}

//! Files, directories, streams, readers and writers.

pub mod directory;
pub mod failure;
pub mod file;
pub mod file_system_info;
pub mod path;
pub mod status;
pub mod text_file;
pub mod text_source;

use psjit_core::types::Library;

pub static LIBRARY: Library = Library::of(&[
    &directory::DIRECTORY,
    &directory::SEARCH_OPTION,
    &file::FILE,
    &file::LINES,
    &file_system_info::DIRECTORY_INFO,
    &file_system_info::FILE_INFO,
    &file_system_info::FILE_SYSTEM_INFO,
    &path::PATH,
    &status::FILE_ATTRIBUTES,
    &status::UNIX_FILE_MODE,
]);

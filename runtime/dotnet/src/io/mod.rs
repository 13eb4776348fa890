//! Files, directories, streams, readers and writers.

mod binary;
mod compression;
pub mod directory;
pub mod failure;
pub mod file;
mod file_stream;
pub mod file_system_info;
mod memory_stream;
pub mod path;
pub mod status;
pub mod stream;
pub mod text_file;
pub mod text_reader;
pub mod text_source;
pub mod text_writer;

use psjit_core::types::Library;

pub static COMPRESSION: Library = Library::of(compression::TYPES);

pub static LIBRARY: Library = Library::of(&[
    &binary::BINARY_READER,
    &binary::BINARY_WRITER,
    &directory::DIRECTORY,
    &directory::SEARCH_OPTION,
    &file::FILE,
    &file::LINES,
    &file_stream::FILE_ACCESS,
    &file_stream::FILE_MODE,
    &file_stream::FILE_SHARE,
    &file_stream::FILE_STREAM,
    &file_system_info::DIRECTORY_INFO,
    &file_system_info::FILE_INFO,
    &file_system_info::FILE_SYSTEM_INFO,
    &memory_stream::MEMORY_STREAM,
    &path::PATH,
    &status::FILE_ATTRIBUTES,
    &status::UNIX_FILE_MODE,
    &stream::SEEK_ORIGIN,
    &stream::STREAM,
    &text_reader::STREAM_READER,
    &text_reader::STRING_READER,
    &text_reader::TEXT_READER,
    &text_writer::STREAM_WRITER,
    &text_writer::STRING_WRITER,
    &text_writer::TEXT_WRITER,
]);

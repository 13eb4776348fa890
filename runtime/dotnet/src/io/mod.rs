//! Files, directories, streams, readers and writers.

pub mod failure;
pub mod text_file;
pub mod text_source;

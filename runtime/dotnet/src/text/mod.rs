//! Strings, characters, encodings, cultures and patterns.

pub mod codec;

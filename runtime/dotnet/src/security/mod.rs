//! Hashes, secure random numbers and credentials.

pub mod digest;

//! The native code compiler of psjit.

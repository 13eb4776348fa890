//! The .NET types of psjit.

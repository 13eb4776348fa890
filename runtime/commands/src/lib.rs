//! The cmdlets and output formatting of psjit.

//! The typed mid-level IR of psjit.

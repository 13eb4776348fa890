//! Analyses of lowered functions.

//! Runs [`psjit_fuzz::csv`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::csv(bytes));

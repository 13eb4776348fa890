//! Runs [`psjit_fuzz::format`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::format(bytes));

//! Runs [`psjit_fuzz::json`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::json(bytes));

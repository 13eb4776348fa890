//! Runs [`psjit_fuzz::artifact`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::artifact(bytes));

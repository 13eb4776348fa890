//! Runs [`psjit_fuzz::regex`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::regex(bytes));

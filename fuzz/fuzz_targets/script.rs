//! Runs [`psjit_fuzz::script`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::script(bytes));

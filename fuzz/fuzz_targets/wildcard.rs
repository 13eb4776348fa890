//! Runs [`psjit_fuzz::wildcard`] under libFuzzer.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| psjit_fuzz::wildcard(bytes));

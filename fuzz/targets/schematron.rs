#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| xwitness::fuzzing::schematron(bytes));

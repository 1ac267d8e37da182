#![no_main]

#[allow(dead_code)]
#[path = "../../support/fuzzing.rs"]
mod fuzzing;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzzing::protocols(data));

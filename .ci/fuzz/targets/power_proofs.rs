#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| primality::fuzzing::power_proofs(bytes));

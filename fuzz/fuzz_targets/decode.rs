#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| agcfft_fuzz::decode(bytes));

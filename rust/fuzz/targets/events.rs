//! Tables of events.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| densegraph_fuzz::events(data));

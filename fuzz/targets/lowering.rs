//! Any text, with each of its entry points lowered.

#![no_main]

const HEADER: &str = include_str!("../../tests/programs/acsl/algorithms.h");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes).replace("algorithms.h", "a.h");
    loopwise_fuzz::on_big_stack(move || {
        loopwise_fuzz::lower_all(&loopwise_fuzz::read(&text, HEADER))
    });
});

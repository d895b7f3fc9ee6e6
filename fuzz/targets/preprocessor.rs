//! Any text. What follows a form feed is the header `a.h`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes).into_owned();
    loopwise_fuzz::on_big_stack(move || {
        let (main, header) = text.split_once('\x0c').unwrap_or((&text, ""));
        loopwise_fuzz::read(main, header);
    });
});

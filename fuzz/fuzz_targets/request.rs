//! Whatever is asked, each answer is one line of JSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut answers = Vec::new();
    probnetkat::protocol::serve(&probnetkat_fuzz::engine(), bytes, &mut answers).unwrap();
    for line in String::from_utf8(answers).unwrap().lines() {
        assert!(serde_json::from_str::<serde_json::Value>(line).unwrap().is_object());
    }
});

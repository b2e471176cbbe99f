//! A macro file and a `.cfg` file. Each input is read as both.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = cat_runtime::text::decode(bytes.to_vec());
    let macros = cat_litmus::Macros::parse("input.def", &text);
    if let Err(error) = macros.and_then(|macros| macros.check()) {
        assert!(!error.to_string().is_empty());
    }
    let mut config = catc::Config::new();
    if let Err(error) = config.source("input.cfg", &text).to_ir("input.cfg") {
        assert!(!error.to_string().is_empty());
    }
});

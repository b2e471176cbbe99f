//! A model, read and compiled as far as the optimised IR.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = cat_text::input::decode(bytes.to_vec());
    let mut config = catc::Config::new();
    if let Err(error) = config.source("input.cat", &text).to_ir("input.cat") {
        assert!(!error.to_string().is_empty());
    }
});

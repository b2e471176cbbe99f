//! A model, read in herd7's dialect and in Dartagnan's, and compiled as far as the optimised IR.
#![no_main]

use cat_runtime::description::Dialect;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = cat_text::input::decode(bytes.to_vec());
    for dialect in [Dialect::Herd7_58, Dialect::Dartagnan] {
        let mut config = catc::Config::new();
        config.dialect(dialect).source("input.cat", &text);
        if let Err(error) = config.to_ir("input.cat") {
            assert!(!error.to_string().is_empty());
        }
    }
});

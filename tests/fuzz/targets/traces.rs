//! Traces, in Axe's format and in JSON Lines. Each input is read as both, and judged.
#![no_main]

use std::num::NonZeroUsize;
use std::sync::LazyLock;
use std::time::Duration;

use cat_litmus::cli::{self, JudgeArgs};

static MODEL: LazyLock<catc::LoadedModel> =
    LazyLock::new(|| catc::load("aarch64").expect("bundled"));

const HEADER: &[u8] = b"{\"format\": \"catc-trace\", \"version\": 1}\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut args = JudgeArgs::default();
    (args.jobs, args.timeout) = (Some(NonZeroUsize::MIN), Some(Duration::from_millis(20)));
    (args.co_by_value, args.json) = (bytes.len() % 2 == 0, bytes.len() % 3 == 0);
    for header in [&[][..], HEADER] {
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        std::fs::write(&file, [header, bytes].concat()).expect("room for the input");
        cli::judge(&args, &[file.path().into()], &*MODEL);
    }
});

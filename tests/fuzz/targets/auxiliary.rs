//! The files beside models and tests. Each input is read as all of them: a macro file, a `.cfg`
//! file, a kinds file, a baseline (herd7's log or JSON) and a shard's JSON.
#![no_main]

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::LazyLock;

use cat_litmus::cli::{self, Judge, MergeArgs, ReportArgs, RunArgs};

static MODEL: LazyLock<catc::LoadedModel> = LazyLock::new(|| catc::load("sc").expect("bundled"));

const TEST: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../litmus/samples/lisa/sb.litmus"
);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = cat_text::input::decode(bytes.to_vec());
    let macros = cat_litmus::Macros::parse("input.def", &text);
    if let Err(error) = macros.and_then(|macros| macros.check()) {
        assert!(!error.to_string().is_empty());
    }
    let mut config = catc::Config::new();
    if let Err(error) = config.source("input.cfg", &text).to_ir("input.cfg") {
        assert!(!error.to_string().is_empty());
    }

    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for the input");
    let mut shards = MergeArgs::default();
    shards.files.push(file.path().into());
    cli::merge(&shards);
    run_with(|report| report.kinds = Some(file.path().into()));
    run_with(|report| report.baseline = Some(file.path().into()));
});

fn run_with(set: impl FnOnce(&mut ReportArgs)) {
    let mut args = RunArgs::default();
    args.jobs = Some(NonZeroUsize::MIN);
    set(&mut args.report);
    cli::run(&args, &[Path::new(TEST).into()], &Judge::Model(&*MODEL));
}

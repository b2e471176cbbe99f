//! A litmus test in any language, read, and then run and verified for a moment.
#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use cat_litmus::{Options, Runner, Test};

/// It has a bell so that tests with scopes and tags get as far as the search.
static MODEL: LazyLock<catc::LoadedModel> = LazyLock::new(|| {
    let model = "include \"cos.cat\" acyclic po-loc | rf | co | fr acyclic addr | data | ctrl | rf";
    let bell = "enum scopes = 'wg || 'agent || 'system  enum marks = 'once || 'acq || 'rel";
    let mut config = catc::Config::new();
    config.source("fuzz.cat", model).source("fuzz.bell", bell);
    config
        .bell("fuzz.bell")
        .load("fuzz.cat")
        .expect("it compiles")
});

/// The languages that need more of a model, each with its bundled one.
static GPUS: LazyLock<[(&str, catc::LoadedModel); 3]> = LazyLock::new(|| {
    ["ptx", "vulkan", "opencl"].map(|name| (name, catc::load(name).expect("it is bundled")))
});

/// For Arm's system-level tests.
static SYSTEM: LazyLock<catc::LoadedModel> = LazyLock::new(|| {
    let model = "AArch64 catdep include \"cos.cat\" acyclic po | iico_data | iico_ctrl | rf | co | fr";
    let mut config = catc::Config::new();
    config.source("fuzz.cat", model).dialect(catc::Dialect::Herd7Master);
    config.load("fuzz.cat").expect("it compiles")
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = cat_text::input::decode(bytes.to_vec());
    let mut options = Options::new();
    options.timeout(Duration::from_millis(20));
    let answer = Test::parse(&text).and_then(|test| {
        let own = (GPUS.iter()).find(|it| it.0.eq_ignore_ascii_case(test.architecture()));
        let usual = if test.variants().is_empty() { &*MODEL } else { &*SYSTEM };
        let mut runner = Runner::new(own.map_or(usual, |it| &it.1), &options);
        if let Ok(found) = runner.verify(&test) {
            assert!(found.to_string().starts_with("Verify "));
        }
        runner.run(&test)
    });
    let printed = match answer {
        Ok(outcome) => outcome
            .warnings()
            .iter()
            .fold(outcome.to_string(), |all, warning| {
                all + &warning.to_string()
            }),
        Err(error) => error.to_string(),
    };
    assert!(!printed.is_empty());
});

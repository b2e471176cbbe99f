//! Compiles a batch of random models in one crate, and compares it with the interpreter and with
//! the plain evaluator.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use cat_runtime::Model;
use cat_runtime::kernels::Level;

use crate::{config, load, models, reference, seeds, transcript};

/// Text that would break generated code, its documentation or its lints, if it were not quoted.
const HOSTILE: &str = "\"*/ ``` \u{202e}rust {x} [a](b) <b>\\ \n\n    panic!()\"
let fn = rf and Self = po and plan = loc and a-b = rmw and a.b = data and a_b = ctrl and _x = int
acyclic fn | Self & plan (* ``` \u{2066} \"*) | a-b; a.b; a_b \\ _x as trace
flag ~empty fn as general
let x = fn; fn  let None = x; x  let Code = None; None  let has_grown = Code; Code  let Set = domain(has_grown)
flag ~empty [Set]; None | Code | has_grown as Rel  flag ~empty x as run  flag ~empty x as x
";

const WORKSPACE: &str = r#"
[workspace]
[package]
name = "runner"
edition = "2024"
[dependencies]
cat-litmus = { path = "PROJECT/litmus" }
cat-runtime = { path = "PROJECT/cat-runtime", features = ["always-vectors"] }
fastrand = "2"
generated = { path = "generated" }
[profile.dev]
debug = false
incremental = false
"#;

const GENERATED: &str = r#"
[package]
name = "generated"
edition = "2021"
[dependencies]
cat-runtime = { path = "PROJECT/cat-runtime", features = ["always-vectors"] }
"#;

const MAIN: &str = r#"
#[path = "PROJECT/tests/tests/random/graphs.rs"] mod graphs;
#[path = "PROJECT/tests/tests/random/programs.rs"] mod programs;
#[path = "PROJECT/tests/tests/random/transcript.rs"] mod transcript;

#[path = "PROJECT/tests/tests/random/executions.rs"] mod executions;

fn main() {
    if std::env::args().len() == 1 {
        return generated::MODELS.iter().for_each(|model| print!("{}\0", transcript::of(*model)));
    }
    for &(seed, model) in generated::FIRST_ORDER {
        for mut evaluator in [model.evaluator(), cat_runtime::Evaluator::of_plan(model.plan())] {
            print!("{}\0", executions::answers(&mut evaluator, seed));
        }
    }
}
"#;

struct Crates {
    root: PathBuf,
}

impl Crates {
    fn new() -> Self {
        let project = catc_tests::root();
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
        let crates = Self { root };
        let path = project.to_str().unwrap().replace('\\', "/");
        crates.write("Cargo.toml", &WORKSPACE.replace("PROJECT", &path));
        crates.write("generated/Cargo.toml", &GENERATED.replace("PROJECT", &path));
        crates.write("src/main.rs", &MAIN.replace("PROJECT", &path));
        // The project's lock file names versions that are already downloaded.
        fs::copy(project.join("Cargo.lock"), crates.root.join("Cargo.lock")).unwrap();
        crates
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn try_cargo(&self, command: &str, level: &str) -> Output {
        let mut cargo = catc_tests::cargo();
        cargo.env("CATC_SIMD", level);
        cargo.args(command.split(' ')).current_dir(&self.root);
        // The other downstream crates have built most of the dependencies there.
        let target = self.root.with_file_name("downstream").join("target");
        cargo.env("CARGO_TARGET_DIR", target).output().unwrap()
    }

    fn cargo(&self, command: &str, level: &str) -> String {
        let output = self.try_cargo(command, level);
        let log = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "cargo {command}:\n{log}");
        String::from_utf8(output.stdout).unwrap()
    }
}

#[test]
fn generated_code_is_clean_and_agrees_with_the_interpreter() {
    let fixed = [HOSTILE, "\"no statement\"", "\"fixed\" acyclic po"].map(String::from);
    let texts: Vec<String> = fixed
        .into_iter()
        .chain(seeds(0..20).map(models::model))
        .collect();
    let is_optimised = |position: usize| !position.is_multiple_of(3);

    let crates = Crates::new();
    let mut library =
        "//! Models.\n#![deny(warnings, missing_docs)]\n#![forbid(unsafe_code)]\n".to_owned();
    let mut list = String::new();
    for (position, text) in texts.iter().enumerate() {
        let awkward = ["Model", "SC", "Plan", "Blocks", "plan", "Ok", "Value"].get(position / 2);
        let name = awkward.map_or(format!("M{position}"), |name| name.to_string());
        let mut config = config(text, is_optimised(position));
        let source = config.name(&name).to_rust("random.cat").unwrap();
        assert_eq!(source, config.to_rust("random.cat").unwrap());
        crates.write(&format!("generated/src/m{position}.rs"), &source);
        if position % 2 == 0 {
            writeln!(library, "include!(\"m{position}.rs\");").unwrap();
            write!(list, "&{name}, ").unwrap();
        } else {
            writeln!(library, "mod m{position};").unwrap();
            write!(list, "&m{position}::{name}, ").unwrap();
        }
    }
    library += &format!("/// All.\npub static MODELS: &[&dyn cat_runtime::Model] = &[{list}];\n");
    library += &first_order_models(&crates);
    crates.write("generated/src/lib.rs", &library);

    let output = crates.cargo("run --offline", "");
    let native: Vec<&str> = output.split_terminator('\0').collect();
    assert_eq!(native.len(), texts.len());
    for (position, text) in texts.iter().enumerate() {
        let model: &dyn Model = &load(text, is_optimised(position));
        let (found, expected) = (native[position], transcript::of(model));
        assert!(
            found == expected,
            "{text}\ngave\n{found}\ninstead of\n{expected}"
        );
    }

    checks_agree_with_the_plain_evaluator(&crates);

    let doc_tests = crates.cargo("test --offline --doc --package generated", "");
    assert!(doc_tests.contains("running 0 tests"), "{doc_tests}");
    if crates.try_cargo("clippy --version", "").status.success() {
        crates.cargo("clippy --offline --no-deps --package generated", "");
    }
}

/// Writes the models that have checks as code, and gives the items that take them in.
fn first_order_models(crates: &Crates) -> String {
    let (mut items, mut list) = (String::new(), String::new());
    let mut sources = String::new();
    for seed in seeds(0..24) {
        let mut config = config(&models::first_order(seed).judged, seed % 4 != 0);
        let source = config.name("Model").to_rust("random.cat").unwrap();
        assert!(source.contains("impl Checks for"), "{source}");
        crates.write(&format!("generated/src/f{seed}.rs"), &source);
        writeln!(items, "mod f{seed};").unwrap();
        write!(list, "({seed}, &f{seed}::Model), ").unwrap();
        sources += &source;
    }
    for part in [
        "IS_INLINE: bool = true",
        "IS_INLINE: bool = false",
        "loop {",
    ] {
        assert!(sources.contains(part), "no model has `{part}`");
    }
    let kind = "&[(u64, &dyn cat_runtime::Model)]";
    items + &format!("/// With their seeds.\npub static FIRST_ORDER: {kind} = &[{list}];\n")
}

/// Holds each model's code, and the interpreter of its table, at every width and vector level.
fn checks_agree_with_the_plain_evaluator(crates: &Crates) {
    let expected: Vec<_> = (seeds(0..24).map(|seed| (seed, reference::answers(seed)))).collect();
    for level in Level::available() {
        let output = crates.cargo("run --offline -- whole", &level.to_string());
        let found: Vec<&str> = output.split_terminator('\0').collect();
        assert_eq!(found.len(), 2 * expected.len());
        for (position, found) in found.into_iter().enumerate() {
            let (seed, expected) = &expected[position / 2];
            let (text, way) = (
                models::first_order(*seed).judged,
                ["code", "table"][position % 2],
            );
            assert!(
                found == expected,
                "{text}\nat {level}, the {way} gave\n{found}\ninstead of\n{expected}"
            );
        }
    }
}

//! Compiles a batch of random models in one crate, and compares it with the interpreter.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use cat_runtime::Model;

use crate::{config, load, models, seeds, transcript};

/// Text that would break generated code, its documentation or its lints, if it were not quoted.
const HOSTILE: &str = "\"*/ ``` \u{202e}rust {x} [a](b) <b>\\ \n\n    panic!()\"
let fn = rf and Self = po and plan = loc and a-b = rmw and a.b = data and a_b = ctrl and _x = int
acyclic fn | Self & plan (* ``` \u{2066} \"*) | a-b; a.b; a_b \\ _x as trace
flag ~empty fn as general
";

const WORKSPACE: &str = r#"
[workspace]
[package]
name = "runner"
edition = "2024"
[dependencies]
cat-litmus = { path = "PROJECT/litmus" }
cat-runtime = { path = "PROJECT/cat-runtime" }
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
cat-runtime = { path = "PROJECT/cat-runtime" }
"#;

const MAIN: &str = r#"
#[path = "PROJECT/tests/tests/random/graphs.rs"] mod graphs;
#[path = "PROJECT/tests/tests/random/programs.rs"] mod programs;
#[path = "PROJECT/tests/tests/random/transcript.rs"] mod transcript;

fn main() {
    for model in generated::MODELS {
        print!("{}\0", transcript::of(*model));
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

    fn try_cargo(&self, command: &str) -> Output {
        let mut cargo = catc_tests::cargo();
        cargo.args(command.split(' ')).current_dir(&self.root);
        // The other downstream crates have built most of the dependencies there.
        let target = self.root.with_file_name("downstream").join("target");
        cargo.env("CARGO_TARGET_DIR", target).output().unwrap()
    }

    fn cargo(&self, command: &str) -> String {
        let output = self.try_cargo(command);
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
    crates.write("generated/src/lib.rs", &library);

    let output = crates.cargo("run --offline");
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

    let doc_tests = crates.cargo("test --offline --doc --package generated");
    assert!(doc_tests.contains("running 0 tests"), "{doc_tests}");
    if crates.try_cargo("clippy --version").status.success() {
        crates.cargo("clippy --offline --no-deps --package generated");
    }
}

//! `catc build`, `catc run --native` and the cache. The first of these tests to run compiles the
//! runtime with optimisation, which takes a minute or two.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use catc_tests::{Folder, cache_home, program, root};
use snapbox::cmd::Command;

use crate::fixtures::{assert_observes, kernel_folder, observe, store_buffering};

fn checker(folder: &Folder, arguments: &str) -> Command {
    let command = Command::new(folder.path("checker")).current_dir(folder.path(""));
    command.env_clear().args(arguments.split(' '))
}

#[test]
fn a_checker_is_the_twin_of_catc_herd7_and_needs_no_other_file() {
    let folder = kernel_folder();
    folder.write("loop.litmus", "C loop\n{}\nP0(int *x) { while (LOAD(*x) == 0) {} }\nP1(int *x) { *x = 1; }\nexists (x=1)\n");
    let (options, tests) = (
        "-conf k.cfg -unroll=4 -hexa true -nonames SB",
        "c.litmus sb.litmus loop.litmus unknown.litmus",
    );
    let interpreted = observe(folder.catc(&format!("herd7 {options} {tests}")));
    assert_eq!(interpreted.1, ["load Sometimes 1 1", "loop Always 5 0"]);
    folder
        .catc(&format!("build {options} -o checker"))
        .assert()
        .success()
        .stdout_eq("");
    for name in ["k.cfg", "k.cat", "k.bell", "k.def"] {
        std::fs::remove_file(folder.path(name)).unwrap();
    }
    assert_eq!(observe(checker(&folder, tests)), interpreted);
    let verified = checker(&folder, "verify loop.litmus").assert();
    (verified.code(1)).stdout_eq("Verify loop Bug condition\n...\n");
    let listed = checker(&folder, "-j1").stdin("c.litmus\n").assert();
    listed
        .success()
        .stdout_eq("...\n0:r0=0x1;\n...\nHash=[..]\n\n");
}

#[test]
fn the_cache_follows_the_model_and_its_includes() {
    let folder = kernel_folder();
    folder.write("top.cat", "include \"m.cat\"");
    folder.write("strong.litmus", store_buffering("Variant=strong"));
    let native = || folder.catc("run --native top.cat -j 1 sb.litmus");
    assert_observes(native(), 0, &["SB Sometimes 1 3"]);
    native().assert().success().stderr_eq("");

    folder
        .catc("build top.cat --offline -o checker")
        .assert()
        .success()
        .stderr_eq("");
    checker(&folder, "strong.litmus")
        .assert()
        .code(2)
        .stderr_eq("[..]the variant `strong`[..]\n...\n");

    folder.write("m.cat", "empty po");
    assert_observes(native(), 0, &["SB Never 0 0"]);
}

#[test]
fn builds_at_once_and_after_a_killed_one_each_get_their_own_model() {
    let folder = kernel_folder();
    // A title that no earlier run has had keeps these models out of the cache.
    let title = folder
        .path("")
        .file_name()
        .unwrap()
        .to_str()
        .unwrap()
        .to_owned();
    let start = |name: &str, check: &str| {
        folder.write(&format!("{name}.cat"), format!("\"{title}\" {check}"));
        let mut build = std::process::Command::new(program());
        build
            .args(["build", &format!("{name}.cat"), "-o", name])
            .current_dir(folder.path(""));
        build
            .env("XDG_CACHE_HOME", cache_home())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    };
    let mut killed = start("killed", "empty rf");
    let progress = BufReader::new(killed.stderr.take().unwrap()).lines();
    assert!(
        progress
            .map(Result::unwrap)
            .any(|line| line.starts_with("Compiling a checker"))
    );
    killed.kill().unwrap();
    killed.wait().unwrap();

    for build in [start("nothing", "empty po"), start("everything", "")] {
        let output = build.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    for (name, expected) in [
        ("nothing", "SB Never 0 0"),
        ("everything", "SB Sometimes 1 3"),
    ] {
        assert_observes(
            Command::new(folder.path(name)).arg(folder.path("sb.litmus")),
            0,
            &[expected],
        );
    }
    assert!(!folder.path("killed").exists());
}

#[test]
fn with_no_toolchain_the_message_points_to_catc_run() {
    let folder = kernel_folder();
    let build = folder
        .catc("build sc -o checker")
        .env("PATH", folder.path(""))
        .env_remove("RUSTC");
    build.assert().code(2).stderr_eq(
        "error: a native checker needs a Rust toolchain[..]\n[..]`catc run MODEL TESTS`[..]\n",
    );
}

#[test]
fn offline_with_no_crates_says_what_is_missing() {
    let folder = kernel_folder();
    let build = folder.catc("build sc --offline -o checker");
    let build = build
        .env("CARGO_HOME", folder.path("cargo"))
        .env("XDG_CACHE_HOME", folder.path("cache"));
    build
        .assert()
        .code(2)
        .stderr_eq("...\nerror: [..]`--offline` forbids the network\n...\n");

    assert!(folder.path("cache/catc/build").exists());
    folder
        .catc("build --clear-cache")
        .env("XDG_CACHE_HOME", folder.path("cache"))
        .assert()
        .success();
    assert!(!folder.path("cache/catc/build").exists());
}

/// Writes an empty crate for each that a checker depends on, as `cargo vendor` would lay it out.
fn vendor_empty_crates(folder: &Folder, place: &str) {
    for manifest in ["cat-litmus.toml", "cat-runtime.toml", "cat-text.toml"] {
        let path = root().join("catc/src/cli/native/project").join(manifest);
        for table in std::fs::read_to_string(path)
            .unwrap()
            .split("[dependencies.")
            .skip(1)
        {
            let Some((name, rest)) = table.split_once("]\nversion = \"^") else {
                continue;
            };
            let least = rest.split('"').next().unwrap().split('.').chain(["0"; 2]);
            let version = Vec::from_iter(least.take(3)).join(".");
            let manifest = format!("[package]\nname = \"{name}\"\nversion = \"{version}\"\n");
            let write = |file, text: &str| folder.write(&format!("{place}/{name}/{file}"), text);
            write("Cargo.toml", &manifest);
            write("src/lib.rs", "");
            write(".cargo-checksum.json", r#"{"files":{}}"#);
        }
    }
}

#[test]
fn offline_takes_vendored_crates_wherever_cargo_is_told_of_them() {
    let settings =
        "[source.crates-io]\nreplace-with = \"mine\"\n[source.mine]\ndirectory = \"my crates\"\n";
    for (file, more) in [
        (
            ".cargo/config.toml",
            "[build]\nrustc-wrapper = \"no-such-program\"\n",
        ),
        ("home/config.toml", ""),
    ] {
        let folder = Folder::with(&[(file, &format!("{settings}{more}")), ("sub/m.cat", "")]);
        vendor_empty_crates(&folder, "my crates");
        let elsewhere = Folder::with(&[]);
        let build = folder.catc("build m.cat --offline -o checker");
        let build = build
            .current_dir(folder.path("sub"))
            .env("CARGO_HOME", "../home");
        // The crates are found and compiled. Since they are empty, catc's own then are not.
        build.env("XDG_CACHE_HOME", elsewhere.path("cache")).assert().code(2).stderr_eq(
            "...\nerror: Cargo could not build the checker\n...\n[..]could not compile `cat-[..]`[..]\n...\n",
        );
    }
}

#[test]
fn a_hopeless_build_is_refused_before_it_starts() {
    let folder = kernel_folder();
    for (arguments, message) in [
        (
            "build sc -o no/checker",
            "error: cannot write `no/checker`: its folder does not exist\n",
        ),
        (
            "build sc --target nonsense -o checker",
            "error: rustc knows no target `nonsense`\n...\n",
        ),
        (
            "build -unroll 1 -o checker",
            "error: a checker needs a model\n...\n",
        ),
        (
            "build -model m.cat sb.litmus -o checker",
            "error: `sb.litmus` is one model too many\n...\n",
        ),
        (
            "run --native sb.litmus x86.litmus",
            "error: `--native` needs a model, because [..]\n",
        ),
    ] {
        folder.catc(arguments).assert().code(2).stderr_eq(message);
    }
}

#[cfg(unix)]
#[test]
fn no_text_of_the_users_becomes_code_or_part_of_a_manifest() {
    let (name, title) = (
        "a\"\n[patch]{crates}.cat",
        "*/ {crates} \\\n[patch] #![no_main]",
    );
    let model = format!("\"{title}\"\nflag ~empty po (* \"# *) | rf as fn");
    let folder = kernel_folder();
    folder.write(name, model);
    folder.catc("build -o checker").arg(name).assert().success();
    let answer = checker(&folder, "sb.litmus").assert().success();
    answer.stdout_eq("...\nFlag fn\n...\n");
}

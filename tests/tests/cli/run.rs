//! `catc run`: which model each test gets.

use catc_tests::Folder;
use snapbox::cmd::Command;

/// Store buffering in LISA, with these lines of information.
pub fn store_buffering(information: &str) -> String {
    format!(
        "LISA SB\n{information}\n{{}}\nP0 | P1 ;\nw[] x 1 | w[] y 1 ;\nr[] r0 y | r[] r0 x ;\n\
         exists (0:r0=0 /\\ 1:r0=0)\n"
    )
}

pub const X86_STORE_BUFFERING: &str = "X86 SB86\n{}\nP0 | P1 ;\nMOV [x],$1 | MOV [y],$1 ;\n\
    MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)\n";

/// SC under the variant `strong`, and otherwise no model at all.
pub const STRONG_IF_ASKED: &str =
    "include \"cos.cat\"\nif \"strong\" acyclic po | rf | co | fr as sc end\n";

/// The exit status, and the `Observation` lines without that word.
pub fn observe(command: Command) -> (i32, Vec<String>) {
    let output = command.output().unwrap();
    eprintln!("{}", String::from_utf8_lossy(&output.stderr));
    let lines = String::from_utf8(output.stdout).unwrap();
    let observations = lines
        .lines()
        .filter_map(|line| line.strip_prefix("Observation "));
    (
        output.status.code().unwrap(),
        observations.map(str::to_owned).collect(),
    )
}

#[track_caller]
pub fn assert_observes(command: Command, status: i32, expected: &[&str]) {
    let (found_status, found) = observe(command);
    assert_eq!(found, expected);
    assert_eq!(found_status, status);
}

fn folder() -> Folder {
    Folder::with(&[
        ("sb.litmus", &store_buffering("")),
        ("strong.litmus", &store_buffering("Variant=Strong")),
        ("x86.litmus", X86_STORE_BUFFERING),
        ("bad.litmus", "LISA bad\n{}\nP0 ;\nnonsense ;\n"),
        ("m.cat", STRONG_IF_ASKED),
    ])
}

#[test]
fn each_architecture_has_its_default_model() {
    let folder = folder();
    assert_observes(
        folder.catc("run sb.litmus x86.litmus"),
        0,
        &["SB Never 0 3", "SB86 Sometimes 1 3"],
    );
    assert_observes(folder.catc("run sc x86.litmus"), 0, &["SB86 Never 0 3"]);
}

#[test]
fn a_tests_variant_compiles_the_model_again_for_that_test_alone() {
    let folder = folder();
    let expected = ["SB Sometimes 1 3", "SB Never 0 3", "SB Sometimes 1 3"];
    assert_observes(
        folder.catc("run m.cat sb.litmus strong.litmus sb.litmus"),
        0,
        &expected,
    );
    assert_observes(
        folder.catc("run m.cat --variant strong sb.litmus"),
        0,
        &["SB Never 0 3"],
    );
}

#[test]
fn a_variant_that_nothing_knows_is_pointed_out() {
    let folder = folder();
    let said = "[..]the model never asks about the variant `strogn`\n...\n[..]did you mean `strong`?\n...\n";
    folder
        .catc("run m.cat --variant strogn sb.litmus")
        .assert()
        .success()
        .stderr_eq(said);
    folder
        .catc("herd7 -model m.cat -variant strogn sb.litmus")
        .assert()
        .code(2)
        .stderr_eq(said);
    folder
        .catc("herd7 -model m.cat -variant lkmmv1 sb.litmus")
        .assert()
        .success()
        .stderr_eq("");
}

#[test]
fn a_bad_test_does_not_stop_the_others() {
    assert_observes(
        folder().catc("run bad.litmus missing.litmus sb.litmus"),
        2,
        &["SB Never 0 3"],
    );
}

#[test]
fn a_misspelt_or_misplaced_model_never_leaves_tests_to_the_default() {
    let folder = folder();
    for (arguments, message) in [
        ("run tos sb.litmus", "error: cannot find `tos`\n...\n"),
        (
            "run sb.litmus m.cat",
            "error: `m.cat` is a model, not a litmus test\n...\n",
        ),
        (
            "run sb.litmus tso",
            "error: `tso` is a model, not a litmus test\n...\n",
        ),
        (
            "run m.cat",
            "error: `m.cat` is a model, and no tests are given\n...\n",
        ),
    ] {
        folder
            .catc(arguments)
            .assert()
            .code(2)
            .stdout_eq("")
            .stderr_eq(message);
    }
}

#[test]
fn a_folder_with_a_models_name_needs_its_dot() {
    let folder = Folder::with(&[("riscv/sb.litmus", &store_buffering(""))]);
    folder
        .catc("run riscv")
        .assert()
        .code(2)
        .stderr_eq("...\n[..]`./riscv`[..]\n");
    assert_observes(folder.catc("run ./riscv"), 0, &["SB Never 0 3"]);
}

#[test]
fn a_machine_takes_no_model() {
    let folder = folder();
    folder
        .catc("run --machine hrf-caches tso sb.litmus")
        .assert()
        .code(2)
        .stdout_eq("");
    folder
        .catc("run --machine hrf-caches --bell b sb.litmus")
        .assert()
        .code(2)
        .stdout_eq("");
}

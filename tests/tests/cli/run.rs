//! `catc run`: which model each test gets.

use catc_tests::Folder;

use crate::fixtures::{STRONG_IF_ASKED, X86_STORE_BUFFERING, assert_observes, store_buffering};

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

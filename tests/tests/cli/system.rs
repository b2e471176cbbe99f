//! Arm's system-level tests, and tests of mixed sizes. herd7's master branch gave the answers in
//! `tests/system/answers.log`.

use std::fs;

use catc_tests::{Folder, assert_has, root, status_and_output, stdout, without_lines};
use snapbox::cmd::Command;
use snapbox::str;

const MODEL: &str = "in-order.cat --dialect herd7-master";

fn folder() -> Folder {
    let folder = Folder::with(&[]);
    for file in fs::read_dir(root().join("tests/system")).unwrap() {
        let file = file.unwrap();
        folder.write(
            file.file_name().to_str().unwrap(),
            fs::read(file.path()).unwrap(),
        );
    }
    folder
}

/// The results that a command prints, but for the lines that vary.
fn printed(command: Command) -> String {
    without_lines(&stdout(&command.assert()), &["Time ", "Hash="])
}

#[track_caller]
fn shows(folder: &Folder, command: &str, parts: &[&str]) {
    assert_has(&status_and_output(folder.catc(command)).1, parts);
}

#[test]
fn the_answers_are_herd7s() {
    let folder = folder();
    for options in ["", "--no-opt", "-j 1"] {
        let found = printed(folder.catc(&format!("run {MODEL} {options} .")));
        assert_eq!(found, folder.read("answers.log"), "{options}");
    }
}

#[test]
fn one_checker_answers_tests_with_different_variants() {
    let folder = folder();
    let checker = |test: &str| {
        let command = Command::new(folder.path("checker")).current_dir(folder.path(""));
        printed(command.arg(test))
    };
    let native = printed(folder.catc(&format!("run --native {MODEL} .")).arg("-j1"));
    assert_eq!(native, folder.read("answers.log"));
    let build = |options| {
        folder
            .catc(&format!("build {MODEL} {options} -o checker"))
            .assert()
    };
    build("--for .").success();
    assert_eq!(checker("."), folder.read("answers.log"));
    build("--variant-set kvm,fatal").success();
    assert!(checker("unmap.litmus").contains("Flag invalid-descriptor"));
    let refusal = Command::new(folder.path("checker")).arg(folder.path("patch.litmus"));
    refusal
        .assert()
        .code(2)
        .stderr_eq("...\n[..]`catc build --for`\n");
    build("--for missing").code(2);
}

#[test]
fn a_checker_gets_the_variants_of_a_cache_type_and_those_in_capitals() {
    let folder = Folder::with(&[
        (
            "m.cat",
            "flag ~empty (if \"idc\" then W else 0) as coherent",
        ),
        (
            "t.litmus",
            "AArch64 t\nCacheType=IDC\n{ 0:X1=x } P0; STR W0,[X1];",
        ),
    ]);
    shows(&folder, "run --native m.cat t.litmus", &["Flag coherent"]);
    let build = folder.catc("build m.cat --variant-set IDC -o checker");
    build.assert().success();
    let checker = Command::new(folder.path("checker")).arg(folder.path("t.litmus"));
    assert!(printed(checker).contains("Flag coherent"));
}

#[test]
fn an_explanation_names_walks_checks_fetches_and_faults() {
    let folder = folder();
    for (test, parts) in [
        (
            "unmap",
            &[
                "its walk reads PTE(x)=(oa:PA(x), valid:0)",
                "faults at x: D-MMU:Translation",
            ][..],
        ),
        (
            "retag",
            &[
                "its tag check reads tag(x)=:red",
                "faults at x:green: TagCheck",
            ],
        ),
        ("patch", &["its fetch reads P1:site=NOP"]),
        (
            "dirty",
            &["its walk writes PTE(x)=", "(hardware, unprompted)"],
        ),
    ] {
        shows(
            &folder,
            &format!("explain {MODEL} {test}.litmus --svg {test}.svg"),
            parts,
        );
        let picture = folder.read(&format!("{test}.svg"));
        assert!(parts.iter().all(|it| picture.contains(it)), "{picture}");
    }
}

#[test]
fn a_fault_is_a_bug_only_if_the_condition_says_so() {
    let folder = folder();
    shows(
        &folder,
        &format!("verify {MODEL} handler.litmus"),
        &["Verify handler Safe"],
    );
    let parts = [
        "Verify unmap Bug condition",
        "faults at x: D-MMU:Translation",
    ];
    shows(&folder, &format!("verify {MODEL} unmap.litmus"), &parts);
}

#[test]
fn saved_results_and_differences_keep_their_faults() {
    let folder = folder();
    let state = "Fault(P1:L,x:green,TagCheck);";
    let saved = printed(folder.catc(&format!("run {MODEL} --json .")));
    assert!(saved.contains(state), "{saved}");
    folder.write("saved.json", &saved);
    for baseline in ["saved.json", "answers.log"] {
        folder
            .catc(&format!("run {MODEL} --baseline {baseline} ."))
            .assert()
            .success();
    }
    folder.write(
        "other.log",
        folder
            .read("answers.log")
            .replace(",TagCheck);", ",D-MMU:Permission);"),
    );
    folder
        .catc(&format!("run {MODEL} --baseline other.log retag.litmus"))
        .assert()
        .code(1);
    folder.write("calm.cat", "catdep include \"in-order.cat\" empty FAULT");
    shows(
        &folder,
        &format!("diff calm.cat {MODEL} retag.litmus"),
        &[state],
    );
}

#[test]
fn mixed_sizes_are_turned_on_for_a_test_that_needs_them() {
    let folder = folder();
    folder.write(
        "t.litmus",
        folder.read("torn.litmus").replace("Variant=mixed\n", ""),
    );
    let note = "so it was run with the variant `mixed`";
    shows(
        &folder,
        "run t.litmus",
        &[note, "1:X0=33685504; [x]=33685761;"],
    );
    shows(
        &folder,
        "run t.litmus --endian big --machsize byte",
        &["1:X0=514; [x]=16843266;"],
    );
    shows(
        &folder,
        "run t.litmus --machsize word",
        &["asks for cells of 4 bytes"],
    );
    let refusal = "needs mixed-size accesses, which the variant `mixed` turns on";
    shows(&folder, "herd7 t.litmus", &[refusal]);
}

#[test]
fn the_bundled_models_keep_a_wide_access_whole() {
    for test in [
        "AArch64 t { uint16_t x; 0:X1=x; 0:X2=1; 1:X1=x; } P0|P1; STRB W2,[X1]|LDRH W0,[X1]; \
         DMB ST|; STRB W2,[X1,#1]|; exists (1:X0=256)",
        "RISCV t { uint16_t x; 0:x1=x; 0:x2=1; 1:x1=x; } P0|P1; sb x2,0(x1)|lh x3,0(x1); \
         fence w,w|; sb x2,1(x1)|; exists (1:x3=256)",
        "X86_64 t { uint16_t x; 0:rbx=x; } P0|P1; movb $1,(%rbx)|movw (x),%ax; \
         movb $1,1(%rbx)|; exists (1:rax=256)",
    ] {
        let folder = Folder::with(&[("t.litmus", test)]);
        shows(
            &folder,
            "run t.litmus",
            &["States 3", "Observation t Never 0 3"],
        );
    }
}

#[test]
fn part_of_a_value_is_read_through_a_changed_mapping() {
    let folder = folder();
    let test = folder.read("remap.litmus").replace("y=2", "y=0x30002");
    folder.write("t.litmus", test.replace("LDR W2,[X1]", "LDRH W2,[X1,#2]"));
    shows(
        &folder,
        &format!("run {MODEL} t.litmus"),
        &["States 3", "1:X0=196610; 1:X2=3;"],
    );
}

#[test]
fn what_needs_a_variant_or_a_library_says_so() {
    let folder = folder();
    folder
        .catc("run unmap.litmus")
        .assert()
        .code(2)
        .stderr_eq(str![[r#"
error: `TLBI VAAE1IS,X3` makes this a system-level test, which needs the library of herd7's master branch
...
"#]]);
    for (test, part) in [
        ("remap", "`PTE(x)` needs the variant `vmsa`"),
        ("handler", "`PTE(x)` needs the variant `vmsa`"),
    ] {
        let text = folder.read(&format!("{test}.litmus"));
        folder.write("t.litmus", text.replace("Variant=vmsa\n", ""));
        shows(&folder, &format!("run {MODEL} t.litmus"), &[part]);
    }
    folder.write(
        "t.litmus",
        "AArch64 t { [PTE(x)]=(valid:0); 0:X1=x; } P0; LDR W0,[X1]; exists (0:X0=0)",
    );
    let parts = ["this has no effect without the variant `vmsa`", "Always"];
    shows(&folder, &format!("run {MODEL} t.litmus"), &parts);
}

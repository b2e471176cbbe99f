//! What a run that gates a change relies on: it passes only if every test did.

use std::io::pipe;
use std::process::Command;

use catc_tests::{Folder, program};

use crate::fixtures::{crowd, results, sb};

fn folder() -> Folder {
    Folder::with(&[
        ("suite/a.litmus", &sb("A", "Never")),
        ("suite/deep/b.litmus", &sb("B", "Sometimes")),
        ("any.cat", "acyclic po"),
        ("none.cat", "empty po"),
        ("racy.cat", "flag ~empty po as data-race"),
        // Neither the first execution that satisfies `sb` nor the first that fails it races.
        (
            "late.cat",
            "flag ~empty (rf \\ IW * _); po^-1; (rf \\ IW * _) as data-race",
        ),
    ])
}

#[test]
fn a_run_that_loses_its_reader_does_not_pass() {
    let folder = folder();
    folder.write("kinds", "A Forbid\nB Allow\n");
    folder.write("log", results(&folder, "run any.cat suite"));
    folder.write(
        "1.json",
        results(&folder, "run sc --json --shard 1/1 suite"),
    );
    let unread = |arguments: &str| {
        folder.write("out.xml", "old");
        let mut run = Command::new(program());
        run.args(arguments.split(' ')).current_dir(folder.path(""));
        let (reader, writer) = pipe().unwrap();
        drop(reader);
        let output = run.stdout(writer).output().unwrap();
        (
            output.status.code(),
            String::from_utf8(output.stderr).unwrap(),
        )
    };
    for arguments in [
        "run sc --expect --summary suite",
        "run sc --kinds kinds --json suite",
        "run sc --baseline log suite",
        "merge --expect 1.json",
        "run sc --junit out.xml suite",
    ] {
        let (code, errors) = unread(arguments);
        assert!(
            code == Some(2) && errors.contains("cut short after 1 of 2"),
            "{arguments}: {errors}"
        );
    }
    let report = folder.read("out.xml");
    assert!(report.contains(r#"errors="1""#) && report.contains("cut short"));

    // Here no test is left.
    let whole = unread("run sc --expect --junit out.xml suite/a.litmus");
    assert_eq!(whole, (Some(0), String::new()));
    assert!(
        folder
            .read("out.xml")
            .contains(r#"tests="1" failures="0" errors="0""#)
    );
}

#[test]
fn a_verdict_is_judged_as_the_whole_answer_is() {
    let folder = folder();
    let comments = [
        "Never",
        "Sometimes",
        "Always",
        "Maybe",
        "DEADLOCK",
        "Never DATARACE",
        "Flag data-race",
        "Perhaps",
    ];
    for (number, comment) in comments.iter().enumerate() {
        let test = sb("T", comment);
        folder.write(&format!("all/{number}.litmus"), &test);
        let always = test.replace("(0:r0=0 /\\ 1:r0=0)", "x=1");
        folder.write(&format!("all/always-{number}.litmus"), always);
    }
    let judged = |arguments: String| {
        let run = folder.catc(&arguments).assert().code(1);
        run.get_output().stderr.clone()
    };
    for model in ["sc", "any.cat", "none.cat", "racy.cat", "late.cat"] {
        let whole = judged(format!("run {model} --expect all"));
        assert_eq!(
            judged(format!("run {model} --expect --verdict-only all")),
            whole
        );
        folder.write(
            "1.json",
            results(&folder, &format!("run {model} --json --shard 1/1 all")),
        );
        assert_eq!(
            judged("merge --expect --verdict-only 1.json".to_owned()),
            whole
        );
    }
}

#[test]
fn a_verdict_is_judged_without_a_count() {
    let folder = folder();
    let endless = crowd(40, 1).replace("{ x", "\n(* Result: Sometimes *)\n{ x");
    let run = folder
        .catc("run any.cat --expect --verdict-only -")
        .stdin(endless);
    run.assert()
        .success()
        .stdout_eq("Verdict crowd Reachable\n");

    folder.write("suite/c.litmus", sb("C", "Maybe"));
    let shard = "run sc --verdict-only --json --shard 1/1 suite";
    folder.write("1.json", results(&folder, shard));
    folder.catc("merge --expect 1.json").assert().code(1).stderr_eq(
        "[..]C: [..]cannot tell whether it is Maybe\n[..]B: expected Sometimes, found Unreachable\n[..]\n",
    );
}

#[test]
fn a_kinds_file_may_have_comments_quotes_and_no_kind() {
    let folder = folder();
    for (kinds, code) in [
        ("% one\nA \"Forbid\" % two\nB Forbid#three\nGone ???", 0),
        ("A ???\rB\r", 0),
        ("A \"\"\nB % none\n", 0),
        ("A ---\nB Unknown\nB \"Allow\"\n", 1),
        ("A Forbid\n%B Forbid\n", 1),
        ("A \"Forbid\nB\n", 2),
    ] {
        folder.write("kinds", kinds);
        let run = folder
            .catc("run sc --kinds kinds suite")
            .assert()
            .code(code);
        assert_eq!(run.get_output().stderr.is_empty(), code == 0, "{kinds}");
    }
}

#[test]
fn saved_results_may_have_any_line_ends() {
    let folder = folder();
    for format in ["", "--json --shard 1/1"] {
        let saved = results(&folder, &format!("run sc {format} suite"));
        for end in ["\r", "\r\n", "\r\r\n"] {
            folder.write("saved", saved.replace('\n', end));
            let run = |model| folder.catc(&format!("run {model} --baseline saved suite"));
            run("sc").assert().success().stderr_eq("");
            run("any.cat").assert().code(1);
        }
    }
    folder.catc("merge saved").assert().success();
}

#[cfg(unix)]
#[test]
fn a_folder_that_links_lead_to_is_run_once() {
    let folder = folder();
    folder.write("far/c.litmus", sb("C", "Never"));
    for (target, link) in [
        ("deep", "suite/alias"),
        ("../far", "suite/one"),
        ("../far", "suite/two"),
        ("..", "suite/deep/up"),
        ("suite", "twin"),
    ] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    for tests in ["suite", "suite twin far"] {
        let run = folder.catc(&format!("run sc --summary {tests}"));
        run.assert().success().stdout_eq(
            "[..] suite/a.litmus [..]\n[..] suite/deep/b.litmus [..]\n[..] suite/one/c.litmus [..]\n3 tests[..]\n",
        );
    }
    assert!(results(&folder, "run sc --summary far far").contains("2 tests"));
}

#[test]
fn an_old_report_does_not_outlive_a_run_that_cannot_start() {
    let folder = folder();
    let run = |model| folder.catc(&format!("run {model} --junit report.xml suite"));
    run("sc").assert().success();
    assert!(folder.path("report.xml").exists());
    run("missing.cat").assert().code(2);
    assert!(!folder.path("report.xml").exists());
}

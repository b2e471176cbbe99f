//! Suites, their reports and their exit statuses.

use std::io::Read;
use std::process::{Command, Stdio};

use catc_tests::{Folder, program};
use snapbox::str;

use crate::fixtures::{crowd, results, sb};

fn folder() -> Folder {
    Folder::with(&[
        ("any.cat", "\"Anything\" acyclic po"),
        ("racy.cat", "flag ~empty rfe as data-race"),
        ("none.cat", "empty W"),
        ("suite/a.litmus", &sb("A", "Never")),
        ("suite/deep/b.litmus", &sb("B", "Sometimes")),
        ("suite/notes.txt", "not a test"),
        ("crowd.litmus", &crowd(3, 2)),
        ("endless.litmus", &crowd(8, 4)),
        ("bad.litmus", "LISA bad {} P0; jump;"),
    ])
}

#[test]
fn tests_come_from_folders_lists_and_standard_input_in_order() {
    let folder = folder();
    folder.write("suite/list", "# comment\r\n\r\ndeep/b.litmus\r\n@inner\r\n");
    folder.write("suite/inner", "a.litmus");
    for jobs in [1, 3] {
        let run = folder
            .catc(&format!(
                "run sc -j {jobs} --summary crowd.litmus @suite/list - suite"
            ))
            .stdin(sb("C", "Never"));
        run.assert().success().stderr_eq("").stdout_eq(str![[r#"
Never       crowd.litmus crowd 0 108
Never       suite/deep/b.litmus B 0 3
Never       suite/a.litmus A 0 3
Never       <stdin> C 0 3
Never       suite/a.litmus A 0 3
Never       suite/deep/b.litmus B 0 3
6 tests: 6 Never

"#]]);
    }
}

#[test]
fn a_bad_test_or_a_timeout_loses_no_other() {
    let folder = folder();
    folder.write("loop", "@loop");
    folder
        .catc("run any.cat --summary bad.litmus absent.litmus @loop suite/a.litmus")
        .assert()
        .code(2)
        .stdout_eq(str![[r#"
Error       bad.litmus -
Error       absent.litmus -
Error       @loop -
Sometimes   suite/a.litmus A 1 3
4 tests: 1 Sometimes, 3 Error

"#]])
        .stderr_eq(str![[r#"
error: unknown instruction `jump`
 --> bad.litmus:1:17
  |
1 | LISA bad {} P0; jump;
  |                 ^^^^
error: absent.litmus: cannot be read: No such file or directory (os error 2)
error: @loop: this list includes itself

"#]]);
    let run = folder
        .catc("run any.cat --timeout 1 endless.litmus suite/a.litmus")
        .assert()
        .code(3);
    run.stderr_eq("error: endless.litmus: crowd: timed out after 1 s\n")
        .stdout_eq("Test A Allowed\n...\nObservation A Sometimes 1 3\nTime A [..]\n\n");
}

#[test]
fn verdicts_and_statistics() {
    let folder = folder();
    folder
        .catc("run any.cat --verdict-only endless.litmus")
        .assert()
        .success()
        .stdout_eq("Verdict crowd Reachable\n");
    folder
        .catc("run sc --verdict-only suite/a.litmus")
        .assert()
        .success()
        .stdout_eq("Verdict A Unreachable\n");
    folder.write("mine.cat", "empty [IW]; rf as fresh");
    folder.catc("run mine.cat --stats --summary suite/a.litmus").assert().success().stdout_eq(
        "Never       suite/a.litmus A 0 1\nStats A paths 1 tried [..] pruned [..] allowed 1\n  fresh (mine.cat:1:1) rejected [..] pruned [..]\n1 test: 1 Never\n",
    );
}

#[test]
fn result_comments_are_judged_as_the_kernel_does() {
    let folder = folder();
    folder
        .catc("run sc --expect --summary suite")
        .assert()
        .code(1)
        .stdout_eq(str![[r#"
Never       suite/a.litmus A 0 3
Never       suite/deep/b.litmus B 0 3 MISMATCH
2 tests: 2 Never; 1 mismatched

"#]])
        .stderr_eq(str![[r#"
mismatch: suite/deep/b.litmus: B: expected Sometimes, found Never

"#]]);
    let cases = [
        ("any.cat", "Sometimes", 0),
        ("any.cat", "Always", 1),
        ("any.cat", "Maybe", 0),
        ("any.cat", "Sometimes DATARACE", 1),
        ("any.cat", "DEADLOCK", 1),
        ("any.cat", "Perhaps", 1),
        ("racy.cat", "Sometimes", 1),
        ("racy.cat", "Never DATARACE", 0),
        ("racy.cat", "Flag data-race", 0),
        ("none.cat", "DEADLOCK", 0),
        ("none.cat", "Never", 1),
    ];
    for (model, result, code) in cases {
        folder
            .catc(&format!("run {model} --expect -"))
            .stdin(sb("T", result))
            .assert()
            .code(code);
    }
    let unjudged = "warning: crowd.litmus: crowd has no `Result:` comment, and is not judged\n";
    folder
        .catc("run sc --expect crowd.litmus")
        .assert()
        .success()
        .stderr_eq(unjudged);
}

#[test]
fn kinds_never_guess() {
    let folder = folder();
    folder.write("kinds", "# name kind\nA Forbid\nB Allow\nGone Require\n");
    folder
        .catc("run sc --kinds kinds suite crowd.litmus")
        .assert()
        .code(1)
        .stderr_eq(str![[r#"
mismatch: suite/deep/b.litmus: B: expected Allowed, found Never
mismatch: crowd.litmus: crowd: is not in the kinds file
warning: the kinds file has tests that this run lacks: Gone
error: 2 of 3 tests did not give the expected result

"#]]);
    folder.write("twin.litmus", sb("A", "Never"));
    folder
        .catc("run sc --kinds kinds suite/a.litmus twin.litmus")
        .assert()
        .code(1)
        .stderr_eq(str![[r#"
mismatch: suite/a.litmus: A: twin.litmus has the same name, so the kinds file cannot tell them apart
mismatch: twin.litmus: A: suite/a.litmus has the same name, so the kinds file cannot tell them apart
warning: the kinds file has tests that this run lacks: B, Gone
error: 2 of 2 tests did not give the expected result

"#]]);
    folder.write("kinds", "A Forbid\nB Perhaps\n");
    folder
        .catc("run sc --kinds kinds suite")
        .assert()
        .code(2)
        .stdout_eq("")
        .stderr_eq(str![[r#"
error: expected a test's name, then Allow, Forbid or Require
 --> kinds:2:1
  |
2 | B Perhaps
  | ^^^^^^^^^

"#]]);
}

#[test]
fn a_baseline_is_a_log_or_json() {
    let folder = folder();
    for format in ["", "--json"] {
        folder.write(
            "saved",
            results(&folder, &format!("run sc {format} suite/a.litmus")),
        );
        folder
            .catc("run sc --baseline saved suite/a.litmus")
            .assert()
            .success()
            .stderr_eq("");
        folder
            .catc("run racy.cat --baseline saved suite")
            .assert()
            .code(1)
            .stderr_eq(str![[r#"
mismatch: suite/a.litmus: A: was Never 0 3, is now Sometimes 1 3
mismatch: suite/a.litmus: A: gained the state 0:r0=0; 1:r0=0;
mismatch: suite/a.litmus: A: gained the flag data-race
mismatch: suite/deep/b.litmus: B: is not in the baseline
error: 2 of 2 tests did not give the expected result

"#]]);
    }
}

#[test]
fn json_and_junit_keep_text_as_text() {
    let folder = folder();
    folder.write("a&b.litmus", sb("<T>", "Always"));
    let run = folder
        .catc("run sc --expect --json --junit out.xml a&b.litmus bad.litmus")
        .assert()
        .code(2);
    let lines = String::from_utf8(run.get_output().stdout.clone()).unwrap();
    let mut records: Vec<serde_json::Value> = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    records
        .iter_mut()
        .for_each(|record| record["seconds"] = 0.into());
    let answer = serde_json::json!({
        "format": 1, "path": "a&b.litmus", "name": "<T>", "architecture": "LISA",
        "condition": "exists (0:r0=0 /\\ 1:r0=0)", "verdict": "No", "observation": "Never", "positive": 0, "negative": 3,
        "states": ["0:r0=0; 1:r0=1;", "0:r0=1; 1:r0=0;", "0:r0=1; 1:r0=1;"], "flags": [], "loop": false, "seconds": 0,
        "expected": "Always", "mismatches": ["expected Always, found Never"],
    });
    assert_eq!(records[0], answer);
    assert_eq!(
        [
            &records[1]["error"]["kind"],
            &records[1]["error"]["message"]
        ],
        ["invalid", "unknown instruction `jump`"]
    );
    snapbox::assert_data_eq!(
        folder.read("out.xml"),
        str![[r#"
<?xml version="1.0" encoding="UTF-8"?>
<testsuites tests="2" failures="1" errors="1" time="[..]">
  <testsuite name="catc" tests="2" failures="1" errors="1" time="[..]">
    <testcase classname="a&amp;b.litmus" name="&lt;T&gt;" time="[..]">
      <failure message="expected Always, found Never">expected Always, found Never
...
    <testcase classname="bad.litmus" name="bad.litmus" time="[..]">
      <error type="invalid" message="unknown instruction `jump`">error: unknown instruction `jump`
...
  </testsuite>
</testsuites>

"#]]
    );
}

#[test]
fn merged_shards_print_what_one_run_does() {
    let folder = folder();
    for (tests, shards) in [
        ("crowd.litmus", 3),
        ("crowd.litmus suite", 2),
        ("crowd.litmus suite", 4),
    ] {
        let mut files = String::new();
        for shard in (1..=shards).rev() {
            folder.write(
                &format!("{shard}.json"),
                results(
                    &folder,
                    &format!("run racy.cat --json --shard {shard}/{shards} {tests}"),
                ),
            );
            files += &format!(" {shard}.json");
        }
        for report in ["", "--summary", "--verdict-only"] {
            assert_eq!(
                results(&folder, &format!("merge {report} {files}")),
                results(&folder, &format!("run racy.cat {report} {tests}"))
            );
        }
    }
    let first: serde_json::Value =
        serde_json::from_str(folder.read("1.json").lines().next().unwrap()).unwrap();
    assert!(
        (1..4u64.pow(6) / 2).contains(&first["negative"].as_u64().unwrap()),
        "a shard does its share of the search"
    );
}

#[test]
fn merge_refuses_a_missing_repeated_or_foreign_shard() {
    let folder = folder();
    let shards = [
        ("one", "sc --shard 1/2 suite"),
        ("two", "sc --shard 2/2 suite"),
        ("model", "tso --shard 2/2 suite"),
        ("tests", "sc --shard 2/2 suite crowd.litmus"),
        ("whole", "sc suite"),
    ];
    for (file, arguments) in shards {
        folder.write(file, results(&folder, &format!("run --json {arguments}")));
    }
    folder.write("cut", &folder.read("two")[..50]);
    let cases = [
        (
            "one",
            "shard 2/2 is missing or incomplete: it has no result for test 2 of 2",
        ),
        ("one two two", "two: shard 2/2 is given twice"),
        (
            "one model",
            "model: shard 2/2 belongs to another run: it used another model",
        ),
        (
            "one tests",
            "tests: shard 2/2 belongs to another run than shard 1/2\n...",
        ),
        ("--stats one two", "the shards ran without --stats"),
        ("one whole", "whole: was not written with --shard"),
        (
            "one cut",
            "cut: line 1 is not a result that --json wrote: [..]",
        ),
    ];
    for (files, message) in cases {
        folder
            .catc(&format!("merge {files}"))
            .assert()
            .code(2)
            .stdout_eq("")
            .stderr_eq(format!("error: {message}\n"));
    }
    folder.catc("merge --expect one two").assert().code(1);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = folder();
    folder.write("many", "suite/a.litmus\n".repeat(2000) + "endless.litmus");
    let mut run = Command::new(program());
    run.args(["run", "any.cat", "@many"])
        .current_dir(folder.path(""));
    let mut child = run
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 10])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &b""[..])
    );
}

#[test]
fn a_report_that_has_no_place_is_refused_before_the_run() {
    let folder = folder();
    folder.write("kinds", "A Forbid");
    for (arguments, reason) in [
        ("--junit no/out.xml", "its folder does not exist"),
        ("--junit suite", "it is a folder"),
        ("--junit kinds --kinds kinds", "it is one of the inputs"),
        (
            "--junit crowd.litmus",
            "that would replace a test or part of a model",
        ),
    ] {
        let run = folder.catc(&format!("run sc {arguments} suite/a.litmus"));
        let refusal = run.assert().code(2).stdout_eq("");
        refusal.stderr_eq(format!("error: cannot write `[..]`: {reason}\n"));
    }
    assert_eq!(folder.read("crowd.litmus"), crowd(3, 2));
}

#[cfg(unix)]
#[test]
fn a_report_sent_to_standard_output_follows_the_results() {
    let folder = folder();
    let status = Command::new(program())
        .args("run sc --summary --junit /dev/stdout suite/a.litmus".split(' '))
        .current_dir(folder.path(""))
        .stdout(std::fs::File::create(folder.path("log")).unwrap())
        .status();
    assert!(status.unwrap().success());
    snapbox::assert_data_eq!(
        folder.read("log"),
        "Never [..]\n1 test: 1 Never\n<?xml [..]\n...\n"
    );
}

#[test]
fn results_saved_in_format_1_still_open() {
    let saved = |command: &str| {
        catc_tests::catc()
            .args(command.split(' '))
            .assert()
            .success()
    };
    saved("merge --summary tests/saved/halves-1.json")
        .stdout_eq("Sometimes   litmus/samples/lisa/sb.litmus SB 1 3\nStats SB paths 1 tried 4 pruned 0 allowed 4\n1 test: 1 Sometimes\n");
    saved("run tso --baseline tests/saved/whole-1.json litmus/samples/lisa/sb.litmus")
        .stderr_eq("");
}

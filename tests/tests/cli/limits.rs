//! Absurd input under a memory cap, and runs that are cut short.

#![cfg(target_os = "linux")]

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use catc_tests::{Folder, program, sample};

const ANSWER: &str = "Observation good Always 1 0\n";

/// A folder with these files, `good.litmus`, and `any.cat`, which allows everything.
fn folder(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(files);
    folder.write("good.litmus", "LISA good { x=0; } P0; f[]; exists x=0");
    folder.write("any.cat", "\"Anything\"");
    folder
}

/// A test with more executions than any run can list.
fn endless() -> String {
    let row = |cell: &str| {
        let cells = (0..40).map(|thread| cell.replace('#', &thread.to_string()));
        cells.collect::<Vec<_>>().join("|")
    };
    let rows = ["P#", "w[] x #", "r[] r0 x"].map(row).join(";");
    format!("LISA endless {{}} {rows}; exists x=0")
}

/// Checks that a shell command, given 2 GB, exits with 3 and says `message`. Gives its output.
#[track_caller]
fn meets_limit(folder: &Folder, command: &str, message: &str) -> String {
    let script = format!("ulimit -v 2000000; catc() {{ \"$0\" \"$@\"; }}; {command}");
    let output = Command::new("sh")
        .args(["-c", &script])
        .arg(program())
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(3) && errors.contains(message),
        "{command}: {}: {errors}",
        output.status
    );
    String::from_utf8(output.stdout).unwrap()
}

/// As [`meets_limit`], where the next test must still be answered, and it alone.
#[track_caller]
fn goes_on(folder: &Folder, command: &str, message: &str) {
    let output = meets_limit(folder, &format!("{command} good.litmus"), message);
    assert!(output.contains(ANSWER), "{command}: {output}");
    assert_eq!(output.matches("Observation").count(), 1, "{command}");
}

#[test]
fn a_model_that_never_ends_is_refused() {
    let double = |level| format!("let f{} r = f{level}(f{level} r) ", level + 1);
    let doubles: String = (0..60).map(double).collect();
    let doubling = format!("let f0 r = r; po | rf {doubles} empty f60 po");
    for (model, message) in [
        ("include \"m.cat\"", "includes itself"),
        ("let rec f r = f(r) acyclic f(po)", "20000 levels deep"),
        (&doubling, "more than 200000 operations"),
        (
            "let rec a = if po subset a then rf else po acyclic a",
            "has not settled",
        ),
        (
            "let rec f S = match S with {} -> f(W) || e ++ T -> f(S) end empty f(R)",
            "128 MB of stack",
        ),
    ] {
        let folder = folder(&[("m.cat", model)]);
        std::fs::copy(sample("lisa/sb.litmus"), folder.path("sb.litmus")).unwrap();
        assert_eq!(
            meets_limit(&folder, "catc run m.cat sb.litmus", message),
            ""
        );
    }
}

#[test]
fn a_huge_or_endless_file_is_refused() {
    let folder = folder(&[]);
    let huge = File::create(folder.path("huge")).unwrap();
    huge.set_len(1 << 30).unwrap();
    for command in [
        "catc run sc huge",
        "catc run sc @huge",
        "catc run sc /dev/zero",
        "yes | catc run sc -",
    ] {
        goes_on(&folder, command, "larger than the limit");
    }
    for (option, message) in [
        ("--bell", "larger than the limit of 4 MiB"),
        ("--macros", "larger than the limit of 4 MiB"),
        ("--baseline", "larger than the limit of 512 MiB"),
    ] {
        let command = format!("catc run sc {option} huge good.litmus");
        meets_limit(&folder, &command, message);
    }
}

/// `count` copies of a text, each with its number in place of `#`.
fn numbered(text: &str, count: usize) -> String {
    (0..count)
        .map(|number| text.replace('#', &number.to_string()))
        .collect()
}

#[test]
fn an_absurd_configuration_is_refused() {
    for settings in [
        numbered("include d#\n", 200_000),
        format!("variant {}", numbered("v#,", 200_000)),
    ] {
        let folder = folder(&[("m.cfg", &format!("model any.cat\n{settings}"))]);
        meets_limit(&folder, "catc run m.cfg good.litmus", "1000 settings");
    }
}

#[test]
fn a_model_with_absurdly_many_flags_is_not_explained() {
    let folder = folder(&[("m.cat", &numbered("flag ~empty F as f#\n", 19_000))]);
    meets_limit(
        &folder,
        "catc explain m.cat good.litmus",
        "up to 500 checks",
    );
}

/// Each of these would take many minutes if its cost grew with the square of its length.
#[test]
fn long_files_within_the_limits_are_answered() {
    let folder = folder(&[
        (
            "variants.cat",
            &numbered("if \"v#\" let a = po end\n", 100_000),
        ),
        ("includes.cat", &"include \"filters.cat\"\n".repeat(10_000)),
        (
            "includes.cfg",
            &(numbered("include d#\n", 990) + "model includes.cat"),
        ),
        (
            "comment.litmus",
            &format!("LISA t (* {} *) {{}} P0;", "a Result:".repeat(400_000)),
        ),
        (
            "wide.log",
            &format!(
                "States 1\n{}\nObservation good Never 0 1",
                numbered("x#=S#; ", 400_000)
            ),
        ),
        (
            "long.log",
            &numbered("States 0\nObservation good Never 0 #\n", 400_000),
        ),
    ]);
    for (arguments, status) in [
        ("variants.cat good.litmus", 0),
        ("includes.cfg good.litmus", 0),
        ("sc comment.litmus", 0),
        ("sc --baseline wide.log good.litmus", 1),
        ("sc --baseline long.log good.litmus", 1),
    ] {
        let run = folder.catc(&format!("run {arguments}")).assert();
        run.code(status).stdout_eq("...\nObservation [..]\n...\n");
    }
}

#[test]
fn very_many_relations_may_be_shown() {
    let folder = folder(&[("m.cat", &numbered("show po as s#\n", 100_000))]);
    folder.catc("explain m.cat good.litmus").assert().success();
}

#[test]
fn an_absurd_line_is_named_but_not_quoted() {
    let folder = folder(&[("m.cat", &format!("\n{}acyclic nothing", " ".repeat(20_000)))]);
    let refusal = folder.catc("check m.cat").assert().code(2);
    refusal.stderr_eq("error: `nothing` is not defined\n--> m.cat:2:20009\n");
}

#[test]
fn an_absurd_test_loses_no_other() {
    let nested = |inner| format!("{}{inner}{}", "(".repeat(100_000), ")".repeat(100_000));
    let labels = numbered("L#:;", 100_000);
    for (test, message) in [
        (
            format!("LISA t {{}} P0; exists {}", nested("x=0")),
            "over 200",
        ),
        (
            format!("C t {{}} P0(int *x) {{ *x = {}; }}", nested("1")),
            "over 200",
        ),
        (format!("LISA t {{}} P0; {labels}"), "over 2000 labels"),
        (
            "LISA t { int x[1000000000]; } P0;".into(),
            "over 1024 elements",
        ),
    ] {
        goes_on(
            &folder(&[("t.litmus", &test)]),
            "catc run sc t.litmus",
            message,
        );
    }
}

#[test]
fn a_huge_unrolling_is_refused_in_every_language() {
    for test in [
        "LISA t {} P0; L: b[] L;",
        "C t {} P0(int *x) { while (1) {} }",
        "AArch64 t {} P0; L: B L;",
        "ARM t {} P0; L: B L;",
        "PPC t {} P0; L: b L;",
        "RISCV t {} P0; L: j L;",
        "X86 t {} P0; L: JMP L;",
        "X86_64 t {} P0; L: jmp L;",
    ] {
        let command = "catc run any.cat --unroll 1000000000 t.litmus";
        goes_on(
            &folder(&[("t.litmus", test)]),
            command,
            "lower the unrolling bound",
        );
    }
}

#[test]
fn lists_that_multiply_lose_no_other_test() {
    let folder = folder(&[("list60", "good.litmus")]);
    for level in 0..60 {
        folder.write(
            &format!("list{level}"),
            format!("@list{}\n", level + 1).repeat(2),
        );
    }
    goes_on(&folder, "catc run sc @list0", "100000 folders and lists");
}

#[test]
fn a_thousand_threads_fit_the_cap() {
    goes_on(
        &folder(&[("endless.litmus", &endless())]),
        "catc run any.cat -j 1000 --timeout 1 endless.litmus",
        "endless: timed out",
    );
}

#[test]
fn a_killed_run_leaves_whole_blocks_and_the_old_report() {
    let folder = folder(&[("endless.litmus", &endless()), ("out.xml", "old")]);
    let mut run = Command::new(program())
        .args("run any.cat -j 1 --junit out.xml good.litmus endless.litmus".split(' '))
        .current_dir(folder.path(""))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut reader = BufReader::new(run.stdout.take().unwrap());
    let mut output = String::new();
    reader.read_line(&mut output).unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    while reader.read_line(&mut output).unwrap() > 0 {}
    assert!(
        output.contains(ANSWER) && output.ends_with("\n\n"),
        "{output}"
    );
    assert_eq!(folder.read("out.xml"), "old");
}

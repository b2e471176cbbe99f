//! `--timeout` ends every kind of long work. With no such end, each of these would take minutes.

#![cfg(target_os = "linux")]

use catc_tests::{Folder, program};
use snapbox::cmd::{Command, OutputAssert};

use crate::fixtures::crowd;

/// The seconds of processor time after which a run counts as hung, and is killed.
const HANG: u32 = 30;

/// Recursion keeps the compiler from turning the linearisations into a choice.
const LISTS_ORDERS: &str = "let rec join s = match s with || {} -> 0 || r ++ t -> r | join t end\n\
    irreflexive join(linearisations(W, rf))";

fn stores(count: usize) -> String {
    let rows: String = (1..=count).map(|it| format!("w[] x {it};\n")).collect();
    format!("LISA stores\n{{}}\nP0;\n{rows}exists x={count}")
}

fn folder() -> Folder {
    Folder::with(&[
        ("12.litmus", &stores(12)),
        ("1000.litmus", &stores(1000)),
        ("endless.litmus", &crowd(40, 1)),
        ("any.cat", "acyclic po"),
        ("orders.cat", LISTS_ORDERS),
        ("cycle.cat", "acyclic (po+; po) | po^-1"),
    ])
}

#[track_caller]
fn times_out(folder: &Folder, arguments: &str) -> OutputAssert {
    let script = format!("ulimit -t {HANG}; exec \"$0\" {arguments}");
    let run = Command::new("sh").args(["-c", &script]).arg(program());
    let run = run
        .current_dir(folder.path(""))
        .env_remove("HERDLIB")
        .assert();
    run.code(3).stderr_eq("error: [..]timed out after 0.5 s\n")
}

#[test]
fn a_model_is_stopped_in_the_middle_of_an_expression() {
    let folder = folder();
    for arguments in [
        "run orders.cat 12.litmus",
        "run orders.cat 1000.litmus",
        "explain orders.cat 12.litmus",
        "diff any.cat orders.cat 12.litmus",
    ] {
        times_out(&folder, &format!("{arguments} --timeout 0.5"));
    }
}

#[test]
fn an_explanation_is_stopped_after_its_search() {
    let folder = folder();
    for command in ["explain", "explain --svg out.svg", "diff any.cat"] {
        times_out(
            &folder,
            &format!("{command} cycle.cat 1000.litmus --timeout 0.5"),
        );
    }
    assert!(!folder.path("out.svg").exists());
}

#[test]
fn drawing_is_stopped() {
    let folder = folder();
    let options = "-model any.cat -timeout 0.5 -show all -showraw po -o .";
    times_out(&folder, &format!("herd7 {options} 1000.litmus"));
    assert!(!folder.path("1000.dot").exists());
}

#[test]
fn a_test_that_timed_out_has_statistics() {
    let folder = folder();
    let run = "run any.cat --timeout 0.5 --stats endless.litmus";
    times_out(&folder, run).stdout_eq("Stats crowd paths [..] tried [..] pruned 0 allowed [..]\n");
    let json = times_out(&folder, &format!("{run} --json"));
    let record: serde_json::Value = serde_json::from_slice(&json.get_output().stdout).unwrap();
    assert_eq!(record["error"]["kind"], "limit");
    assert!(record["stats"]["tried"].as_u64().unwrap() > 0);
}

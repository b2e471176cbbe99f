//! `catc judge`.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use catc_tests::{Folder, catc, program, root};
use snapbox::cmd::OutputAssert;

const HEADER: &str = "{\"format\": \"catc-trace\", \"version\": 1}\n";

/// Message passing that goes wrong, with a fence, a read-modify-write and a final value.
const STALE: &str = "0: M[16] := 17\n0: sync\n0: { M[1] == 0; M[1] := 1 }\n1: M[1] == 1 @ 3 : 4\n\
    1: M[16] == 0 @ 5:\nfinal M[16] == 17\ncheck\n";

fn judge(arguments: &str, traces: impl AsRef<[u8]>) -> OutputAssert {
    let folder = Folder::with(&[]);
    folder.write("t", traces);
    folder.catc(&format!("judge {arguments} t")).assert()
}

/// A sequentially consistent run of three threads, listed one after another, with scrambled values.
fn long_trace(length: usize) -> String {
    let (mut rng, mut memory) = (fastrand::Rng::with_seed(1), [0; 3]);
    let mut threads = [const { String::new() }; 3];
    for step in 1..=length {
        let (thread, at, new) = (rng.usize(..3), rng.usize(..3), step * 7919 % 1_000_003);
        let (line, old) = (&mut threads[thread], memory[at]);
        match rng.u8(..10) {
            0 => writeln!(line, "{thread}: sync"),
            1..5 => writeln!(line, "{thread}: M[{at}] == {old}"),
            kind => {
                memory[at] = new;
                match kind {
                    5 => writeln!(line, "{thread}: <M[{at}] == {old}; M[{at}] := {new}>"),
                    _ => writeln!(line, "{thread}: M[{at}] := {new}"),
                }
            }
        }
        .unwrap();
    }
    threads.concat()
}

#[test]
fn the_bundled_models_differ_where_they_should() {
    let traces = "0: M[0] := 1\n0: M[1] == 0\n1: M[1] := 1\n1: M[0] == 0\ncheck\n\
        0: M[0] := 1\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0\ncheck\n\
        0: M[0] := 1\n0: <M[1] == 0; M[1] := 1>\n1: M[1] == 1\n1: M[0] == 0\ncheck\n\
        0: M[0] := 1\n0: sync\n0: M[1] := 1\n1: M[1] == 1\n1: M[0] == 0\ncheck\n\
        0: { M[0] == 0; M[0] := 1 }\n1: { M[0] == 0; M[0] := 2 }\n";
    for (model, verdicts) in [
        ("sc", "NO NO NO NO NO "),
        ("tso", "OK NO NO NO NO "),
        ("pso", "OK OK OK NO NO "),
        ("aarch64", "OK OK OK OK NO "),
        ("ppc -j2", "OK OK OK OK NO "),
    ] {
        judge(model, traces)
            .code(1)
            .stdout_eq(verdicts.replace(' ', "\n"));
    }
}

#[test]
fn a_file_gives_one_answer_however_it_was_saved() {
    let expected = judge("tso", STALE)
        .code(1)
        .stdout_eq("NO\n")
        .get_output()
        .clone();
    let utf16 = STALE.encode_utf16().flat_map(u16::to_le_bytes);
    for saved in [
        STALE.replace('\n', "\r\n").into_bytes(),
        STALE.replace('\n', "\r").into(),
        STALE.replace('\n', " # caf\u{e9}\n").into(),
        STALE.replace(' ', "\t").into(),
        STALE.replace(' ', "\u{a0}").into(),
        STALE.replace(' ', "").into(),
        STALE.replace("16", "0x10").replace("17", "0X11").into(),
        STALE.replace("M[", "v").replace(']', "").into(),
        STALE.replace("\ncheck\n", "").into(),
        format!("\u{feff}{STALE}").into(),
        [0xff, 0xfe].into_iter().chain(utf16).collect(),
    ] {
        assert_eq!(judge("tso", saved).get_output(), &expected);
    }
}

#[test]
fn a_bad_line_loses_only_its_own_trace() {
    for (line, message) in [
        ("0: M[0] = 1", "expected `:=` or `==`, not `= 1`"),
        ("0: M[0] :=", "expected a number at the end of the line"),
        ("0: M[0] := 1 2", "expected the end of the line, not `2`"),
        ("0: M[0] := 1.5", "expected the end of the line, not `.5`"),
        (
            "0: M[0] := 18446744073709551616",
            "expected a number of at most 64 bits, not [..]",
        ),
        (
            "0: <M[0] == 0; M[1] := 1>",
            "expected a store to the location that was read, not [..]",
        ),
        (
            "chek",
            "expected a thread's number, `final` or `check`, not `chek`",
        ),
        ("0: M[0] == 9", "nothing writes 9 to M[0]"),
        ("0: <M[0] == 9; M[0] := 9>", "nothing else writes 9 to M[0]"),
        ("final M[0] == 9", "nothing writes 9 to M[0]"),
    ] {
        let traces = format!("check\n0: sync\n{line}\n0: sync\ncheck\n0: M[0] := 1\n");
        (judge("tso", traces).code(2).stdout_eq("OK\nERROR\nOK\n"))
            .stderr_eq(format!("error: t:3: {message}\n"));
    }
    let folder = Folder::with(&[("empty", "# nothing\n"), ("good", "0: sync\n")]);
    let files = folder.catc("judge sc missing empty good").assert();
    (files.code(2).stdout_eq("OK\n"))
        .stderr_eq("error: missing: cannot be read: [..]\nerror: empty: it holds no trace\n");
}

#[test]
fn a_bad_object_loses_only_its_own_trace() {
    let read = r#""op": "read", "thread": 0, "location": "x""#;
    for (line, message) in [
        (
            r#"{"op": "reed"}"#.to_owned(),
            "`reed` is no `op`; did you mean `read`?",
        ),
        (format!("{{{read}}}"), "`value` is missing"),
        (format!("{{{read}"), "this is not one whole JSON object"),
        (
            format!(r#"{{{read}, "value": 0.5}}"#),
            "`value` must be a whole number of at most 64 bits",
        ),
        (
            format!(r#"{{{read}, "value": 18446744073709551616}}"#),
            "`value` must be a whole [..]",
        ),
        (
            format!(r#"{{{read}, "value": 0, "aquire": true}}"#),
            "`aquire` is no field of `read`; did you mean `acquire`?",
        ),
        (
            format!(r#"{{{read}, "value": 0, "rf": "v"}}"#),
            "no event has the id `v`",
        ),
        (
            format!(r#"{{{read}, "value": 0, "id": "w"}}"#),
            "line 2 has this id too",
        ),
        (
            format!(r#"{{{read}, "value": 0, "rf": "w"}}"#),
            "the read (line 3) does not return the value of its source (line 2)",
        ),
    ] {
        let write = r#"{"op": "write", "thread": 0, "location": "x", "value": 1, "id": "w"}"#;
        let traces = format!("{HEADER}{write}\n{line}\n{{\"op\": \"check\"}}\n{write}\n");
        (judge("sc", traces).code(2).stdout_eq("ERROR\nOK\n"))
            .stderr_eq(format!("error: t:3: {message}\n"));
    }
    let fence = r#"{"op": "fence", "thread": 0}"#;
    (judge("sc", fence).code(2)).stderr_eq("error: t:1: the first line must be [..]\n");
    let newer = judge("sc", HEADER.replace('1', "2") + fence).code(2);
    newer.stderr_eq("error: t:2: the traces are of version 2, and this catc reads version 1\n");
}

#[test]
fn a_bad_check_still_ends_its_trace() {
    (judge("tso", "0: sync\ncheck;\n0: sync\nchecked\ncheck\ncheck\n").code(2))
        .stdout_eq("ERROR\nERROR\nOK\n")
        .stderr_eq("error: t:2: expected the end of the line, not `;`\nerror: t:4: [..]\n");
    let checks = "{\"op\": \"check\", \"id\": 1}\n{\"op\": \"check\"}\n";
    (judge("tso", format!("{HEADER}{checks}")).code(2))
        .stdout_eq("ERROR\nOK\n")
        .stderr_eq("error: t:2: `id` is no field of `check`\n");
}

#[test]
fn names_in_latin_1_stay_apart() {
    let trace = format!(
        r#"{HEADER}{{"op": "write", "thread": 0, "location": "é", "value": 1}}
        {{"op": "read", "thread": 0, "location": "è", "value": 0}}"#
    );
    let latin1 = Vec::from_iter(trace.chars().map(|it| it as u8));
    judge("sc", latin1).success().stdout_eq("OK\n");
}

#[test]
fn traces_of_version_1_still_open() {
    let judged = catc()
        .args(["judge", "riscv", "tests/saved/traces-1.jsonl"])
        .assert();
    judged.code(1).stdout_eq("OK\nNO\nNO\nOK\nOK\nNO\n");
}

#[test]
fn tags_and_scopes_reach_the_model() {
    let trace = |scope: &str| {
        let mut text =
            format!(r#"{HEADER}{{"op": "scope", "name": "{scope}", "threads": [0, 1]}}"#);
        for thread in 0..2 {
            let other = 1 - thread;
            text += &format!(
                r#"
                {{"op": "write", "thread": {thread}, "location": {thread}, "value": 1}}
                {{"op": "fence", "thread": {thread}, "tags": ["cta"]}}
                {{"op": "read", "thread": {thread}, "location": {other}, "value": 0}}"#
            );
        }
        text
    };
    judge("jaguar", trace("cta")).stdout_eq("NO\n");
    judge("jaguar", trace("gpu")).stdout_eq("OK\n");
}

#[test]
fn repeated_values_are_searched() {
    let reads = "1: M[1] == 1\n1: M[0] == 1\n";
    let (stale, again) = (
        "0: M[0] := 1\n0: M[0] := 2\n0: M[1] := 1\n",
        "2: M[0] := 1\n",
    );
    let finals = "final M[0] == 1\n0: M[0] := 1\n1: M[0] := 1\n1: M[0] := 2\n";
    let traces = [
        stale, reads, "check\n", stale, reads, again, "check\n", finals,
    ]
    .concat();
    judge("sc", &traces).stdout_eq("NO\nOK\nOK\n");
    judge("sc --co by-value", &traces).stdout_eq("NO\nNO\nNO\n");
}

#[test]
fn unused_timestamps_and_names_get_a_note() {
    let twice = STALE.repeat(2);
    (judge("riscv", &twice).stdout_eq("OK\nOK\n"))
        .stderr_eq("note: t: timestamps are not used[..]\n");
    judge("tso", &twice).stderr_eq("forbidden: t:1: trace 1 fails [..]\n...\n");
    let trace = format!(
        r#"{HEADER}{{"op": "read", "thread": 0, "location": 0, "value": 0, "sets": ["Aqc"]}}"#
    );
    (judge("riscv", trace).success()).stderr_eq("note: t: the model does not read `Aqc`\n");
}

#[test]
fn json_has_each_verdict_and_cycle() {
    let judged = judge("tso --json", format!("{STALE}oops\ncheck\ncheck\n")).code(2);
    let lines = judged.get_output().stdout.lines();
    let records: Vec<serde_json::Value> = lines
        .map(|it| serde_json::from_str(&it.unwrap()).unwrap())
        .collect();
    let field = |key: &str| Vec::from_iter(records.iter().map(|it| it[key].to_string()));
    assert_eq!(field("verdict"), [r#""NO""#, r#""ERROR""#, r#""OK""#]);
    assert_eq!(field("line"), ["1", "8", "10"]);
    let steps = records[0]["violation"]["cycles"][0]["steps"]
        .as_array()
        .unwrap();
    let fr = steps.iter().find(|step| step["relation"] == "fr").unwrap();
    assert_eq!([&fr["from"]["line"], &fr["to"]["line"]], [5, 1]);
}

#[test]
fn each_trace_on_a_pipe_is_answered_as_it_ends() {
    let mut child = Command::new(program());
    let child = child
        .args(["judge", "tso", "-j2", "-"])
        .stderr(Stdio::null());
    let mut child = (child.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (trace, expected) in [
        ("check\n", "OK"),
        (STALE, "NO"),
        ("?\r\ncheck\r", "ERROR"),
        ("\ncheck\n", "OK"),
    ] {
        child
            .stdin
            .as_mut()
            .unwrap()
            .write_all(trace.as_bytes())
            .unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), expected);
    }
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

#[test]
fn a_trace_too_long_for_matrices_is_judged_or_refused_by_name() {
    let long = long_trace(26_000);
    let fault = "0: M[8] := 1\n0: M[8] := 2\n0: M[9] := 1\n1: M[9] == 1\n1: M[8] == 1\n";
    let judged = judge("tso", format!("{long}check\n{fault}{long}"));
    judged.code(1).stdout_eq("OK\nNO\n").stderr_eq(
        "forbidden: t:26002: trace 2 fails tso.cat:[..]\n[..]\n[..]\n[..]\n[..]\n[..]\n  \
        [1] line 26002 is before line 26003, or else it fails [..]\n[..]\n[..]\n[..]\n",
    );
    (judge("ppc", format!("{long}check\n{fault}"))
        .code(3)
        .stdout_eq("ERROR\nOK\n"))
    .stderr_eq(
        "error: t:1: herding-cats.cat:[..]: the sparse checker cannot handle `let rec ...` in \
        `acyclic hb as no-thin-air`, and matrices hold 25000 events, not 26003\n",
    );
    let checked = catc().args(["check", "--traces", "ppc"]).assert();
    checked
        .code(3)
        .stdout_eq("[..]with co given: refused, because of `let rec ...` in [..]\n[..]\n");
}

#[test]
fn intersections_and_differences_stay_sparse() {
    let long = long_trace(26_000);
    let buffering = "0: M[8] == 1\n0: <M[8] == 1; M[8] := 2>\n1: M[8] == 2\n1: M[8] := 1\n";
    // The writes cannot reach memory in the order of their lines, and a value repeats.
    let late = "0: M[8] := 1\n1: M[8] := 1\n2: <M[8] == 0; M[8] := 2>\n0: M[8] == 1\n";
    let own = "0: M[8] == 2\n1: <M[8] == 1; M[8] := 2>\n0: M[8] := 1\n";
    for (check, end, verdict) in [
        // As Arm's dependencies: a closure within `po`, but for the steps inside an instruction.
        ("acyclic ((rmw | po-loc)+ & po); [W] | rfe", "", "OK"),
        ("acyclic ((rmw | po-loc)+ & po); [W] | rfe", buffering, "NO"),
        (
            "acyclic (((rmw | po-loc)+ & po); rmw) \\ same-instance | rfe",
            "",
            "OK",
        ),
        // Only one operand has few pairs.
        ("acyclic po & (rf; rmw; rf) | rfe", "", "OK"),
        ("empty po & (rf; rmw; rf)^-1", own, "NO"),
        ("empty (rmw & (fre; coe)) \\ (fri; coi)", late, "OK"),
    ] {
        let model = format!("include \"cos.cat\"\n{check}\n");
        let folder = Folder::with(&[("m.cat", &model), ("t", &format!("{long}{end}"))]);
        (folder.catc("judge m.cat t").assert()).stdout_eq(format!("{verdict}\n"));
    }
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn large_matrices_are_made_for_one_trace_at_a_time() {
    let model = "let rec r = rf | rf; r; rf\nacyclic r | po \\ loc | int & loc & po\n";
    let (folder, trace) = (
        Folder::with(&[("m.cat", model)]),
        long_trace(6_000) + "check\n",
    );
    let peak_memory = |traces: usize| {
        let mut command = Command::new(program());
        // Otherwise the allocator keeps what each thread has freed.
        command.env("MALLOC_ARENA_MAX", "1");
        command
            .args(["judge", "-j4"])
            .arg(folder.path("m.cat"))
            .arg("-");
        let mut child = (command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()).unwrap();
        let input = child.stdin.as_mut().unwrap();
        input.write_all(trace.repeat(traces).as_bytes()).unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap()).lines();
        assert!(answers.take(traces).all(|it| it.unwrap() == "OK"));
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        assert!(child.wait().unwrap().success());
        let mut words = status.split_whitespace().skip_while(|&it| it != "VmHWM:");
        words.nth(1).unwrap().parse::<usize>().unwrap()
    };
    let (one, four) = (peak_memory(1), peak_memory(4));
    assert!(four < 2 * one, "{four} kB against {one}");
}

#[test]
fn a_hard_trace_times_out_and_the_next_is_judged() {
    // Each of fifteen threads takes a lock that was released fourteen times.
    let mut traces = String::new();
    for thread in 0..15 {
        writeln!(traces, "{thread}: <M[0] == 1; M[0] := 2>").unwrap();
        traces.extend((thread > 0).then(|| format!("{}: M[0] := 1\n", 20 + thread)));
    }
    let judged = judge("sc --timeout 0.3", traces + "check\n0: sync\n");
    (judged.code(3).stdout_eq("ERROR\nOK\n")).stderr_eq("error: t:1: timed out after 0.3 s\n");
}

#[test]
fn damaged_traces_get_a_verdict_or_an_error() {
    let mut rng = fastrand::Rng::with_seed(1);
    let saved = std::fs::read_to_string(root().join("tests/saved/traces-1.jsonl")).unwrap();
    let objects = saved
        .strip_prefix(HEADER)
        .unwrap()
        .split_inclusive("{\"op\": \"check\"}\n");
    for (header, samples, end) in [
        ("", vec![STALE], "check"),
        (HEADER, objects.collect(), r#"{"op": "check"}"#),
    ] {
        let mut traces = format!("{header}{end}\n");
        for _ in 0..400 {
            let sample = rng.choice(&samples).unwrap();
            let mut words = Vec::from_iter(sample.split_inclusive([' ', '"', '[', ']', '\n']));
            let (at, other) = (rng.usize(..words.len()), *rng.choice(&words).unwrap());
            words[at] = rng
                .choice([
                    "", other, other, "\0", "-1", "1e999", "\u{ff}", "[[", "null",
                ])
                .unwrap();
            writeln!(traces, "{}\n{end}", words.concat()).unwrap();
        }
        let judged = judge("riscv", traces).code(2);
        let verdicts = Vec::from_iter(judged.get_output().stdout.lines().map(Result::unwrap));
        assert!(
            verdicts.len() > 400
                && verdicts
                    .iter()
                    .all(|it| ["OK", "NO", "ERROR"].contains(&&**it))
        );
    }
}

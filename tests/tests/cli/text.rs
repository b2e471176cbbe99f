//! Tests and lists as people save them, and their text in what catc writes.

use catc_tests::Folder;

const TEST: &str = "(* Réécrit *)\nLISA T\n{ x=-1; }\nP0;\nr[] r0 x;\nexists (0:r0=-1)";

#[test]
fn tests_and_lists_are_read_in_any_encoding_and_case() {
    for save in [
        (|text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into()) as fn(&str) -> Vec<u8>,
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ] {
        let folder = Folder::with(&[("M.CFG", "model M.CAT"), ("M.CAT", "empty rf")]);
        folder.write("mes tests/é.LITMUS", save(TEST));
        folder.write("list", save("# Tests\n\n\tmes tests/é.LITMUS \nmes tests"));
        for model in ["M.CFG", "M.CAT"] {
            let run = folder.catc(&format!("run {model} --summary @list"));
            run.assert().success().stdout_eq("...\n2 tests: 2 Never\n");
        }
    }
}

#[test]
fn a_file_of_the_wrong_sort_is_said_to_be_so() {
    let folder = Folder::with(&[
        ("t.litmus", TEST),
        ("model", "let a = po\nacyclic a"),
        ("list", "# Tests\nt.litmus"),
        ("pasted.litmus", &format!("{TEST} ∧ x=0")),
    ]);
    for (arguments, message) in [
        ("run sc model", "this is a model, not a litmus test"),
        ("check t.litmus", "this is a litmus test, not a cat model"),
        ("run sc list", "this is a list of tests, not a test"),
        ("run sc pasted.litmus", "found `∧` (U+2227)"),
    ] {
        let refusal = folder.catc(arguments).assert().code(2);
        refusal.stderr_eq(format!("error: [..]{message}\n...\n"));
    }
}

#[cfg(unix)]
#[test]
fn a_models_text_stays_text_in_rust() {
    let (name, title) = ("a\"\nfn b.cat", "*/ \\\nfn c");
    let model = format!("\"{title}\"\nflag ~empty po (* \"#\nfn d *) | rf as fn");
    let folder = Folder::with(&[(name, &model)]);
    let run = folder.catc("").arg(name).assert().success();
    let rust = String::from_utf8_lossy(&run.get_output().stdout);
    assert!(!rust.contains("\nfn "), "{rust}");
    for text in [name, title] {
        assert!(rust.contains(&format!("{text:?}")), "{rust}");
    }
}

#[test]
fn an_absurd_name_is_not_quoted_whole() {
    let name = "n".repeat(100_000);
    let folder = Folder::with(&[
        ("m.cat", &format!("acyclic {name}")),
        ("t.litmus", &format!("LISA t {{}} P0; {name};")),
    ]);
    for arguments in ["check m.cat", "run sc t.litmus"] {
        let refusal = folder.catc(arguments).assert().code(2);
        assert!(refusal.get_output().stderr.len() < 2000, "{arguments}");
    }
}

#[test]
fn a_kinds_file_is_read_as_its_tests_are() {
    let test = TEST.replace("LISA T", "LISA a\u{2013}b");
    let folder = Folder::with(&[("t.litmus", &test), ("kinds", "a\u{2013}b\u{a0}Allow\r")]);
    let run = folder.catc("run sc --kinds kinds t.litmus");
    run.assert().success().stderr_eq("");
}

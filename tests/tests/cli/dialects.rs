//! Choosing a dialect, and what `catc run` says of a model before it answers.

use catc_tests::Folder;

const NEWER_LIBRARY: &str = "let rmw = [R & X]; same-instance; [W & X]";
const TEST: &str = "C own\n{}\nP0(atomic_int *x) {
    atomic_store_explicit(x, 1, memory_order_release);
}\nexists (x=1)\n";

/// The standard output and standard error of a command that exits with `code`.
#[track_caller]
fn output(folder: &Folder, arguments: &str, code: i32) -> [String; 2] {
    let done = folder.catc(arguments).assert().code(code);
    let output = done.get_output();
    [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text).into_owned())
}

#[test]
fn generated_code_carries_the_dialect() {
    let folder = Folder::with(&[
        ("m.cat", "acyclic po | rf"),
        ("newer/stdlib.cat", NEWER_LIBRARY),
        ("m.cfg", "model m.cat\ndialect herd7-master"),
    ]);
    for (arguments, is_master) in [
        ("m.cat", false),
        ("m.cat -I newer", true),
        ("m.cat --dialect herd7-master", true),
        ("m.cat -I newer --dialect herd7-7.58", false),
        ("m.cfg", true),
        ("m.cfg --dialect herd7-7.58", false),
    ] {
        let [code, _] = output(&folder, arguments, 0);
        assert_eq!(
            code.contains("Dialect::Herd7Master"),
            is_master,
            "{arguments}"
        );
    }
    let [_, said] = output(&folder, "m.cat --dialect master", 2);
    assert!(said.contains("herd7-master"), "{said}");
}

#[test]
fn the_bundled_models_are_quiet_in_both_dialects_when_written_out() {
    let folder = Folder::with(&[]);
    for name in ["riscv", "ppc", "arm", "tso", "aarch64"] {
        output(&folder, &format!("models {name} -o ."), 0);
        for dialect in ["", "--dialect herd7-master"] {
            let [_, said] = output(&folder, &format!("check {name}.cat {dialect}"), 0);
            assert_eq!(said, "", "{name} {dialect}");
        }
    }
}

#[test]
fn run_warns_of_a_model_with_no_check() {
    let folder = Folder::with(&[
        ("idle.cat", "include \"cos.cat\"  let hb = po | rf"),
        ("rebuilt.cat", "let rmw = po & loc  assert empty rmw"),
        ("asking.cat", "if \"strong\" acyclic po | rf end"),
        ("flags.cat", "flag ~empty rf as reads"),
        ("t.litmus", TEST),
    ]);
    for (arguments, warns) in [
        ("run idle.cat t.litmus", true),
        ("run rebuilt.cat t.litmus", true),
        ("run asking.cat t.litmus", false),
        ("run flags.cat t.litmus", false),
        ("herd7 -model idle.cat t.litmus", false),
    ] {
        let [_, said] = output(&folder, arguments, 0);
        assert_eq!(said.contains("has no check"), warns, "{arguments}: {said}");
    }
}

#[test]
fn a_name_in_the_wrong_case_suggests_the_tests_own() {
    let folder = Folder::with(&[("m.cat", "acyclic po; [Rel]"), ("t.litmus", TEST)]);
    let [_, said] = output(&folder, "run m.cat t.litmus", 2);
    assert!(said.contains("did you mean `REL`"), "{said}");
}

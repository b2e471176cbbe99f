//! `catc diff`.

use catc_tests::{Folder, catc, sample};
use snapbox::cmd::OutputAssert;
use snapbox::{IntoData, str};

/// Compares two models, given as text, on sample tests.
fn diff(old: &str, new: &str, tests: &[&str]) -> OutputAssert {
    let model = |checks| format!("\"m\"\ninclude \"cos.cat\"\n{checks}");
    let folder = Folder::with(&[("old.cat", &model(old)), ("new.cat", &model(new))]);
    for test in tests {
        let text = std::fs::read(sample(&format!("lisa/{test}.litmus"))).unwrap();
        folder.write(&format!("tests/{test}.litmus"), text);
    }
    folder.catc("diff old.cat new.cat tests").assert()
}

#[test]
fn each_state_of_one_model_comes_with_the_check_of_the_other() {
    let old = "acyclic po & W * W | po & R * R | rf | co | fr as publication";
    let new = "acyclic po & W * R | rf | co | fr as buffering";
    diff(old, new, &["mp", "sb"]).code(1).stdout_eq(
        str![[r#"
Test MP (tests/mp.litmus): Never under old.cat, Sometimes under new.cat
  Only new.cat allows 1 state:
    1:r0=1; 1:r1=0;
  old.cat forbids that by `publication` (old.cat:3): the cycle po, rf, po, fr

Test SB (tests/sb.litmus): Sometimes under old.cat, Never under new.cat
  Only old.cat allows 1 state:
    0:r0=0; 1:r0=0;
  new.cat forbids that by `buffering` (new.cat:3): the cycle po, fr, po, fr

The models differ on 2 of 2 tests.

"#]]
        .raw(),
    );
}

#[test]
fn a_flag_is_a_difference() {
    let new = "flag ~empty [W \\ IW]; rfe as talks";
    diff("", new, &["mp", "own-write"]).code(1).stdout_eq(
        str![[r#"
Test MP (tests/mp.litmus): Sometimes under old.cat, Sometimes under new.cat
  Only new.cat raises the flag `talks`

The models differ on 1 of 2 tests.

"#]]
        .raw(),
    );
}

#[test]
fn models_that_agree_give_status_0() {
    let (old, new) = (
        "acyclic po | rf | co | fr",
        "irreflexive (fr | co | rf | po)+",
    );
    diff(old, new, &["mp", "sb"]).success().stdout_eq(
        str![[r#"
The models differ on 0 of 2 tests.

"#]]
        .raw(),
    );
}

#[test]
fn a_bad_test_loses_no_difference() {
    let run = catc().args([
        "diff",
        "tso",
        "sc",
        "none.litmus",
        "litmus/samples/lisa/sb.litmus",
    ]);
    run.assert().code(2).stdout_eq(
        str![[r#"
Test SB (litmus/samples/lisa/sb.litmus): Sometimes under tso, Never under sc
  Only tso allows 1 state:
    0:r0=0; 1:r0=0;
  sc forbids that by `sc` (sc.cat:16): the cycle po, fr, po, fr

The models differ on 1 of 1 test; 1 more had no answer.

"#]]
        .raw(),
    );
}

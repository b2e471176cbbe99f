//! C tests: the constructs that herd7 lacks, herd7's own corners, macro files and bad input.

use std::fs;

use catc_tests::{Folder, assert_has, catc, root, status_and_output, stdout, without_lines};

/// The blocks that `catc herd7` prints for a folder of `tests/c`, as `tests/c/record` keeps herd7's.
fn answers(folder: &str, options: &[&str]) -> String {
    let home = root().join("tests/c");
    let files = fs::read_dir(home.join(folder)).unwrap();
    let mut tests: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    tests.sort();
    let run = catc().current_dir(home).arg("herd7").args(options);
    let run = run.args(tests).assert().success();
    // The records have no hash, since the two forms of a test share one record.
    without_lines(&stdout(&run), &["Time ", "Hash="])
}

fn check_answers(folder: &str, options: &[&str], recorded: &str) {
    let expected = fs::read_to_string(root().join("tests/c").join(recorded)).unwrap();
    snapbox::assert_data_eq!(answers(folder, options), expected);
}

#[test]
fn each_added_construct_has_the_answer_of_its_long_form() {
    for folder in ["short", "long"] {
        check_answers(folder, &["-conf", "dependencies.cfg"], "long.expected");
    }
}

#[test]
fn primitives_have_the_events_that_herd7_gives_them() {
    for variant in ["lkmmv1", "lkmmv2", "normw"] {
        let options = ["-conf", "events.cfg", "-variant", variant];
        check_answers("primitives", &options, &format!("{variant}.expected"));
    }
}

/// Runs one thread under a model that allows everything. Gives the status and all output.
fn run(options: &str, macros: &str, body: &str) -> (i32, String) {
    let test = format!("C t\n{{ x = 3; }}\nP0(int *x) {{\n{body}\n}}\nlocations [0:r; 0:s;]\n");
    let files = [
        ("t.litmus", &*test),
        ("m.def", macros),
        ("all.cat", "\"Allows everything\""),
    ];
    let folder = Folder::with(&files);
    status_and_output(folder.catc(&format!("herd7 -model all.cat {options} t.litmus")))
}

#[track_caller]
fn check(macros: &str, body: &str, status: i32, expected: &[&str]) {
    let (code, output) = run("-macros m.def", macros, body);
    assert_has(&output, expected);
    assert_eq!(code, status, "{output:.2000}");
}

#[test]
fn values_are_those_of_herd7() {
    for (body, state) in [
        ("r = 010; s = (char)300;", "0:r=10; 0:s=300;"),
        (
            "r = 2147483647 + 1; s = -7 / 2;",
            "0:r=-2147483648; 0:s=-3;",
        ),
        (
            "int r = 1; { int r = 2; } int r; s = r--1;",
            "0:r=2; 0:s=3;",
        ),
        ("_Atomic(int) r = 1; int * volatile s = x;", "0:r=1; 0:s=x;"),
        ("r = x - 1; s = x + 1;", "0:r=x+-1; 0:s=x+1;"),
        ("r = x > 0; s = 6 & 2 == 2;", "0:r=1; 0:s=0;"),
    ] {
        check("", body, 0, &[state]);
    }
}

#[test]
fn a_name_that_is_never_set_gets_a_warning() {
    let unset = ["`cuont` is never given a value", "did you mean `count`?"];
    check("", "int count = 1; r = cuont; s = 0;", 0, &unset);
    check(
        "",
        "int t; r = t; s = 0;",
        0,
        &["`t` is never given a value"],
    );
    let (_, output) = run("", "", "r = s; s = NULL;");
    assert!(!output.contains("warning"), "{output}");
}

#[test]
fn keywords_have_the_meaning_of_c_unless_they_are_declared() {
    for (body, state) in [
        ("r = true; s = false;", "0:r=1; 0:s=0;"),
        ("r = 1; if (*x) return; s = 1;", "0:r=1; 0:s=0;"),
        (
            "while (true) { for (;;) { r++; return; } } s = 1;",
            "0:r=1; 0:s=0;",
        ),
        ("int true = 5; r = true; int false; s = false;", "0:r=5;"),
        ("int continue; continue = 2; r = continue;", "0:r=2;"),
        ("break = 3; break; r = break;", "0:r=3;"),
    ] {
        check("", body, 0, &["States 1\n", state]);
    }
    check("", "while (1) r = break;", 2, &["`break` is a statement"]);
}

/// The states are those of a C compiler.
#[test]
fn unsigned_types_have_the_meaning_of_c() {
    let macros = "peek(P) __load{once}(*P)";
    for (body, state) in [
        ("unsigned u = -1; r = u > 5; s = -1 > 5;", "0:r=1; 0:s=0;"),
        (
            "u32 u = -8; r = u / 2; s = u % 5;",
            "0:r=2147483644; 0:s=3;",
        ),
        (
            "size_t u = -8; r = u >> 60; s = -8 >> 1u;",
            "0:r=15; 0:s=-4;",
        ),
        (
            "r = 0x80000000 >> 31; s = -1 < 3000000000;",
            "0:r=1; 0:s=1;",
        ),
        (
            "unsigned u = 4000000000; long l = -1; r = l < u; s = u / 2L;",
            "0:r=1; 0:s=2000000000;",
        ),
        ("r = -1 < 1u; s = (int)4294967295u < 1;", "0:r=0; 0:s=1;"),
        (
            "unsigned u = -1; u >>= 31; r = u; s = u - 2 <= 0;",
            "0:r=1; 0:s=0;",
        ),
        (
            "uint8_t b = 255; r = b++ - 256 < 0; s = b;",
            "0:r=1; 0:s=0;",
        ),
        (
            "unsigned *p = x; r = *p - 4 > 0; s = peek(p) - 4 >= 9;",
            "0:r=1; 0:s=1;",
        ),
        (
            "r = (unsigned short)-1; s = (r ? -1 : 0u) > 0;",
            "0:r=65535; 0:s=1;",
        ),
        (
            "u8 *p = x; r = __atomic_op_return{once}(p, +, 254); s = *p;",
            "0:r=1; 0:s=1;",
        ),
    ] {
        check(macros, body, 0, &[state]);
    }
}

#[test]
fn atomic_add_unless_is_built_in_unless_the_macro_file_has_it() {
    let body = "r = atomic_add_unless(x, 2, 0); s = atomic_add_unless(x, 2, 9) + 1;";
    check("", body, 0, &["0:r=1; 0:s=2;"]);
    check("atomic_add_unless(P, V, U) V", body, 0, &["0:r=2; 0:s=3;"]);
}

#[test]
fn short_forms_are_built_in_unless_there_is_a_macro_file() {
    let body = "r = atomic_fetch_add(x, 2); atomic_store(x, r);";
    let (code, output) = run("", "", body);
    assert_eq!(code, 0);
    assert!(output.contains("0:r=3;"), "{output}");
    check(
        "",
        body,
        2,
        &[": Unknown macro atomic_fetch_add (User error)"],
    );
}

#[test]
fn compare_exchange_may_keep_its_expected_value_in_a_register() {
    let body = "s = 7; r = atomic_compare_exchange_strong(x, &s, 4);";
    check("", body, 0, &["States 1\n0:r=0; 0:s=3;"]);
}

#[test]
fn macros_expand_as_in_herd7() {
    for (macros, body, state) in [
        ("A(X) X+1 A(X) X+2", "r = A(1) * 2;", "0:r=6;"),
        (
            "A(X) X+1\nA(X) { X = 7; }",
            "r = A(1); A(s);",
            "0:r=2; 0:s=7;",
        ),
        ("A(r) r+s B(s) A(s)", "s = 5; r = B(1);", "0:r=6;"),
        (
            "A(X)\n X // one\n +1 B(X) (X)\nC(X) (int)B(*X)",
            "r = A(C(x));",
            "0:r=4;",
        ),
        ("A(X) X+X", "r = A(A(s++));", "0:r=6; 0:s=4;"),
    ] {
        check(macros, body, 0, &[state]);
    }
}

#[test]
fn errors_in_macros_are_placed() {
    let unknown = [": Unknown macro peak (User error)", "did you mean `peek`?"];
    check("peek(P) *P", "if (0) peak(x);", 2, &unknown);
    check(
        "A(X) X",
        "A(1, 2);",
        2,
        &["`A` takes 1 argument, not 2", "t.litmus:4:1"],
    );
    check(
        "A() { r = 1; }",
        "r = A();",
        2,
        &["Unknown macro A", "gives no value"],
    );
    check(
        "\nA(X) { X = 1 }",
        "A(r);",
        2,
        &["expected `;`", "m.def:2:14"],
    );
    check("A(X) { X", "r = 1;", 2, &["never closed", "m.def:1:6"]);
    check(
        "A(X) B(X) B(X) A(X)",
        "r = A(1);",
        2,
        &["`A` expands to itself"],
    );
    check(
        "A(X) __load{a}(X)",
        "r = A(x);",
        2,
        &["expects a location", "t.litmus:4:7"],
    );
}

#[test]
fn unsupported_constructs_are_named() {
    for (body, name, place) in [
        ("r = &s;", "the address of a register", "4:5"),
        ("(* a note *) r = 1;", "starts no comment", "4:1"),
        (
            "r = __xchg{a}(x, __xchg{a}(x, 1));",
            "an exchange's arguments",
            "4:5",
        ),
        (
            "r = __cmpxchg{a}(x, 0, 1 + __load{deref}(*x));",
            "an exchange's arguments",
            "4:5",
        ),
        ("break;", "not inside a loop", "4:1"),
        ("r = 0x10000000000000000;", "at most 64 bits", "4:5"),
    ] {
        check("", body, 2, &[name, &format!("t.litmus:{place}")]);
    }
}

#[test]
fn deep_nesting_is_refused() {
    const DEPTH: usize = 100_000;
    for body in [
        format!("r = {}1{};", "(".repeat(DEPTH), ")".repeat(DEPTH)),
        format!("{}{}", "{".repeat(DEPTH), "}".repeat(DEPTH)),
        format!("{}r = 1;", "if (1) ".repeat(DEPTH)),
        format!("r = {}1;", "!".repeat(DEPTH)),
        format!("r = {}1;", "1 + ".repeat(DEPTH)),
    ] {
        check("", &body, 3, &["nests over 200 levels"]);
    }
    let body = format!("r = {}1{};", "(".repeat(190), ")".repeat(190));
    check("", &body, 0, &["0:r=1;"]);
    check(
        "",
        &format!("r = {}1;", "1 && ".repeat(190)),
        0,
        &["0:r=1;"],
    );
}

#[test]
fn runaway_expansion_and_unrolling_are_refused() {
    let double = |level: u32| format!("A{}(X) A{level}(X) + A{level}(X)\n", level + 1);
    let macros = "A0(X) X\n".to_owned() + &(0..60).map(double).collect::<String>();
    check(
        &macros,
        "r = A60(1);",
        3,
        &["once its macros and calls are expanded"],
    );
    let names: Vec<_> = (0..=1000).map(|number| format!("X{number}")).collect();
    let wide = format!("A({}) 1", names.join(", "));
    check(&wide, "r = A();", 3, &["over 1000 parameters"]);
    for body in ["while (1) r++;", "while (*x) { *x = 1; }", "for (;;) {}"] {
        let (code, output) = run("-unroll 1000000000", "", body);
        assert_eq!(code, 3, "{output}");
        assert!(output.contains("lower the unrolling bound"), "{output}");
    }
}

/// herd7 gives no answer on this one. Each thread increments once, however often it retries.
#[test]
fn retried_compare_exchanges_end() {
    let test = root().join("litmus/samples/c/retry.litmus");
    let run = catc().arg("run").arg(test).assert().success();
    let output = String::from_utf8_lossy(&run.get_output().stdout);
    assert!(
        output.contains("States 1\n[count]=2;\nLoop Ok\n"),
        "{output}"
    );
}

//! `catc diff --search`.

use catc_tests::{Folder, assert_has, catc, root, status_and_output};
use serde_json::Value;
use snapbox::{IntoData, str};

/// A folder with a bundled architecture's model as `old.cat`, and an edit of it as `new.cat`.
fn edited(model: &str, from: &str, to: &str) -> Folder {
    let path = root().join(format!("models/cat/architectures/{model}.cat"));
    let old = std::fs::read_to_string(path).unwrap();
    assert!(old.contains(from), "{model} has no `{from}`");
    Folder::with(&[("old.cat", &old), ("new.cat", &old.replacen(from, to, 1))])
}

fn with_checks(old: &str, new: &str) -> Folder {
    let model = |checks| format!("\"m\"\ninclude \"cos.cat\"\n{checks}");
    Folder::with(&[("old.cat", &model(old)), ("new.cat", &model(new))])
}

/// The test that is found, which the models must really differ on.
fn found(folder: &Folder, options: &str) -> snapbox::Data {
    let search = format!("diff {options} --search -o found.litmus");
    folder.catc(&search).assert().code(1);
    let models = Vec::from_iter(options.split(' ').take(2)).join(" ");
    let compare = folder.catc(&format!("diff {models} found.litmus"));
    assert_has(&status_and_output(compare).1, &["differ on 1 of 1 test."]);
    folder.read("found.litmus").into_data()
}

fn report(folder: &Folder, options: &str) -> Value {
    let search = format!("diff old.cat new.cat --search --json {options}");
    serde_json::from_slice(&folder.catc(&search).output().unwrap().stdout).unwrap()
}

macro_rules! pinned {
    ($actual:expr, $expected:expr) => {
        snapbox::assert_data_eq!($actual, $expected.raw())
    };
}

#[test]
fn a_test_comes_with_the_reason_of_the_model_that_forbids_it() {
    let run = catc().args(["diff", "tso", "sc", "--search"]).assert();
    run.code(1).stdout_eq(
        str![[r#"
LISA difference
{ }
P0       | P1       ;
w[] x 1  | w[] y 1  ;
r[] r0 y | r[] r0 x ;
exists (0:r0=0 /\ 1:r0=0)

The models differ on this test of 4 events. The search found that none smaller will do.

Test difference: Sometimes under tso, Never under sc
  Only tso allows 1 state:
    0:r0=0; 1:r0=0;
  sc forbids that by `sc` (sc.cat:16): the cycle po, fr, po, fr

Under sc:
Test difference: exists (0:r0=0 /\ 1:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `sc` (sc.cat:16): acyclic po | update | rf | co | fr

  a  P0 w[] x 1   writes x=1
     |  po
  b  P0 r[] r0 y  reads y=0
     |  fr
  c  P1 w[] y 1   writes y=1
     |  po
  d  P1 r[] r0 x  reads x=0
     |  fr
  a  P0 w[] x 1   writes x=1

"#]]
        .raw(),
    );
}

#[test]
fn each_language_gets_a_test_in_its_own_words() {
    let folder = Folder::with(&[]);
    let languages = ["X86", "X86_64", "C", "AArch64", "RISCV", "PPC", "ARM"];
    let tests = languages.map(|it| found(&folder, &format!("sc tso --language {it}")).to_string());
    pinned!(
        tests.concat(),
        str![[r#"
X86 difference
{ }
P0          | P1          ;
MOV [x],$1  | MOV [y],$1  ;
MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\ 1:EAX=0)
X86_64 difference
{ }
P0            | P1            ;
movl $1,(x)   | movl $1,(y)   ;
movl (y),%eax | movl (x),%eax ;
exists (0:rax=0 /\ 1:rax=0)
C difference
{ }
P0(atomic_int *x, atomic_int *y) {
  atomic_store_explicit(x, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(y, memory_order_relaxed);
}
P1(atomic_int *x, atomic_int *y) {
  atomic_store_explicit(y, 1, memory_order_relaxed);
  int r0 = atomic_load_explicit(x, memory_order_relaxed);
}
exists (0:r0=0 /\ 1:r0=0)
AArch64 difference
{ 0:X0=x; 0:X1=y; 1:X0=y; 1:X1=x; }
P0          | P1          ;
MOV W2,#1   | MOV W2,#2   ;
STR W2,[X0] | STR W2,[X0] ;
MOV W3,#1   | LDR W3,[X1] ;
STR W3,[X1] |             ;
exists (1:X3=0 /\ y=2)
RISCV difference
{ 0:x5=x; 0:x6=y; 1:x5=y; 1:x6=x; }
P0          | P1          ;
li x7,1     | li x7,1     ;
sw x7,0(x5) | sw x7,0(x5) ;
lw x8,0(x6) | lw x8,0(x6) ;
exists (0:x8=0 /\ 1:x8=0)
PPC difference
{ 0:r1=x; 0:r2=y; 1:r1=y; 1:r2=x; }
P0           | P1           ;
li r3,1      | li r3,1      ;
stw r3,0(r1) | stw r3,0(r1) ;
lwz r4,0(r2) | lwz r4,0(r2) ;
exists (0:r4=0 /\ 1:r4=0)
ARM difference
{ 0:R0=x; 0:R1=y; 1:R0=y; 1:R1=x; }
P0          | P1          ;
MOV R2,#1   | MOV R2,#1   ;
STR R2,[R0] | STR R2,[R0] ;
LDR R3,[R1] | LDR R3,[R1] ;
exists (0:R3=0 /\ 1:R3=0)

"#]]
    );
}

#[test]
fn a_race_that_only_one_model_sees_is_a_difference() {
    let folder = edited("rc11", "let Acquire = ACQ | ", "let Acquire = ");
    pinned!(
        found(&folder, "old.cat new.cat"),
        str![[r#"
C difference
{ }
P0(atomic_int *x) {
  int r0 = atomic_load_explicit(x, memory_order_acquire);
  *x = 1;
}
P1(atomic_int *x) {
  atomic_store_explicit(x, 2, memory_order_release);
}
filter (0:r0=2)
exists (0:r0=2)

"#]]
    );
}

#[test]
fn dependencies_reach_a_model_that_follows_registers() {
    let folder = edited("aarch64", "pick-ctrl | pick-addr; po", "pick-ctrl");
    pinned!(
        found(&folder, "old.cat new.cat"),
        str![[r#"
AArch64 difference
{ 0:X0=x; 0:X1=y; 0:X2=z; 1:X0=z; 1:X1=x; }
P0           | P1           ;
LDR W3,[X0]  | LDR W2,[X0]  ;
EOR W4,W3,W3 | EOR W3,W2,W2 ;
ADD X4,X1,X4 | ADD X3,X1,X3 ;
LDR W5,[X4]  | MOV W4,#1    ;
MOV W6,#1    | STR W4,[X3]  ;
STR W6,[X2]  |              ;
exists (0:X3=1 /\ 1:X2=1)

"#]]
    );
}

#[test]
fn a_rule_for_mixed_sizes_gets_a_test_of_mixed_sizes() {
    let folder = edited("riscv", "before | before; (si \\ id)", "before");
    pinned!(
        found(&folder, "old.cat new.cat --events 4"),
        str![[r#"
RISCV difference
Variant=mixed
{ 0:x5=x; 1:x5=x; uint16_t x; }
P0           | P1          ;
lbu x6,0(x5) | li x6,257   ;
xor x7,x6,x6 | sh x6,0(x5) ;
add x7,x5,x7 |             ;
lbu x8,1(x7) |             ;
exists (0:x6=1 /\ 0:x8=0)

"#]]
    );
}

#[test]
fn an_order_within_an_instruction_gets_a_pair_of_words() {
    let folder = edited("aarch64", "(po | iico_order)", "po");
    pinned!(
        found(&folder, "old.cat new.cat --events 4"),
        str![[r#"
AArch64 difference
{ 0:X0=x; 1:X0=x; int x[2]; }
P0             | P1               ;
LDR W1,[X0,#4] | MOV W1,#1        ;
EOR W2,W1,W1   | STILP W1,W1,[X0] ;
ADD X2,X0,X2   |                  ;
LDR W3,[X2]    |                  ;
exists (0:X1=1 /\ 0:X3=0)

"#]]
    );
}

#[test]
fn tags_and_scopes_come_from_the_bell() {
    let ordered = |scope| {
        format!("acyclic po | (rf | co | fr) & tag2scope('{scope}) & Sync * Sync | rf & int")
    };
    let folder = with_checks(&ordered("system"), &ordered("group"));
    let bell = "enum scopes = 'group || 'system
        let wider(s) = match s with 'group -> 'system end
        let narrower(s) = match s with 'system -> 'group end
        enum kinds = 'plain || 'sync
        instructions R[kinds] instructions W[kinds] instructions RMW[kinds] instructions F[kinds]";
    folder.write("old.bell", bell);
    folder.write("new.bell", bell);
    pinned!(
        found(&folder, "old.cat new.cat"),
        str![[r#"
LISA difference
{ }
P0           | P1          ;
r[sync] r0 x | w[sync] x 2 ;
w[sync] x 1  |             ;
scopes: (system (group P0) (group P1))
exists (0:r0=2 /\ x=2)

"#]]
    );
}

#[test]
fn a_new_barrier_of_a_macro_file_is_used() {
    let ordered = |fences| {
        format!(
            "acyclic po-loc | rf | co | fr\nacyclic fencerel({fences}) | po & R * W | rf | co | fr"
        )
    };
    let folder = with_checks(&ordered("Full | Heavy"), &ordered("Full"));
    folder.write("k.bell", "enum tags = 'once || 'full || 'heavy\ninstructions R['once] instructions W['once] instructions F[{'full, 'heavy}]");
    folder.write(
        "k.def",
        "READ_ONCE(X) __load{once}(X)\nWRITE_ONCE(X,V) { __store{once}(X,V); }\n\
         smp_mb() { __fence{full}; }\nheavy_barrier() { __fence{heavy}; }\n",
    );
    for model in ["old", "new"] {
        folder.write(
            &format!("{model}.cfg"),
            format!("macros k.def\nbell k.bell\nmodel {model}.cat\n"),
        );
    }
    pinned!(
        found(&folder, "old.cfg new.cfg"),
        str![[r#"
C difference
{ }
P0(int *x, int *y) {
  WRITE_ONCE(*x, 1);
  heavy_barrier();
  WRITE_ONCE(*y, 1);
}
P1(int *x, int *y) {
  int r0 = READ_ONCE(*y);
  WRITE_ONCE(*x, 2);
}
exists (1:r0=1 /\ x=1)

"#]]
    );
}

#[test]
fn a_rule_of_eight_events_is_found() {
    let base = "acyclic po-loc | rf | co | fr";
    let ring = "let step = [R]; (po \\ loc); [W]; rfe\nirreflexive (step; step) \\ int; (step; step) \\ int";
    let shorter = "irreflexive po; rfe; (po; rfe)?; (po; rfe)?";
    let folder = with_checks(
        &format!("{base}\n{shorter}"),
        &format!("{base}\n{shorter}\n{ring}"),
    );
    assert_eq!(report(&folder, "--events 8")["events"], 8);
}

#[test]
fn a_recursion_is_unrolled_as_far_as_it_goes() {
    let hop = "let hop = [W]; po; [W]\nlet next = hop \\ (po; po)\n";
    let old = format!(
        "{hop}let rec run = next | (run; next) & po\nflag ~empty run & (po; po; po; po; po) as long"
    );
    let folder = with_checks(&old, "");
    assert_eq!(report(&folder, "--events 6")["events"], 6);
}

#[test]
fn a_recursion_may_read_an_earlier_one() {
    let order = |local| {
        format!(
            "let rec lo = {local} | (lo; lo) & po\nlet rec all = rf | lo | (all; all) & _ * M\nirreflexive all"
        )
    };
    let folder = with_checks(&order("po"), &order("po-loc"));
    assert_eq!(report(&folder, "--language LISA --events 4")["events"], 4);
}

#[test]
fn a_recursion_ends_at_the_first_round_that_gains_nothing() {
    // It gains `po`, and ends on losing that again. One round more would bring it back.
    let rest = "acyclic po-loc | rf\nacyclic r | rf";
    let folder = with_checks(
        &format!("let rec r = po \\ r\n{rest}"),
        &format!("let r = po\n{rest}"),
    );
    assert_eq!(report(&folder, "--language LISA --events 4")["events"], 4);
}

/// One model as `old.cfg` and `new.cfg`, each with a further macro of its own.
fn with_macros(old: &str, new: &str) -> Folder {
    let folder = with_checks("acyclic fencerel(Full) | rf | co | fr", "");
    folder.write("k.bell", "enum tags = 'once || 'full\ninstructions R['once] instructions W['once] instructions F['full]");
    let shared = "READ_ONCE(X) __load{once}(X)\nWRITE_ONCE(X,V) { __store{once}(X,V); }";
    for (name, own) in [("old", old), ("new", new)] {
        folder.write(&format!("{name}.def"), format!("{shared}\n{own}\n"));
        folder.write(
            &format!("{name}.cfg"),
            format!("macros {name}.def\nbell k.bell\nmodel old.cat\n"),
        );
    }
    folder
}

#[test]
fn a_primitive_on_which_the_macro_files_disagree_is_tried() {
    let folder = with_macros(
        "smp_store_mb(X,V) { __store{once}(X,V); __fence{full}; }",
        "smp_store_mb(X,V) { __store{once}(X,V); }",
    );
    pinned!(
        found(&folder, "old.cfg new.cfg --events 3"),
        str![[r#"
C difference
{ }
P0(int *x) {
  smp_store_mb(*x, 1);
  WRITE_ONCE(*x, 2);
}
exists (x=1)

"#]]
    );
}

#[test]
fn an_edited_macro_that_is_not_tried_is_named() {
    let folder = with_macros(
        "set(X) { __store{once}(X,1); }\nclear(X) { __store{once}(X,0); }",
        "set(X) { __store{once}(X,2); }\nclear(X) {__store{once}(X, /* zero */ 0);}",
    );
    let search = folder.catc("diff old.cfg new.cfg --search --events 2");
    assert_has(
        &status_and_output(search).1,
        &["The macro files also differ in these, which it did not try: set.\n"],
    );
}

#[test]
fn a_language_that_was_only_guessed_is_named_in_an_error() {
    let folder = with_checks("empty LKR", "");
    folder.write(
        "old.bell",
        "enum tags = 'once\ninstructions R['once] instructions W['once]",
    );
    let run = folder.catc("diff old.cat new.cat --search").assert();
    run.code(2).stderr_eq(str![[r#"
error: old.cat:3:7: `LKR` is not defined for tests in this language
         = help: the search tried tests in LISA; `--language` names another, and the kernel's C needs `--macros` or a .cfg file

"#]]);
}

#[test]
fn a_recursion_that_is_a_closure_counts_as_one() {
    let folder = with_checks(
        "let rec hb = (po | rf) | hb; hb\nirreflexive hb",
        "irreflexive (po | rf)+",
    );
    assert_eq!(report(&folder, "--events 2")["result"], "equal");
}

#[test]
fn a_test_names_the_languages_in_which_one_may_be_smaller() {
    let folder = Folder::with(&[]);
    folder.write("old.cat", "\"m\"\nlet same = si");
    folder.write("new.cat", "\"m\"\nempty po; po; po; po; si");
    let search = folder.catc("diff old.cat new.cat --search --language RISCV");
    let proviso = "none smaller will do, unless it is in mixed-size RISCV.";
    assert_has(&status_and_output(search).1, &[proviso]);
}

#[test]
fn a_model_that_follows_registers_is_told_what_was_left_out() {
    let folder = edited("aarch64", "pick-ctrl | pick-addr; po", "pick-ctrl");
    let search = folder.catc("diff old.cat new.cat --search --events 1");
    let caveat = "It took each dependency as one step of `rf-reg`";
    assert_has(&status_and_output(search).1, &[caveat]);
}

#[test]
fn executions_that_no_state_tells_apart_are_no_difference() {
    // Of two writes that a third overwrites, the order shows nowhere.
    let ordered = "empty [W \\ IW]; co; [W \\ FW] & po^-1";
    let folder = with_checks("", ordered);
    let json = report(&folder, "--language LISA --events 3");
    assert_eq!(json["result"], "none", "{json}");
    assert_eq!(json["coverage"][2]["open"], serde_json::json!([]));
}

#[test]
fn finding_nothing_says_what_was_covered() {
    let folder = edited("x86tso", "include", "empty po & po^-1\nacyclic po\ninclude");
    let run = folder.catc("diff old.cat new.cat --search --events 4 -o none.litmus");
    run.assert().code(0).stdout_eq(str![[r#"
No difference was found. The search covered:
  all tests of up to 4 events
Those are straight-line X86 tests, with no dependencies and these instructions:
  MOV EAX,[x]
  MOV [x],$1
  MOV EAX,$1; XCHG [x],EAX
  ADD [x],$10
  LFENCE
  MFENCE
In other languages, it covered up to so many events: X86_64 4.
The models may still differ on any other test.

"#]]);
    assert!(!folder.path("none.litmus").exists());
}

#[test]
fn only_equal_irs_are_called_equal() {
    let folder = with_checks(
        "let com = rf | co\nacyclic com | fr as a",
        "acyclic (rf | co) | fr as b",
    );
    let run = folder.catc("diff old.cat new.cat --search").assert();
    run.code(0)
        .stdout_eq("The models are equal: they compile to the same IR.\n");
    folder.write(
        "new.cat",
        "\"m\"\ninclude \"cos.cat\"\nacyclic fr | co | rf",
    );
    assert_eq!(report(&folder, "--events 2")["result"], "none");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let folder = edited("rc11", "| [Fsc]; hb)", ")");
    assert_eq!(report(&folder, "-j 1"), report(&folder, "-j 3"));
}

#[test]
fn the_time_can_run_out() {
    let folder = edited(
        "riscv",
        "| [RCsc]; po; [RCsc] | rmw",
        "| [RCsc]; po; [RCsc]",
    );
    let search = folder.catc("diff old.cat new.cat --search --exhaustive --events 16 --timeout 3");
    let (status, output) = status_and_output(search);
    assert_eq!(status, 3);
    assert!(
        output.contains("the time ran out") || output.contains("timed out"),
        "{output}"
    );
}

#[test]
fn what_cannot_be_searched_is_refused() {
    let folder = with_checks("with r from {po, rf}\nacyclic r", "");
    let refusal = |arguments: &str| {
        let (status, output) = status_and_output(folder.catc(&format!("diff {arguments}")));
        assert_eq!(status, 2, "{output}");
        output.lines().next().unwrap().to_owned() + "\n"
    };
    let all = [
        "old.cat new.cat --search",
        "sc tso --search --language PTX",
        "sc riscv --search --language C",
        "sc tso --search --events 17",
        "sc tso --search sb.litmus",
        "sc tso --events 3",
        "sc tso --search -o old.cat",
    ];
    pinned!(
        all.map(refusal).concat(),
        str![[r#"
error: the statement at old.cat:3:13 needs the general evaluator, which the search cannot look into
error: the search writes no tests in `PTX`, only in LISA, X86, C, AArch64, RISCV, PPC, ARM, X86_64
error: the model is for RISCV, but the test is in C
error: invalid value '17' for '--events <N>': 17 is not in 1..=16
error: the argument '--search' cannot be used with '[TESTS]...'
error: the following required arguments were not provided:
error: cannot write `old.cat`: that would replace a test or part of a model

"#]]
    );
}

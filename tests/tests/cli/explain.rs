//! `catc explain`.

use catc_tests::{Folder, catc, sample_text, stdout};
use snapbox::{IntoData, str};

use crate::fixtures::explain;

fn lisa(name: &str) -> String {
    sample_text(&format!("lisa/{name}.litmus"))
}

/// Store buffering, with another condition.
fn store_buffering(condition: &str) -> String {
    format!("{}{condition}", lisa("sb").split("exists").next().unwrap())
}

const SC: &str = "acyclic po | rf | co | fr as sc";

#[test]
fn a_cycle_is_unfolded_through_the_names_of_the_model() {
    let run = catc().args(["explain", "rc11", "litmus/samples/c/publish.litmus"]);
    run.assert().success().stdout_eq(
        str![[r#"
Test publish: exists (1:r=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `coherence` (rc11.cat:28): irreflexive hb; eco?

  a  P0 *data = 1                                             writes data=1
     |  po, within hb
  b  P0 atomic_store_explicit(flag, 1, memory_order_release)  writes flag=1
     |  rf, within sw < hb
  c  P1 atomic_load(flag)                                     reads flag=1
     |  po, within hb
  d  P1 *data                                                 reads data=0
     |  fr, within eco
  a  P0 *data = 1                                             writes data=1

"#]]
        .raw(),
    );
}

#[test]
fn depth_limits_the_unfolding_or_takes_it_past_fr() {
    let model = "let seen = rf | fr\nlet order = po | seen\nacyclic order as sc";
    explain(model, &lisa("own-write"), "--depth 1").stdout_eq(
        str![[r#"
Test OwnWrite: exists (0:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `sc` (m.cat:5): acyclic order

  a  P0 w[] x 1   writes x=1
     |  order
  b  P0 r[] r0 x  reads x=0
     |  order
  a  P0 w[] x 1   writes x=1

"#]]
        .raw(),
    );
    explain(model, &lisa("own-write"), "--depth 9").stdout_eq(
        str![[r#"
Test OwnWrite: exists (0:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `sc` (m.cat:5): acyclic order

  a     P0 w[] x 1     writes x=1
        |  po, within order
  b     P0 r[] r0 x    reads x=0
        |  rf^-1, within invrf < fr < seen < order
  init  initial state  writes x=0
        |  co, within fr < seen < order
  a     P0 w[] x 1     writes x=1

"#]]
        .raw(),
    );
}

#[test]
fn a_derivation_goes_through_functions_and_the_rounds_of_let_rec() {
    let model = "let across(r) = r & ext
let rec inside = po | inside; inside
and before = inside | across(rf) | before; before | stale
and stale = across(fr)
irreflexive before as causal";
    explain(model, &lisa("mp"), "").stdout_eq(
        str![[r#"
Test MP: exists (1:r0=1 /\ 1:r1=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `causal` (m.cat:7): irreflexive before

  a  P0 w[] data 1   writes data=1
     |  po, within inside < before
  b  P0 w[] flag 1   writes flag=1
     |  rf, within before
  c  P1 r[] r0 flag  reads flag=1
     |  po, within inside < before
  d  P1 r[] r1 data  reads data=0
     |  fr, within stale < before
  a  P0 w[] data 1   writes data=1

"#]]
        .raw(),
    );
    let model = "let rec reach = po | rf | fr | reach; reach when irreflexive reach";
    explain(model, &lisa("own-write"), "").stdout_eq(
        str![[r#"
Test OwnWrite: exists (0:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `irreflexive reach` (m.cat:3)

  a  P0 w[] x 1   writes x=1
     |  po, within reach
  b  P0 r[] r0 x  reads x=0
     |  fr, within reach
  a  P0 w[] x 1   writes x=1

"#]]
        .raw(),
    );
}

#[test]
fn a_with_that_has_no_order_to_choose_shows_the_cycle() {
    let model = "let needed = po | rf | fr\nwith total from linearisations(M, needed)";
    explain(model, &lisa("own-write"), "").stdout_eq(
        str![[r#"
Test OwnWrite: exists (0:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `with total` (m.cat:4): with total from linearisations(M, needed)
No order can extend this cycle.

  a  P0 w[] x 1   writes x=1
     |  po, within needed
  b  P0 r[] r0 x  reads x=0
     |  fr, within needed
  a  P0 w[] x 1   writes x=1

"#]]
        .raw(),
    );
}

#[test]
fn an_offending_pair_is_shown_with_each_way_between_its_events() {
    let test = "LISA increments
{ }
P0                  | P1                  ;
rmw[] r0 (add r0 1) x | w[] x 5 ;
exists (0:r0=0 /\\ x=1)";
    let model = "empty rmw & (fre; coe) as atomic";
    explain(model, test, "").stdout_eq(
        str![[r#"
Test increments: exists (0:r0=0 /\ [x]=1)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `atomic` (m.cat:3): empty rmw & (fre; coe)

  a  P0 rmw[] r0 (add r0 1) x  reads x=0
  b  P0 rmw[] r0 (add r0 1) x  writes x=1

  a -> b is in rmw.
  They are joined by:
  a  P0 rmw[] r0 (add r0 1) x  reads x=0
     |  fre
  c  P1 w[] x 5                writes x=5
     |  coe
  b  P0 rmw[] r0 (add r0 1) x  writes x=1

"#]]
        .raw(),
    );
}

#[test]
fn a_check_that_blames_no_events_shows_the_execution() {
    explain("~empty rfi as forwards", &lisa("own-write"), "").stdout_eq(
        str![[r#"
Test OwnWrite: exists (0:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `forwards` (m.cat:3): ~empty rfi
No one cycle or pair shows why, so here is the whole execution.

  a  P0 w[] x 1   writes x=1
  b  P0 r[] r0 x  reads x=0 from init

  Order of writes: x: init -> a;
  Final state: 0:r0=0;

"#]]
        .raw(),
    );
}

#[test]
fn executions_are_grouped_and_those_that_get_furthest_come_first() {
    let test = "LISA two-ways
{ }
P0       | P1       ;
w[] x 1  | w[] y 1  ;
r[] r0 y | r[] r0 x ;
r[] r1 x | r[] r1 y ;
exists (0:r0=0 /\\ 1:r0=0)";
    let model = format!("acyclic po-loc | rf | co | fr as coherence\n{SC}");
    explain(&model, test, "").stdout_eq(
        str![[r#"
Test two-ways: exists (0:r0=0 /\ 1:r0=0)
It cannot happen: the model forbids all 4 executions that would satisfy it.

1 execution fails `sc` (m.cat:4): acyclic po | rf | co | fr

  a  P0 w[] x 1   writes x=1
     |  po
  b  P0 r[] r0 y  reads y=0
     |  fr
  d  P1 w[] y 1   writes y=1
     |  po
  e  P1 r[] r0 x  reads x=0
     |  fr
  a  P0 w[] x 1   writes x=1

Besides (`--all` shows each in full):
  3 executions fail `coherence` (m.cat:3), as by the cycle po-loc, fr

"#]]
        .raw(),
    );
    explain(&model, test, "--all").stdout_eq(
        str![[r#"
Test two-ways: exists (0:r0=0 /\ 1:r0=0)
It cannot happen: the model forbids all 4 executions that would satisfy it.

1 execution fails `sc` (m.cat:4): acyclic po | rf | co | fr

  a  P0 w[] x 1   writes x=1
     |  po
  b  P0 r[] r0 y  reads y=0
     |  fr
  d  P1 w[] y 1   writes y=1
     |  po
  e  P1 r[] r0 x  reads x=0
     |  fr
  a  P0 w[] x 1   writes x=1

2 executions fail `coherence` (m.cat:3): acyclic po-loc | rf | co | fr

  a  P0 w[] x 1   writes x=1
     |  po-loc
  c  P0 r[] r1 x  reads x=0
     |  fr
  a  P0 w[] x 1   writes x=1

1 execution fails `coherence` (m.cat:3): acyclic po-loc | rf | co | fr

  d  P1 w[] y 1   writes y=1
     |  po-loc
  f  P1 r[] r1 y  reads y=0
     |  fr
  d  P1 w[] y 1   writes y=1

"#]]
        .raw(),
    );
}

#[test]
fn the_telling_execution_is_found_among_more_than_can_be_counted() {
    // Each further read could take the initial value, against coherence: 4,095 dull executions.
    let reads: String = (1..=6)
        .map(|n| format!("r[] r{n} x | r[] r{n} y ;\n"))
        .collect();
    let test = store_buffering(&format!("{reads}exists (0:r0=0 /\\ 1:r0=0)"));
    let model = format!("acyclic po-loc | rf | co | fr as coherence\n{SC}");
    explain(&model, &test, "").stdout_eq(
        "\
Test SB: [..]
It cannot happen: [..] (at least [..]).

1 execution fails `sc` (m.cat:4): [..]
...
  At least [..] fail `coherence` (m.cat:3)[..]
",
    );
}

#[test]
fn a_long_cycle_is_unfolded_less_to_fit_the_screen() {
    let fences = "f[] | f[] ;\n".repeat(10);
    let test = lisa("sb").replace("r[] r0 y", &format!("{fences}r[] r0 y"));
    let model = "let next = po \\ (po; po)\nlet later = next+\nlet order = [M]; later; [M] | fr\nacyclic order";
    explain(model, &test, "").stdout_eq(
        str![[r#"
Test SB: exists (0:r0=0 /\ 1:r0=0)
It cannot happen: the model forbids the one execution that would satisfy it.

1 execution fails `acyclic order` (m.cat:6)

  a  P0 w[] x 1   writes x=1
     |  later, within order
  l  P0 r[] r0 y  reads y=0
     |  fr, within order
  m  P1 w[] y 1   writes y=1
     |  later, within order
  x  P1 r[] r0 x  reads x=0
     |  fr, within order
  a  P0 w[] x 1   writes x=1

Edges are unfolded 2 names deep; `--all` goes further.

"#]]
        .raw(),
    );
}

#[test]
fn a_derivation_that_doubles_sixty_times_is_cut_short() {
    let doubled = |operator: &str, base: &str, check: &str| {
        let levels: String = (1..=60)
            .map(|n| format!("let r{n} = r{0} {operator} r{0}\n", n - 1))
            .collect();
        let model = format!("let r0 = {base}\n{levels}{check}");
        explain(&model, &lisa("own-write"), "").stdout_eq("...\n1 execution fails [..]\n...\n");
    };
    doubled(";", "po | fr", "irreflexive r60");
    doubled("&", "loc", "empty r60 & fr");
}

#[test]
fn a_witness_and_a_race_are_shown() {
    let run = catc().args(["explain", "hsa", "litmus/samples/lisa/hsa-mp-wg.litmus"]);
    run.assert().success().stdout_eq(
        str![[r#"
Test HSA-MP+wg: exists (1:r0=1 /\ 1:r1=0)
It can happen: in 1 of the 3 executions that the model allows. Here is one.

  a  P0 w[ordinary,rlx,wi,read-write] data 1   writes data=1
  b  P0 w[atomic,screl,wg,read-write] flag 1   writes flag=1
  c  P1 r[atomic,scacq,wg,read-write] r0 flag  reads flag=1 from b
  d  P1 r[ordinary,rlx,wi,read-write] r1 data  reads data=0 from init

  Order of writes: data: init -> a; flag: init -> b;
  Final state: 1:r0=1; 1:r1=0;

Flag `undefined` (hsa.cat:58) is raised: flag ~empty conflict \ (hhb | hhb^-1)

  a  P0 w[ordinary,rlx,wi,read-write] data 1   writes data=1
  d  P1 r[ordinary,rlx,wi,read-write] r1 data  reads data=0

  a -> d is in conflict, but not in hhb | hhb^-1, nor in meet & (Atomic * Atomic), nor in R * R.
  That execution is allowed, and ends in: 1:r0=1; 1:r1=0;

What allows the outcome and the race (`catc advise` lists the fixes):
  the scope of `w[atomic,screl,wg,read-write] flag 1` in P0 is too narrow; `w[atomic,screl,agent,read-write] flag 1` would do.
  the scope of `r[atomic,scacq,wg,read-write] r0 flag` in P1 is too narrow; `r[atomic,scacq,agent,read-write] r0 flag` would do.

"#]]
        .raw(),
    );
}

#[test]
fn the_program_may_rule_a_condition_out() {
    explain(SC, &store_buffering("exists (0:r0=2)"), "").stdout_eq(
        str![[r#"
Test SB: exists (0:r0=2)
It cannot happen: the program, not the model, rules out every execution that would satisfy it.

"#]]
        .raw(),
    );
}

#[test]
fn a_test_with_no_allowed_execution_is_explained_whatever_its_condition() {
    let test = lisa("own-write").replace("exists (0:r0=0)", "forall (true)");
    explain("empty po as stuck", &test, "").stdout_eq(
        str![[r#"
Test OwnWrite: forall (true)
It always holds: the program, not the model, rules out every execution that would violate it.
The model allows no execution of this test at all, as in a deadlock.

2 executions fail `stuck` (m.cat:3): empty po

  a  P0 w[] x 1   writes x=1
  b  P0 r[] r0 x  reads x=0

  a -> b is in po.

"#]]
        .raw(),
    );
}

#[test]
fn under_forall_it_is_the_violations_that_are_explained() {
    let test = store_buffering("forall (0:r0=1 \\/ 1:r0=1)");
    explain(SC, &test, "--depth 1").stdout_eq(
        str![[r#"
Test SB: forall (0:r0=1 \/ 1:r0=1)
It always holds: the model forbids the one execution that would violate it.

1 execution fails `sc` (m.cat:3): acyclic po | rf | co | fr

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
    explain("", &test, "").stdout_eq(
        str![[r#"
Test SB: forall (0:r0=1 \/ 1:r0=1)
It can fail: in 1 of the 4 executions that the model allows. Here is one.

  a  P0 w[] x 1   writes x=1
  b  P0 r[] r0 y  reads y=0 from init
  c  P1 w[] y 1   writes y=1
  d  P1 r[] r0 x  reads x=0 from init

  Order of writes: x: init -> a; y: init -> c;
  Final state: 0:r0=0; 1:r0=0;

"#]]
        .raw(),
    );
}

#[test]
fn a_bad_test_loses_no_other() {
    let folder = Folder::with(&[("sb.litmus", &lisa("sb"))]);
    let run = folder
        .catc("explain sc none.litmus sb.litmus")
        .assert()
        .code(2);
    run.stderr_eq("error: [..]\n...\n")
        .stdout_eq("Test SB: [..]\n...\n");
    let misplaced = folder.catc("explain sb.litmus sc").assert().code(2);
    misplaced.stderr_eq(
        str![[r#"
error: `sc` is a model, not a litmus test
  = help: the model comes first: `catc explain MODEL TESTS`

"#]]
        .raw(),
    );
}

/// An event's line of a printed cycle: its letter, its thread, and its access, as `reads x=1`.
fn event(line: &str) -> (&str, &str, &str) {
    let mut words = line.split_whitespace();
    let (letter, thread) = (words.next().unwrap(), words.next().unwrap());
    let access = line.rfind("  reads ").or(line.rfind("  writes "));
    (letter, thread, access.map_or("", |at| line[at..].trim()))
}

/// Checks what the printed lines alone can show of an edge.
fn check_edge(from: &str, relation: &str, to: &str) {
    let ((first, thread, access), (second, other_thread, other_access)) = (event(from), event(to));
    let location = |access: &str| access.split([' ', '=']).nth(1).map(str::to_owned);
    let is_on_one_location = location(access) == location(other_access);
    let holds = match relation {
        "po" | "po-loc" => thread == other_thread && (first.len(), first) < (second.len(), second),
        "rf" | "rfe" | "rfi" => {
            let written = access.rsplit([' ', '=']).next();
            is_on_one_location && other_access.split(['=', ',']).nth(1) == written
        }
        "co" | "coe" | "coi" => {
            is_on_one_location && access.contains("writes") && other_access.contains("writes")
        }
        "fr" | "fre" | "fri" => {
            is_on_one_location && access.contains("reads") && other_access.contains("writes")
        }
        _ => true,
    };
    assert!(holds, "{from}\n{relation}\n{to}");
}

/// catc itself puts every edge to the runtime, and fails if they disagree. This also reads the
/// printed cycles back.
#[test]
fn the_bundled_models_explain_our_tests_with_cycles_that_close() {
    let plain = ["sb", "mp", "own-write", "sb-forwarding"]
        .map(|name| format!("litmus/samples/lisa/{name}.litmus"));
    let plain = plain.join(" ");
    let runs = [
        ("sc tso rmo kittens tiger tiger-llh", plain.as_str()),
        ("tso kittens", "litmus/samples/lisa/sb-fenced.litmus"),
        ("hsa", "litmus/samples/lisa/hsa-mp-agent.litmus"),
        ("hrf-direct hrf-indirect-relaxed hrf-opencl", "tests/hrf"),
        ("rc11", "litmus/samples/c/publish.litmus"),
    ];
    let mut cycles = 0;
    for (models, tests) in runs {
        for model in models.split(' ') {
            let run = catc()
                .args(["explain", "--all", model])
                .args(tests.split(' '));
            let output = stdout(&run.assert().success());
            let is_cycle = |block: &&str| block.contains("  |  ") && !block.contains("joined by");
            for block in output.split("\n\n").filter(is_cycle) {
                let lines = block
                    .lines()
                    .filter(|line| !line.contains("|    ") && !line.contains("That execution"));
                let lines: Vec<_> = lines.collect();
                assert_eq!(lines.first(), lines.last(), "{block}");
                for edge in lines.windows(3).step_by(2) {
                    let relation = edge[1].split([' ', '|', ',']).find(|word| !word.is_empty());
                    check_edge(edge[0], relation.unwrap(), edge[2]);
                }
                cycles += 1;
            }
        }
    }
    assert!(cycles > 50, "only {cycles} cycles");
}

#[test]
fn the_program_is_not_blamed_for_executions_that_were_left_out() {
    let test = "C null {}
        P0(int **p, int *n) { *n = 1; *p = n; }
        P1(int **p) { int *q = *p; int r = *q; }
        exists 1:q=0";
    let folder = Folder::with(&[("t.litmus", test)]);
    let run = folder.catc("explain sc t.litmus").assert().success();
    let expected = "\
Test null: exists (1:q=0)
No execution that was looked at would satisfy it, but the model allows others.
Some were not looked at: P1 loads from the address 0, which is not a location.
";
    run.stdout_eq(expected);
}

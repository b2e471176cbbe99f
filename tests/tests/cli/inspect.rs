//! `catc explain --show` and `--why-not`.

use catc_tests::{Folder, sample_text, stdout};
use snapbox::cmd::Command;
use snapbox::{IntoData, assert_data_eq, str};

const MODEL: &str = r#""m"
include "cos.cat"
include "sync.cat"
let hb = po
let hb = (hb | sw)+
let unused = let back = po^-1 in back; [W]
let across(r) = r & ext
irreflexive hb; fr as causal
"#;

const SYNC: &str = "let sw = [REL]; rf; (* the same value *) [ACQ]";

/// Message passing, in which the flag is written and read with these orders.
fn message_passing(store: &str, load: &str) -> String {
    format!(
        "C MP {{}}
        P0(int *data, atomic_int *flag) {{
          *data = 1;
          atomic_store_explicit(flag, 1, memory_order_{store});
        }}
        P1(int *data, atomic_int *flag) {{
          int f = atomic_load_explicit(flag, memory_order_{load});
          int d = *data;
        }}
        exists (1:f=1 /\\ 1:d=0)"
    )
}

fn folder(model: &str, test: &str) -> Folder {
    Folder::with(&[("m.cat", model), ("sync.cat", SYNC), ("t.litmus", test)])
}

fn ask(folder: &Folder, questions: &str) -> Command {
    folder.catc(&format!("explain m.cat t.litmus {questions}"))
}

/// What follows the explanation itself.
fn answers(model: &str, test: &str, questions: &str) -> String {
    let run = ask(&folder(model, test), questions).assert().success();
    let output = stdout(&run);
    output[output.find("\nIn th").expect("there are answers") + 1..].to_owned()
}

/// As [`answers`], on store buffering, under a model that starts with `co` and `fr`.
fn on_store_buffering(model: &str, questions: &str) -> String {
    let test = sample_text("lisa/sb.litmus");
    let model = format!("\"m\"\ninclude \"cos.cat\"\n{model}");
    answers(&model, &test, questions)
}

#[test]
fn any_name_can_be_shown_on_a_forbidden_execution() {
    let test = message_passing("release", "acquire");
    let names = "--show hb,hb@4 --show sw --show unused,back,rf,ACQ,SC";
    assert_data_eq!(
        answers(MODEL, &test, names),
        str![[r#"
In the execution that fails `causal` (m.cat:8):

  a  P0 *data = 1                                             writes data=1
  b  P0 atomic_store_explicit(flag, 1, memory_order_release)  writes flag=1
  c  P1 atomic_load_explicit(flag, memory_order_acquire)      reads flag=1 from b
  d  P1 *data                                                 reads data=0 from init

`hb` (m.cat:5) has 6 pairs:
  a -> b, c, d
  b -> c, d
  c -> d
The name has other definitions: `hb@m.cat:4`.

`hb` (m.cat:4) has 2 pairs:
  a -> b
  c -> d

`sw` (sync.cat:1) has 1 pair:
  b -> c

`unused` (m.cat:6) has 1 pair:
  b -> a

`back` (m.cat:6) has 2 pairs:
  b -> a
  d -> c

`rf` has 2 pairs:
  init:data -> d
  b -> c

`ACQ` has 1 event:
  c

`SC` is empty.

"#]]
        .raw()
    );
}

#[test]
fn a_value_of_the_general_evaluator_is_shown_as_what_it_turns_out_to_be() {
    let model = "let rec first s = match s with || {} -> {} || x ++ rest -> {x} end
let one = first(R)\nlet pair = first(po)";
    assert_data_eq!(
        on_store_buffering(model, "--show one,pair"),
        str![[r#"
In that execution:

`one` (m.cat:4) has 1 event:
  b

`pair` (m.cat:5) has 1 pair:
  a -> b

"#]]
        .raw()
    );
}

#[test]
fn what_is_shown_is_drawn() {
    let folder = folder(MODEL, &message_passing("release", "acquire"));
    ask(&folder, "--show hb,ACQ --dot t.dot").assert().success();
    let dot = folder.read("t.dot");
    let lines = dot
        .lines()
        .filter(|it| it.contains("\"hb\"") || it.contains("[ACQ]"));
    assert_data_eq!(Vec::from_iter(lines).join("\n"), str![[r##"
    e4 [label="c: atomic_load_explicit(flag, memory_order_acquire)\nreads flag=1 [ACQ]", penwidth=3];
  e2 -> e3 [label="hb", color="#0f766e", fontcolor="#0f766e", weight=100];
  e3 -> e4 [label="hb", color="#0f766e", fontcolor="#0f766e", constraint=false];
  e4 -> e5 [label="hb", color="#0f766e", fontcolor="#0f766e", weight=100];
"##]].raw());
}

#[test]
fn a_derivation_breaks_in_each_place_that_needs_a_change() {
    let test = message_passing("relaxed", "relaxed");
    assert_data_eq!(
        answers(MODEL, &test, "--why-not hb a d --why-not hb d a"),
        str![[r#"
In that execution:

a -> d is not in hb (m.cat:5) = (hb | sw)+
  a -> b is in hb
  b -> c is not in sw (sync.cat:1) = [REL]; rf; [ACQ]
    b is not in REL, which is empty
    b -> c is in rf
    c is not in ACQ, which is empty
  c -> d is in hb
The name has other definitions: `hb@m.cat:4`.

d -> a is not in hb (m.cat:5) = (hb | sw)+
  hb leads nowhere from d
The name has other definitions: `hb@m.cat:4`.

"#]]
        .raw()
    );
    assert_data_eq!(
        answers(MODEL, &test, "--why-not hb a d --depth 1"),
        str![[r#"
In that execution:

a -> d is not in hb (m.cat:5) = (hb | sw)+
  a -> b is in hb
  b -> c is not in sw (sync.cat:1) = [REL]; rf; [ACQ]
  c -> d is in hb
The name has other definitions: `hb@m.cat:4`.

"#]]
        .raw()
    );
}

#[test]
fn a_pair_that_is_there_gets_its_derivation() {
    let test = message_passing("release", "acquire");
    let questions = "--why-not hb P0:*data P1:*data --why-not rf init d --why-not ACQ c c";
    assert_data_eq!(
        answers(MODEL, &test, questions),
        str![[r#"
In the execution that fails `causal` (m.cat:8):

  a  P0 *data = 1                                         writes data=1
  c  P1 atomic_load_explicit(flag, memory_order_acquire)  reads flag=1 from b
  d  P1 *data                                             reads data=0 from init

a -> d is in `hb` (m.cat:5), by:
  a  P0 *data = 1                                             writes data=1
     |  po, within hb
  b  P0 atomic_store_explicit(flag, 1, memory_order_release)  writes flag=1
     |  rf, within sw < hb
  c  P1 atomic_load_explicit(flag, memory_order_acquire)      reads flag=1
     |  po, within hb
  d  P1 *data                                                 reads data=0
The name has other definitions: `hb@m.cat:4`.

init:data -> d is in `rf`, by:
  init  initial state  writes data=0
        |  rf
  d     P1 *data       reads data=0

c is in `ACQ`.

"#]]
        .raw()
    );
}

#[test]
fn each_operator_says_why_it_lacks_a_pair() {
    let model = "let ppo = po \\ (W * R)
let same = po & loc
let fenced = po; [F]; po
let kinds = [R]; po | po; [W]
let overwritten = domain(po; fr)
let none = fenced | fenced^-1";
    let questions = "--why-not ppo a b --why-not same a b --why-not fenced a b --why-not kinds a b
        --why-not overwritten b b --why-not none a b --why-not rfe a d --why-not po b a";
    assert_data_eq!(
        on_store_buffering(model, questions),
        str![[r#"
In that execution:

a -> b is not in ppo (m.cat:3) = po \ (W * R)
  a -> b is in po
  a -> b is in W * R, which is taken away

a -> b is not in same (m.cat:4) = po & loc
  a -> b is in po
  a -> b is not in loc, which leads from a only to init:x, a, d

a -> b is not in fenced (m.cat:5) = po; [F]; po
  fenced stops at its step [F], which leads nowhere from b

a -> b is not in kinds (m.cat:6) = [R]; po | po; [W]
  a is not in R, which has only b, d
  a -> b is in po
  (a -> b is as near to po; [W])

b is not in overwritten (m.cat:7) = domain(po; fr)
  overwritten has only a, c

a -> b is not in none (m.cat:8) = fenced | fenced^-1
  a -> b is not in fenced (m.cat:5) = po; [F]; po
    fenced stops at its step [F], which leads nowhere from b
  b -> a is not in fenced (m.cat:5) = po; [F]; po
    fenced stops at its step po, which leads nowhere from b

a -> d is not in rfe (stdlib.cat:9) = rf & ext
  a -> d is not in rf, which leads nowhere from a
  a -> d is in ext

b -> a is not in po, which leads nowhere from b

"#]]
        .raw()
    );
}

#[test]
fn a_derivation_breaks_inside_let_rec() {
    let model = "let rec order = step | order; order
and step = po \\ (W * R) | fr | step
let rec lone = po \\ lone^-1
let rec none = none | none; none";
    let questions = "--why-not order a c --why-not lone b a --why-not none a b";
    assert_data_eq!(
        on_store_buffering(model, questions),
        str![[r#"
In that execution:

a -> c is not in order (m.cat:3) = step | order; order
  a -> b is not in order (m.cat:3) = step | order; order
    a -> b is not in step (m.cat:4) = po \ (W * R) | fr | step
      a -> b is in po
      a -> b is in W * R, which is taken away
  b -> c is in order

b -> a is not in lone (m.cat:5) = po \ lone^-1
  lone leads nowhere from b

a -> b is not in none (m.cat:6) = none | none; none

"#]]
        .raw()
    );
}

#[test]
fn a_long_answer_is_cut_to_the_screen() {
    let level = |n| format!("let r{n} = r{0} & (r{0} | r{0})\n", n - 1);
    let model = format!("let r0 = addr\n{}", String::from_iter((1..=300).map(level)));
    let fitted = on_store_buffering(&model, "--why-not r300 a b");
    assert!(
        fitted.ends_with("names deep; `--all` goes further.\n"),
        "{fitted}"
    );
    assert!(fitted.lines().count() < 50, "{fitted}");
    let whole = on_store_buffering(&model, "--why-not r300 a b --all");
    assert!(
        whole.ends_with("The rest is too long to show.\n"),
        "{whole}"
    );
}

#[test]
fn a_flag_picks_the_execution_that_raises_it() {
    let model = format!("{MODEL}flag ~empty (rf & ext) \\ (IW * _) \\ hb as race");
    let test = message_passing("release", "acquire");
    assert_data_eq!(
        answers(&model, &test, "--flag race --why-not hb a d"),
        str![[r#"
In the execution that raises `race` (m.cat:9):

  a  P0 *data = 1                                             writes data=1
  b  P0 atomic_store_explicit(flag, 1, memory_order_release)  writes flag=1
  c  P1 atomic_load_explicit(flag, memory_order_acquire)      reads flag=0 from init
  d  P1 *data                                                 reads data=1 from a

a -> d is not in hb (m.cat:5) = (hb | sw)+
  a -> d is not in sw (sync.cat:1) = [REL]; rf; [ACQ]
    a is not in REL, which has only b
    a -> d is in rf
    d is not in ACQ, which has only c
The name has other definitions: `hb@m.cat:4`.

"#]]
        .raw()
    );
}

#[test]
fn a_question_about_what_is_not_there_is_refused() {
    let model = format!("{MODEL}with late from linearisations(W, co)\nlet groups = classes(loc)");
    let folder = folder(&model, &message_passing("release", "acquire"));
    let refusal = |question| {
        let run = ask(&folder, question).assert().code(2).stdout_eq("");
        String::from_utf8(run.get_output().stderr.clone()).unwrap()
    };
    let questions = [
        "--show unsued",
        "--show across",
        "--show groups",
        "--show hb@6",
        "--show po@1",
        "--show late",
        "--show DMB.SY",
        "--why-not hb a z",
        "--why-not hb flag a",
        "--why-not ACQ a b",
        "--flag race",
    ];
    assert_data_eq!(
        String::from_iter(questions.map(refusal)),
        str![[r#"
error: t.litmus: the model has no relation or set `unsued`; did you mean `unused`?
error: t.litmus: `across` is a function, not a relation or a set of events
error: t.litmus: `groups` is a set of values, not a relation or a set of events
error: t.litmus: there is no `hb@6`, only `hb@m.cat:4`, `hb@m.cat:5`
error: t.litmus: `po` is predefined, so it has no line
error: t.litmus: `late` depends on a `with` that the execution does not get to
error: t.litmus: `DMB.SY` cannot be shown: `DMB.SY` is not defined for tests in this language
error: t.litmus: the execution has no event `z`; its accesses and fences are a to d
error: t.litmus: `flag` could be several events: b, c
error: t.litmus: `ACQ` is a set of events, so name one event twice
error: t.litmus: the test does not raise the flag `race`; it raises none

"#]]
        .raw()
    );
}

#[test]
fn there_may_be_no_execution_to_ask_about() {
    let test = message_passing("release", "acquire").replace("1:f=1", "1:f=2");
    let run = ask(&folder(MODEL, &test), "--show hb").assert().success();
    run.stdout_eq("...\n\nSo there is no execution to ask about.\n");
}

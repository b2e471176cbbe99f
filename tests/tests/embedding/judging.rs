//! The verdicts on executions that are built by hand.

use std::ops::ControlFlow;

use cat_runtime::execution::{Chosen, Witness};
use cat_runtime::{Evaluator, EventId, EventSet, Execution, Model, Relation, Verdict};

use crate::model;
use crate::shapes::store_buffering;

fn failed_check(model: &impl Model, execution: &Execution) -> Option<String> {
    let verdict = model.judge(execution).unwrap();
    verdict.violation().map(|violation| violation.name.clone())
}

#[test]
fn a_forbidden_execution_shows_the_check_and_its_cycle() {
    let (execution, accesses) = store_buffering(|_, _| {});
    let verdict = model("include \"cos.cat\"\nacyclic po | rf | co | fr as sc")
        .judge(&execution)
        .unwrap();
    assert_eq!(
        verdict.violation().unwrap().witness,
        Witness::Cycle(accesses)
    );
    let report = "forbidden by test.cat:2:1: acyclic po | rf | co | fr as sc
         e1 P0: W x=1
   -po-> e3 P0: R y=0
   -fr-> e4 P1: W y=1
   -po-> e5 P1: R x=0
   -fr-> e1 P0: W x=1";
    assert_eq!(verdict.to_string(), report);
}

#[test]
fn a_lost_update_shows_its_pair() {
    let mut execution = Execution::new();
    let initial = execution.initial_write(0x1000);
    let [first, second] = [0, 1].map(|thread| {
        let (read, write) = (
            execution.read(thread, 0x1000, 0),
            execution.write(thread, 0x1000, 1),
        );
        execution.reads_from(initial, read).rmw(read, write);
        (read, write)
    });
    execution.fix_order("co", [initial, first.1, second.1]);
    let verdict = catc::load("tso").unwrap().judge(&execution).unwrap();
    let violation = verdict.violation().unwrap();
    assert_eq!(
        (&*violation.name, &violation.witness),
        ("atomicity", &Witness::Pair(second.0, second.1))
    );
}

#[test]
fn a_name_that_is_never_mentioned_is_empty_and_fails_a_probe() {
    let x86 = catc::load("x86tso").unwrap();
    let tso = model(
        r#"include "cos.cat"  acyclic po & M * M \ W * R | fencerel(try MFENCE with F) | rfe | co | fr as tso"#,
    );
    let fenced = |set: Option<&'static str>| {
        let fence = |execution: &mut Execution, thread| {
            let fence = execution.fence(thread);
            set.map(|set| execution.include(set, [fence]));
        };
        store_buffering(fence).0
    };
    assert_eq!(failed_check(&x86, &fenced(Some("LFENCE"))), None);
    assert!(failed_check(&x86, &fenced(Some("MFENCE"))).is_some());
    let mut foreign = fenced(Some("LWSYNC"));
    assert_eq!(failed_check(&tso, &foreign).as_deref(), Some("tso"));
    assert_eq!(failed_check(&tso, foreign.include("MFENCE", [])), None);
    assert_eq!(failed_check(&tso, &fenced(Some("LFENCE"))), None);
    assert_eq!(
        fenced(Some("MFENSE")).unread_names(x86.description()),
        ["MFENSE"]
    );
    assert!(
        fenced(Some("MFENCE"))
            .unread_names(x86.description())
            .is_empty()
    );
}

#[test]
fn a_set_is_read_through_those_that_derive_from_it() {
    let model = model("flag ~empty B as branches");
    let mut execution = Execution::new();
    let branch = execution.event(0);
    execution.include("BCC", [branch]).include("DATA", []);
    assert_eq!(model.judge(&execution).unwrap().flags(), ["branches"]);
    assert_eq!(execution.unread_names(model.description()), ["DATA"]);
}

#[test]
fn a_choice_is_searched_for_unless_it_is_fixed() {
    let sc = catc::load("sc").unwrap();
    let mut execution = Execution::new();
    let initial = execution.initial_write("x");
    let (one, two) = (execution.write(0, "x", 1), execution.write(1, "x", 2));
    let mut orders = 0;
    let count = |_| {
        orders += 1;
        ControlFlow::Continue(())
    };
    sc.evaluator().justifications(&execution, count).unwrap();
    assert_eq!(orders, 2);

    let read = execution.read(1, "x", 1);
    execution.reads_from(one, read);
    let verdict = sc.judge(&execution).unwrap();
    assert!(verdict.relation("co").unwrap().contains(two, one));
    let (name, value) = verdict.choices()[0].clone();
    assert_eq!(sc.judge(execution.clone().fix(&name, value)), Ok(verdict));

    let fixed = |order: &[EventId]| {
        sc.judge(execution.clone().fix_order("co", order.iter().copied()))
            .unwrap()
    };
    assert!(fixed(&[initial, two, one]).is_allowed());
    assert!(matches!(
        fixed(&[initial, one, two]).violation().unwrap().witness,
        Witness::Cycle(_)
    ));
    assert!(fixed(&[two, one]).is_allowed());
    for no_order in [&[initial, two, one, two], &[initial, two, one, read]] {
        assert_eq!(fixed(no_order).violation().unwrap().name, "co");
    }
    assert!(!fixed(&[two, initial, one]).is_allowed());
    assert!(!sc.judge(execution.final_write(two)).unwrap().is_allowed());
}

#[test]
fn a_set_can_be_fixed_and_so_can_a_repeated_variable() {
    let model = model("with S from {IW, R}  flag ~empty S & W as writes  with S from {po, rf}");
    let (execution, accesses) = store_buffering(|_, _| {});
    let judge = |variable, value| model.judge(execution.clone().fix(variable, value)).unwrap();
    let set = |members: &[EventId]| {
        let mut set = EventSet::new(100);
        set.extend(members.iter().copied());
        Chosen::Set(set)
    };
    assert_eq!(
        judge("S#1", set(&[0, 2])).to_string(),
        "allowed, with flags: writes"
    );
    assert_eq!(
        judge("S#1", set(&[accesses[1], accesses[3]])).to_string(),
        "allowed"
    );
    assert_eq!(judge("S#1", set(&[0])).violation().unwrap().name, "S");
    assert!(!judge("S#1", Chosen::Event(0)).is_allowed());
    assert!(!judge("S#2", Chosen::Relation(Relation::new(0))).is_allowed());
}

#[test]
fn a_race_depends_on_the_scopes() {
    let hsa = catc::load("hsa").unwrap();
    let mut execution = Execution::new();
    let (data, release) = (execution.write(0, "data", 1), execution.write(0, "flag", 1));
    let (acquire, read) = (execution.read(1, "flag", 1), execution.read(1, "data", 1));
    execution
        .reads_from(release, acquire)
        .reads_from(data, read);
    execution.tag(release, ["atomic", "screl", "agent", "read-write"]);
    execution.tag(acquire, ["atomic", "scacq", "agent", "read-write"]);
    for access in [data, read] {
        execution.tag(access, ["ordinary", "rlx", "wi", "read-write"]);
    }
    let report = |execution: &Execution| hsa.judge(execution).unwrap().to_string();
    assert_eq!(report(execution.clone().scope("agent", [0, 1])), "allowed");
    assert_eq!(report(execution.clone().scope("wg", [0, 1])), "allowed");
    assert_eq!(
        report(execution.scope("agent", [0]).scope("agent", [1])),
        "allowed, with flags: undefined"
    );
}

#[test]
fn defaults_regions_values_and_dependencies_reach_the_model() {
    let bell = "enum marks = 'plain || 'marked  enum regions = 'near || 'far
        instructions R[marks]  instructions W[marks]  default R['plain]";
    let text = "flag ~empty Plain as plain  flag ~empty Near & R as near  flag ~empty Far as far
        flag ~empty different-values(po) as changes
        flag ~empty addr as addr  flag ~empty data as data  flag ~empty ctrl as ctrl
        flag ~empty rmw & po as exclusive  flag ~empty amo as amo  flag ~empty R & W & RMW as update";
    let model = catc::Config::new()
        .source("a.bell", bell)
        .source("a.cat", text)
        .bell("a.bell")
        .load("a.cat")
        .unwrap();
    let mut execution = Execution::new();
    let (initial, read, write) = (
        execution.initialise("x", 5),
        execution.read(0, "x", 5),
        execution.write(0, "x", 5),
    );
    let flags = |execution: &Execution| model.judge(execution).unwrap().flags().join(" ");
    assert_eq!(flags(execution.reads_from(initial, read)), "plain");
    assert_eq!(flags(execution.tag(read, ["marked"])), "");
    assert_eq!(flags(execution.clone().region("x", "near")), "near");
    assert_eq!(
        flags(execution.clone().addr(read, write).ctrl(read, write)),
        "addr ctrl"
    );
    assert_eq!(
        flags(execution.clone().data(read, write).rmw(read, write)),
        "amo data"
    );
    assert_eq!(
        flags(execution.clone().exclusive_pair(read, write)),
        "exclusive"
    );
    let update = execution.update(0, "x", 5, 6);
    assert_eq!(flags(execution.reads_from(write, update)), "changes update");
}

#[test]
fn code_that_was_generated_with_no_dialect_still_judges() {
    let sc = crate::released::Sc;
    assert_eq!(sc.description().dialect, catc::Dialect::Herd7_58);
    assert!(failed_check(&sc, &store_buffering(|_, _| {}).0).is_some());
}

#[test]
fn an_execution_may_be_empty() {
    assert!(
        catc::load("tso")
            .unwrap()
            .judge(&Execution::new())
            .unwrap()
            .is_allowed()
    );
}

#[test]
fn threads_share_a_model_and_move_evaluators() {
    fn share<T: Send + Sync>(_: &T) {}
    let (sc, (execution, _)) = (catc::load("sc").unwrap(), store_buffering(|_, _| {}));
    let mut evaluator: Evaluator = sc.evaluator();
    let verdict: Verdict = evaluator.judge(&execution).unwrap();
    share(&(&sc, &evaluator, &execution, &verdict));
    let again =
        std::thread::scope(|scope| scope.spawn(|| evaluator.judge(&execution)).join().unwrap());
    assert_eq!(again, Ok(verdict));
}

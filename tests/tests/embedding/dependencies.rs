//! Dependencies count under a model that finds them in register events, which the caller never sees.

use cat_runtime::execution::{Chosen, Error, MAX_EVENTS, Method, Witness};
use cat_runtime::{EventId, Execution, Model};

use crate::model;
use crate::shapes::{allows, load_buffering, lost_update, message_passing};

cat_macros::cat!(Arm, file = "aarch64");
cat_macros::cat!(Newer, file = "tests/embedding/newer/registers.cat");

type Link = fn(&mut Execution, EventId, EventId) -> &mut Execution;
const KINDS: [Link; 3] = [Execution::addr, Execution::data, Execution::ctrl];

fn loaded_newer() -> impl Model {
    catc::load(catc_tests::root().join("tests/tests/embedding/newer/registers.cat")).unwrap()
}

fn orders_a_read_before_a_write(model: &impl Model) {
    for first in KINDS {
        let (mut execution, [(a, b), (c, d)]) = load_buffering();
        assert!(allows(model, first(&mut execution, a, b)));
        for second in KINDS {
            let mut both = execution.clone();
            assert!(!allows(model, second(&mut both, c, d)));
            assert!(both.unread_names(model.description()).is_empty());
        }
    }
}

/// Only an address, or a branch and then an instruction barrier, makes a read wait.
fn orders_two_reads(model: &impl Model) {
    let passing = |barrier: bool| {
        message_passing(|execution, thread| {
            if thread == 0 || barrier {
                let fence = execution.fence(thread);
                execution.include("ISB", (thread == 1).then_some(fence));
            }
        })
    };
    let (mut plain, [.., seen, missed]) = passing(false);
    assert!(allows(model, plain.clone().ctrl(seen, missed)));
    assert!(!allows(model, plain.addr(seen, missed)));
    let (mut barred, [.., seen, missed]) = passing(true);
    assert!(allows(model, &barred));
    assert!(allows(model, barred.clone().ctrl(seen, missed)));
    assert!(!allows(model, barred.ctrl(seen, seen + 1)));
}

#[test]
fn dependencies_order_accesses_on_both_engines() {
    let arm = catc::load("aarch64").unwrap();
    orders_a_read_before_a_write(&arm);
    orders_a_read_before_a_write(&Arm);
    orders_a_read_before_a_write(&loaded_newer());
    orders_a_read_before_a_write(&Newer);
    orders_two_reads(&arm);
    orders_two_reads(&Arm);
}

#[test]
fn they_count_where_the_model_is_only_included() {
    orders_a_read_before_a_write(&model("include \"aarch64.cat\""));
}

#[test]
fn an_operand_reaches_the_half_of_an_atomic_that_takes_it() {
    for link in [Execution::addr as Link, Execution::data] {
        let mut execution = Execution::new();
        let initial = execution.initial_write("y");
        let (read, old) = (execution.read(0, "x", 1), execution.read(0, "y", 0));
        let new = execution.write(0, "y", 1);
        let (seen, write) = (execution.read(1, "y", 1), execution.write(1, "x", 1));
        execution.rmw(old, new).data(old, new).data(seen, write);
        execution.reads_from(initial, old).reads_from(new, seen);
        assert!(allows(&Arm, execution.reads_from(write, read)));
        assert!(!allows(&Arm, link(&mut execution, read, old)));
    }
}

#[test]
fn no_verdict_shows_a_register() {
    let (mut execution, [(a, b), (c, d)]) = load_buffering();
    execution.data(a, b).addr(c, d);
    let events = execution.event_count();
    let through = model("catdep acyclic iico_data | rf-reg | rf");
    let verdict = through.judge(&execution).unwrap();
    let violation = verdict.violation().unwrap();
    assert_eq!(violation.witness, Witness::Cycle(vec![a, b, c, d]));
    assert_eq!(verdict.to_string().lines().count(), 6, "{verdict}");

    let verdict = model("catdep empty Rreg").judge(&execution).unwrap();
    assert_eq!(verdict.violation().unwrap().witness, Witness::Event(d));

    let ordering = model("catdep with order from linearisations(_, po)");
    let verdict = ordering.judge(&execution).unwrap();
    let order = verdict.relation("order").unwrap().clone();
    assert_eq!(order.event_count(), events);
    assert_eq!(order.iter().count(), events * (events - 1) / 2);
    assert!(allows(
        &ordering,
        execution.clone().fix("order", Chosen::Relation(order))
    ));
    assert_eq!(
        ordering.judge(execution.fix_order("order", [a, events])),
        Err(Error::UnknownEvent(events))
    );
}

#[test]
fn a_dependency_that_no_register_can_carry_is_refused() {
    let (mut execution, [(read, write), (_, elsewhere)]) = load_buffering();
    let fence = execution.fence(0);
    let refusal = |link: Link, from, to| Arm.judge(link(&mut execution.clone(), from, to));
    assert_eq!(
        refusal(Execution::ctrl, write, fence),
        Err(Error::NotARead(write))
    );
    let event = elsewhere;
    assert_eq!(
        refusal(Execution::addr, read, elsewhere),
        Err(Error::BadDependency { read, event })
    );
    assert_eq!(
        refusal(Execution::addr, read, fence),
        Err(Error::NotAnAccess(fence))
    );
    assert_eq!(
        refusal(Execution::data, read, fence),
        Err(Error::NotAWrite(fence))
    );
    for _ in 0..MAX_EVENTS / 2 {
        let write = execution.write(0, "y", 2);
        execution.data(read, write);
    }
    assert!(Arm.judge(&execution).is_ok());
    let refusal = Arm.evaluator().method(Method::Matrices).judge(&execution);
    assert!(matches!(refusal, Err(Error::TooManyDependencies(_))));
}

#[test]
fn a_library_can_rebuild_rmw_from_either_kind_of_pair() {
    fn check(model: &impl Model) {
        for (link, flag) in [
            (Execution::rmw as Link, "atomic"),
            (Execution::exclusive_pair, "exclusive"),
        ] {
            assert!(!allows(model, &lost_update(link)));
            let mut alone = Execution::new();
            let initial = alone.initial_write("counter");
            let (read, write) = (alone.read(0, "counter", 0), alone.write(0, "counter", 1));
            link(alone.reads_from(initial, read), read, write);
            assert_eq!(model.judge(&alone).unwrap().flags(), [flag]);
        }
    }
    check(&loaded_newer());
    check(&Newer);
}

#[test]
fn a_library_that_loses_a_pair_gives_no_verdict() {
    let text = "let rmw = [X & R]; same-instance; [X & W]  empty rmw & rf";
    let load = |dialect| {
        let mut config = catc::Config::new();
        config.source("a.cat", text).dialect(dialect);
        config.load("a.cat").unwrap()
    };
    let execution = lost_update(Execution::exclusive_pair);
    let refusal = load(catc::Dialect::Herd7Master).judge(&execution);
    assert!(matches!(refusal, Err(Error::MissingRmw(_))), "{refusal:?}");
    let verdict = load(catc::Dialect::Herd7_58).judge(&execution).unwrap();
    assert_eq!(verdict.to_string(), "allowed");
}

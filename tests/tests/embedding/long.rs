//! Executions that are too long for matrices, on both engines.

use cat_runtime::execution::{Error, MAX_EVENTS, MemoryOrder, Witness};
use cat_runtime::{EventId, Execution, Model};

cat_macros::cat!(Tso, file = "tso");

/// Two threads take turns to publish data and read the other's. The last read is given apart.
fn ping_pong(rounds: i64, last_value: i64) -> (Execution, EventId) {
    let (mut x, mut last) = (Execution::new(), 0);
    for round in 1..=rounds {
        let (writer, reader) = (round as usize % 2, 1 - round as usize % 2);
        x.write(writer, "data", round);
        let (release, acquire) = (
            x.write(writer, "flag", round),
            x.read(reader, "flag", round),
        );
        x.memory_order(release, MemoryOrder::SeqCst)
            .memory_order(acquire, MemoryOrder::SeqCst);
        last = x.read(
            reader,
            "data",
            if round == rounds { last_value } else { round },
        );
    }
    (x, last)
}

const ROUNDS: i64 = MAX_EVENTS as i64 / 4 + 1;

#[test]
fn both_engines_find_a_stale_read_at_the_end() {
    let loaded = catc::load("tso").unwrap();
    let verdicts = [&Tso as &dyn Model, &loaded].map(|model| {
        let (mut evaluator, (mut good, _)) = (model.evaluator(), ping_pong(ROUNDS, ROUNDS));
        assert!(matches!(evaluator.judge(&good), Err(Error::NoSource(_))));
        assert!(evaluator.judge_by_values(&mut good).unwrap().is_allowed());
        assert!(evaluator.decide(&good).unwrap().is_allowed());
        evaluator
            .judge_by_values(&mut ping_pong(ROUNDS, ROUNDS - 1).0)
            .unwrap()
    });
    assert_eq!(verdicts[0], verdicts[1]);
    let Witness::Cycle(cycle) = &verdicts[0].violation().unwrap().witness else {
        panic!("{verdicts:?}");
    };
    assert!(
        cycle.len() <= 6 && cycle.contains(&ping_pong(ROUNDS, 0).1),
        "{cycle:?}"
    );
}

#[test]
fn a_race_is_flagged() {
    let (model, (mut x, _)) = (catc::load("rc11").unwrap(), ping_pong(ROUNDS, ROUNDS));
    assert_eq!(
        model
            .evaluator()
            .judge_by_values(&mut x)
            .unwrap()
            .to_string(),
        "allowed"
    );
    x.read(2, "data", 7);
    assert_eq!(
        model.evaluator().judge_by_values(&mut x).unwrap().flags(),
        ["*undef*"]
    );
}

#[test]
fn a_named_relation_has_the_order_that_was_inferred() {
    let (mut evaluator, mut x) = (Tso.evaluator(), Execution::new());
    (0..100).for_each(|event| _ = x.write(event % 7, event % 3, 1));
    let verdict = evaluator.judge(&x).unwrap();
    assert_eq!(
        evaluator.relation(&x, "co").ok().as_ref(),
        verdict.relation("co")
    );
}

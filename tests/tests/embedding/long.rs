//! Executions that are too long for matrices, on both engines.

use std::time::{Duration, Instant};

use cat_runtime::execution::{Error, MAX_EVENTS, MemoryOrder, Method, Witness};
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

#[test]
fn a_read_first_takes_the_write_that_memory_holds() {
    let (mut rng, mut x) = (fastrand::Rng::with_seed(1), Execution::new());
    let mut memory = [0, 1, 2, 3, 4, 5].map(|at| (x.initial_write(at), 0));
    let mut sources = Vec::new();
    for _ in 0..600 {
        let (thread, at, value) = (rng.usize(..4), rng.usize(..6), rng.i64(0..2));
        match rng.bool() {
            true => memory[at] = (x.write(thread, at, value), value),
            false => sources.push((x.read(thread, at, memory[at].1), memory[at].0)),
        }
    }
    assert!(
        Tso.evaluator()
            .judge_by_values(&mut x)
            .unwrap()
            .is_allowed()
    );
    for (read, write) in sources {
        assert_eq!(x.get(read).unwrap().source, Some(write));
    }
}

#[test]
fn matrices_give_up_in_time_and_serve_again() {
    let model = catc::load("ppc").unwrap();
    let mut evaluator = model.evaluator();
    evaluator.method(Method::Matrices);
    for (rounds, milliseconds) in [(100, 1), (100, 10), (100, 100), (ROUNDS - 10, 100)] {
        let (start, (mut x, _)) = (Instant::now(), ping_pong(rounds, rounds));
        evaluator.timeout(Duration::from_millis(milliseconds));
        match evaluator.judge_by_values(&mut x) {
            Ok(verdict) => assert!(verdict.is_allowed()),
            Err(error) => assert!(matches!(error, Error::TimedOut(_)), "{error}"),
        }
        assert!(start.elapsed() < Duration::from_secs(20));
        evaluator.timeout(Duration::MAX);
        for (last_value, is_allowed) in [(3, true), (0, false)] {
            let verdict = evaluator.judge_by_values(&mut ping_pong(3, last_value).0);
            assert_eq!(verdict.unwrap().is_allowed(), is_allowed);
        }
    }
}

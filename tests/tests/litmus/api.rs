//! Typed outcomes, visitors, threads and cancellation.

use std::ops::ControlFlow;
use std::time::Duration;

use cat_litmus::{
    Cancel, ErrorKind, EventKind, HrfCaches, Observation, Options, Runner, Test, Value,
};

use crate::{ANYTHING, SC, model, run, steady};

const MP: &str =
    "LISA MP {} P0 | P1; w[] x 1 | r[] r0 y; w[] y x | r[] r1 x; exists (1:r0=x /\\ 1:r1=1)";

/// Each thread writes `x` and then reads it `reads` times.
fn crowd(threads: usize, reads: usize) -> Test {
    crowd_observing(threads, reads, "")
}

/// A [`crowd`] in which each choice of sources gives another final state.
fn observed_crowd(threads: usize, reads: usize) -> Test {
    let registers: String = (0..threads * reads)
        .map(|item| format!("{}:r{};", item / reads, item % reads))
        .collect();
    crowd_observing(threads, reads, &registers)
}

fn crowd_observing(threads: usize, reads: usize, items: &str) -> Test {
    let row =
        |cell: &dyn Fn(usize) -> String| (0..threads).map(cell).collect::<Vec<_>>().join("|") + ";";
    let loads: String = (0..reads)
        .map(|read| row(&|_| format!("r[] r{read} x")))
        .collect();
    let (names, stores) = (
        row(&|thread| format!("P{thread}")),
        row(&|thread| format!("w[] x {}", thread + 1)),
    );
    Test::parse(&format!(
        "LISA crowd {{}} {names} {stores} {loads} locations [{items}] exists (0:r0=2 /\\ 1:r0=1)"
    ))
    .unwrap()
}

#[test]
fn inputs_and_answers_cross_threads() {
    fn crosses<T: Send + Sync + std::fmt::Debug + 'static>() {}
    crosses::<(Test, Options, cat_litmus::Outcome, cat_litmus::Error)>();
}

#[test]
fn states_are_typed() {
    let outcome = run(&model(SC), MP).unwrap();
    let address = Value::Address {
        location: "x".to_owned(),
        offset: 0,
    };
    let states: Vec<_> = outcome
        .states()
        .map(|state| {
            (
                state.get("1:r0").unwrap(),
                state.get("1:r1").unwrap(),
                state.satisfies(),
            )
        })
        .collect();
    assert_eq!(
        states,
        [
            (Value::Int(0), Value::Int(0), false),
            (Value::Int(0), Value::Int(1), false),
            (address, Value::Int(1), true)
        ]
    );
    assert_eq!(
        (
            outcome.observation(),
            outcome.positive(),
            outcome.negative()
        ),
        (Observation::Sometimes, 1, 2)
    );
}

#[test]
fn a_visitor_sees_each_execution_and_may_stop() {
    let (model, test) = (model(SC), Test::parse(MP).unwrap());
    let mut runner = Runner::new(&model, &Options::new());
    let mut seen = 0;
    let outcome = runner.visit(&test, |execution| {
        let events = execution.events();
        assert_eq!(execution.reads_from().len(), 2);
        for (write, read) in execution.reads_from() {
            assert_eq!(
                (events[read].kind, events[read].thread),
                (EventKind::Read, Some(1))
            );
            assert_eq!(
                (&events[write].location, &events[write].written),
                (&events[read].location, &events[read].read)
            );
        }
        let co = execution.choice("co").unwrap();
        assert_eq!(
            co.iter()
                .map(|(_, to)| &events[to].text)
                .collect::<Vec<_>>(),
            ["w[] x 1", "w[] y x"]
        );
        seen += 1;
        ControlFlow::Continue(())
    });
    assert!(seen == 3 && outcome.unwrap().is_complete());
    let stopped = runner.visit(&test, |_| ControlFlow::Break(())).unwrap();
    assert!(stopped.positive() + stopped.negative() == 1 && !stopped.is_complete());
    assert_eq!(
        runner.run(&test).unwrap().states().len(),
        3,
        "the runner is as good as new"
    );
}

#[test]
fn threads_share_one_test_and_agree() {
    let (model, test) = (model(ANYTHING), crowd(3, 3));
    let shared = Runner::new(&model, Options::new().threads(4))
        .run(&test)
        .unwrap();
    assert_eq!(shared.positive() + shared.negative(), 4u64.pow(9));
    assert_eq!(steady(&shared), steady(&test.run(&model).unwrap()));
}

#[test]
fn an_endless_run_can_be_cancelled_or_timed_out() {
    let (model, test, cancel) = (model(ANYTHING), crowd(8, 4), Cancel::new());
    std::thread::scope(|scope| {
        let run = scope
            .spawn(|| Runner::new(&model, Options::new().threads(2).cancel(&cancel)).run(&test));
        cancel.cancel();
        assert_eq!(
            run.join().unwrap().unwrap_err().kind(),
            ErrorKind::Cancelled
        );
    });
    let error = Runner::new(
        &model,
        Options::new().threads(2).timeout(Duration::from_millis(20)),
    )
    .run(&test)
    .unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (ErrorKind::Limit, "timed out after 0.02 s")
    );
}

#[test]
fn too_many_final_states_meet_a_limit() {
    // The search would never end if the budget were checked only afterwards.
    let (model, test) = (model(ANYTHING), observed_crowd(8, 4));
    for threads in [1, 4] {
        let error = Runner::new(&model, Options::new().threads(threads).state_budget(1))
            .run(&test)
            .unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Limit, "the test's final states take over 1 MiB")
        );
    }
}

#[test]
fn pooled_states_count_once_against_the_budget() {
    // The states fill most of the budget, of which a thread keeps only a small part to itself.
    let (model, test) = (
        model(ANYTHING),
        crowd_observing(3, 3, "0:r1; 0:r2; 1:r1; 1:r2; 2:r0; x"),
    );
    let pooled = Runner::new(&model, Options::new().threads(4).state_budget(5))
        .run(&test)
        .unwrap();
    assert_eq!(pooled.states().len(), 3 * 4usize.pow(7));
    assert_eq!(steady(&pooled), steady(&test.run(&model).unwrap()));
}

#[test]
fn the_machine_stops_when_told_to() {
    let counter = "LISA T {} P0; L: add r0 r0 1; b[] L; scopes: (wg P0)";
    let (test, cancel) = (Test::parse(counter).unwrap(), Cancel::new());
    let stop = |options: &Options| {
        let error = HrfCaches::new().run(&test, options).unwrap_err();
        (error.kind(), error.message().to_owned())
    };
    assert_eq!(
        stop(Options::new().timeout(Duration::from_millis(20))),
        (ErrorKind::Limit, "timed out after 0.02 s".to_owned())
    );
    assert_eq!(
        stop(Options::new().state_budget(1)),
        (
            ErrorKind::Limit,
            "the machine's states take over 1 MiB".to_owned()
        )
    );
    cancel.cancel();
    assert_eq!(stop(Options::new().cancel(&cancel)).0, ErrorKind::Cancelled);
}

#[test]
fn a_tests_own_bound_beats_the_options() {
    let model = model(SC);
    let most = |info: &str, bound| {
        let test = format!(
            "LISA T\n{info}\n{{}} P0 | P1; L: r[] r0 x | w[] x 1; add r1 r1 1 |; beq r0 0 L |; exists 0:r1=1"
        );
        let outcome = Runner::new(&model, Options::new().unroll(bound))
            .run(&Test::parse(&test).unwrap())
            .unwrap();
        assert!(outcome.is_cut());
        outcome
            .states()
            .last()
            .unwrap()
            .get("0:r1")
            .unwrap()
            .as_int()
            .unwrap()
    };
    assert_eq!((most("", 0), most("", 4), most("Unroll=1", 4)), (1, 5, 2));
    assert_eq!(most("\"A title\" Unroll=1", 4), 2);
}

#[test]
fn a_variant_that_would_change_the_model_is_refused() {
    let model = model("if \"strict\" empty W \\ IW end");
    let run = |variant| {
        run(
            &model,
            &format!("LISA T\nVariant={variant}\n{{}} P0; w[] x 1;"),
        )
    };
    assert_eq!(run("warn").unwrap().positive(), 1);
    assert_eq!(
        run("Strict").unwrap_err().message(),
        "T asks for the variant `strict`, but the model was compiled without it"
    );
}

//! Times compiled models against checkers written by hand, from a simulator's trace to a verdict.
//!
//! `cargo run --release -p catc-tests --example by_hand`

#[allow(dead_code, reason = "it also has a checker for long traces")]
mod baseline;
mod describe;
#[allow(dead_code, reason = "it also has other kinds of core")]
mod sim;

use std::hint::black_box;
use std::time::Instant;

use cat_runtime::{Evaluator, Execution, Model};
use describe::{Case, Recorder, case};
use sim::Rng;

cat_macros::cat!(Tso, file = "tso");
cat_macros::cat!(Rc11, file = "rc11");

/// None if a trace is forbidden, or else whether it has a data race.
type Answer = Option<bool>;

fn answer(evaluator: &mut Evaluator, execution: &Execution) -> Answer {
    let decision = evaluator.decide(execution).unwrap();
    decision.is_allowed().then(|| decision.has_flags())
}

/// Nanoseconds for each case, in the fastest of nine passes.
fn time<R>(cases: &[Case], mut work: impl FnMut(&Case) -> R) -> f64 {
    let pass = |_| {
        let start = Instant::now();
        for case in cases {
            black_box(work(black_box(case)));
        }
        start.elapsed().as_secs_f64() * 1e9 / cases.len() as f64
    };
    (0..9).map(pass).fold(f64::MAX, f64::min)
}

/// For each size, the compiled model's time over the time by hand.
fn compare(
    name: &str,
    model: &dyn Model,
    describe: for<'r> fn(&'r mut Recorder, &Case) -> &'r Execution,
    by_hand: fn(&Case) -> Answer,
) -> [f64; 4] {
    let loaded = catc::load(name).unwrap();
    let (mut compiled, mut loaded) = (model.evaluator(), loaded.evaluator());
    let recorder = &mut Recorder::new();
    [6, 13, 26, 38].map(|ops| {
        let mut rng = Rng(ops as u64);
        let cases: Vec<_> = (0..2000).map(|_| case(ops, &mut rng)).collect();
        for case in &cases {
            for evaluator in [&mut compiled, &mut loaded] {
                let found = answer(evaluator, describe(recorder, case));
                assert_eq!(found, by_hand(case), "{:?}", case.trace);
            }
        }
        let hand = time(&cases, by_hand);
        let fast = time(&cases, |it| answer(&mut compiled, describe(recorder, it)));
        let slow = time(&cases, |it| answer(&mut loaded, describe(recorder, it)));
        let full = time(&cases, |it| compiled.judge(describe(recorder, it)).is_ok());
        let only = time(&cases, |it| describe(recorder, it).event_count());
        println!("{name:6}{ops:6}{hand:10.0}{fast:10.0}{slow:13.0}{full:14.0}{only:12.0}");
        fast / hand
    })
}

fn main() {
    println!("ns       ops   by hand  compiled  interpreted  with reasons  describing");
    let tso = compare("tso", &Tso, Recorder::machine, |case| {
        baseline::tso(&case.trace).then_some(false)
    });
    let rc11 = compare("rc11", &Rc11, Recorder::c, |case| {
        baseline::rc11(&case.trace, &case.orders)
    });
    let ratios = [tso, rc11].concat();
    let mean = (ratios.iter().product::<f64>()).powf(1.0 / ratios.len() as f64);
    println!("compiled takes {mean:.2} times as long as by hand");
}

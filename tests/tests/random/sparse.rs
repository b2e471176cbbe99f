//! The sparse checker gives the verdicts of the matrices, and its proofs hold.
//!
//! `CATC_MODELS` lists other real models than the bundled ones, with spaces between them.

use std::ops::ControlFlow;

use cat_runtime::execution::{Chosen, Cycle, Error, Method, Violation, Witness};
use cat_runtime::{Evaluator, Execution, Model, Verdict};

use crate::models::{Test, sparse_tests};
use crate::traces::{Known, Trace};
use crate::{load, seeds};

const KNOWN: [Known; 4] = [Known::All, Known::SomeOfCo, Known::Sources, Known::Values];

/// For each kind of knowledge, how many traces were allowed, forbidden and refused.
#[derive(Debug, Default)]
struct Counts([[usize; 3]; 4]);

impl Counts {
    fn assert_telling(&self, most_refused: f64) {
        for [allowed, forbidden, refused] in self.0 {
            let all = allowed + forbidden + refused;
            assert!(12 * allowed.min(forbidden) > all, "{self:?}");
            assert!(refused as f64 <= most_refused * all as f64, "{self:?}");
        }
    }
}

/// Judges a trace both ways. Gives the sparse verdict, unless that was refused, and the execution
/// with its sources.
fn compare(
    evaluator: &mut Evaluator,
    seed: u64,
    known: Known,
    counts: &mut Counts,
) -> Option<(Verdict, Execution)> {
    let most = if known == Known::All { 24 } else { 9 };
    let mut x = Trace::new(seed, most).execution(known);
    let expected = (evaluator.method(Method::Matrices)).judge_by_values(&mut x.clone());
    let found = evaluator.method(Method::Sparse).judge_by_values(&mut x);
    evaluator.method(Method::Matrices);
    let counts = &mut counts.0[known as usize];
    let events = Vec::from_iter(x.events().map(|it| it.to_string()));
    let context = format!("trace {seed}, {known:?}: {events:#?}\n{found:?}\n{expected:?}");
    let (found, expected) = match (found, expected) {
        (Ok(found), Ok(expected)) => (found, expected),
        (Err(Error::NotSparse { .. }), _) => {
            counts[2] += 1;
            return None;
        }
        (found, expected) => {
            assert_eq!(found, expected, "{context}");
            return None;
        }
    };
    assert_eq!(found.is_allowed(), expected.is_allowed(), "{context}");
    counts[usize::from(!found.is_allowed())] += 1;
    if let (Some(co), true) = (found.relation("co"), found.is_allowed()) {
        let mut whole = x.clone();
        whole.fix("co", Chosen::Relation(co.clone()));
        assert_eq!(evaluator.judge(&whole).as_ref(), Ok(&found), "{context}");
    }
    if let Some(violation) = found.violation().filter(|_| known != Known::Values) {
        recheck_steps(violation, &x, &context);
    }
    Some((found, x))
}

/// Each cycle closes, each step is a pair of the relation that it names, and each assumed pair is
/// proved by a cycle that assumes its opposite.
fn recheck_steps(violation: &Violation, x: &Execution, context: &str) {
    let proof = violation.proof();
    for cycle in &proof.cycles {
        for (step, next) in cycle.steps.iter().zip(cycle.steps.iter().cycle().skip(1)) {
            let [from, to] = [step.from, step.to].map(|event| x.get(event).unwrap());
            let is_beside = from.location == to.location;
            let holds = match (step.relation.as_str(), step.assumes) {
                ("po", _) => from.thread == to.thread && from.id < to.id,
                ("rf", _) => to.source == Some(from.id),
                ("rf^-1", _) => from.source == Some(to.id),
                ("co", Some(pair)) => pair == (from.id, to.id) && is_beside,
                ("fr", Some(pair)) => from.source == Some(pair.0) && pair.1 == to.id && is_beside,
                ("co" | "fr", None) => to.written.is_some() && is_beside,
                _ => true,
            };
            assert!(holds && step.to == next.from, "{step:?} on {context}");
            let is_proved = proof.cycles.iter().any(|it| it.proves == step.assumes)
                || step.assumes.map(|(a, b)| (b, a)) == cycle.proves;
            assert!(
                step.assumes.is_none() || is_proved || proof.has_cases,
                "{step:?} on {context}"
            );
        }
        if let Some((a, b)) = cycle.proves {
            assert!(
                cycle.steps.iter().any(|it| it.assumes == Some((b, a))),
                "{context}"
            );
        }
    }
}

/// The text of a model that defines `r0`, `r1` and so on, and requires or flags a test of each.
fn model(tests: &[Test], prefix: &str) -> String {
    let mut text = "include \"cos.cat\"\n".to_owned();
    for (number, (word, relation)) in tests.iter().enumerate() {
        text += &format!("let r{number} = {relation} | 0\n{prefix}{word} r{number} as r{number}\n");
    }
    text
}

/// With `co` given, the witness is made of pairs of the relation that was tested.
fn recheck_witness(lenient: &mut Evaluator, violation: &Violation, x: &Execution) {
    // Without passes, a check is named after its relation.
    let Ok(relation) = lenient.relation(x, &violation.name) else {
        return assert_eq!(violation.name, "co");
    };
    let pairs = match &violation.witness {
        Witness::Pair(from, to) => vec![(*from, *to)],
        Witness::Cycle(events) if violation.text.starts_with("irreflexive") => {
            vec![(events[0], events[0])]
        }
        Witness::Cycle(events) => (events.iter().copied())
            .zip(events.iter().copied().cycle().skip(1))
            .collect(),
        other => panic!("{other:?}"),
    };
    assert!(
        pairs.iter().all(|&(from, to)| relation.contains(from, to)),
        "{violation:?}"
    );
}

/// Under matrices, every `co` with the pairs that a cycle assumes fails the cycle's check.
fn recheck_lemma(lenient: &mut Evaluator, cycle: &Cycle, mut x: Execution) {
    let name = &cycle.check.name;
    for (a, b) in cycle.steps.iter().filter_map(|step| step.assumes) {
        x.fix_order("co", [a, b]);
    }
    let visit = |verdict: Verdict| {
        assert!(
            !verdict.flags().iter().any(|passed| passed == name),
            "{cycle:?}"
        );
        ControlFlow::Continue(())
    };
    lenient.justifications(&x, visit).unwrap();
}

#[test]
fn random_models_get_the_verdicts_of_the_matrices() {
    let mut counts = Counts::default();
    for seed in seeds(0..100) {
        let (tests, is_optimised) = (sparse_tests(seed), seed % 3 != 0);
        let (strict, lenient) = (model(&tests, ""), model(&tests, "flag "));
        println!("model {seed}:\n{strict}");
        let [strict, lenient] = [strict, lenient].map(|text| load(&text, is_optimised));
        let (mut strict, mut lenient) = (strict.evaluator(), lenient.evaluator());
        for (trace, known) in (16 * seed..16 * seed + 16).zip(KNOWN.into_iter().cycle()) {
            compare(&mut lenient, trace, known, &mut Counts::default());
            let Some((verdict, x)) = compare(&mut strict, trace, known, &mut counts) else {
                continue;
            };
            let Some(violation) = verdict.violation().filter(|_| known != Known::Values) else {
                continue;
            };
            if known == Known::All && !is_optimised {
                recheck_witness(&mut lenient, violation, &x);
            }
            for cycle in &violation.proof().cycles {
                recheck_lemma(&mut lenient, cycle, x.clone());
            }
        }
    }
    println!("{counts:?}");
    counts.assert_telling(0.4);
}

#[test]
fn real_models_get_the_verdicts_of_the_matrices() {
    let others = std::env::var("CATC_MODELS");
    for name in others
        .as_deref()
        .unwrap_or("sc tso pso x86tso rc11 riscv aarch64")
        .split(' ')
    {
        let (model, mut counts) = (catc::load(name).unwrap(), Counts::default());
        let mut evaluator = model.evaluator();
        for (seed, known) in seeds(0..200).zip(KNOWN.into_iter().cycle()) {
            compare(&mut evaluator, seed, known, &mut counts);
        }
        println!("{name}: {counts:?}");
        assert_eq!(counts.0[Known::All as usize][2], 0, "{name}");
        counts.assert_telling(0.1);
    }
}

/// Matrices could not search traces of this length, but they can check what was inferred.
#[test]
fn knowing_less_allows_more_and_what_is_inferred_passes() {
    let (mut widened, mut forbidden) = (0, 0);
    for name in ["tso", "rc11", "riscv"] {
        let model = catc::load(name).unwrap();
        let mut evaluator = model.evaluator();
        for seed in seeds(0..30) {
            let (trace, mut was_allowed) = (Trace::new(seed, 50), false);
            for known in KNOWN {
                let mut x = trace.execution(known);
                let verdict = evaluator
                    .method(Method::Sparse)
                    .judge_by_values(&mut x)
                    .unwrap();
                assert!(
                    verdict.is_allowed() || !was_allowed,
                    "{name}, trace {seed}, {known:?}"
                );
                widened += usize::from(verdict.is_allowed() && !was_allowed && known != Known::All);
                was_allowed = verdict.is_allowed();
                if let Some(co) = verdict.relation("co").filter(|_| was_allowed) {
                    x.fix("co", Chosen::Relation(co.clone()));
                    assert_eq!(evaluator.method(Method::Matrices).judge(&x), Ok(verdict));
                }
            }
            forbidden += usize::from(!was_allowed);
        }
    }
    assert!(widened > 10 && forbidden > 5, "{widened}, {forbidden}");
}

/// Some laws of inference apply only past a thousand events.
#[test]
fn a_long_thread_of_its_own_changes_no_verdict() {
    let (model, mut counts) = (catc::load("rc11").unwrap(), [0; 2]);
    let mut evaluator = model.evaluator();
    for (seed, known) in seeds(0..60).zip(KNOWN[1..].iter().cycle()) {
        let mut x = Trace::new(seed, 16).execution(*known);
        let mut judge = |mut x: Execution| {
            let verdict = evaluator.method(Method::Sparse).judge_by_values(&mut x);
            verdict.unwrap().is_allowed()
        };
        let is_allowed = judge(x.clone());
        (0..1_000).for_each(|_| _ = x.read(9, "other", 0));
        assert_eq!(judge(x), is_allowed, "trace {seed}");
        counts[usize::from(is_allowed)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

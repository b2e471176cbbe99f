//! Holds the circuit to real runs. What the search says that it has covered rests on this.

use proptest::prelude::*;

use super::alphabet::Alphabet;
use super::choices::Choices;
use super::circuit::{Circuit, Lit};
use super::comparand::Comparand;
use super::sketch::Sketch;
use super::solver::{Answer, Solver};
use super::witness::Referee;
use crate::Config;
use crate::explain::WrittenModel;

const SHAPES: [&[usize]; 4] = [&[2, 2], &[3, 2], &[3, 3], &[2, 2, 1]];
const ROUNDS: usize = 6;

/// Takes an execution that fails at most the model's last check, with as many of `picks` among its
/// variables as can be. Gives what the circuit and a real run say of its state, and its test.
fn verdicts(
    referee: &Referee,
    shape: &[usize],
    is_allowed: bool,
    picks: &[usize],
) -> Option<([bool; 2], String)> {
    let (alphabet, circuit) = (referee.alphabet, &mut Circuit::new(Vec::new()));
    // Only these make a state that one choice of `rf` gives.
    let forms = alphabet.forms().iter().map(|it| {
        it.reads <= it.has_result()
            && (it.width < 2 || !it.spelling.contains("stwcx"))
            && !it.has("sum")
    });
    let forms = Vec::from_iter(forms);
    let verdict = |circuit: &mut Circuit| {
        let sketch = Sketch::new(circuit, alphabet, &forms, shape);
        let verdict = referee.verdict(circuit, &sketch, 0, &mut Choices::default(), ROUNDS);
        (sketch, verdict.unwrap())
    };
    let (sketch, own) = verdict(circuit);
    let last = own.passes.iter().rposition(|&it| it != Lit::TRUE)?;
    let mut goal = circuit.and(own.passes[..last].iter().copied().chain([if is_allowed {
        own.allows
    } else {
        !own.allows
    }]));
    let (mut solver, mut values) = (Solver::new(u64::MAX), None);
    for pick in picks {
        let narrower = circuit.and([goal, sketch.variables[pick % sketch.variables.len()]]);
        if let Answer::Satisfied(found) = solver.solve(circuit, narrower) {
            (goal, values) = (narrower, Some(found));
        }
    }
    let values = values?;
    let listing = alphabet.printer.print(&sketch.program(&values))?;
    let test = listing.test(&listing.terms, false).unwrap();

    let fixed = &mut Circuit::new(
        sketch
            .variables
            .iter()
            .map(|&it| values.holds(it))
            .collect(),
    );
    let allows = verdict(fixed).1.allows;
    let claimed = matches!(
        Solver::new(u64::MAX).solve(fixed, allows),
        Answer::Satisfied(_)
    );
    let real = referee.comparands[0].run(&test).unwrap().positive() > 0;
    Some(([claimed, real], test.to_string()))
}

fn check(name: &str, language: Option<&str>) {
    let config = Config::new().for_model(name.as_ref()).unwrap();
    let (model, written) = (
        crate::load(name).unwrap(),
        WrittenModel::new(config).unwrap(),
    );
    let comparands =
        &[(); 2].map(|()| Comparand::new(&written.ir, &model, &cat_litmus::Options::new()));
    let alphabet = &Alphabet::candidates(comparands, language).unwrap()[0];
    let seen = std::cell::Cell::new([false; 2]);
    // A weak model forbids few executions, so one batch may have none.
    for _ in (0..8).take_while(|_| seen.get() != [true; 2]) {
        let picks = proptest::collection::vec(any::<usize>(), 12);
        proptest!(ProptestConfig::with_cases(24), |(shape in 0..SHAPES.len(), is_allowed: bool, picks in picks)| {
            let found = verdicts(&Referee { comparands, alphabet }, SHAPES[shape], is_allowed, &picks);
            if let Some(([claimed, real], test)) = found {
                prop_assert_eq!(claimed, real, "{}", test);
                seen.set([seen.get()[0] || real, seen.get()[1] || !real]);
            }
        });
    }
    assert_eq!(seen.get(), [true; 2], "both verdicts must come up");
}

#[test]
fn the_circuit_agrees_with_runs_of_c() {
    check("rc11", None);
}

#[test]
fn the_circuit_agrees_with_runs_that_see_registers() {
    check("aarch64", None);
}

#[test]
fn the_circuit_agrees_with_runs_that_have_dependencies() {
    check("riscv", None);
    check("ppc", None);
}

#[test]
fn the_circuit_agrees_with_runs_that_have_scopes() {
    check("jaguar", None);
}

#[test]
fn the_circuit_agrees_with_runs_of_x86() {
    check("x86tso", Some("X86"));
    check("x86tso", Some("X86_64"));
}

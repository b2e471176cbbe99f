//! Tests a store-buffer simulator against TSO, and then finds a bug that is planted in it.
//!
//! Run it with `cargo run -p cat-macros --example store_buffer`.

mod machine;

use cat_runtime::Model;
use cat_runtime::execution::{Error, Violation};
use machine::Drain;

cat_macros::cat!(Tso {
    include "cos.cat"

    acyclic po-loc | rf | co | fr as coherence
    empty rmw & (fre; coe) as atomicity

    // A read may overtake an earlier write, unless something between them drains the buffer.
    let drained = po; [F]; po | po; [X] | [X]; po
    let preserved = (po - (W * R)) | drained
    acyclic preserved | rfe | co | fr as tso
});

const TRACES: u64 = 500;
const EVENTS: usize = 60;

/// The first seed whose trace TSO forbids, and the reason.
fn find_violation(drain: Drain) -> Result<Option<(u64, Violation)>, Error> {
    let mut evaluator = Tso.evaluator();
    for seed in 0..TRACES {
        let verdict = evaluator.judge(&machine::run(drain, seed, EVENTS))?;
        if let Some(violation) = verdict.violation() {
            return Ok(Some((seed, violation.clone())));
        }
    }
    Ok(None)
}

fn main() -> Result<(), Error> {
    for (title, drain) in [
        ("in order", Drain::InOrder),
        ("out of order", Drain::OutOfOrder),
    ] {
        match find_violation(drain)? {
            None => println!("Draining {title}: TSO allows all {TRACES} traces"),
            Some((seed, why)) => println!("Draining {title}: trace {seed} breaks {why}"),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use cat_runtime::execution::Witness;

    use super::*;

    #[test]
    fn every_trace_of_the_sound_machine_is_allowed() {
        assert_eq!(find_violation(Drain::InOrder), Ok(None));
    }

    #[test]
    fn the_planted_bug_gives_a_cycle() {
        let (_, violation) = find_violation(Drain::OutOfOrder).unwrap().unwrap();
        assert_eq!(violation.name, "tso");
        assert!(matches!(violation.witness, Witness::Cycle(cycle) if cycle.len() >= 3));
    }

    #[test]
    fn one_evaluator_judges_traces_of_every_width() {
        let mut evaluator = Tso.evaluator();
        for events in [2000, 12, 30, 120, 250, 300, 12] {
            let verdict = evaluator.judge(&machine::run(Drain::InOrder, 1, events));
            assert!(verdict.unwrap().is_allowed(), "{events} events");
        }
        let verdict = evaluator
            .judge(&machine::run(Drain::OutOfOrder, 1, 2000))
            .unwrap();
        assert_eq!(verdict.violation().unwrap().name, "tso");
    }
}

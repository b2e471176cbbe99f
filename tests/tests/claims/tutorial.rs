//! The tutorial's exercise Re-Make Re-Model: SC and TSO, restated by `tiger`'s five principles.

use cat_litmus::Observation;

use crate::{bundled, draws, programs, read, run, states, written};

const TIGER: &str = r#"include "tiger.cat""#;

/// All of program order acts as a heavyweight fence.
const SC_BELL: &str = r#"include "kittens.bell"
    let deps = po and fences = po and fhw = po"#;

/// All of it does, but from a write to a read.
const TSO_BELL: &str = r#"include "kittens.bell"
    let fhw = po \ W * R | fwr
    let deps = po and fences = fhw"#;

#[test]
fn the_five_principles_restate_sc_and_tso() {
    let (sc, tso) = (bundled("sc"), bundled("tso"));
    let (sc_restated, tso_restated) = (written(TIGER, SC_BELL), written(TIGER, TSO_BELL));
    let samples = ["sb", "sb-fenced", "sb-forwarding", "mp", "own-write"];
    let samples = samples.map(|name| read(&format!("litmus/samples/lisa/{name}.litmus")));
    let mut weaker = 0;
    for program in samples.into_iter().chain(draws(400).map(programs::plain)) {
        let under = |model| states(&run(model, &program));
        let (strong, weak) = (under(&sc), under(&tso));
        assert_eq!(under(&sc_restated), strong, "{program}");
        assert_eq!(under(&tso_restated), weak, "{program}");
        weaker += usize::from(weak != strong);
    }
    assert!(weaker >= 10, "only {weaker} programs tell TSO from SC");
}

#[test]
fn the_last_principle_as_printed_is_stronger_than_tso() {
    let printed = written(&format!("{TIGER} acyclic fhw | com"), TSO_BELL);
    let program = read("litmus/samples/lisa/sb-forwarding.litmus");
    assert_eq!(run(&printed, &program).observation(), Observation::Never);
    assert_eq!(
        run(&bundled("tso"), &program).observation(),
        Observation::Sometimes
    );
}

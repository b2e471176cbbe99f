//! The tutorial's models, and its exercise Re-Make Re-Model: SC and TSO, restated by `tiger`.

use cat_litmus::Observation;

use crate::{bundled, draws, programs, races, read, run, states, written};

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

#[test]
fn the_models_give_the_tutorials_verdicts() {
    use Observation::{Never, Sometimes};
    let (two_groups, one_group) = ("(gpu (cta P0) (cta P1))", "(cta P0 P1)");
    for (model, [writer, reader], scopes, expected) in [
        ("kittens", ["", ""], "", Never),
        ("tiger", ["f[lw]", ""], "", Sometimes),
        ("tiger", ["f[dep]", "f[dep]"], "", Sometimes),
        ("tiger", ["f[lw]", "f[dep]"], "", Never),
        ("tiger-llh", ["f[hw]", "f[hw]"], "", Sometimes),
        ("rmo", ["f[lw]", ""], "", Sometimes),
        ("rmo", ["f[lw]", "f[dep]"], "", Never),
        ("jaguar", ["f[cta]", "f[cta]"], one_group, Never),
        ("jaguar", ["f[cta]", "f[cta]"], two_groups, Sometimes),
        ("jaguar", ["f[gpu]", "f[system]"], two_groups, Sometimes),
        (
            "jaguar-inclusion",
            ["f[gpu]", "f[system]"],
            two_groups,
            Never,
        ),
        (
            "jaguar-inclusion",
            ["f[cta]", "f[gpu]"],
            two_groups,
            Sometimes,
        ),
    ] {
        let label = if scopes.is_empty() { "" } else { "scopes:" };
        let program = format!(
            r"LISA MP {{ }}
              P0       | P1       ;
              w[] x 1  | r[] r0 y ;
              {writer} | {reader} ;
              w[] y 1  | r[] r1 x ;
              {label} {scopes} exists (1:r0=1 /\ 1:r1=0)"
        );
        assert_eq!(
            run(&bundled(model), &program).observation(),
            expected,
            "{model}: {program}"
        );
    }
}

#[test]
fn a_release_sequence_carries_what_an_overwritten_write_published() {
    let program = r"LISA release-sequence { }
        P0                | P1                | P2                 ;
        w[plain] data 1   | w[special] flag 2 | r[special] r0 flag ;
        w[special] flag 1 |                   | r[plain] r1 data   ;
        exists (flag=2 /\ 2:r0=2 /\ 2:r1=0)";
    let panther = run(&bundled("panther"), program);
    assert_eq!(panther.observation(), Observation::Sometimes);
    assert!(races(&panther));
    assert_eq!(
        run(&bundled("panther-rs"), program).observation(),
        Observation::Never
    );
}

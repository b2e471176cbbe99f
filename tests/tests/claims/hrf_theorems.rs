//! What *HRF-Relaxed* says of its own models.

use crate::{bundled, draws, figures_without, programs, races, read, run, states, written};

/// The figures and random programs whose atomics are all `sc`.
fn sc_programs() -> impl Iterator<Item = String> {
    let figures = figures_without(&["rlx", "acq", "rel", "acqrel"]);
    let random = draws(400).map(|seed| programs::hrf(seed, &["sc"]));
    figures.into_iter().chain(random)
}

#[test]
fn the_figures_get_their_verdicts() {
    let table = read("tests/hrf/verdicts.tsv");
    let mut rows: Vec<Vec<&str>> = table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect())
        .collect();
    rows.sort_by_key(|row| row[1]);
    let by_model: Vec<_> = rows.chunk_by(|a, b| a[1] == b[1]).collect();
    assert_eq!(by_model.len(), 9);
    for rows in by_model {
        let model = bundled(rows[0][1]);
        for row in rows {
            let outcome = run(&model, &read(&format!("tests/hrf/{}", row[0])));
            let verdict = match races(&outcome) {
                true => ["yes", "-"].map(str::to_owned),
                false => ["no".to_owned(), outcome.observation().to_string()],
            };
            assert_eq!(verdict, row[2..4], "{row:?}");
        }
    }
}

/// Theorem A.4.
#[test]
fn race_free_sc_programs_have_exactly_the_states_of_sc() {
    let (relaxed, sc) = (
        bundled("hrf-direct-relaxed"),
        written(r#"include "sc.cat""#, r#"include "hrf.bell""#),
    );
    let (mut race_free, mut weak_when_racy) = (0, 0);
    for program in sc_programs() {
        let (outcome, expected) = (run(&relaxed, &program), states(&run(&sc, &program)));
        if races(&outcome) {
            weak_when_racy += usize::from(states(&outcome) != expected);
        } else {
            assert_eq!(states(&outcome), expected, "{program}");
            race_free += 1;
        }
    }
    assert!(race_free >= 100, "only {race_free} programs are race-free");
    assert!(
        weak_when_racy > 0,
        "the programs cannot tell the models apart"
    );
}

/// Section 4.3, in the direction that holds.
#[test]
fn what_is_race_free_stays_so_in_the_relaxed_twin() {
    for name in ["hrf-direct", "hrf-indirect"] {
        let (strict, relaxed) = (bundled(name), bundled(&format!("{name}-relaxed")));
        let mut race_free = 0;
        for program in sc_programs() {
            let expected = run(&strict, &program);
            if !races(&expected) {
                let outcome = run(&relaxed, &program);
                assert!(!races(&outcome), "{name}: {program}");
                assert_eq!(states(&outcome), states(&expected), "{name}: {program}");
                race_free += 1;
            }
        }
        assert!(
            race_free >= 50,
            "only {race_free} programs are race-free in {name}"
        );
    }
}

#[test]
fn figure_4_refutes_the_converse() {
    let figure = read("tests/hrf/Fig4.litmus");
    for name in ["hrf-direct", "hrf-indirect"] {
        assert!(races(&run(&bundled(name), &figure)));
        assert!(!races(&run(&bundled(&format!("{name}-relaxed")), &figure)));
    }
}

/// The model grows chains from one event. This closes them for each thread, as Figure 9 does.
#[test]
fn direct_happens_before_is_the_union_of_each_threads() {
    let by_definition = written(
        r#"include "hrf-relaxed.cat"
           let so = release-to-acquire & inclusive
           let First = (_ \ IW) \ range(program-order)
           let closure(Agent) =
             let Reaching = domain(covers; [Agent]) in
             (program-order | [Reaching]; so; [Reaching])+
           let rec union Agents = match Agents with
             || {} -> 0
             || agent ++ rest -> closure({agent}) | union rest
           end
           let hhb = union First
           flag ~empty (hhb \ direct(so)) | (direct(so) \ hhb) as differs
           flag ~empty indirect(so) \ hhb as needs-two-agents"#,
        r#"include "hrf.bell""#,
    );
    let mut telling = 0;
    for program in sc_programs().take(120) {
        let outcome = run(&by_definition, &program);
        assert!(
            !outcome.flags().contains(&"differs".to_owned()),
            "{program}"
        );
        telling += outcome.flags().len();
    }
    assert!(telling > 0, "no program tells direct from indirect");
}

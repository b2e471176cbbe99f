//! Theorem B.4 of *HRF-Relaxed*: the example implementation implements HRF-direct-relaxed.

use cat_litmus::{ErrorKind, Flaw, HrfCaches, Observation, Options, Outcome, Test};
use catc::LoadedModel;

use crate::{bundled, draws, figures_without, programs, races, read, run, states, written};

/// HRF-direct-relaxed, where atomics pair only if each has the other's thread in its scope.
const MUTUAL: &str = r#"
    include "hrf-relaxed.cat"
    let mutual = covers & covers^-1
    let hhb = direct(release-to-acquire & mutual)
    call candidate(hhb, Sc, loc)
    call races(hhb, mutual, loc)
"#;

struct Theorem {
    model: LoadedModel,
    mutual: LoadedModel,
}

impl Theorem {
    fn new() -> Self {
        Self {
            model: bundled("hrf-direct-relaxed"),
            mutual: written(MUTUAL, r#"include "hrf.bell""#),
        }
    }

    fn speaks_of(&self, program: &str) -> bool {
        !races(&run(&self.mutual, program))
    }

    /// The states that the machine shows for a race-free program, and that the model forbids.
    fn violations(&self, machine: HrfCaches, program: &str) -> Vec<String> {
        let allowed = run(&self.model, program);
        assert!(!races(&allowed), "{program}");
        let shown = states(&on(machine, program));
        assert!(!shown.is_empty(), "{program}");
        shown.difference(&states(&allowed)).cloned().collect()
    }

    fn random_programs(&self) -> impl Iterator<Item = String> {
        let programs = draws(500).map(|seed| programs::hrf(seed, &["sc", "sc", "rlx"]));
        programs.filter(|program| self.speaks_of(program))
    }
}

fn on(machine: HrfCaches, program: &str) -> Outcome {
    let test = Test::parse(program).unwrap();
    machine.run(&test, &Options::new()).unwrap()
}

fn observe(program: &str) -> Observation {
    on(HrfCaches::new(), program).observation()
}

#[test]
fn the_theorem_holds_on_the_figures() {
    let theorem = Theorem::new();
    let mut figures = figures_without(&["acq", "rel", "acqrel", "coarse", "local"]);
    figures.retain(|figure| theorem.speaks_of(figure));
    assert!(figures.len() >= 15, "only {} figures", figures.len());
    for figure in figures {
        assert_eq!(
            theorem.violations(HrfCaches::new(), &figure),
            [""; 0],
            "{figure}"
        );
    }
}

#[test]
fn the_theorem_holds_on_random_programs() {
    let (theorem, mut tested) = (Theorem::new(), 0);
    for program in theorem.random_programs() {
        assert_eq!(
            theorem.violations(HrfCaches::new(), &program),
            [""; 0],
            "{program}"
        );
        tested += 1;
    }
    assert!(tested >= 100, "only {tested} programs are race-free");
}

#[test]
fn random_programs_catch_a_store_that_skips_its_flush() {
    let (theorem, broken) = (Theorem::new(), HrfCaches::with_flaw(Flaw::StoreSkipsFlush));
    let mut programs = theorem.random_programs();
    assert!(programs.any(|program| !theorem.violations(broken, &program).is_empty()));
}

/// Checks that a program breaks the theorem on the paper's machine, and not on the repaired one.
fn needs_repair(flaw: Flaw, program: &str, state: &str) {
    let theorem = Theorem::new();
    assert!(theorem.speaks_of(program));
    assert_eq!(
        theorem.violations(HrfCaches::with_flaw(flaw), program),
        [state]
    );
    assert_eq!(theorem.violations(HrfCaches::new(), program), [""; 0]);
}

#[test]
fn an_sc_update_must_invalidate() {
    needs_repair(
        Flaw::RmwSkipsInvalidation,
        "LISA stale-after-update { }
         P0                     | P1                           ;
         w[rlx,dev,fine] data 1 | r[rlx,dev,fine] r0 data      ;
         w[sc,dev,fine] flag 1  | rmw[sc,dev,fine] r1 2 flag   ;
                                | r[rlx,dev,fine] r2 data      ;
         scopes: (dev (wg P0) (wg P1))
         exists (1:r1=1 /\\ 1:r2=0)",
        "1:r1=1; 1:r2=0;",
    );
}

#[test]
fn an_sc_store_must_reach_its_scope() {
    needs_repair(
        Flaw::StoreStaysInBuffer,
        "LISA store-left-behind { }
         P0                 | P1                 | P2                  ;
         w[sc,dev,fine] x 1 | w[sc,dev,fine] y 1 | r[sc,dev,fine] r0 y ;
         r[sc,wg,fine] r0 y |                    | r[sc,dev,fine] r1 x ;
         scopes: (dev (wg P0 P1) (wg P2))
         exists (0:r0=0 /\\ 2:r0=1 /\\ 2:r1=0)",
        "0:r0=0; 2:r0=1; 2:r1=0;",
    );
}

#[test]
fn paired_atomics_must_cover_each_others_threads() {
    let program = "LISA one-sided { }
         P0                    | P1                     ;
         w[ord,wi,fine] data 1 | r[sc,dev,fine] r0 flag ;
         w[sc,wg,fine] flag 1  | mov r9 (eq r0 0)       ;
                               | b[] r9 End             ;
                               | r[ord,wi,fine] r1 data ;
                               | End:                   ;
         scopes: (dev (wg P0) (wg P1))
         exists (1:r0=1 /\\ 1:r1=0)";
    let theorem = Theorem::new();
    assert_eq!(
        theorem.violations(HrfCaches::new(), program),
        ["1:r0=1; 1:r1=0;"]
    );
    assert!(!theorem.speaks_of(program));
}

#[test]
fn the_machine_shows_what_its_caches_allow() {
    let figure = |name| observe(&read(&format!("tests/hrf/{name}.litmus")));
    assert_eq!(figure("MP+wg+same"), Observation::Never);
    assert_eq!(figure("MP+wg+different"), Observation::Sometimes);
    assert_eq!(figure("INC+rlx"), Observation::Never);
    assert_eq!(figure("INC+wg+different"), Observation::Sometimes);
}

#[test]
fn a_spin_loop_ends_once_its_stale_line_is_dropped() {
    let program = "LISA spin { }
         P0                  | P1                         ;
         w[rlx,dev,fine] x 1 | Again: r[rlx,dev,fine] r0 x ;
                             | mov r9 (eq r0 0)           ;
                             | mov r1 (xor r1 r9)         ;
                             | b[] r9 Again               ;
         scopes: (dev (wg P0) (wg P1))
         locations [1:r1;] filter (x=1) forall (1:r0=1)";
    let shown = states(&on(HrfCaches::new(), program));
    assert_eq!(
        Vec::from_iter(shown),
        ["1:r0=1; 1:r1=0;", "1:r0=1; 1:r1=1;"]
    );
}

#[test]
fn the_machine_refuses_what_the_figure_lacks() {
    use ErrorKind::{Invalid, Undefined, Unsupported};
    for (instruction, scopes, kind, message) in [
        (
            "r[acq,dev,fine] r0 x",
            "(wg P0)",
            Unsupported,
            "no rule for the order `acq`",
        ),
        (
            "w[rel,dev,fine] x 1",
            "(wg P0)",
            Unsupported,
            "no rule for the order `rel`",
        ),
        (
            "f[acqrel,dev,both]",
            "(wg P0)",
            Unsupported,
            "no rule for fences",
        ),
        (
            "w[sc,dev,coarse] x 1",
            "(wg P0)",
            Unsupported,
            "no rule for `coarse` memory",
        ),
        (
            "w[ord,wi,local] x 1",
            "(wg P0)",
            Unsupported,
            "no rule for `local` memory",
        ),
        ("w[] x 1", "(wg P0)", Invalid, "expected the tags"),
        ("w[sc,dev,fine] x 1", "(cta P0)", Invalid, "no scope `cta`"),
        (
            "w[sc,dev,fine] r0 1",
            "(wg P0)",
            Undefined,
            "`0` is not a location",
        ),
    ] {
        let test = Test::parse(&format!(
            "LISA t {{ }}\nP0;\n{instruction};\nscopes: {scopes}"
        ));
        let error = HrfCaches::new()
            .run(&test.unwrap(), &Options::new())
            .unwrap_err();
        assert_eq!(error.kind(), kind, "{error}");
        assert!(error.message().contains(message), "{error}");
    }
}

#[test]
fn a_loop_that_fills_a_buffer_for_ever_reaches_the_limit() {
    let program = "LISA flood { }\nP0;\nAgain: w[rlx,dev,fine] x 1;\nb[] Again;\nscopes: (wg P0)";
    let result = HrfCaches::new().run(&Test::parse(program).unwrap(), &Options::new());
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Limit);
}

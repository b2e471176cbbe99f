//! Accesses to bad addresses, and of odd sizes: only an allowed execution's count.

use std::time::Duration;

use cat_litmus::{ErrorKind, Goal, Options, Runner, Test};
use catc::Dialect;

use crate::{ANYTHING, SC, model, model_in, run, states, warnings};

/// P1 may follow the pointer before P0 has set it.
const NULL_POINTERS: [&str; 4] = [
    "C T {} P0(int **p, int *n) { *p = n; } P1(int **p) { int *q = *p; r = *q; } exists 1:r=1",
    "LISA T {} P0 | P1; w[] p n | r[] r1 p; | r[] r0 r1; exists 1:r0=1",
    "RISCV T { int *p; 0:a0=p; 0:a1=n; 1:a0=p } P0 | P1;
     sd a1,0(a0) | ld a1,0(a0); | amoor.w a2,x0,(a1); exists 1:a2=1",
    // The second load hangs on the first.
    "C T { n=m } P0(int **p, int *n) { *p = n; } P1(int ***p) { r = ***p; } exists 1:r=1",
];

#[test]
fn a_load_through_a_null_pointer_is_reported_whatever_the_goal() {
    let message = "P1 loads from the address 0, which is not a location";
    let (older, master) = (model(SC), model_in(Dialect::Herd7Master, SC));
    for test in NULL_POINTERS.map(|text| Test::parse(text).unwrap()) {
        for goal in [Goal::All, Goal::Witness] {
            let run = |model| Runner::new(model, Options::new().goal(goal)).run(&test);
            let outcome = run(&older).unwrap();
            assert_eq!(warnings(&outcome), [message]);
            assert!(outcome.warnings()[0].omits_executions());
            assert_eq!(outcome.negative(), u64::from(goal == Goal::All));
            assert_eq!(run(&master).unwrap_err().message(), message);
        }
    }
}

#[test]
fn a_load_beyond_an_array_is_dropped_on_master_too() {
    let test = "C T { int a[2] } P0(int *a, int *i) { r = *(a + *i); } P1(int *i) { *i = 8; }";
    let outcome = run(&model_in(Dialect::Herd7Master, SC), test).unwrap();
    let message = "P0 loads from the address a+8, which is not a location";
    assert_eq!((outcome.positive(), warnings(&outcome)), (1, vec![message]));
}

#[test]
fn a_filter_hides_a_null_pointer_only_if_it_rejects_the_execution() {
    let program = "C T {} P0(int **p, int *n) { *p = n; } P1(int **p) { int *q = *p; r = *q; }";
    for (filter, count) in [("1:q=n", 0), ("1:r=0", 1), ("1:r=7", 1)] {
        let outcome = run(&model(SC), &format!("{program} filter {filter}")).unwrap();
        assert_eq!(outcome.warnings().len(), count, "{filter}");
    }
}

#[test]
fn an_invalid_load_cannot_be_its_own_cause() {
    let test = "LISA T {} P0; r[] r0 x; mov r8 (and r0 0); r[] r1 y+r8; w[] x r1;";
    let outcome = run(&model_in(Dialect::Herd7Master, ANYTHING), test).unwrap();
    assert_eq!(outcome.positive(), 2);
}

#[test]
fn a_null_pointer_in_a_loop_that_is_cut_is_reported() {
    let test = "C T {} P0(int **p) { int *q = *p; while (1) r = *q; }";
    let outcome = run(&model(SC), test).unwrap();
    let message = "P0 loads from the address 0, which is not a location";
    assert_eq!(warnings(&outcome), [message]);
}

#[test]
fn a_bad_address_is_an_error_only_in_an_allowed_execution() {
    for access in ["LDR W4,[X3]", "STR W4,[X3]", "SWP W4,W4,[X3]"] {
        let test = format!(
            "AArch64 T {{ 0:X1=n; 0:X3=64 }} P0;
             MOV W0,#1; STR W0,[X1]; LDR W2,[X1]; CBNZ W2,Fine; {access}; Fine:; forall 0:X2=1"
        );
        let outcome = run(&model(SC), &test).unwrap();
        assert_eq!((outcome.positive(), outcome.warnings().len()), (1, 0));
        let error = run(&model(ANYTHING), &test).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Undefined, "{access}");
    }
    // Only a read that misses its own thread's write finds null.
    let test = "C T {} P0(int **p, int *n) { *p = n; int *q = *p; r = *q; *q = 1; } forall n=1";
    assert!(run(&model(SC), test).unwrap().warnings().is_empty());
    assert_eq!(run(&model(ANYTHING), test).unwrap().warnings().len(), 1);
}

#[test]
fn a_word_through_a_loaded_pointer_is_not_of_mixed_size() {
    for code in [
        "RISCV T { int *p=&x; 0:a0=p } P0; ld a1,0(a0); li a2,1; amoor.w x0,a2,(a1);",
        "AArch64 T { int *p=&x; 0:X0=p } P0; LDR X1,[X0]; LDR W2,[X1]; ADD W2,W2,#1; STR W2,[X1];",
    ] {
        let answer = run(&model(SC), &format!("{code} exists x=1"));
        assert_eq!(states(&answer), "[x]=1;");
    }
}

#[test]
fn no_goal_hides_accesses_of_mixed_sizes() {
    let test = "AArch64 T { 0:X0=x; 0:X5=1; 1:X0=x } P0 | P1;
        STR W5,[X0] | LDR W1,[X0]; | CBZ W1,End; | LDRB W2,[X0]; | MOV W3,#1; | End:;
        exists 1:X3=0";
    let (test, model) = (Test::parse(test).unwrap(), model(SC));
    let mut options = Options::new();
    let answer = Runner::new(&model, options.goal(Goal::Witness)).run(&test);
    assert!(answer.unwrap().has_mixed_sizes());
    let answer = Runner::new(&model, options.mixed_sizes(false)).run(&test);
    assert!(states(&answer).contains("mixed-size"));
}

#[test]
fn an_access_that_splits_a_value_gets_a_warning() {
    for (test, warning) in [
        (
            "C T { int a[2] } P0(int *a) { *(a + 1) = 1; } exists a[1]=1",
            "this access lands inside a value, at a+1",
        ),
        (
            "C T { int a[2]; i=2 } P0(int *a, int *i) { *(a + *i) = 1; } exists a[1]=1",
            "this access lands inside a value, at a+2",
        ),
        (
            "C T { int a[2]; i=1 } P0(int *a, int *i) { r = *(a + *i); } exists 0:r=0",
            "P0 loads from the address a+1, which lies inside a value, since offsets count bytes",
        ),
        (
            "AArch64 T { x=256; 0:X1=x } P0; STRB WZR,[X1]; exists x=256",
            "this store is narrower than the value at x",
        ),
    ] {
        assert_eq!(warnings(&run(&model(SC), test).unwrap()), [warning]);
    }
    let whole = "C T { int a[2] } P0(int *a) { *(a + 4) = 1; } exists a[1]=1";
    assert!(run(&model(SC), whole).unwrap().warnings().is_empty());
}

#[test]
fn a_pointer_to_code_is_refused_only_if_it_is_followed() {
    let test = |last| {
        format!(
            "AArch64 T {{ ins_t *p; 0:X1=p; 0:X2=P0:End }} P0;
             STR X2,[X1]; LDR X3,[X1]; {last}; MOV W0,#1; End:; forall 0:X0=0"
        )
    };
    assert_eq!(states(&run(&model(SC), &test("BR X3"))), "0:X0=0;");
    assert!(states(&run(&model(SC), &test("LDR W4,[X3]"))).contains("the variant `ifetch`"));
}

#[test]
fn the_time_limit_holds_while_paths_are_unfolded() {
    // Without a time limit, this ends with too many paths.
    let branches = "if (*x) r = r + 1;".repeat(40);
    let test = Test::parse(&format!("C T {{}} P0(int *x) {{ {branches} }}")).unwrap();
    let model = model(SC);
    let answer = Runner::new(&model, Options::new().timeout(Duration::ZERO)).run(&test);
    assert_eq!(states(&answer), "timed out after 0 s");
}

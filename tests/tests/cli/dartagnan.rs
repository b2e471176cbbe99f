//! Models in Dartagnan's dialect of cat.

use catc_tests::{Folder, assert_has, sample_text, status_and_output};

const SC: &str = "Sequential consistency /* with no include */ acyclic po | rf | co | fr";

const FENCED: &str = "X86 t\n{ }
    P0 | P1; MOV [x],$1 | MOV [y],$1; MFENCE | MFENCE; MOV EAX,[y] | MOV EAX,[x];
    exists (0:EAX=0 /\\ 1:EAX=0)";

/// Checks part of what a command prints, in a folder that has `m.cat` and `t.litmus`.
#[track_caller]
fn shows(command: &str, model: &str, test: &str, part: &str) {
    let folder = Folder::with(&[
        ("m.cat", model),
        ("t.litmus", test),
        ("library/stdlib.cat", "let fr = rf^-1; co"),
        ("m.def", "spin_lock(X) { __lock(X); }"),
    ]);
    assert_has(&status_and_output(folder.catc(command)).1, &[part]);
}

const RUN: &str = "run --dialect dartagnan m.cat t.litmus";

#[test]
fn the_library_or_the_option_selects_it() {
    shows(RUN, SC, FENCED, "Never 0 3");
    shows("run -I library m.cat t.litmus", SC, FENCED, "Never 0 3");
    let herd7 = "herd7 -dialect dartagnan -model m.cat t.litmus";
    shows(herd7, SC, FENCED, "Never 0 3");
}

#[test]
fn it_is_never_guessed_but_the_error_names_the_option() {
    for model in [SC, "acyclic po | rf | co | fr"] {
        shows("run m.cat t.litmus", model, FENCED, "`--dialect dartagnan`");
    }
}

#[test]
fn its_operators_bind_as_in_dartagnan() {
    // Each is empty, and would be ill-typed or have a pair if it were read another way.
    for relation in [
        "~po+ & po",
        "~R * W & R * W",
        "(IW * ~IW) & int",
        "po^+ \\ po^*",
        "[_] \\ id",
    ] {
        let model = format!("empty {relation} (* (* one comment *) // and another");
        shows(RUN, &model, FENCED, "Sometimes 1 3");
    }
}

#[test]
fn an_unbound_name_is_a_set_of_tagged_events() {
    let model = |fence| format!("acyclic po; [{fence}]; po | rf | co | fr");
    shows(RUN, &model("mfence"), FENCED, "Never 0 3");
    shows(RUN, &model("mfense"), FENCED, "Sometimes 1 3");
    let check = "check --dialect dartagnan m.cat";
    shows(check, &model("mfense"), "", "no language has such a tag");
    shows(check, &model("mfense"), "", "did you mean `MFENCE`?");
    shows(RUN, "acyclic po | rff", FENCED, "a set of tagged events");
}

#[test]
fn a_missing_file_is_skipped_with_a_warning() {
    let model = "include \"cos.cat\" acyclic po | rf | co | fr";
    shows(RUN, model, FENCED, "`cos.cat`, so it is skipped");
    shows(RUN, model, FENCED, "Never 0 3");
}

#[test]
fn events_that_dartagnan_lacks_are_refused_by_name() {
    let lock = "C t\n{ }\nP0(spinlock_t *l) { spin_lock(l); }";
    shows(&format!("{RUN} --macros m.def"), SC, lock, "judge locks");
    shows(RUN, SC, "PPC t\n{ }\nP0; eieio;", "judge `eieio`");
    let swap = "RISCV t\n{ 0:x6=x; }\nP0; amoswap.w x5,x5,(x6);";
    shows(RUN, SC, swap, "a read-modify-write in one event");
}

#[test]
fn its_co_is_partial_in_ptx() {
    let test = "PTX t\n{ }\nP0@cta 0,gpu 0 | P1@cta 0,gpu 0; st.weak x, 1 | st.weak x, 2;";
    shows(RUN, "acyclic co", test, "Always 3 0");
    let total = "empty (loc & W * W) \\ (co | co^-1 | id)";
    shows(RUN, total, test, "Always 2 0");
}

#[test]
fn a_macro_takes_it_too() {
    cat_macros::cat!(Scoped, dialect = "dartagnan" {
        let hb = (po | [REL]; (rf & sr); [ACQ])+
        irreflexive hb; fr
    });
    for (name, positive) in [("gpu/mp-cta.litmus", 1), ("gpu/mp-gpu.litmus", 0)] {
        let text = sample_text(name);
        let outcome = cat_litmus::Test::parse(&text).unwrap().run(&Scoped);
        assert_eq!(outcome.unwrap().positive(), positive);
    }
}

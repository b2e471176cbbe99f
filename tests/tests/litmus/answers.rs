//! What tests mean: herd7's recorded answers, and the spellings that only catc takes.

use std::fs;

use cat_litmus::{Goal, Options, Runner, Test};
use catc_tests::{Folder, root};

use crate::{ANYTHING, SC, model, run, steady};

fn recorded_tests() -> Vec<Test> {
    let files = fs::read_dir(root().join("tests/lisa"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = files
        .filter(|path| path.extension().is_some_and(|end| end == "litmus"))
        .collect();
    files.sort();
    files
        .iter()
        .map(|path| Test::parse(&fs::read_to_string(path).unwrap()).unwrap())
        .collect()
}

#[test]
fn blocks_are_those_that_herd7_printed() {
    let model = catc::load(root().join("tests/lisa/probe.cat")).unwrap();
    let expected = fs::read_to_string(root().join("tests/lisa/expected")).unwrap();
    for plain in [false, true] {
        let mut runner = Runner::new(&model, Options::new().plain(plain));
        let blocks: String = recorded_tests()
            .iter()
            .map(|test| steady(&runner.run(test).unwrap()) + "\n")
            .collect();
        assert_eq!(blocks, expected);
    }
}

#[test]
fn a_goal_prunes_only_what_it_does_not_ask_for() {
    for model in [model(ANYTHING), model(SC)] {
        for test in recorded_tests() {
            let run = |goal| {
                Runner::new(&model, Options::new().goal(goal))
                    .run(&test)
                    .unwrap()
            };
            let (all, satisfying) = (run(Goal::All), run(Goal::Satisfying));
            assert_eq!(
                (satisfying.positive(), satisfying.negative()),
                (all.positive(), 0),
                "{test:?}"
            );
            assert_eq!(
                run(Goal::Witness).positive(),
                all.positive().min(1),
                "{test:?}"
            );
            assert_eq!(
                run(Goal::Decisive).condition_holds(),
                all.condition_holds(),
                "{test:?}"
            );
            assert!(all.is_complete() && !satisfying.is_complete());
        }
    }
}

#[test]
fn the_papers_spellings_mean_what_herd7s_do() {
    let model = model(&format!(
        "{SC} acyclic po | rmw | rf | co | fr empty rmw & (fre; coe) flag ~empty ctrl as ctrl"
    ));
    let pairs = [
        (
            "r[] r0 x | w[] x 2; beq r0, 0, 1 | ; add r1 r0 3 | ; 1: | ;",
            "r[] r0 x | w[] x 2; mov r9 (eq r0 0) |; b[] r9 L | ; mov r1 (add r0 3) | ; L: | ;",
        ),
        (
            "r[] r0 x | w[] x 2; b[] r0 L | ; mov r1 (sub 7 2) | ; L: | L: ;",
            "r[] r0 x | w[] x 2; mov r9 (neq r0 0) |; b[] r9 L | ; mov r1 5 | ; L: | ;",
        ),
        (
            "beginrmw[] x | w[] x 5; r[] r1 x | ; mov r0 (add r1 1) | ; w[] x r0 | ; endrmw[] x | ;",
            "rmw[] r1 (add r1 1) x | w[] x 5;",
        ),
    ];
    for (paper, herd7) in pairs {
        let answer = |start, code| {
            steady(
                &run(
                    &model,
                    &format!("{start} P0 | P1; {code} exists (0:r1=5 /\\ x=6)"),
                )
                .unwrap(),
            )
        };
        assert_eq!(answer("Bell T\n", paper), answer("LISA T {}", herd7));
    }
}

#[test]
fn untidy_text_gives_the_same_answer() {
    let model = model(SC);
    let clean = "LISA T\n{ x=-1; }\nP0 | P1;\nw[] x 1 | r[] r0 x;\nexists (1:r0=-1)\n";
    let untidy = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")),
        format!(
            "\n(* {{ above *)\n\n{}",
            clean.trim_end().replace(' ', "\t")
        ),
        clean.replace(' ', "\u{a0}").replace('-', "\u{2212}"),
        clean.replace(
            "T\n",
            "T.litmus (short) \"a { in the title\"\nCycle=a {b}\n(* never closed\n",
        ),
        clean
            .replace("|", "(* a | b; (* exists *) *) |")
            .replace("}", "};")
            + "; << (* whatever",
        clean.replace("T\n", "T (short)\n\"two lines,\nUnroll=no { x=2 }\"\n"),
        clean.replace("exists", "final") + "with tso: ~exists;",
    ];
    for text in untidy {
        assert_eq!(
            steady(&run(&model, &text).unwrap()),
            steady(&run(&model, clean).unwrap()),
            "{text}"
        );
    }
}

#[test]
fn older_conditions_ask_whether_a_state_exists() {
    let model = model(SC);
    let answer = |condition: &str| {
        let test = format!("LISA T {{}} P0 | P1; w[] x 1 | r[] r0 x; {condition}");
        steady(&run(&model, &test).unwrap())
    };
    let cases = [
        ("observed 1:r0=1;", "exists 1:r0=1"),
        (
            "observed 1:r0=0; x=1; and x!=1;",
            "exists (1:r0=0 /\\ x=1 \\/ ~x=1)",
        ),
        ("observed x=2; and", "exists (x=2 \\/ true)"),
        ("locations [x] (1:r0=1)", "locations [x] exists 1:r0=1"),
    ];
    for (older, usual) in cases {
        assert_eq!(answer(older), answer(usual), "{older}");
    }
}

#[test]
fn values_are_as_wide_as_in_herd7() {
    let model = model(SC);
    let cases = [
        "LISA T { int64_t x=0x100000001; int64_t 0:r0 } P0; r[] r0 x; forall 0:r0=4294967297",
        "LISA T {} P0; mov r0 2147483648; add r0 r0 r0; neq r1 r0 0; forall (0:r0=0 /\\ 0:r1=1)",
        "RISCV T { x=-1; 0:x2=x; int64_t 0:x1 } P0; ld x1,0(x2); forall 0:x1=4294967295",
        "AArch64 T { x=-1; 0:X2=x; int64_t 0:X1 } P0; LDR X1,[X2]; forall 0:X1=4294967295",
        "AArch64 T { long x; 0:X2=x; 0:X1=0x100000001 } P0; STR X1,[X2]; forall x=1",
        "AArch64 T { long long x=0x100000001 } P0; NOP; forall x!=1",
        "X86 T { int8_t x=-1 } P0; MOV EAX,[x]; forall (0:EAX=255 /\\ x=-1)",
    ];
    for test in cases {
        let outcome = run(&model, test).unwrap();
        assert_eq!((outcome.positive(), outcome.negative()), (1, 0), "{test}");
    }
}

#[test]
fn a_negative_initial_value_equals_its_copy() {
    let model = model(&format!(
        "{SC} flag ~empty different-values(W * W) as differ"
    ));
    for test in [
        "AArch64 T { x=-1; 0:X2=x } P0; LDR W1,[X2]; STR W1,[X2];",
        "X86_64 T { x=-1 } P0; movl (x),%eax; movl %eax,(x);",
        "LISA T { x=-1 } P0; w[] x -1;",
    ] {
        assert!(run(&model, test).unwrap().flags().is_empty(), "{test}");
    }
}

#[test]
fn skipped_scopes_are_private_and_the_root_is_shared() {
    let bell = "enum scopes = 'item || 'group || 'device || 'system
        let wider(s) = match s with || 'item -> 'group || 'group -> 'device || 'device -> 'system end
        let narrower(s) = match s with || 'system -> 'device || 'device -> 'group || 'group -> 'item end
        enum regions = 'near || 'far";
    let shared = ["item", "group", "device", "system"]
        .map(|scope| format!("flag ~empty tag2scope('{scope}) & ext as {scope}\n"));
    let folder = Folder::with(&[
        ("m.bell", bell),
        (
            "m.cat",
            &(shared.concat() + "flag ~empty Near as near flag ~empty Far as far"),
        ),
    ]);
    let model = catc::load(folder.path("m.cat")).unwrap();
    let run = |rest| {
        run(
            &model,
            &format!("LISA T {{}} P0 | P1; w[] x 1 | w[] x 2; scopes: {rest}"),
        )
    };
    assert_eq!(
        run("(group P0 P1) regions: x:far").unwrap().flags(),
        ["device", "far", "group", "system"]
    );
    assert_eq!(
        run("(device (item P0) (item P1))").unwrap().flags(),
        ["device", "system"]
    );
    assert_eq!(
        run("(system (group P0) (group P1))").unwrap().flags(),
        ["system"]
    );
    assert_eq!(
        run("(group (device P0 P1))").unwrap_err().message(),
        "the model's scope `device` is not narrower than `group`"
    );
    assert_eq!(
        run("(grup P0 P1)").unwrap_err().message(),
        "the model has no scope `grup`"
    );
    assert_eq!(
        run("(group P0 P0)").unwrap_err().message(),
        "the scope tree lists P0 twice"
    );
    assert_eq!(
        run("(group P0 P1) regions: x:fr").unwrap_err().message(),
        "the model has no region `fr`"
    );
}

#[test]
fn annotations_are_checked_against_the_bell() {
    let bell = "enum orders = 'weak || 'strong enum sizes = 'small || 'large
        instructions W[orders, sizes] instructions R[{'weak}] default R['weak]";
    let folder = Folder::with(&[("m.bell", bell), ("m.cat", "flag ~empty Weak as weak")]);
    let model = catc::load(folder.path("m.cat")).unwrap();
    let run = |instruction| run(&model, &format!("LISA T {{}} P0; {instruction};"));
    assert_eq!(run("r[] r0 x").unwrap().flags(), ["weak"]);
    assert!(run("w[strong,large] x 1").unwrap().warnings().is_empty());
    assert_eq!(
        run("w[strong] x 1").unwrap().warnings()[0].message(),
        "these annotations lack the last tag that the model declares"
    );
    assert_eq!(
        run("r[strong] r0 x").unwrap_err().message(),
        "the model does not allow the annotations [strong] on R"
    );
    assert_eq!(
        run("f[weak]").unwrap_err().message(),
        "the model does not allow the annotations [weak] on F"
    );
    assert!(
        run("r[waek] r0 x")
            .unwrap_err()
            .to_string()
            .ends_with("did you mean `weak`?")
    );
}

#[test]
fn doubts_are_warnings_beside_the_answer() {
    let warnings = |model, test| -> Vec<_> {
        run(model, test)
            .unwrap()
            .warnings()
            .iter()
            .map(ToString::to_string)
            .collect()
    };
    let (anything, sc) = (model(ANYTHING), model(SC));
    let misspelt = warnings(&sc, "LISA T {} P0; r[] r10 flag; exists 0:r11=0 /\\ flga=0");
    assert!(
        misspelt[0].contains("`0:r11` is never given a value")
            && misspelt[0].ends_with("did you mean `r10`?")
    );
    assert!(
        misspelt[1].contains("no location `flga`") && misspelt[1].ends_with("did you mean `flag`?")
    );

    let cycle = "LISA T {} P0; r[] r0 x; mov r1 (add r0 1); w[] x r1;";
    assert!(
        warnings(&anything, cycle)[0].contains("their values depend on themselves: P0 `r[] r0 x`")
    );
    assert!(
        warnings(&sc, cycle).is_empty(),
        "the model forbids the cycle anyway"
    );
}

#[test]
fn observed_may_be_in_any_case_and_still_name_other_things() {
    for (test, expected) in [
        (
            "X86 T {} P0; MOV [n],$3; (* note *) Observed n=3;",
            "[n]=3;",
        ),
        ("C T {} P0(int *n) { *n = 3; } OBSERVED n=3;", "[n]=3;"),
        ("X86 T {} P0; Observed: MOV [n],$3; exists n=3", "[n]=3;"),
        (
            "C T {} P0(int *Observed) { r = 1; Observed = 2; } exists 0:r=1",
            "0:r=1;",
        ),
    ] {
        assert_eq!(crate::states(&run(&model(SC), test)), expected, "{test}");
    }
}

#[test]
fn a_type_among_the_locations_is_no_location() {
    let test = "X86 T {} P0; MOV [n],$300; locations [0:EAX int; n uint8_t *; inter]";
    let expected = "0:EAX=0; [inter]=0; [n]=300;";
    assert_eq!(crate::states(&run(&model(SC), test)), expected);
}

#[test]
fn the_sections_of_a_c_test_have_its_types_and_truths() {
    let test = "C T { uint32_t 0:u; uint8_t 0:b; x=true; y=false }
        P0(int *x, int *y) { u = *y - *x; b = 256; r = u > 0; s = b == 0; }
        exists (0:r=true /\\ 0:s=true /\\ y=false)";
    let outcome = run(&model(SC), test).unwrap();
    assert_eq!(outcome.observation().to_string(), "Always");
    assert!(outcome.warnings().is_empty());
}

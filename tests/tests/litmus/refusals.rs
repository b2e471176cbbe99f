//! Tests that get no answer.

use cat_litmus::{ErrorKind, Options, Runner, Test};

use crate::{ANYTHING, SC, model, run};

#[test]
fn an_error_shows_its_place() {
    let error = Test::parse("LISA T\n{}\nP0 | P1 ;\nw[] x 1 | mvo r0 1 ;\n")
        .unwrap_err()
        .in_file("t.litmus");
    let expected = "\
error: unknown instruction `mvo`
 --> t.litmus:4:11
  |
4 | w[] x 1 | mvo r0 1 ;
  |           ^^^
  |
  = help: did you mean `mov`?";
    assert_eq!(
        (error.to_string().as_str(), error.position()),
        (expected, Some((4, 11)))
    );
}

#[test]
fn malformed_tests_are_invalid() {
    let cases = [
        (" \n", "the test is empty"),
        ("LISP T {}", "`LISP` is not a language that catc knows"),
        (
            "\"SC\"\nacyclic po | rf",
            "this is a model, not a litmus test",
        ),
        ("X86 T\nP0; MFENCE;", "the test has no initial state"),
        ("LISA T { x=1", "the initial state is never closed"),
        ("LISA T { x=1; x=2 } P0;", "`x` is initialised twice"),
        ("LISA T { x=2; x=0 } P0;", "`x` is initialised twice"),
        (
            "LISA T { 0:r0=0; 0:r0=1 } P0;",
            "`0:r0` is initialised twice",
        ),
        (
            "LISA T { 0:r0 1:r0=1 } P0 | P1;",
            "expected `=` or `;` after `0:r0`",
        ),
        (
            "ARM T { x=0x100000000 } P0;",
            "this number does not fit in the 32 bits of ARM's words",
        ),
        (
            "LISA T {} P0 | P1; f[];",
            "this row has 1 cells, but the test has 2 threads",
        ),
        ("LISA T {} P0; b[] L;", "this thread has no label `L`"),
        ("LISA T {} P0; (* f[];", "this comment is never closed"),
        (
            "LISA T {} P0; exists 1:r0=0",
            "the program has no thread P1",
        ),
        ("LISA T {} P0; exists (x=0", "this `(` is never closed"),
        ("LISA T {} P0; exists x=0)", "this `)` closes nothing"),
        ("LISA T {} P0; exists x[1]=0", "`x` has no element 1"),
        (
            "LISA T {} P0; exists x=0 \u{222a} y=0",
            "expected the section's end, `/\\`, `\\/` or `)`, found `\u{222a}` (U+222A)",
        ),
        (
            "AArch64 T {} P0; exists 0:W0=0",
            "`W0` is not the full name of a register in AArch64",
        ),
    ];
    for (text, message) in cases {
        let error = Test::parse(text).unwrap_err();
        assert_eq!(
            (error.kind(), error.message()),
            (ErrorKind::Invalid, message),
            "{text}"
        );
    }
}

#[test]
fn missing_features_are_named() {
    let model = model(ANYTHING);
    let cases = [
        ("AArch64 T { 0:X0=PTE(x) } P0;", "system-level"),
        ("AArch64 T { 0:X0=x:red } P0;", "system-level"),
        ("AArch64 T { 0:X0=P0:L } P0; L: LDR W1,[X0];", "`ifetch`"),
        ("AArch64 T {} P0; exists 0:V0=1", "vector"),
        ("AArch64 T {} P0; exists fault(P0,x)", "system-level"),
        (
            "AArch64 T { 0:X0=x } P0; STRB W1,[X0]; LDR W1,[X0];",
            "mixed-size",
        ),
        (
            "AArch64 T { 0:X0=x } P0; STR W1,[X0,#4]; LDR X1,[X0];",
            "mixed-size",
        ),
        (
            "AArch64 T { uint64_t x; 0:X0=x } P0; STR W1,[X0,#4];",
            "mixed-size",
        ),
        (
            "AArch64 T { uint64_t x; 0:X0=x } P0; LDR W1,[X0,#4];",
            "mixed-size",
        ),
        ("X86_64 T\nMT=x:WC\n{} P0;", "memory types"),
    ];
    for (text, feature) in cases {
        let error = run(&model, text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported
                && error.message().contains(feature)
                && error.position().is_some(),
            "{error}"
        );
    }
}

#[test]
fn a_stray_store_is_an_error_if_the_model_allows_it() {
    let sc = model(SC);
    let test = |access| format!("LISA T {{ 0:r1=y }} P0; w[] p r1; r[] r0 p; {access};");
    assert_eq!(
        run(&model(ANYTHING), &test("w[] r0 1")).unwrap_err().kind(),
        ErrorKind::Undefined
    );
    assert_eq!(run(&sc, &test("w[] r0 1")).unwrap().positive(), 1);
    assert_eq!(
        run(&sc, &test("r[] r2 r0")).unwrap().positive(),
        1,
        "a stray load only loses its candidate"
    );
    assert_eq!(
        run(&sc, &test("beq r0 0 L; w[] r0 1; L:"))
            .unwrap()
            .positive(),
        1
    );
    assert_eq!(
        run(&sc, &test("r[] r2 y+4; r[] r3 r2"))
            .unwrap_err()
            .message(),
        "P0 loads from the address y+4, which is not a location"
    );
}

#[test]
fn a_load_from_a_fixed_number_only_loses_its_candidates_beside_a_computed_store() {
    let anything = model(ANYTHING);
    let run = |last: &str, store: &str| {
        let rows = format!("r[] r0 x | r[] r0 p; b[] r0 L | {store}; r[] r2 r1 |; {last} |; L: |;");
        run(
            &anything,
            &format!("LISA T {{ p=x }} P0 | P1; {rows} exists 0:r0=1"),
        )
    };
    let message = "P0 loads from the address 0, which is not a location";
    assert_eq!(run("", "w[] x 1").unwrap_err().message(), message);
    for last in ["", "w[] r2 1", "Again: b[] Again"] {
        let outcome = run(last, "w[] r0 1").unwrap();
        assert_eq!(
            (outcome.positive(), outcome.negative(), outcome.is_cut()),
            (1, 0, false)
        );
        assert_eq!(outcome.warnings()[0].message(), message);
        assert!(outcome.warnings()[0].position().is_some());
    }
    assert_eq!(
        run("w[] r1 1", "w[] r0 1").unwrap_err().message(),
        "P0 stores to the address 0, which is not a location"
    );
}

#[test]
fn an_undefined_operation_is_an_error_only_if_the_model_allows_it() {
    for (value, rest, executions) in [
        ("1", "", 1),
        ("1", "r[] r2 r1;", 0),
        ("0", "r[] r2 y+r1;", 1),
    ] {
        let test = format!("LISA T {{ p=x }} P0; w[] p {value}; r[] r0 p; and r1 r0 1; {rest}");
        assert_eq!(run(&model(SC), &test).unwrap().positive(), executions);
        assert_eq!(
            run(&model(ANYTHING), &test).unwrap_err().kind(),
            ErrorKind::Undefined,
            "{test}"
        );
    }
}

#[test]
fn absurd_sizes_meet_a_limit() {
    let model = model(ANYTHING);
    let forks = |count| {
        (0..count)
            .map(|fork| format!("r[] r0 x; b[] r0 L{fork}; L{fork}:"))
            .collect::<String>()
    };
    let threads = |count, cell: &str| {
        (0..count)
            .map(|thread| cell.replace('#', &format!("{thread}")))
            .collect::<Vec<_>>()
            .join("|")
            + ";"
    };
    let cases = [
        (
            format!(
                "P0; exists {}x=0{}",
                "(".repeat(100_000),
                ")".repeat(100_000)
            ),
            "nested over 200",
        ),
        (
            format!("P0; exists {}x=0", "~".repeat(100_000)),
            "nested over 200",
        ),
        (
            format!("P0; exists {}x=0", "x=0 => ".repeat(1000)),
            "nested over 200",
        ),
        (
            format!("P0; scopes: {}", "(a ".repeat(100_000)),
            "nested over 200",
        ),
        ("P0; L: b[] L;".to_owned(), "over 20000 instructions"),
        (
            format!("P0; {};", forks(40)),
            "instructions and events in all",
        ),
        (format!("P0; {}", "f[];".repeat(3000)), "over 2048 events"),
        (threads(300, "P#"), "over 256 threads"),
        (
            [
                threads(40, "P#"),
                threads(40, "r[] r0 x"),
                threads(40, "b[] r0 L"),
                threads(40, "L:"),
            ]
            .concat(),
            "paths",
        ),
    ];
    for (program, limit) in cases {
        let test = Test::parse(&format!("LISA T {{}} {program}"));
        let mut options = Options::new();
        options.unroll(u32::MAX).follow_values(false);
        let error = test
            .and_then(|test| Runner::new(&model, &options).run(&test))
            .unwrap_err();
        assert!(
            error.kind() == ErrorKind::Limit && error.message().contains(limit),
            "{limit}: {}",
            error.message()
        );
        assert!(
            error.to_string().len() < 1000,
            "a long line is quoted in part"
        );
    }
}

#[test]
fn a_variant_that_would_change_the_executions_is_refused() {
    let model = model(ANYTHING);
    let answer = |language: &str, variant: &str| {
        let (init, program) = match language {
            "C" => ("", "P0(int *x) { *x = 1; }"),
            "LISA" => ("", "P0; w[] x 1;"),
            "RISCV" => ("0:a1=x", "P0; lr.w a0,(a1);"),
            _ => ("0:X1=x", "P0; LDXR W0,[X1];"),
        };
        run(
            &model,
            &format!("{language} T\nVariant={variant}\n{{ {init} }}\n{program}"),
        )
    };
    let assert_refused = |language, variant| {
        let error = answer(language, variant).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        let named = format!("the variant `{variant}` ");
        assert!(error.to_string().contains(&named), "{error}");
    };
    for language in ["C", "LISA", "AArch64"] {
        for variant in ["deps", "oota", "optrfrmw"] {
            assert_refused(language, variant);
        }
        assert!(answer(language, "strict").is_ok());
    }
    for (language, variant, other) in [
        ("AArch64", "cu", "RISCV"),
        ("AArch64", "notweakpredicated", "C"),
        ("AArch64", "memtag", "RISCV"),
        ("AArch64", "ifetch", "RISCV"),
        ("C", "mixed", "AArch64"),
        ("LISA", "mixed", "RISCV"),
        ("RISCV", "x0", "AArch64"),
        ("LISA", "back", "AArch64"),
    ] {
        assert_refused(language, variant);
        assert!(answer(other, variant).is_ok());
    }
}

#[test]
fn deep_c_code_fits_the_stack_of_an_ordinary_thread() {
    let parse = |opening: &str, closing: &str, depth| {
        let (opening, closing) = (opening.repeat(depth), closing.repeat(depth));
        let text = format!("C deep\n{{}}\nP0(int *x) {{ {opening} r {closing}; }}\nexists (x=0)");
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        let parsed = thread.spawn(move || Test::parse(&text).map(drop)).unwrap();
        parsed.join().unwrap().map_err(|error| error.kind())
    };
    for (opening, closing) in [
        ("(", ")"),
        ("f(", ")"),
        ("if (r) ", ""),
        ("do ", "; while (r)"),
    ] {
        assert_eq!(parse(opening, closing, 95), Ok(()), "{opening}");
        assert_eq!(parse(opening, closing, 100_000), Err(ErrorKind::Limit));
    }
}

#[test]
fn deep_calls_and_blocks_run_on_the_stack_of_an_ordinary_thread() {
    let answer = |opening: &str, closing: &str, depth| {
        let (opening, closing) = (opening.repeat(depth), closing.repeat(depth));
        let text = format!(
            "C deep\n{{}}\nint a[2];\nint f(int n) {{ return n; }}\n\
             P0(void) {{ int r = {opening} 0 {closing}; }}"
        );
        let thread = std::thread::Builder::new().stack_size(2 << 20);
        let outcome = thread.spawn(move || run(&model(ANYTHING), &text).map(drop));
        outcome.unwrap().join().unwrap().map_err(|it| it.kind())
    };
    for (opening, closing) in [
        ("f(", ")"),
        ("0 + f(", ")"),
        ("a[", "]"),
        ("({ ", "; })"),
        ("(typeof(", "))0"),
        ("atomic_load(a + 0 * ", ")"),
        ("likely(", ")"),
    ] {
        // The deepest that is taken lies between these.
        let answers = [20, 39, 49, 65, 98, 197, 250].map(|depth| answer(opening, closing, depth));
        assert_eq!(answers[0], Ok(()), "{opening}");
        assert_eq!(answers[6], Err(ErrorKind::Limit), "{opening}");
    }
}

//! Tests that are built in code, printed, read again and run.

use cat_litmus::builder::{Place, Proposition, TestBuilder};
use cat_litmus::{ErrorKind, Observation, Quantifier, Test, Value};

cat_macros::cat!(Sc { include "cos.cat"  acyclic po | rf | co | fr });
cat_macros::cat!(Coherent { include "cos.cat"  acyclic po-loc | rf | co | fr });

/// A language, the registers that hold the two addresses, the one that is loaded, and a thread
/// that stores to `{own}` and loads `{other}`.
type Spelling = (
    &'static str,
    &'static [&'static str],
    &'static str,
    &'static [&'static str],
);

const STORE_BUFFERING: [Spelling; 9] = [
    ("LISA", &[], "r0", &["w[] {own} 1", "r[] r0 {other}"]),
    ("C", &[], "r0", &["*{own} = 1;", "int r0 = *{other};"]),
    (
        "C",
        &[],
        "r0",
        &[
            "atomic_store_explicit({own}, 1, memory_order_release);",
            "int r0 = atomic_load_explicit({other}, memory_order_acquire);",
        ],
    ),
    (
        "AArch64",
        &["X1", "X2"],
        "X0",
        &["MOV W3,#1", "STR W3,[X1]", "LDR W0,[X2]"],
    ),
    (
        "ARM",
        &["R1", "R2"],
        "R0",
        &["MOV R3,#1", "STR R3,[R1]", "LDR R0,[R2]"],
    ),
    (
        "PPC",
        &["r2", "r3"],
        "r1",
        &["li r4,1", "stw r4,0(r2)", "lwz r1,0(r3)"],
    ),
    (
        "RISCV",
        &["x6", "x7"],
        "x5",
        &["li x8,1", "sw x8,0(x6)", "lw x5,0(x7)"],
    ),
    ("X86", &[], "EAX", &["MOV [{own}],$1", "MOV EAX,[{other}]"]),
    (
        "X86_64",
        &[],
        "rax",
        &["movl $1,({own})", "movl ({other}),%eax"],
    ),
];

fn store_buffering((language, pointers, loaded, lines): Spelling) -> TestBuilder {
    let mut builder = TestBuilder::new(language, "SB");
    for (number, [own, other]) in [["x", "y"], ["y", "x"]].into_iter().enumerate() {
        for (&pointer, location) in pointers.iter().zip([own, other]) {
            builder.initial(Place::register(number, pointer), Value::address(location));
        }
        let thread = builder.thread();
        if language == "C" {
            thread.parameter(own, "int").parameter(other, "int");
        }
        for line in lines {
            thread.line(line.replace("{own}", own).replace("{other}", other));
        }
    }
    let misses = (0..2).map(|thread| Place::register(thread, loaded).equals(0));
    builder.condition(Quantifier::Exists, Proposition::All(misses.collect()));
    builder
}

#[test]
fn a_built_test_runs_as_its_text_does_in_every_language() {
    for spelling in STORE_BUFFERING {
        let built = store_buffering(spelling).build().unwrap();
        let read = Test::parse(&built.to_string()).unwrap();
        for test in [&built, &read] {
            assert_eq!((test.architecture(), test.name()), (spelling.0, "SB"));
            let (strong, weak) = (test.run(&Sc).unwrap(), test.run(&Coherent).unwrap());
            assert_eq!((strong.positive(), strong.negative()), (0, 3), "{test}");
            assert_eq!((weak.positive(), weak.negative()), (1, 3), "{test}");
            assert_eq!(weak.warnings(), [], "{test}");
        }
    }
}

#[test]
fn every_part_of_a_test_is_printed() {
    let (x, r) = (|| Place::location("x"), || Place::register(1, "r0"));
    let mut builder = TestBuilder::new("LISA", "parts");
    builder.description("All the parts").info("Unroll", "3");
    builder
        .initial(x(), 7)
        .declare(x(), "uint8_t")
        .initial(x(), 2);
    builder.initial(Place::location("p"), Value::address("x"));
    builder.thread().line("w[] x 1");
    builder.thread().line("Again:").line("r[] r0 x");
    builder.thread();
    builder.observe(Place::location("p")).filter(!r().equals(2));
    let either = r()
        .equals(1)
        .or(x().equals(-1))
        .or(Proposition::Any(vec![]));
    builder.condition(Quantifier::Forall, either.and(x().equals(1)));
    let text = r#"LISA parts
"All the parts"
Unroll=3
{ uint8_t x=2; p=x; }
P0      | P1       | P2 ;
w[] x 1 | Again:   |    ;
        | r[] r0 x |    ;
locations [p;]
filter (~(1:r0=2))
forall ((1:r0=1 \/ x=-1 \/ (false)) /\ x=1)
"#;
    let test = builder.build().unwrap();
    assert_eq!(test.to_string(), text);
    let outcome = test.run(&Sc).unwrap();
    assert_eq!(
        (outcome.observation(), outcome.positive()),
        (Observation::Always, 1)
    );
    let scoped = builder
        .scopes("(system (wg P0 P1) (wg P2))")
        .build()
        .unwrap();
    assert!(
        scoped
            .to_string()
            .contains(";\nscopes: (system (wg P0 P1) (wg P2))\nlocations")
    );
}

#[test]
fn a_c_thread_is_a_function() {
    let mut builder = TestBuilder::new("C", "pointer");
    builder.initial(Place::location("p"), Value::address("x"));
    let thread = builder.thread().parameter("p", "int").parameter("x", "int");
    thread.parameter("p", "int *").line("**p = 1;");
    let text = "C pointer\n{ p=x; }\nP0(int **p, int *x) {\n  **p = 1;\n}\n";
    assert_eq!(builder.build().unwrap().to_string(), text);
}

#[test]
fn a_part_that_would_be_read_as_another_is_refused() {
    type Change = fn(&mut TestBuilder);
    let changes: [(usize, Change, &str); 11] = [
        (
            0,
            |it| *it = TestBuilder::new("AArch65", "t"),
            "did you mean `AArch64`",
        ),
        (
            0,
            |it| *it = TestBuilder::new("C", "two words"),
            "a test's name cannot hold",
        ),
        (
            0,
            |it| _ = it.description("a \"b\""),
            "a description cannot hold",
        ),
        (0, |it| _ = it.info("A", "1\n{"), "cannot hold \"\\n\""),
        (
            0,
            |it| _ = it.observe(Place::location("x; y")),
            "is not a name",
        ),
        (
            0,
            |it| _ = it.initial(Place::location("x"), Value::Unknown(1)),
            "not a number",
        ),
        (
            0,
            |it| _ = it.thread().line("w[] x 1 | w[] y 1"),
            "cannot hold \"|\"",
        ),
        (
            0,
            |it| _ = it.thread().line("w[] x 1 // one"),
            "cannot hold \"//\"",
        ),
        (
            0,
            |it| _ = it.thread().parameter("x", "int"),
            "P2 has a parameter",
        ),
        (
            0,
            |it| _ = it.observe(Place::register(2, "r0")),
            "no thread P2",
        ),
        (1, |it| _ = it.thread().line("} P3() {"), "start another"),
    ];
    for (language, change, words) in changes {
        let mut builder = store_buffering(STORE_BUFFERING[language]);
        change(&mut builder);
        let error = builder.build().unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.kind(), ErrorKind::Invalid);
    }
}

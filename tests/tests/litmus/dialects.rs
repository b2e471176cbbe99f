//! Where the two versions of herd7 differ. Each answer is that version's own, unless a test says
//! otherwise.

use cat_litmus::Outcome;
use catc::{Config, Dialect, LoadedModel};
use catc_tests::Folder;

use crate::{ANYTHING, SC, model_in, run, states, warnings};

const BOTH: [Dialect; 2] = [Dialect::Herd7_58, Dialect::Herd7Master];

const RESERVES: &str = "AArch64 T { 0:X0=x; 0:X5=y } P0;
    LDR W1,[X5]; LDXR W2,[X0]; STXR W3,W1,[X0]; filter 0:X3=0";

/// Which of some expressions have members, in each dialect.
fn members(test: &str, expressions: &[&str]) -> [String; 2] {
    let flags =
        (expressions.iter().zip('a'..)).map(|(it, name)| format!("flag ~empty {it} as {name}\n"));
    let text = format!("catdep\n{}{SC}", flags.collect::<String>());
    BOTH.map(|dialect| {
        let model = model_in(dialect, &format!("\"Members\"\n{text}"));
        run(&model, test).unwrap().flags().concat()
    })
}

#[test]
fn exclusives_are_in_x_only_under_the_older_version() {
    let sets = ["X", "EX", "rmw"];
    for test in [
        RESERVES,
        "RISCV T { 0:a0=x } P0; lr.w a1,(a0); sc.w a2,a1,(a0);",
        "PPC T { 0:r2=x } P0; lwarx r1,r0,r2; stwcx. r1,r0,r2;",
        "ARM T { 0:R2=x } P0; LDREX R1,[R2]; STREX R3,R1,[R2];",
    ] {
        assert_eq!(members(test, &sets), ["abc", "bc"], "{test}");
    }
    let swaps = "AArch64 T { 0:X0=x } P0; SWP W1,W2,[X0];";
    assert_eq!(members(swaps, &sets), ["ac", "ac"]);
    let orders = "ARM T { 0:R2=x } P0; LDA R1,[R2]; STL R1,[R2];";
    assert_eq!(members(orders, &sets), ["ac", ""]);
}

#[test]
fn a_write_depends_only_through_addr_and_data_on_master() {
    let kinds = ["[R]; addr; [W]", "[R]; data; [W]"];
    for (test, expected) in [
        ("X86 T {} P0; MOV EAX,[x]; MOV [y],EAX;", ["a", ""]),
        (
            "X86 T { 0:ESI=y } P0; MOV EAX,[x]; MOV [ESI],EAX;",
            ["a", "b"],
        ),
        ("X86_64 T {} P0; movl (x),%eax; movl %eax,(y);", ["b", ""]),
        ("AArch64 T { 0:X0=x } P0; LDADD W1,W2,[X0];", ["ab", "b"]),
        ("LISA T {} P0; r[] r1 y; rmw[] r0 r1 x;", ["a", ""]),
        ("LISA T { y=x } P0; r[] r1 y; w[] r1 1;", ["a", "a"]),
    ] {
        assert_eq!(members(test, &kinds), expected, "{test}");
    }
}

/// Master loses the first, and adds the second.
#[test]
fn dependencies_of_stores_follow_the_architecture_in_both() {
    let into_exclusive = ["[DATA]; iico_data; [W & EX]"];
    assert_eq!(members(RESERVES, &into_exclusive), ["a", "a"]);
    let post_indexed = "AArch64 T { 0:X0=x } P0; STR W1,[X0],#0;";
    let into_base = ["[DATA]; iico_data; [Wreg]", "[ADDR]; iico_data; [Wreg]"];
    assert_eq!(members(post_indexed, &into_base), ["b", "b"]);
}

#[test]
fn a_failed_compare_and_swap_has_three_executions_or_two() {
    let test = "AArch64 T { x=1; 0:X0=x } P0; CAS W1,W2,[X0]; exists 0:X1=1";
    let count = |dialect| run(&model_in(dialect, SC), test).unwrap().positive();
    assert_eq!(BOTH.map(count), [3, 2]);
}

/// 7.58 loses the store.
#[test]
fn a_failed_pair_swap_cannot_erase_a_store() {
    let test = "AArch64 T { uint64_t x[2]; 0:X4=x; 1:X4=x; 0:X0=9; 1:X0=1 } P0 | P1;
        CASP X0,X1,X2,X3,[X4] | STR X0,[X4]; exists x[0]=0";
    for dialect in BOTH {
        let model = model_in(dialect, &format!("{SC} empty rmw & (fre; coe)"));
        assert_eq!(states(&run(&model, test)), "x[0]=1;");
    }
}

#[test]
fn each_version_takes_its_own_tests() {
    let mixed = "an access of 8 bytes to x, where 4 are declared, needs mixed-size accesses, \
                 which the variant `mixed` turns on";
    for (test, expected) in [
        (
            "AArch64 T { int a[5]={1,2,3,4,5}; 0:X1=a[4] } P0; LDR W0,[X1]; exists 0:X0=5",
            ["0:X0=2;", "0:X0=5;"],
        ),
        (
            "LISA T { int a[5]={1,2,3,4,5}; p=a[4] } P0; r[] r1 p; r[] r0 r1; exists 0:r0=5",
            ["0:r0=2;", "0:r0=5;"],
        ),
        (
            "X86 T {} P0; MOV [x],$1; exists y=0",
            ["[y]=0;", "the program has no location `y`"],
        ),
        ("X86 T {} P0; MOV [x],$1; locations [y]", ["[y]=0;"; 2]),
        (
            "AArch64 T { 0:X1=x } P0; LDR X0,[X1]; exists 0:X0=0",
            ["0:X0=0;", mixed],
        ),
        (
            "AArch64 T { 0:X1=x; x=y } P0; LDR X0,[X1]; exists 0:X0=y",
            ["0:X0=y;"; 2],
        ),
        (
            "AArch64 T { 0:X1=64 } P0; STR W0,[X1]; exists 0:X1=64",
            [
                "P0 stores to the address 64, which is not a location",
                "0:X1=64;",
            ],
        ),
    ] {
        let found = BOTH.map(|dialect| states(&run(&model_in(dialect, SC), test)));
        assert_eq!(found, expected, "{test}");
    }
}

#[test]
fn cycles_of_copies_are_settled_as_each_version_does() {
    for (test, expected) in [
        (
            "RISCV T { 0:a0=x } P0; lw a1,0(a0); sw a1,0(a0); exists 0:a1=0",
            ["0:x11=S1; | 0:x11=0;", "0:x11=0;"],
        ),
        (
            "LISA T {} P0; r[] r0 x; w[] x r0; filter 0:r0=7 exists x=7",
            ["", "[x]=7;"],
        ),
        (
            "LISA T {} P0; r[] r0 x; w[] x r0; filter x=7 exists x=7",
            ["", ""],
        ),
    ] {
        let found = BOTH.map(|dialect| states(&run(&model_in(dialect, ANYTHING), test)));
        assert_eq!(found, expected, "{test}");
    }
}

#[test]
fn what_master_does_in_silence_gets_a_warning() {
    let model = model_in(Dialect::Herd7Master, SC);
    for (test, warning) in [
        (
            "AArch64 T { 0:X1=64 } P0; STR W0,[X1];",
            "this stores to no location, but to the address 64",
        ),
        (
            "C T {} P0(mtx_t *m) { lock(m); }",
            "as on herd7's master branch, this lock is in `LF` and not in `LS`",
        ),
    ] {
        assert_eq!(warnings(&run(&model, test).unwrap()), [warning]);
    }
}

/// A model of atomicity, over a library that defines `rmw` so.
fn over_library(rmw: &str) -> LoadedModel {
    let library = format!(
        "let co0 = loc & (IW * (W \\ IW) | (W \\ FW) * FW)
         let inside = [R & X]; same-instance & loc \\ id; [W & X]
         let reserved = try [R & EX]; po & loc; [W & EX] with 0
         let rmw = {rmw}"
    );
    let model = "with co from linearisations(W, co0)
        let fr = rf^-1; co
        acyclic po | rf | co | fr
        empty rmw & (fr; co)";
    let folder = Folder::with(&[("stdlib.cat", &library), ("model.cat", model)]);
    let model = (Config::new().include_dir(folder.path(""))).load(folder.path("model.cat"));
    model.unwrap()
}

#[test]
fn a_library_that_builds_rmw_keeps_atomics_atomic_or_gets_a_warning() {
    let increments = "C T {}
        P0(int *x) { __atomic_op{once}(x, +, 1); } P1(int *x) { __atomic_op{once}(x, +, 1); }
        exists x=1";
    let reserves = "RISCV T { 0:a0=x; 1:a0=x } P0 | P1; lr.w a1,(a0) | lr.w a1,(a0);
        addi a1,a1,1 | addi a1,a1,1; sc.w a2,a1,(a0) | sc.w a2,a1,(a0);
        filter 0:a2=0 /\\ 1:a2=0 exists x=1";
    let is_warned = |outcome: &Outcome| {
        assert!(outcome.flags().is_empty());
        let lacks = |text: &&str| text.contains("lacks the read and write of an atomic");
        warnings(outcome).iter().any(lacks)
    };
    for (rmw, broken) in [
        ("inside | reserved", [false, false]),
        ("inside", [false, true]),
        ("reserved", [true, false]),
    ] {
        let outcomes = [increments, reserves].map(|test| run(&over_library(rmw), test).unwrap());
        assert_eq!(outcomes.each_ref().map(Outcome::condition_holds), broken);
        assert_eq!(outcomes.each_ref().map(is_warned), broken, "{rmw}");
    }
}

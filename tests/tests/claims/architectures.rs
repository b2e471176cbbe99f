//! The rules that set each architecture's model apart, and what each refuses.

use cat_litmus::Observation::{self, Never, Sometimes};
use cat_litmus::{ErrorKind, Test};

use crate::{bundled, run};

/// A test from its threads, each with its instructions parted by `/`.
fn test(language: &str, init: &str, threads: &[&str], condition: &str) -> String {
    let columns: Vec<Vec<&str>> = threads
        .iter()
        .map(|code| code.split('/').collect())
        .collect();
    let names: Vec<String> = (0..threads.len())
        .map(|thread| format!("P{thread}"))
        .collect();
    let mut rows = vec![names.join("|")];
    for row in 0..columns.iter().map(Vec::len).max().unwrap() {
        let cells: Vec<&str> = columns
            .iter()
            .map(|column| *column.get(row).unwrap_or(&""))
            .collect();
        rows.push(cells.join("|"));
    }
    format!(
        "{language} t\n{{ {init} }}\n{};\nexists ({condition})",
        rows.join(";\n")
    )
}

/// Checks each piece of code, put into `program`, against its verdict.
fn check(model: &str, program: impl Fn(&str) -> String, cases: &[(&str, Observation)]) {
    let model = bundled(model);
    for (code, expected) in cases {
        assert_eq!(
            run(&model, &program(code)).observation(),
            *expected,
            "{code}"
        );
    }
}

#[test]
fn only_mfence_and_locked_instructions_drain_an_x86_buffer() {
    let store_buffering = |between: &str| {
        let first = format!("movl $1,(x)/{between}/movl (y),%eax");
        let threads = [&first[..], "movl $1,(y)/mfence/movl (x),%eax"];
        test("X86_64", "", &threads, r"0:rax=0 /\ 1:rax=0")
    };
    let cases = [
        ("", Sometimes),
        ("sfence", Sometimes),
        ("lfence", Sometimes),
        ("incl (z)", Sometimes),
        ("mfence", Never),
        ("xchgl %ebx,(z)", Never),
    ];
    check("x86tso", store_buffering, &cases);
    check("tso", store_buffering, &cases);
}

#[test]
fn an_exchange_reads_before_it_writes() {
    // Reading 2 with 2 final would put the exchange's write before the write that it read.
    let program = |exchange: &str| {
        test(
            "X86",
            "0:EAX=1;",
            &[exchange, "MOV [x],$2"],
            r"0:EAX=2 /\ x=2",
        )
    };
    for model in ["sc", "tso", "x86tso"] {
        check(model, program, &[("XCHG [x],EAX", Never)]);
    }
}

const AARCH64_INIT: &str = "0:X1=x; 0:X2=y; 0:X9=1; 1:X1=x; 1:X2=y; 1:X8=z; 1:X9=1;";

#[test]
fn what_orders_two_aarch64_reads() {
    let message_passing = |reader: &str| {
        let threads = ["STR W9,[X1]/STLR W9,[X2]", reader];
        test("AArch64", AARCH64_INIT, &threads, r"1:X0=1 /\ 1:X3=0")
    };
    let cases = [
        ("LDR W0,[X2]/LDR W3,[X1]", Sometimes),
        ("LDAPR W0,[X2]/LDR W3,[X1]", Never),
        ("LDR W0,[X2]/DMB LD/LDR W3,[X1]", Never),
        ("LDR W0,[X2]/DMB ST/LDR W3,[X1]", Sometimes),
        ("LDR W0,[X2]/DMB NSH/LDR W3,[X1]", Sometimes),
        ("LDR W0,[X2]/EOR W4,W0,W0/LDR W3,[X1,W4,SXTW]", Never),
        ("LDR W0,[X2]/CBNZ W0,L/L:/LDR W3,[X1]", Sometimes),
        ("LDR W0,[X2]/CBNZ W0,L/L: ISB/LDR W3,[X1]", Never),
        (
            "LDR W0,[X2]/CMP W0,#1/CSEL W4,W5,W6,EQ/LDR W3,[X1,W4,SXTW]",
            Sometimes,
        ),
        (
            "LDR W0,[X2]/STR W0,[X8]/LDR W5,[X8]/EOR W4,W5,W5/LDR W3,[X1,W4,SXTW]",
            Never,
        ),
    ];
    check("aarch64", message_passing, &cases);
}

#[test]
fn the_halves_of_an_aarch64_exclusive_pair_are_seen_together() {
    let torn_read = |writer: &str| {
        let threads = [writer, "LDAR W0,[X1]/LDR W3,[X1,#4]"];
        let init = "int x[2]; 0:X1=x; 0:X9=1; 1:X1=x;";
        test("AArch64", init, &threads, r"1:X0=1 /\ 1:X3=0")
    };
    let cases = [
        ("STP W9,W9,[X1]", Sometimes),
        ("LDXP W2,W3,[X1]/STXP W4,W9,W9,[X1]", Never),
    ];
    check("aarch64", torn_read, &cases);
}

#[test]
fn a_pick_orders_an_aarch64_write() {
    let load_buffering = |between: &str| {
        let second = format!("LDR W0,[X2]/CMP W0,#1/{between}/STR W4,[X1]");
        let threads = ["LDAR W0,[X1]/STR W9,[X2]", &second];
        test("AArch64", AARCH64_INIT, &threads, r"0:X0=1 /\ 1:X0=1")
    };
    check(
        "aarch64",
        load_buffering,
        &[("MOV W4,W9", Sometimes), ("CSEL W4,W9,W9,EQ", Never)],
    );
}

#[test]
fn a_pick_orders_the_aarch64_writes_that_wait_for_a_picked_read() {
    let load_buffering = |load: &str| {
        let second = format!(
            "LDR W0,[X2]/CMP W0,#1/CSEL W4,W9,W9,EQ/STR W4,[X8]/{load} W5,[X8]/STR W9,[X1]"
        );
        let threads = ["LDAR W0,[X1]/STR W9,[X2]", &second];
        test("AArch64", AARCH64_INIT, &threads, r"0:X0=1 /\ 1:X0=1")
    };
    check(
        "aarch64",
        load_buffering,
        &[("LDR", Sometimes), ("LDAR", Never)],
    );
}

#[test]
fn what_orders_a_riscv_write_and_read() {
    let store_buffering = |first: &str| {
        let init = "0:x5=1; 0:x6=x; 0:x7=y; 1:x5=1; 1:x6=x; 1:x7=y;";
        let threads = [first, "sw x5,0(x7)/fence rw,rw/lw x8,0(x6)"];
        test("RISCV", init, &threads, r"0:x8=0 /\ 1:x8=0")
    };
    let cases = [
        ("sw x5,0(x6)/fence w,r/lw x8,0(x7)", Never),
        ("sw x5,0(x6)/fence.tso/lw x8,0(x7)", Sometimes),
        ("sw.rl x5,0(x6)/lw.aq x8,0(x7)", Sometimes),
        ("amoswap.w.rl x0,x5,(x6)/lr.w.aq x8,0(x7)", Never),
    ];
    check("riscv", store_buffering, &cases);
}

#[test]
fn only_sync_makes_power_readers_agree() {
    let independent_reads = |fence: &str| {
        let init = "0:r1=1; 0:r2=x; 1:r1=1; 1:r2=y; 2:r2=x; 2:r3=y; 3:r2=y; 3:r3=x;";
        let reader = format!("lwz r4,0(r2)/{fence}/lwz r5,0(r3)");
        let threads = ["stw r1,0(r2)", "stw r1,0(r2)", &reader, &reader];
        test(
            "PPC",
            init,
            &threads,
            r"2:r4=1 /\ 2:r5=0 /\ 3:r4=1 /\ 3:r5=0",
        )
    };
    check(
        "ppc",
        independent_reads,
        &[("lwsync", Sometimes), ("sync", Never)],
    );
}

#[test]
fn a_model_refuses_what_it_does_not_cover() {
    let one = |language, init, code| test(language, init, &[code], "x=1");
    let c = |code| format!("C t\n{{ }}\nP0(atomic_int *x) {{ {code}; }}\nexists (x=1)");
    for (model, text, reason) in [
        (
            "arm",
            one("ARM", "0:R1=x;", "LDA R0,[R1]"),
            "acquire-and-release",
        ),
        (
            "arm",
            one("ARM", "0:R1=x;", "STL R0,[R1]"),
            "acquire-and-release",
        ),
        ("arm", one("ARM", "", "DMB ISHST"), "barrier-option"),
        (
            "x86tso",
            one("X86_64", "", "movnti %eax,(x)"),
            "only-write-back",
        ),
        ("x86tso", one("LISA", "", "w[] x 1"), "only-x86"),
        (
            "rc11",
            c("int r = atomic_load_explicit(x, memory_order_consume)"),
            "consume",
        ),
        ("rc11", c("lock(x)"), "locks"),
        ("sc", c("lock(x)"), "locks"),
    ] {
        let error = Test::parse(&text)
            .unwrap()
            .run(&bundled(model))
            .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Model, "{error}");
        assert!(error.message().contains(reason), "{error}");
    }
}

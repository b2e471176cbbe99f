//! `catc advise`, and the ordering that `catc explain` finds missing.

use std::fs;

use catc_tests::{Folder, sample};
use serde_json::Value;
use snapbox::{IntoData, assert_data_eq, str};

/// A small model in the kernel's style. No tool knows the name of its last macro.
const MACROS: &str = "
    READ_ONCE(X) __load{once}(X)
    WRITE_ONCE(X,V) { __store{once}(X,V); }
    smp_load_acquire(X) __load{acquire}(*X)
    smp_store_release(X,V) { __store{release}(*X,V); }
    xchg_relaxed(X,V) __xchg{once}(X,V)
    xchg_acquire(X,V) __xchg{acquire}(X,V)
    xchg(X,V) __xchg{mb}(X,V)
    smp_mb() { __fence{mb}; }
    smp_rmb() { __fence{rmb}; }
    smp_wmb() { __fence{wmb}; }
    drain_stores() { __fence{drain}; }";

const MODEL: &str = r#""Kernel-like"
    include "cos.cat"
    enum tags = 'once || 'acquire || 'release || 'mb || 'rmb || 'wmb || 'drain
    instructions R[tags]
    instructions W[tags]
    instructions F[tags]
    let order = [Acquire]; po | po; [Release] | fencerel(Mb) | [W]; fencerel(Drain); [R]
      | [R]; fencerel(Rmb); [R] | [W]; fencerel(Wmb); [W]
    acyclic po-loc | rf | co | fr as coherence
    acyclic order | rfe | coe | fre as order
    let Marked = Once | Acquire | Release
    let hb = (order | [Marked]; rfe; [Marked])+
    let conflict = loc & ext & (W * M | M * W) \ (IW * M | M * IW | Marked * Marked)
    flag ~empty conflict \ (hb | hb^-1) as data-race"#;

const MESSAGE_PASSING: &str = r"C MP
{}
P0(int *x, int *y)
{
  WRITE_ONCE(*x, 1);
  WRITE_ONCE(*y, 1);
}
P1(int *x, int *y)
{
  int r0 = READ_ONCE(*y);
  int r1 = READ_ONCE(*x);
}
exists (1:r0=1 /\ 1:r1=0)
";

const RACE: &str = "C race
{}
P0(int *x, int *y)
{
  *x = 1;
  smp_wmb();
  WRITE_ONCE(*y, 1);
}
P1(int *x, int *y)
{
  int r = 1;
  if (READ_ONCE(*y))
    r = *x;
}
";

const ARM_MESSAGE_PASSING: &str = r"AArch64 MP
{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }
 P0           | P1                ;
 MOV W0,#1    | L0: LDR W0,[X1]   ;
 STR W0,[X1]  | CBZ W0,L0         ;
 STR W0,[X3]  | L1: LDR W2,[X3]   ; (* the data *)
exists (1:X2=0)
";

fn folder(test: &str) -> Folder {
    Folder::with(&[
        ("t.litmus", test),
        ("k.def", MACROS),
        ("k.cat", MODEL),
        ("k.cfg", "macros k.def\nmodel k.cat\n"),
    ])
}

/// What a command prints on both streams, and its status.
fn run(folder: &Folder, arguments: &str) -> String {
    let output = folder.catc(arguments).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    format!("{printed}[exit {}]", output.status.code().unwrap())
}

fn advise(arguments: &str, test: &str) -> String {
    run(&folder(test), &format!("advise -j1 {arguments} t.litmus"))
}

/// The advice without its patches.
fn summary(arguments: &str, test: &str) -> String {
    let (printed, mut is_patch) = (advise(arguments, test), false);
    let lines = printed.lines().filter(|line| {
        is_patch =
            line.starts_with("--- ") || is_patch && line.starts_with(['+', '-', '@', ' ', '\\']);
        !is_patch && !line.is_empty()
    });
    Vec::from_iter(lines).join("\n")
}

fn json(folder: &Folder, arguments: &str) -> Value {
    let output = folder
        .catc(&format!("advise --json {arguments} t.litmus"))
        .output();
    serde_json::from_slice(&output.unwrap().stdout).unwrap()
}

fn read_sample(name: &str) -> String {
    fs::read_to_string(sample(&format!("{name}.litmus"))).unwrap()
}

/// A ring of threads, each of which writes one location and misses the next one's write.
fn ring(threads: usize) -> String {
    let thread = |own| {
        let next = (own + 1) % threads;
        format!(
            "P{own}(int *x{own}, int *x{next}) {{\n  WRITE_ONCE(*x{own}, 1);\n  int r = READ_ONCE(*x{next});\n}}\n"
        )
    };
    let misses = Vec::from_iter((0..threads).map(|own| format!("{own}:r=0")));
    let program = String::from_iter((0..threads).map(thread));
    format!("C ring\n{{}}\n{program}exists ({})\n", misses.join(" /\\ "))
}

#[test]
fn message_passing_has_four_fixes_and_none_is_a_full_fence() {
    assert_data_eq!(
        summary("k.cfg", MESSAGE_PASSING),
        str![[r#"
Test MP: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 4
  P0, line 6: change `WRITE_ONCE(*y, 1)` to `smp_store_release(y, 1)`
  P1, line 10: change `READ_ONCE(*y)` to `smp_load_acquire(y)`
Fix 2 costs 5
  P0, line 6: add `smp_wmb()` before `WRITE_ONCE(*y, 1)`
  P1, line 10: change `READ_ONCE(*y)` to `smp_load_acquire(y)`
Fix 3 costs 5
  P0, line 6: change `WRITE_ONCE(*y, 1)` to `smp_store_release(y, 1)`
  P1, line 11: add `smp_rmb()` before `READ_ONCE(*x)`
Fix 4 costs 6
  P0, line 6: add `smp_wmb()` before `WRITE_ONCE(*y, 1)`
  P1, line 11: add `smp_rmb()` before `READ_ONCE(*x)`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_race_is_fixed_by_order_or_by_marking() {
    assert_data_eq!(
        advise("k.cfg", RACE),
        str![[r#"
Test race: it has a race.
The minimal fixes, cheapest first:

Fix 1 costs 2
  P1, line 12: change `READ_ONCE(*y)` to `smp_load_acquire(y)`
--- t.litmus
+++ t.litmus
@@ -11,3 +11,3 @@
   int r = 1;
-  if (READ_ONCE(*y))
+  if (smp_load_acquire(y))
     r = *x;

Fix 2 costs 2
  P0, line 5: change `*x = 1` to `WRITE_ONCE(*x, 1)`
  P1, line 13: change `*x` to `READ_ONCE(*x)`
--- t.litmus
+++ t.litmus
@@ -4,3 +4,3 @@
 {
-  *x = 1;
+  WRITE_ONCE(*x, 1);
   smp_wmb();
@@ -12,3 +12,3 @@
   if (READ_ONCE(*y))
-    r = *x;
+    r = READ_ONCE(*x);
 }

Fix 3 costs 3
  P1, line 13: add `smp_rmb()` before `*x`
--- t.litmus
+++ t.litmus
@@ -11,4 +11,6 @@
   int r = 1;
-  if (READ_ONCE(*y))
-    r = *x;
+  if (READ_ONCE(*y)) {
+    smp_rmb();
+    r = *x;
+  }
 }
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_fence_stays_under_its_condition() {
    let folder = folder(&RACE.replace("r = *x;", "// Both or neither.\n    r = 2, r = *x;"));
    let patch = json(&folder, "k.cfg")["fixes"][2]["patch"].take();
    assert_data_eq!(
        patch.as_str().unwrap(),
        str![[r#"
--- t.litmus
+++ t.litmus
@@ -13,3 +13,4 @@
     // Both or neither.
-    r = 2, r = *x;
+    { smp_rmb();
+    r = 2, r = *x; }
 }

"#]]
        .raw()
    );
}

#[test]
fn a_barrier_of_the_macro_file_is_offered() {
    assert_data_eq!(
        summary("k.cfg", &ring(2)),
        str![[r#"
Test ring: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 14
  P0, line 5: add `drain_stores()` before `READ_ONCE(*x1)`
  P1, line 9: add `drain_stores()` before `READ_ONCE(*x0)`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_weak_fence_is_replaced_and_an_exchange_renamed() {
    let test = MESSAGE_PASSING
        .replace("READ_ONCE(*y)", "xchg_relaxed(y, 2)")
        .replace("  WRITE_ONCE(*y", "  smp_wmb();\n  WRITE_ONCE(*y");
    assert_data_eq!(
        summary("k.cfg", &test),
        str![[r#"
Test MP: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 2
  P1, line 11: change `xchg_relaxed(y, 2)` to `xchg_acquire(y, 2)`
Fix 2 costs 3
  P1, line 12: add `smp_rmb()` before `READ_ONCE(*x)`
[exit 0]
"#]]
        .raw()
    );
    let test = "RISCV SB { 0:x6=x; 0:x7=y; 1:x6=y; 1:x7=x; 0:x5=1; 1:x5=1; }
        P0          | P1          ;
        sw x5,0(x6) | sw x5,0(x6) ;
        fence w,w   | fence rw,rw ;
        lw x8,0(x7) | lw x8,0(x7) ;
        exists (0:x8=0 /\\ 1:x8=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test SB: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 1
  P0, line 4: change `fence w,w` to `fence w,rw`
Fix 2 costs 3
  P0, line 3: change `sw x5,0(x6)` to `sw.aq.rl x5,0(x6)`
Fix 3 costs 3
  P0, line 5: change `lw x8,0(x7)` to `lw.aq.rl x8,0(x7)`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_right_test_is_weakened() {
    let test = MESSAGE_PASSING
        .replace("WRITE_ONCE(*y, 1)", "smp_mb();\n  smp_store_release(y, 1)")
        .replace("  int r1", "  smp_mb();\n  int r1");
    assert_data_eq!(
        advise("k.cfg", &test),
        str![[r#"
Test MP: it has no bug.
It stays right with any one of these:

Weakening 1 saves 8
  P0, line 6: remove `smp_mb()`
--- t.litmus
+++ t.litmus
@@ -5,3 +5,2 @@
   WRITE_ONCE(*x, 1);
-  smp_mb();
   smp_store_release(y, 1);

Weakening 2 saves 5
  P1, line 12: change `smp_mb()` to `smp_rmb()`
--- t.litmus
+++ t.litmus
@@ -11,3 +11,3 @@
   int r0 = READ_ONCE(*y);
-  smp_mb();
+  smp_rmb();
   int r1 = READ_ONCE(*x);

Weakening 3 saves 2
  P0, line 7: change `smp_store_release(y, 1)` to `WRITE_ONCE(*y, 1)`
--- t.litmus
+++ t.litmus
@@ -6,3 +6,3 @@
   smp_mb();
-  smp_store_release(y, 1);
+  WRITE_ONCE(*y, 1);
 }

1 and 2 can be made at once.
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn no_ordering_forbids_what_interleaving_allows() {
    let folder = folder(&MESSAGE_PASSING.replace("r1=0", "r1=1"));
    assert_data_eq!(
        run(&folder, "advise k.cfg t.litmus -o fixed"),
        str![[r#"
Test MP: its outcome can happen.
No ordering can help: even with the strongest, its outcome can happen.
note: there is no fix to write to `fixed`
[exit 1]
"#]]
        .raw()
    );
    assert!(!folder.path("fixed").exists());
    let test = format!("{RACE}exists (1:r=1)\n");
    assert_data_eq!(
        summary("k.cfg --fixes 1", &test),
        str![[r#"
Test race: its outcome can happen.
No ordering can help: even with the strongest, its outcome can happen.
If that outcome is harmless, remove the condition. Then it has a race, which can be fixed.
The minimal fixes, cheapest first:
Fix 1 costs 2
  P1, line 12: change `READ_ONCE(*y)` to `smp_load_acquire(y)`
There are more, and none is cheaper; `--fixes N` lists N.
[exit 1]
"#]]
        .raw()
    );
}

#[test]
fn c11_orders_are_raised_and_plain_accesses_made_atomic() {
    let test = "C publish
{}
P0(int *x, atomic_int *y) { *x = 1; atomic_store(y, 1); }
P1(int *x, atomic_int *y) {
  int zero = 0, r = 0;
  if (!atomic_compare_exchange_strong_explicit(y, &zero, 2, memory_order_relaxed, memory_order_relaxed))
    r = *x;
}
";
    let folder = folder(test);
    assert_data_eq!(summary("rc11", test), str![[r#"
Test publish: it has a race.
The minimal fixes, cheapest first:
Fix 1 costs 2
  P0, line 3: change `*x = 1` to `atomic_store_explicit(x, 1, memory_order_relaxed)`
  P1, line 7: change `*x` to `atomic_load_explicit(x, memory_order_relaxed)`
Fix 2 costs 3
  P1, line 6: change `atomic_compare_exchange_strong_explicit(y, &zero, 2, memory_order_relaxed, memory_order_relaxed)` to `atomic_compare_exchange_strong_explicit(y, &zero, 2, memory_order_acquire, memory_order_acquire)`
Fix 3 costs 4
  P1, line 7: add `atomic_thread_fence(memory_order_acquire)` before `*x`
[exit 0]
"#]].raw());
    folder
        .catc("advise rc11 t.litmus -o fixed")
        .assert()
        .success();
    assert_data_eq!(folder.read("fixed"), str![[r#"
C publish
{}
P0(atomic_int *x, atomic_int *y) { atomic_store_explicit(x, 1, memory_order_relaxed); atomic_store(y, 1); }
P1(atomic_int *x, atomic_int *y) {
  int zero = 0, r = 0;
  if (!atomic_compare_exchange_strong_explicit(y, &zero, 2, memory_order_relaxed, memory_order_relaxed))
    r = atomic_load_explicit(x, memory_order_relaxed);
}

"#]].raw());
    assert_data_eq!(
        summary("rc11", &read_sample("c/publish")),
        str![[r#"
Test publish: it has no bug.
It stays right with any one of these:
Weakening 1 saves 2
  P1, line 10: change `atomic_load(flag)` to `atomic_load_explicit(flag, memory_order_acquire)`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_program_with_waits_is_fixed_inside_its_functions() {
    let test = read_sample("algorithms/seqlock-weak");
    assert_data_eq!(summary("rc11 --fixes 2", &test), str![[r#"
Test seqlock-weak: an assertion can fail.
The minimal fixes, cheapest first:
Fix 1 costs 4
  look, line 30: add `atomic_thread_fence(memory_order_acquire)` before `atomic_load_explicit(&clock.sequence, memory_order_relaxed)`
Fix 2 costs 4
  look, line 29: change `atomic_load_explicit(&clock.hours, memory_order_relaxed)` to `atomic_load_explicit(&clock.hours, memory_order_acquire)`
  look, line 30: change `atomic_load_explicit(&clock.minutes, memory_order_relaxed)` to `atomic_load_explicit(&clock.minutes, memory_order_acquire)`
There are more, and none is cheaper; `--fixes N` lists N.
[exit 0]
"#]].raw());
}

#[test]
fn columns_stay_whole_and_labels_stay_first() {
    assert_data_eq!(
        advise("--fixes 4", ARM_MESSAGE_PASSING),
        str![[r#"
Test MP: its outcome can happen.
The minimal fixes, cheapest first:

Fix 1 costs 3
  P0, line 6: change `STR W0,[X3]` to `STLR W0,[X3]`
  P1, line 4: change `LDR W0,[X1]` to `LDAPR W0,[X1]`
--- t.litmus
+++ t.litmus
@@ -3,5 +3,5 @@
  P0           | P1                ;
- MOV W0,#1    | L0: LDR W0,[X1]   ;
+ MOV W0,#1    | L0: LDAPR W0,[X1] ;
  STR W0,[X1]  | CBZ W0,L0         ;
- STR W0,[X3]  | L1: LDR W2,[X3]   ; (* the data *)
+ STLR W0,[X3] | L1: LDR W2,[X3]   ; (* the data *)
 exists (1:X2=0)

Fix 2 costs 5
  P0, line 6: add `DMB ST` before `STR W0,[X3]`
  P1, line 4: change `LDR W0,[X1]` to `LDAPR W0,[X1]`
--- t.litmus
+++ t.litmus
@@ -3,4 +3,5 @@
  P0           | P1                ;
- MOV W0,#1    | L0: LDR W0,[X1]   ;
+ MOV W0,#1    | L0: LDAPR W0,[X1] ;
  STR W0,[X1]  | CBZ W0,L0         ;
+ DMB ST       |                   ;
  STR W0,[X3]  | L1: LDR W2,[X3]   ; (* the data *)

Fix 3 costs 5
  P0, line 6: change `STR W0,[X3]` to `STLR W0,[X3]`
  P1, line 6: add `ISB` before `LDR W2,[X3]`
--- t.litmus
+++ t.litmus
@@ -5,3 +5,4 @@
  STR W0,[X1]  | CBZ W0,L0         ;
- STR W0,[X3]  | L1: LDR W2,[X3]   ; (* the data *)
+              | L1: ISB           ;
+ STLR W0,[X3] |     LDR W2,[X3]   ; (* the data *)
 exists (1:X2=0)

Fix 4 costs 7
  P0, line 6: add `DMB ST` before `STR W0,[X3]`
  P1, line 6: add `ISB` before `LDR W2,[X3]`
--- t.litmus
+++ t.litmus
@@ -5,3 +5,4 @@
  STR W0,[X1]  | CBZ W0,L0         ;
- STR W0,[X3]  | L1: LDR W2,[X3]   ; (* the data *)
+ DMB ST       | L1: ISB           ;
+ STR W0,[X3]  |     LDR W2,[X3]   ; (* the data *)
 exists (1:X2=0)
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_fence_that_raises_a_flag_is_no_fix() {
    // The model flags `DMB ISH`, which is the cheaper.
    let test = "AArch64 SB { 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; 0:X0=1; 1:X0=1; }
        P0          | P1          ;
        STR W0,[X1] | STR W0,[X1] ;
        DMB SY      | LDR W2,[X3] ;
        LDR W2,[X3] |             ;
        exists (0:X2=0 /\\ 1:X2=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test SB: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 4
  P1, line 3: change `STR W0,[X1]` to `STLR W0,[X1]`
  P1, line 4: change `LDR W2,[X3]` to `LDAR W2,[X3]`
Fix 2 costs 9
  P1, line 4: add `DMB SY` before `LDR W2,[X3]`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_change_that_leaves_no_execution_is_no_fix() {
    let folder = folder(&read_sample("lisa/sb"));
    folder.write("m.cat", "\"m\"\nempty F");
    assert_data_eq!(
        run(&folder, "advise m.cat t.litmus"),
        str![[r#"
Test SB: its outcome can happen.
No ordering can help: even with the strongest, its outcome can happen.
[exit 1]
"#]]
        .raw()
    );
}

#[test]
fn power_and_x86_get_their_own_fences_and_dependencies() {
    let test = "PPC LB { 0:r2=x; 0:r4=y; 1:r2=y; 1:r4=x; 0:r3=1; 1:r3=1; }
        P0           | P1           ;
        lwz r1,0(r2) | lwz r1,0(r2) ;
        lwsync       | stw r3,0(r4) ;
        stw r3,0(r4) |              ;
        exists (0:r1=1 /\\ 1:r1=1)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test LB: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 1
  P1, line 4: add a control dependency from `lwz r1,0(r2)` to `stw r3,0(r4)`
Fix 2 costs 1
  P1, line 4: add a data dependency from `lwz r1,0(r2)` to `stw r3,0(r4)`
Fix 3 costs 5
  P1, line 4: add `lwsync` before `stw r3,0(r4)`
[exit 0]
"#]]
        .raw()
    );
    let test = "X86_64 SB { }
        P0            | P1            ;
        movl $1,(x)   | movl $1,(y)   ;
        movl (y),%eax | movl (x),%eax ;
        exists (0:rax=0 /\\ 1:rax=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test SB: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 16
  P0, line 4: add `mfence` before `movl (y),%eax`
  P1, line 4: add `mfence` before `movl (x),%eax`
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn the_bell_file_gives_the_choices_in_lisa() {
    assert_data_eq!(
        summary("tiger", &read_sample("lisa/mp")),
        str![[r#"
Test MP: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 7
  P0, line 6: add `f[lw]` before `w[] flag 1`
  P1, line 6: add `f[dep]` before `r[] r1 data`
[exit 0]
"#]]
        .raw()
    );
    // Under this model scopes must match, so a wider one can break a test.
    let test = "LISA MP { }
        P0                    | P1                     ;
        w[ord,wi,fine] x 1    | r[sc,wg,fine] r0 y     ;
        w[sc,dev,fine] y 1    | mov r2 (eq r0 0)       ;
                              | b[] r2 End             ;
                              | r[ord,wi,fine] r1 x    ;
                              | End:                   ;
        scopes: (svm (dev (wg (sg (wi P0))) (wg (sg (wi P1)))))";
    assert_data_eq!(
        summary("hrf-direct --fixes 1", test),
        str![[r#"
Test MP: it has a race.
The minimal fixes, cheapest first:
Fix 1 costs 1
  P1, line 3: change `r[sc,wg,fine] r0 y` to `r[sc,dev,fine] r0 y`
[exit 0]
"#]]
        .raw()
    );
}

#[cfg(unix)]
#[test]
fn patch_applies_each_fix_and_verify_accepts_it() {
    let windows = MESSAGE_PASSING
        .replace("{}", "{} // caf\u{e9} \u{2013}")
        .replace('\n', "\r\n");
    let tests = [
        ("k.cfg", RACE.trim_end()),
        ("k.cfg", &windows),
        ("k.cfg", &RACE.replace("\n  ", " ").replace("\n}", " }")),
        ("k.cfg", &RACE.replace("r = *x;", "r = 2, r = *x;")),
        ("aarch64", ARM_MESSAGE_PASSING),
    ];
    for (model, test) in tests {
        let folder = folder(test);
        folder.write("first.litmus", "from an earlier run");
        let advice = json(&folder, &format!("{model} -o first.litmus"));
        let fixes = advice["fixes"].as_array().unwrap();
        assert!(fixes.len() > 1);
        for (position, fix) in fixes.iter().enumerate() {
            snapbox::cmd::Command::new("patch")
                .args(["--binary", "--fuzz=0", "--output=fixed", "t.litmus"])
                .current_dir(folder.path("."))
                .stdin(fix["patch"].as_str().unwrap().as_bytes())
                .assert()
                .success();
            assert_eq!(
                position == 0,
                folder.read("fixed") == folder.read("first.litmus")
            );
            folder
                .catc(&format!("verify {model} fixed"))
                .assert()
                .success();
        }
    }
}

#[test]
fn twenty_accesses_are_not_tried_by_brute_force() {
    let advice = json(&folder(&ring(10)), "k.cfg --timeout 300");
    assert_eq!(advice["fixes"][0]["cost"], 70);
    assert_eq!(advice["complete"], true);
}

#[test]
fn json_has_a_format_and_each_change() {
    let mut advice = json(&folder(RACE), "k.cfg --fixes 1");
    assert!(advice["seconds"].take().is_number());
    assert_data_eq!(format!("{advice:#}"), str![[r#"
{
  "architecture": "C",
  "bound": null,
  "complete": false,
  "fixes": [
    {
      "bound": null,
      "changes": [
        {
          "cost": 2,
          "kind": "access",
          "line": 12,
          "new": "smp_load_acquire(y)",
          "old": "READ_ONCE(*y)",
          "thread": "P1"
        }
      ],
      "cost": 2,
      "patch": "--- t.litmus\n+++ t.litmus\n@@ -11,3 +11,3 @@\n   int r = 1;\n-  if (READ_ONCE(*y))\n+  if (smp_load_acquire(y))\n     r = *x;\n"
    }
  ],
  "format": 1,
  "hopeless": false,
  "kind": "race",
  "name": "race",
  "path": "t.litmus",
  "remaining": null,
  "seconds": null,
  "together": [],
  "untried": [],
  "warnings": [],
  "weakenings": []
}
"#]].raw());
    let failure = json(&folder("C broken"), "k.cfg");
    assert!(failure["format"] == 1 && failure["error"].is_object());
}

#[test]
fn a_cut_loop_and_a_timeout_are_limits() {
    let test = MESSAGE_PASSING.replace(
        "int r0 = READ_ONCE(*y);",
        "int r0, n = 0;\n  while (!(r0 = READ_ONCE(*y))) n++;",
    );
    let test = test.replace("exists", "locations [1:n]\nexists");
    assert_data_eq!(
        summary("k.cfg --fixes 1 --unroll 3", &test),
        str![[r#"
Test MP: its outcome can happen.
The minimal fixes, cheapest first:
Fix 1 costs 4, if no loop repeats more than 3 times
  P0, line 6: change `WRITE_ONCE(*y, 1)` to `smp_store_release(y, 1)`
  P1, line 11: change `READ_ONCE(*y)` to `smp_load_acquire(y)`
There are more, and none is cheaper; `--fixes N` lists N.
[exit 3]
"#]]
        .raw()
    );
    assert_data_eq!(
        advise("k.cfg --timeout 0.001", &ring(20)),
        str![[r#"
error: t.litmus: timed out after 0.001 s
[exit 3]
"#]]
        .raw()
    );
}

#[test]
fn bad_input_is_refused() {
    assert_data_eq!(
        advise("k.cfg t.litmus", RACE),
        str![[r#"
error: advice is about one test, but 2 are given
[exit 2]
"#]]
        .raw()
    );
    assert_data_eq!(advise("", &read_sample("gpu/mp-cta")), str![[r#"
error: t.litmus: catc has no advice for PTX tests, only for C, AArch64, ARM, RISCV, X86, X86_64, PPC, LISA
[exit 2]
"#]].raw());
    assert_data_eq!(
        advise("k.cfg -o t.litmus", RACE),
        str![[r#"
error: cannot write `t.litmus`: it is one of the inputs
[exit 2]
"#]]
        .raw()
    );
}

#[test]
fn a_false_dependency_that_is_not_needed_is_removed() {
    let test = "PPC MP { 0:r2=x; 0:r4=y; 1:r2=y; 1:r4=x; 0:r1=1; }
        P0           | P1            ;
        stw r1,0(r2) | lwz r1,0(r2)  ;
        eieio        | cmpw r1,r1    ;
        stw r1,0(r4) | beq L0        ;
                     | L0: xor r5,r1,r1 ;
                     | lwzx r3,r5,r4 ;
        exists (1:r1=1 /\\ 1:r3=0)";
    assert_data_eq!(
        advise("", test),
        str![[r#"
Test MP: it has no bug.
It stays right with any one of these:

Weakening 1 saves 1
  P1, line 5: remove a control dependency: `beq L0`
--- t.litmus
+++ t.litmus
@@ -3,4 +3,4 @@
         stw r1,0(r2) | lwz r1,0(r2)  ;
-        eieio        | cmpw r1,r1    ;
-        stw r1,0(r4) | beq L0        ;
+        eieio        |               ;
+        stw r1,0(r4) |               ;
                      | L0: xor r5,r1,r1 ;
[exit 0]
"#]]
        .raw()
    );
    // A branch that skips something stays, and so do flags that are read and a zero from no read.
    let test = "AArch64 MP { 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; 0:X0=1; }
        P0           | P1                   ;
        EOR W5,W0,W0 | LDAPR W0,[X1]        ;
        STR W0,[X1]  | CMP W0,#1            ;
        STLR W0,[X3] | B.EQ L0              ;
                     | L0: CSEL W5,W0,WZR,EQ ;
                     | CBZ W0,L1            ;
                     | EOR W4,W0,W0         ;
                     | LDR W2,[X3,W4,SXTW]  ;
                     | L1:                  ;
        exists (1:X5=1 /\\ 1:X2=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test MP: it has no bug.
It stays right with any one of these:
Weakening 1 saves 1
  P1, line 3: change `LDAPR W0,[X1]` to `LDR W0,[X1]`
Weakening 2 saves 1
  P1, line 5: remove a control dependency: `B.EQ L0`
Weakening 3 saves 1
  P1, line 8: remove a dependency: change `EOR W4,W0,W0` to `MOV W4,#0`
1 and 2 can be made at once.
[exit 0]
"#]]
        .raw()
    );
    let folder = folder(test);
    let patch = json(&folder, "")["weakenings"][1]["patch"].take();
    assert!(!patch.as_str().unwrap().contains("\n-        STR W0"));
}

#[test]
fn a_fence_is_weakened_however_it_is_spelled() {
    let test = "RISCV MP { 0:x6=x; 0:x7=y; 1:x6=y; 1:x7=x; 0:x5=1; }
        P0          | P1              ;
        sw x5,0(x6) | lw x5,0(x6)     ;
        fence       | fence iorw,iorw ;
        sw x5,0(x7) | lw x8,0(x7)     ;
        exists (1:x5=1 /\\ 1:x8=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test MP: it has no bug.
It stays right with any one of these:
Weakening 1 saves 5
  P0, line 4: change `fence` to `fence w,w`
Weakening 2 saves 5
  P1, line 4: change `fence iorw,iorw` to `fence r,r`
They can all be made at once.
[exit 0]
"#]]
        .raw()
    );
    let test = "ARM MP { 0:R2=x; 0:R4=y; 1:R2=y; 1:R4=x; 0:R1=1; }
        P0          | P1          ;
        STR R1,[R2] | LDR R1,[R2] ;
        DMB SY      | DMB ISHST   ;
        STR R1,[R4] | LDR R3,[R4] ;
        exists (1:R1=1 /\\ 1:R3=0)";
    assert_data_eq!(
        summary("sc", test),
        str![[r#"
Test MP: it has no bug.
It stays right with any one of these:
Weakening 1 saves 9
  P0, line 4: remove `DMB SY`
Weakening 2 saves 3
  P1, line 4: remove `DMB ISHST`
They can all be made at once.
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn a_fence_splits_a_declaration_or_a_comma() {
    let test = ring(2)
        .replace(
            "WRITE_ONCE(*x0, 1);\n  int r",
            "int *p, q = xchg_relaxed(x0, 1), r",
        )
        .replace(
            "WRITE_ONCE(*x1, 1);\n  int r",
            "int r;\n  WRITE_ONCE(*x1, 1), r",
        );
    let folder = folder(&test);
    let patch = json(&folder, "k.cfg")["fixes"][1]["patch"].take();
    assert_data_eq!(
        patch.as_str().unwrap(),
        str![[r#"
--- t.litmus
+++ t.litmus
@@ -3,3 +3,3 @@
 P0(int *x0, int *x1) {
-  int *p, q = xchg_relaxed(x0, 1), r = READ_ONCE(*x1);
+  int *p, q = xchg_relaxed(x0, 1); drain_stores(); int r = READ_ONCE(*x1);
 }
@@ -7,3 +7,3 @@
   int r;
-  WRITE_ONCE(*x1, 1), r = READ_ONCE(*x0);
+  WRITE_ONCE(*x1, 1); drain_stores(); r = READ_ONCE(*x0);
 }

"#]]
        .raw()
    );
}

#[test]
fn a_hopeless_test_says_where_no_fence_could_be_tried() {
    let test = "C SB
{}
#define SEND(a, b) WRITE_ONCE(*a, 1); int r = READ_ONCE(*b)
P0(int *x, int *y) { SEND(x, y); }
P1(int *x, int *y) { int r = ++*y && READ_ONCE(*x); }
exists (0:r=0 /\\ 1:r=0)";
    assert_data_eq!(
        summary("k.cfg", test),
        str![[r#"
Test SB: its outcome can happen.
No ordering can help: even with the strongest, its outcome can happen.
But nothing was tried between the accesses of line 4; give each a statement of its own.
But nothing was tried between the accesses of line 5; give each a statement of its own.
[exit 1]
"#]]
        .raw()
    );
    assert_eq!(json(&folder(test), "k.cfg")["untried"].to_string(), "[4,5]");
    let test = "AArch64 SB { 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; 0:X0=1; 1:X0=1; }
        P0             | P1          ;
        STR W0,[X1,#0] | STR W0,[X1] ;
        B .+4          | LDR W2,[X3] ;
        LDR W2,[X3]    |             ;
        exists (0:X2=0 /\\ 1:X2=0)";
    assert_data_eq!(
        summary("", test),
        str![[r#"
Test SB: its outcome can happen.
No ordering can help: even with the strongest, its outcome can happen.
But no fence was tried in the thread that jumps at line 4; jump to a label.
[exit 1]
"#]]
        .raw()
    );
}

#[test]
fn a_fix_may_forbid_all_that_the_filter_lets_through() {
    let test = MESSAGE_PASSING.replace("exists", "filter") + "exists (x=1)\n";
    assert_eq!(summary("k.cfg", &test), summary("k.cfg", MESSAGE_PASSING));
    assert_eq!(missing("k.cfg", &test), missing("k.cfg", MESSAGE_PASSING));
}

#[test]
fn explain_names_the_accesses_that_a_fence_must_order() {
    // A statement's write comes after its reads.
    let test = MESSAGE_PASSING.replace("WRITE_ONCE(*x, 1)", "WRITE_ONCE(*x, READ_ONCE(*x) + 1)");
    assert_data_eq!(missing("k.cfg", &test), str![[r#"
What allows the outcome (`catc advise` lists the fixes):
  nothing orders `WRITE_ONCE(*x, READ_ONCE(*x) + 1)` before `WRITE_ONCE(*y, 1)` in P0; `smp_wmb()` would.
  nothing orders `READ_ONCE(*y)` before `READ_ONCE(*x)` in P1; `smp_rmb()` would.
[exit 0]
"#]].raw());
    // This fence works only before an exchange, which is not the access that needs the order.
    let test = ring(2)
        .replace("int *x1) {", "int *x1, int *z) {")
        .replace("(*x0, 1);", "(*x0, 1);\n  int q = xchg_relaxed(z, 1);")
        .replace("(*x1, 1);", "(*x1, 1);\n  smp_mb();");
    let folder = folder(&test);
    folder.write(
        "k.def",
        MACROS.replace("drain_stores", "smp_mb__before_atomic"),
    );
    let beside = "fencerel(Drain); [range(rmw)]; po";
    folder.write("k.cat", MODEL.replace("fencerel(Drain)", beside));
    let printed = run(&folder, "explain k.cfg t.litmus");
    assert_data_eq!(printed.rsplit("\n\n").next().unwrap(), str![[r#"
What allows the outcome (`catc advise` lists the fixes):
  nothing orders `WRITE_ONCE(*x0, 1)` before `READ_ONCE(*x1)` in P0; `smp_mb__before_atomic()` would.
[exit 0]
"#]].raw());
}

/// The last paragraph of an explanation.
fn missing(model: &str, test: &str) -> String {
    let printed = run(&folder(test), &format!("explain {model} t.litmus"));
    printed.rsplit("\n\n").next().unwrap().to_owned()
}

#[test]
fn explain_names_the_missing_order() {
    assert_data_eq!(
        missing("k.cfg", RACE),
        str![[r#"
What allows the race (`catc advise` lists the fixes):
  nothing orders `READ_ONCE(*y)` before `*x` in P1; `smp_rmb()` would.
[exit 0]
"#]]
        .raw()
    );
    // The accesses that are named are those that matter, and not the fence's neighbours.
    let test = MESSAGE_PASSING
        .replace("int *y)", "int *y, int *z)")
        .replace("  WRITE_ONCE(*y", "  WRITE_ONCE(*z, 1);\n  WRITE_ONCE(*y")
        .replace("  int r1", "  int r2 = READ_ONCE(*z);\n  int r1");
    assert_data_eq!(
        missing("k.cfg", &test),
        str![[r#"
What allows the outcome (`catc advise` lists the fixes):
  nothing orders `WRITE_ONCE(*x, 1)` before `WRITE_ONCE(*y, 1)` in P0; `smp_wmb()` would.
  nothing orders `READ_ONCE(*y)` before `READ_ONCE(*x)` in P1; `smp_rmb()` would.
[exit 0]
"#]]
        .raw()
    );
}

#[test]
fn explain_blames_no_order_for_what_interleaving_allows() {
    let printed = missing("k.cfg", &MESSAGE_PASSING.replace("r1=0", "r1=1"));
    assert!(
        printed.contains("Final state") && printed.ends_with("[exit 0]"),
        "{printed}"
    );
}

#[test]
fn explain_says_when_an_order_is_there_but_too_weak() {
    let test = r"C RWC
        {}
        P0(atomic_int *x) { atomic_store(x, 1); }
        P1(atomic_int *x, atomic_int *y) {
          int r0 = atomic_load_explicit(x, memory_order_acquire);
          int r1 = atomic_load(y);
        }
        P2(atomic_int *x, atomic_int *y) { atomic_store(y, 1); int r0 = atomic_load(x); }
        exists (1:r0=1 /\ 1:r1=0 /\ 2:r0=0)";
    assert_data_eq!(missing("rc11", test), str![[r#"
What allows the outcome (`catc advise` lists the fixes):
  nothing orders `atomic_load_explicit(x, memory_order_acquire)` before `atomic_load(y)` strongly enough in P1; `atomic_thread_fence(memory_order_seq_cst)` would.
[exit 0]
"#]].raw());
}

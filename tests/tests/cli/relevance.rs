//! `catc explain` leads with what involves the events that decide the condition.

use catc_tests::Folder;
use snapbox::cmd::OutputAssert;
use snapbox::{IntoData, str};

use crate::fixtures::explain;

fn under_rc11(test: &str) -> OutputAssert {
    let folder = Folder::with(&[("t.litmus", test)]);
    folder.catc("explain rc11 t.litmus").assert().success()
}

/// Each producer claims a slot, fills it and counts it as ready.
fn queue(consumer: &str, condition: &str) -> String {
    let producer = |thread| {
        format!(
            "P{thread}(int *slots, atomic_int *head, atomic_int *ready) {{
              int h = atomic_fetch_add_explicit(head, 1, memory_order_relaxed);
              slots[h] = 1;
              atomic_fetch_add_explicit(ready, 1, memory_order_release);
            }}\n"
        )
    };
    format!(
        "C queue {{ int slots[2]; }}\n{}{}
        P2(int *slots, atomic_int *ready, int *out) {{ int r = -1; {consumer} }}
        exists {condition}",
        producer(0),
        producer(1)
    )
}

#[test]
fn a_queue_is_explained_by_the_read_that_the_condition_names() {
    let test = queue("if (atomic_load(ready) == 2) r = slots[0];", "2:r=0");
    under_rc11(&test).stdout_eq(
        str![[r#"
Test queue: exists (2:r=0)
It cannot happen: the model forbids all 32 executions that would satisfy it.

12 executions fail `coherence` (rc11.cat:28): irreflexive hb; eco?

  e  P1 slots[h] = 1                                               writes slots[0]=1
     |  po, within hb
  f  P1 atomic_fetch_add_explicit(ready, 1, memory_order_release)  reads ready=1, writes 2
     |  rf, within sw < hb
  g  P2 atomic_load(ready)                                         reads ready=2
     |  po, within hb
  h  P2 slots[0]                                                   reads slots[0]=0
     |  fr, within eco
  e  P1 slots[h] = 1                                               writes slots[0]=1

Besides (`--all` shows each in full):
  12 executions fail the same check by the cycle po, rf, po, fr
  8 executions fail the same check by the cycle po, rf, rf, po, fr

"#]]
        .raw(),
    );
}

#[test]
fn a_read_may_reach_the_condition_through_a_branch_or_through_memory() {
    for (consumer, condition) in [
        ("if (atomic_load(ready) == 2) *out = 1 + slots[0];", "out=1"),
        (
            "int n = atomic_load(ready); if (n == 2 && !slots[0]) r = 1;",
            "2:r=1",
        ),
    ] {
        let expected = "...\n[..] fail `coherence` [..]\n\n[..] slots[h] = 1 [..]\n...\n";
        under_rc11(&queue(consumer, condition)).stdout_eq(expected);
    }
}

/// The first two threads race on `count`, which the condition does not look at.
const TWO_RACES: &str = "C races {}
    P0(int *count) { *count = 1; }
    P1(int *count, int *data) { *count = 2; *data = 1; }
    P2(int *data) { int r = *data; }
    exists 2:r=1";

#[test]
fn the_race_that_is_shown_is_that_of_the_condition() {
    under_rc11(TWO_RACES).stdout_eq(
        str![[r#"
Test races: exists (2:r=1)
It can happen: in 2 of the 4 executions that the model allows. Here is one.

  a  P0 *count = 1  writes count=1
  b  P1 *count = 2  writes count=2
  c  P1 *data = 1   writes data=1
  d  P2 *data       reads data=1 from c

  Order of writes: count: init -> a -> b; data: init -> c;
  Final state: 2:r=1;

Flag `*undef*` (rc11.cat:50) is raised: undefined_unless empty race as data-race

  c  P1 *data = 1  writes data=1
  d  P2 *data      reads data=1

  c -> d is in race, conflict, but not in hb | hb^-1, nor in A * A, nor in (R \ W) * (R \ W).
  That execution is allowed, and ends in: 2:r=1;

What allows the race (`catc advise` lists the fixes):
  `*count = 1` in P0 is too weak; `atomic_store_explicit(count, 1, memory_order_relaxed)` would do.
  `*count = 2` in P1 is too weak; `atomic_store_explicit(count, 2, memory_order_relaxed)` would do.
  `*data = 1` in P1 is too weak; `atomic_store_explicit(data, 1, memory_order_relaxed)` would do.
  `*data` in P2 is too weak; `atomic_load_explicit(data, memory_order_relaxed)` would do.

"#]]
        .raw(),
    );
}

#[test]
fn a_related_race_is_sought_in_further_executions() {
    let test = "C later {}
        P0(int *count, atomic_int *go) { *count = 1; atomic_store_explicit(go, 1, memory_order_relaxed); }
        P1(int *count, int *data, atomic_int *go) {
          *count = 2;
          if (atomic_load_explicit(go, memory_order_relaxed) == GO) *data = 1;
        }
        P2(int *data) { int r = *data; }
        exists 2:r=0";
    // Whichever path is searched first, one of the two has only the race on `count` there.
    for go in ["0", "1"] {
        let expected = "...\nFlag [..]\n\n[..] P1 *data = 1 [..]\n[..] P2 *data [..]\n...\n";
        under_rc11(&test.replace("GO", go)).stdout_eq(expected);
    }
}

/// `P0` reads its own later write, and `P1` and `P2` do as they like with `y`.
const OWN_WRITE: &str = "LISA own { }
    P0       | P1       | P2      ;
    r[] r0 y | r[] r0 y | w[] y 1 ;
    r[] r1 x |          |         ;
    w[] x 1  |          |         ;
    exists 0:r1=1";

#[test]
fn an_earlier_check_leads_if_the_last_is_beside_the_point() {
    // Some executions escape the first check only by doing what the second forbids.
    let model = "let fresh = [W \\ IW]; rfe
        irreflexive (if fresh = 0 then po; rfi else 0) as causal
        empty fresh as stale";
    explain(model, OWN_WRITE, "").stdout_eq(
        str![[r#"
Test own: exists (0:r1=1)
It cannot happen: the model forbids all 4 executions that would satisfy it.

1 execution fails `causal` (m.cat:4): irreflexive (if fresh = 0 then po; rfi else 0)

  b  P0 r[] r1 x  reads x=1
     |  po
  c  P0 w[] x 1   writes x=1
     |  rfi
  b  P0 r[] r1 x  reads x=1

Besides (`--all` shows each in full):
  3 executions fail `stale` (m.cat:5), as by P2 `w[] y 1` and P0 `r[] r0 y`

"#]]
        .raw(),
    );
}

#[test]
fn a_check_that_no_execution_passes_leads_whatever_it_involves() {
    let model = "let fresh = [W \\ IW]; rfe
        irreflexive (if fresh = 0 then po; rfi else 0) as causal
        empty [IW]; co as frozen";
    explain(model, OWN_WRITE, "")
        .stdout_eq("...\n\n[..] fail `frozen` [..]\n...\nBesides[..]\n[..] `causal` [..]\n");
}

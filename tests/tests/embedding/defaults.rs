//! What a caller leaves unsaid: the kind of a fence, a memory order, and the rest of `co`.

use std::ops::ControlFlow;

use cat_runtime::execution::{Chosen, Error};
use cat_runtime::{EventId, Execution, Model, Relation};

use crate::model;
use crate::shapes::{allows, fenced, lost_update, message_passing, store_buffering};

cat_macros::cat!(Rc11, file = "rc11");
cat_macros::cat!(Tiger, file = "tiger");

fn with_bell(bell: &str, text: &str) -> catc::LoadedModel {
    let mut config = catc::Config::new();
    config.source("a.bell", bell).source("a.cat", text);
    config.bell("a.bell").load("a.cat").unwrap()
}

fn fenced_as(kind: &str) -> Execution {
    fenced(|execution, fence| _ = execution.include(kind, [fence])).0
}

/// Puts a fence of no kind, and the full fence of each architecture, across store buffering.
fn has_a_full_fence(model: &impl Model) {
    assert!(allows(model, &store_buffering(|_, _| {}).0));
    assert!(!allows(model, &fenced(|_, _| {}).0));
    for kind in ["MFENCE", "DMB.SY", "Fence.rw.rw", "SYNC", "DMB", "SC"] {
        assert!(!allows(model, &fenced_as(kind)), "{kind}");
    }
}

#[test]
fn a_fence_of_no_kind_is_the_full_one() {
    for (name, weak) in [
        ("x86tso", "SFENCE"),
        ("tso", "LFENCE"),
        ("aarch64", "DMB.LD"),
        ("riscv", "Fence.i"),
        ("ppc", "LWSYNC"),
        ("arm", "DMB.ST"),
    ] {
        let model = catc::load(name).unwrap();
        has_a_full_fence(&model);
        assert!(allows(&model, &fenced_as(weak)), "{name}");
    }
    let (mut execution, accesses) = fenced(|_, _| {});
    assert!(!allows(&Rc11, execution.include("RLX", accesses)));
    has_a_full_fence(&Tiger);
    has_a_full_fence(&catc::load("tiger").unwrap());
}

#[test]
fn a_fence_of_an_unknown_kind_is_refused() {
    let refusal = catc::load("aarch64").unwrap().judge(&fenced_as("DMB.SYS"));
    assert_eq!(
        refusal.unwrap_err().to_string(),
        "the fence e2 has the kind `DMB.SYS`, which is no predefined set"
    );
    assert!(!allows(&catc::load("tso").unwrap(), &fenced_as("mine")));
}

#[test]
fn a_bell_files_full_fence_is_the_first_that_forbids_store_buffering() {
    let bell = "enum marks = 'marked || 'other  instructions R[marks]  instructions W[marks]
        enum fences = 'compiler || 'full || 'await  instructions F[fences]";
    let text = "include \"cos.cat\"  flag ~empty Await as waits
        acyclic [Marked]; fencerel(Full | Await); [Marked] | rfe | co | fr";
    let model = with_bell(bell, text);
    let (mut execution, accesses) = fenced(|_, _| {});
    assert_eq!(model.judge(&execution).unwrap().to_string(), "allowed");
    for access in accesses {
        execution.tag(access, ["marked"]);
    }
    assert!(!allows(&model, &execution));
    let defaulting = with_bell(&format!("{bell}  default F['compiler]"), text);
    assert!(allows(&defaulting, &execution));
}

#[test]
fn a_model_with_no_full_fence_asks_for_a_tag() {
    let (mut execution, _) = fenced(|_, _| {});
    let refusal = catc::load("hsa")
        .unwrap()
        .judge(execution.scope("wg", [0, 1]));
    assert_eq!(refusal, Err(Error::UntaggedFence(2)));
}

fn takes_orders_for_atomics(model: &impl Model) {
    let (execution, [data, flag, seen, missed]) = message_passing(|_, _| {});
    let mut ordered = execution.clone();
    ordered.include("REL", [flag]).include("ACQ", [seen]);
    assert!(!allows(model, &ordered));
    assert!(ordered.unread_names(model.description()).is_empty());
    for set in ["A", "RLX"] {
        let mut relaxed = execution.clone();
        let verdict = model.judge(relaxed.include(set, [data, flag, seen, missed]));
        assert_eq!(verdict.unwrap().to_string(), "allowed", "{set}");
        let (mut fenced, [_, flag, seen, _]) = message_passing(|it, thread| _ = it.fence(thread));
        assert!(!allows(model, fenced.include(set, [flag, seen])), "{set}");
    }
    let mut counter = Execution::new();
    let initial = counter.initial_write("x");
    let (one, two) = (counter.update(0, "x", 0, 1), counter.update(1, "x", 1, 2));
    counter.reads_from(initial, one).reads_from(one, two);
    assert_eq!(model.judge(&counter).unwrap().to_string(), "allowed");
}

#[test]
fn a_memory_order_makes_an_access_atomic() {
    takes_orders_for_atomics(&Rc11);
    takes_orders_for_atomics(&catc::load("rc11").unwrap());
}

#[test]
fn an_atomic_with_no_order_is_relaxed() {
    let model = model("flag ~empty RLX as relaxed  flag ~empty NA & R as plain");
    let flags = |execution: &Execution| model.judge(execution).unwrap().flags().join(" ");
    assert_eq!(flags(&lost_update(Execution::rmw)), "relaxed");
    let (mut execution, accesses) = store_buffering(|_, _| {});
    assert_eq!(flags(&execution), "plain");
    assert_eq!(flags(execution.include("A", accesses.clone())), "relaxed");
    assert_eq!(flags(execution.include("SC", accesses)), "");
}

#[test]
fn a_memory_order_is_no_acquire_of_arms() {
    let (mut execution, accesses) = message_passing(|it, thread| {
        (thread == 0).then(|| it.fence(0));
    });
    let arm = catc::load("aarch64").unwrap();
    assert!(allows(&arm, execution.include("RLX", accesses)));
}

#[test]
fn only_a_model_of_c_has_po_inside_an_atomic() {
    let execution = lost_update(Execution::rmw);
    let allows = |text: &str| allows(&model(&format!("{text}  empty rmw & po")), &execution);
    assert!(allows("empty try LKR with {}"));
    assert!(!allows("empty LKR"));
    assert!(!allows("C \"Title\""));
}

#[test]
fn names_mean_what_they_mean_in_a_litmus_test() {
    let mut execution = lost_update(Execution::exclusive_pair);
    let lock = execution.event_at(0, "lock");
    execution.include("LKR", [lock]).data(1, 2);
    for check in [
        "empty partial_po",
        "empty M \\ IW \\ WB",
        "~empty LK",
        "empty M \\ IW \\ (try X & EX with {})",
        "~empty depend",
        "empty same-instance \\ same-instr",
    ] {
        assert!(allows(&model(check), &execution), "{check}");
    }
    assert!(allows(
        &model("empty WB & R"),
        execution.include("WC", [1, 3])
    ));
    let refusal = catc::load("sc").unwrap().judge(&execution);
    assert!(matches!(refusal, Err(Error::Model(_))), "sc has no locks");
}

fn count_orders(model: &impl Model, execution: &Execution) -> usize {
    let mut orders = 0;
    let count = |_| {
        orders += 1;
        ControlFlow::Continue(())
    };
    model.evaluator().justifications(execution, count).unwrap();
    orders
}

/// Three threads write to each of two locations, so `co` has 36 values.
fn searches_the_rest_of(variable: &str, model: &impl Model) {
    let mut execution = Execution::new();
    let initial = execution.initial_write("x");
    let x = [0, 1, 2].map(|thread| execution.write(thread, "x", 1));
    let y = [3, 4, 5].map(|thread| execution.write(thread, "y", 1));
    execution.include("RLX", x.into_iter().chain(y));
    let count = |orders: &[&[EventId]]| {
        let mut execution = execution.clone();
        for order in orders {
            execution.fix_order(variable, order.iter().copied());
        }
        count_orders(model, &execution)
    };
    assert_eq!(count(&[&[]]), 36);
    assert_eq!(count(&[&[initial, x[2], x[1], x[0]]]), 6);
    assert_eq!(count(&[&x, &y]), 1);
    assert_eq!(count(&[&[x[1], x[0]]]), 18);
    assert_eq!(count(&[&x[..2], &x[1..], &y]), 1);
    assert_eq!(count(&[&x[..2], &[x[1], x[0]]]), 0);
    assert_eq!(count(&[&[x[0], initial]]), 0);
    assert_eq!(count(&[&[x[0], y[0]]]), 0);
}

#[test]
fn a_part_of_co_is_a_lower_bound() {
    for name in ["sc", "aarch64", "riscv"] {
        searches_the_rest_of("co", &catc::load(name).unwrap());
    }
    searches_the_rest_of("co", &Rc11);
}

#[test]
fn a_part_is_a_lower_bound_however_the_model_chooses() {
    let orders = "include \"cross.cat\"";
    let late =
        "with Writes from {W, W \\ W}  ~empty Writes  with co from generate_orders(Writes, co0)";
    let general = "with co from (loc ++ generate_cos(co0))  irreflexive co";
    for choice in [late, general] {
        searches_the_rest_of("co", &model(&format!("{orders} {choice}")));
    }
}

#[test]
fn the_part_that_is_given_can_forbid() {
    let sc = catc::load("sc").unwrap();
    let mut execution = Execution::new();
    let [first, second] = [1, 2].map(|value| execution.write(0, "x", value));
    execution.write(1, "x", 3);
    let mut backwards = Relation::new(execution.event_count());
    backwards.insert(second, first);
    let verdict = sc.judge(execution.fix("co", Chosen::Relation(backwards)));
    assert_eq!(verdict.unwrap().violation().unwrap().name, "sc");
}

#[test]
fn a_long_trace_needs_no_initial_writes() {
    let mut execution = Execution::new();
    for location in 0..4 {
        let writes = (0..200).map(|thread| execution.write(thread % 8, location, 1));
        let writes: Vec<_> = writes.collect();
        execution.fix_order("co", writes);
    }
    execution.write(0, "spare", 1);
    execution.write(1, "spare", 2);
    assert_eq!(count_orders(&catc::load("tso").unwrap(), &execution), 2);
}

#[test]
fn a_part_keeps_just_the_orders_that_hold_it() {
    let orders = |model: &catc::LoadedModel, execution: &Execution| {
        let mut found = Vec::new();
        let record = |verdict: cat_runtime::Verdict| {
            found.push(verdict.relation("co").unwrap().iter().collect::<Vec<_>>());
            ControlFlow::Continue(())
        };
        model.evaluator().justifications(execution, record).unwrap();
        found.sort();
        found
    };
    let models = ["tso", "ppc", "rc11"].map(|name| catc::load(name).unwrap());
    let mut random = fastrand::Rng::with_seed(13);
    for model in models.iter().cycle().take(150) {
        let mut execution = Execution::new();
        let mut writes = [0, 1].map(|location| vec![execution.initial_write(location)]);
        for _ in 0..10 {
            let (thread, location) = (random.usize(..4), random.usize(..2));
            if random.u8(..3) == 0 {
                let read = execution.read(thread, location, 0);
                execution.reads_from(*random.choice(&writes[location]).unwrap(), read);
            } else {
                writes[location].push(execution.write(thread, location, 0));
            }
        }
        let mut expected = orders(model, &execution);
        for _ in 0..random.usize(1..4) {
            let mut part = writes[random.usize(..2)].clone();
            random.shuffle(&mut part);
            part.truncate(random.usize(2..4));
            expected.retain(|co| part.windows(2).all(|it| co.contains(&(it[0], it[1]))));
            execution.fix_order("co", part);
        }
        assert_eq!(orders(model, &execution), expected, "{execution:?}");
    }
}

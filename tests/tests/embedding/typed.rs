//! The typed helpers say the same as each architecture's own names.

use cat_runtime::execution::{Accesses, Fence, MemoryOrder, Operation};
use cat_runtime::{Execution, Model};

use crate::model;
use crate::shapes::{allows, lost_update, message_passing, store_buffering};

/// Whether a model allows store buffering, and message passing, across a kind of fence.
fn crosses(model: &impl Model, kind: Fence) -> (bool, bool) {
    let fence = |execution: &mut Execution, thread| _ = execution.fence_of(thread, kind);
    let (buffering, passing) = (store_buffering(fence).0, message_passing(fence).0);
    (allows(model, &buffering), allows(model, &passing))
}

#[test]
fn each_kind_of_fence_orders_what_its_architecture_says() {
    use Accesses::*;
    for (name, kind, expected) in [
        ("x86tso", Fence::Mfence, (false, false)),
        ("x86tso", Fence::Sfence, (true, false)),
        ("aarch64", Fence::Full, (false, false)),
        ("aarch64", Fence::DmbSy, (false, false)),
        ("aarch64", Fence::DmbSt, (true, true)),
        ("aarch64", Fence::Lwsync, (true, true)),
        ("riscv", Fence::Riscv(All, All), (false, false)),
        ("riscv", Fence::Riscv(Writes, Reads), (false, true)),
        ("riscv", Fence::Riscv(Reads, Writes), (true, true)),
        ("riscv", Fence::RiscvTso, (true, false)),
        ("ppc", Fence::Sync, (false, false)),
        ("ppc", Fence::Lwsync, (true, false)),
        ("ppc", Fence::Isync, (true, true)),
    ] {
        let found = crosses(&catc::load(name).unwrap(), kind);
        assert_eq!(found, expected, "{kind:?} under {name}");
    }
}

#[test]
fn each_kind_of_fence_is_in_the_set_of_its_name() {
    let sides = [
        (Accesses::Reads, "r"),
        (Accesses::Writes, "w"),
        (Accesses::All, "rw"),
    ];
    let riscv = sides.into_iter().flat_map(|(before, a)| {
        sides.map(|(after, b)| (Fence::Riscv(before, after), format!("Fence.{a}.{b}")))
    });
    let others = [
        (Fence::Mfence, "MFENCE"),
        (Fence::Lfence, "LFENCE"),
        (Fence::Sfence, "SFENCE"),
        (Fence::DmbSy, "DMB.SY"),
        (Fence::DmbLd, "DMB.LD"),
        (Fence::DmbSt, "DMB.ST"),
        (Fence::Isb, "ISB"),
        (Fence::RiscvTso, "Fence.tso"),
        (Fence::Sync, "SYNC"),
        (Fence::Lwsync, "LWSYNC"),
        (Fence::Eieio, "EIEIO"),
        (Fence::Isync, "ISYNC"),
        (Fence::C(MemoryOrder::Consume), "CON"),
        (Fence::C(MemoryOrder::Acquire), "ACQ"),
        (Fence::C(MemoryOrder::Release), "REL"),
        (Fence::C(MemoryOrder::AcqRel), "ACQ_REL"),
        (Fence::C(MemoryOrder::SeqCst), "SC"),
    ];
    for (kind, set) in riscv.chain(others.map(|(kind, set)| (kind, set.to_owned()))) {
        let mut execution = Execution::new();
        execution.fence_of(0, kind);
        assert!(
            allows(&model(&format!("~empty F & {set}")), &execution),
            "{set}"
        );
    }
}

#[test]
fn an_acquire_and_a_release_are_those_of_whichever_model_judges() {
    let bell = "enum marks = 'plain || 'Acquire || 'Release
        instructions R[marks]  instructions W[marks]";
    let text = "include \"cos.cat\"  acyclic po; [Release] | [Acquire]; po | rfe | co | fr";
    let mut config = catc::Config::new();
    config.source("a.bell", bell).source("a.cat", text);
    let tagged = config.bell("a.bell").load("a.cat").unwrap();
    let bundled = ["rc11", "aarch64", "riscv"].map(|name| catc::load(name).unwrap());
    for model in bundled.iter().chain([&tagged]) {
        let (mut execution, [_, flag, seen, _]) = message_passing(|_, _| {});
        assert!(allows(model, execution.release(flag)), "{model:?}");
        assert!(!allows(model, execution.acquire(seen)), "{model:?}");
        assert!(execution.unread_names(model.description()).is_empty());
    }
    let (mut execution, [_, flag, seen, _]) = message_passing(|_, _| {});
    let power = catc::load("ppc").unwrap();
    assert!(allows(&power, execution.release(flag).acquire(seen)));
    assert_eq!(
        execution.unread_names(power.description()),
        ["acquire", "release"]
    );
}

#[test]
fn memory_orders_decide_between_a_race_and_an_order() {
    use MemoryOrder::*;
    let rc11 = catc::load("rc11").unwrap();
    let mut evaluator = rc11.evaluator();
    for (orders, is_allowed, has_race) in [
        ([NonAtomic; 4], true, true),
        ([Relaxed; 4], true, false),
        ([NonAtomic, Release, Relaxed, NonAtomic], true, true),
        ([NonAtomic, Release, Acquire, NonAtomic], false, false),
        ([SeqCst; 4], false, false),
    ] {
        let (mut execution, accesses) = message_passing(|_, _| {});
        for (access, order) in accesses.into_iter().zip(orders) {
            execution.memory_order(access, order);
        }
        let decision = evaluator.decide(&execution).unwrap();
        let found = (decision.is_allowed(), decision.has_flags());
        assert_eq!(found, (is_allowed, has_race), "{orders:?}");
    }
}

#[test]
fn a_read_modify_write_is_a_pair_of_rmw() {
    let mut execution = Execution::new();
    for thread in 0..2 {
        let (read, _) = execution.read_modify_write(thread, "counter", 0, 1);
        execution.reads_from(0, read);
    }
    let tso = catc::load("tso").unwrap();
    assert!(!allows(&tso, &execution));
    assert_eq!(
        tso.judge(&execution),
        tso.judge(&lost_update(Execution::rmw))
    );
}

#[test]
fn an_operation_is_the_event_that_its_fields_say() {
    let mut execution = Execution::new();
    for (reads, writes) in [(false, true), (true, false), (true, true), (false, false)] {
        let operation = Operation {
            reads,
            source: 1,
            read: 5,
            writes,
            written: 5,
        };
        execution.operation(7, "x", operation);
    }
    let events: Vec<_> = execution
        .events()
        .map(|it| (it.to_string(), it.source))
        .collect();
    let expected = [
        ("e0 init: W x=0", None),
        ("e1 P7: W x=5", None),
        ("e2 P7: R x=5", Some(1)),
        ("e3 P7: RW x=5->5", Some(1)),
        ("e4 P7: F", None),
    ];
    assert_eq!(
        events,
        expected.map(|(text, source)| (text.to_owned(), source))
    );
    assert_eq!(execution.get(5), None);
}

#[test]
fn an_acquire_is_no_atomic_and_a_fence_with_no_order_orders_nothing() {
    let (mut execution, accesses) = store_buffering(|_, _| {});
    assert!(allows(&model("empty A"), execution.acquire(accesses[1])));
    let (mut execution, accesses) =
        store_buffering(|it, thread| _ = it.fence_of(thread, Fence::C(MemoryOrder::NonAtomic)));
    assert!(allows(
        &catc::load("rc11").unwrap(),
        execution.include("RLX", accesses)
    ));
}

#[test]
fn a_read_modify_write_sees_no_write_that_follows_its_own() {
    for name in [
        "sc", "tso", "x86tso", "aarch64", "arm", "riscv", "ppc", "rc11",
    ] {
        let mut execution = Execution::new();
        let (initial, later) = (execution.initial_write("x"), execution.write(1, "x", 2));
        let (read, write) = execution.read_modify_write(0, "x", 0, 1);
        execution.fix_order("co", [initial, write, later]);
        let model = catc::load(name).unwrap();
        let mut evaluator = model.evaluator();
        assert_eq!(
            evaluator.visible_writes(&mut execution, read),
            Ok(&[initial][..]),
            "{name}"
        );
    }
}

//! One execution and one evaluator that are used again and again answer as fresh ones do.

use cat_runtime::execution::{Error, Fence, MemoryOrder};
use cat_runtime::{Evaluator, EventId, Execution, Model};
use fastrand::Rng;

cat_macros::cat!(Tso, file = "tso");
cat_macros::cat!(Rc11, file = "rc11");
cat_macros::cat!(Arm, file = "aarch64");

/// Adds one random instruction, which depends only on the seed and on the events so far.
fn step(x: &mut Execution, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let (thread, location) = (
        rng.choice([0, 1, 2, 900]).unwrap(),
        rng.usize(..3).to_string(),
    );
    x.initial_write(&location);
    let here = x
        .events()
        .filter(|it| it.location.as_deref() == Some(&location));
    let writes: Vec<_> = here
        .filter(|it| it.written.is_some())
        .map(|it| it.id)
        .collect();
    let earlier = x
        .events()
        .filter(|it| it.thread == Some(thread) && it.read.is_some());
    let (earlier, last) = (earlier.last(), writes[writes.len() - 1]);
    let source = *rng.choice(writes.iter().rev().take(2)).unwrap();
    let (read, write) = match rng.u8(..8) {
        0 => {
            let kind = rng.choice([Fence::Full, Fence::DmbLd, Fence::C(MemoryOrder::Release)]);
            x.fence_of(thread, kind.unwrap());
            return;
        }
        1 => {
            let (read, write) = x.read_modify_write(thread, location, 0, rng.i64(1..9));
            x.set_source(read, last);
            (None, Some(write))
        }
        2..5 => (None, Some(x.write(thread, location, rng.i64(1..9)))),
        _ => (Some(x.read(thread, location, 0)), None),
    };
    if let Some(read) = read {
        x.set_source(read, source);
        rng.bool().then(|| x.acquire(read));
    }
    if let Some(write) = write {
        x.fix_order("co", writes.into_iter().chain([write]));
        rng.bool().then(|| x.release(write));
    }
    if let Some(earlier) = earlier.filter(|_| rng.u8(..4) == 0) {
        x.addr(earlier.id, x.event_count() - 1);
    }
}

fn fresh(seeds: &[u64]) -> Execution {
    let mut execution = Execution::new();
    seeds.iter().for_each(|&seed| step(&mut execution, seed));
    execution
}

/// Runs `check` on an execution that grows, shrinks and is cleared, and on one built in one go.
fn wander(model: &impl Model, mut check: impl FnMut(&mut Evaluator, &mut Execution, Execution)) {
    let (mut evaluator, mut x, mut rng) = (model.evaluator(), Execution::new(), Rng::with_seed(1));
    let (mut seeds, mut sizes) = (Vec::new(), Vec::new());
    for _ in 0..400 {
        match rng.u8(..60) {
            0 => {
                x.clear();
                (seeds, sizes) = (Vec::new(), Vec::new());
            }
            1..20 => {
                let (_, size) = (seeds.pop(), sizes.pop().unwrap_or(0));
                for event in (size..x.event_count()).rev() {
                    assert_eq!(x.pop(), Some(event));
                }
            }
            _ => {
                sizes.push(x.event_count());
                seeds.push(rng.u64(..));
                step(&mut x, seeds[seeds.len() - 1]);
            }
        }
        check(&mut evaluator, &mut x, fresh(&seeds));
    }
}

fn takes_back_all_that_was_said(model: &impl Model) {
    let mut counts = [0; 2];
    wander(model, |evaluator, x, fresh| {
        assert!(x.events().eq(fresh.events()));
        let expected = model.judge(&fresh).unwrap();
        assert_eq!(evaluator.judge(x).unwrap(), expected);
        let decision = evaluator.decide(x).unwrap();
        assert_eq!(decision.is_allowed(), expected.is_allowed());
        assert!(decision.flags().eq(expected.flags()));
        counts[usize::from(expected.is_allowed())] += 1;
    });
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn pop_and_clear_take_back_all_that_was_said() {
    takes_back_all_that_was_said(&Tso);
    takes_back_all_that_was_said(&Rc11);
    takes_back_all_that_was_said(&Arm);
    assert_eq!(Execution::new().pop(), None);
}

#[test]
fn the_visible_writes_are_those_that_the_model_allows() {
    let mut partial = 0;
    wander(&Rc11, |evaluator, x, mut fresh| {
        let Some(last) = x.events().last().filter(|it| it.location.is_some()) else {
            return;
        };
        let location = last.location.unwrap();
        let is_source = |it: &cat_runtime::execution::Event| {
            it.written.is_some() && it.location.as_ref() == Some(&location)
        };
        let writes: Vec<EventId> = x.events().filter(is_source).map(|it| it.id).collect();
        let [read, _] = [&mut *x, &mut fresh].map(|it| it.read(1, &location, -1));
        let found = evaluator.visible_writes(x, read).unwrap();
        assert!(x.events().eq(fresh.events()));
        let allows = |&write: &EventId| {
            Rc11.judge(fresh.set_source(read, write))
                .unwrap()
                .is_allowed()
        };
        assert_eq!(found, Vec::from_iter(writes.iter().copied().filter(allows)));
        partial += usize::from((2..writes.len()).contains(&found.len()));
        x.pop();
    });
    assert!(partial > 10, "{partial}");
}

#[test]
fn only_a_read_sees_writes() {
    let mut execution = Execution::new();
    let (write, mut evaluator) = (execution.write(0, "x", 1), Tso.evaluator());
    let mut refusal = |event| evaluator.visible_writes(&mut execution, event).unwrap_err();
    assert_eq!(refusal(write), Error::NotARead(write));
    assert_eq!(refusal(9), Error::UnknownEvent(9));
}

#[test]
fn a_handle_outlasts_clear_and_serves_no_other_execution() {
    let (mut own, mut other) = (Execution::new(), Execution::new());
    let (location, name) = (own.location("x"), own.name("mine"));
    for address in 0..5000 {
        own.write(0, address, 1);
    }
    own.clear();
    let write = own.write(0, location, 1);
    assert_eq!(own.describe(write), "e1 P0: W x=1");
    assert!(Tso.judge(own.clone().insert(name, write)).is_ok());

    let (_, _) = (other.location("y"), other.name("yours"));
    other.write(0, location, 1);
    assert_eq!(Tso.judge(&other), Err(Error::ForeignHandle));
    other.clear();
    let write = other.write(0, "y", 1);
    assert!(Tso.judge(&other).is_ok());
    assert_eq!(
        Tso.judge(other.insert(name, write)),
        Err(Error::ForeignHandle)
    );
}

/// Fills an execution with threads that read and write two locations, and gives all of `co`.
fn record(x: &mut Execution, seed: u64, accesses: usize) {
    x.clear();
    let (mut rng, co) = (Rng::with_seed(seed), x.name("co"));
    let locations = ["x", "y"].map(|name| x.location(name));
    let (mut writes, mut counts) = (locations.map(|it| [x.initial_write(it); 64]), [1; 2]);
    for _ in 0..accesses {
        let (thread, at) = (rng.usize(..4), rng.usize(..2));
        let event = if rng.bool() {
            writes[at][counts[at]] = x.write(thread, locations[at], 0);
            counts[at] += 1;
            writes[at][counts[at] - 1]
        } else {
            let read = x.read(thread, locations[at], 0);
            x.reads_from(writes[at][rng.usize(..counts[at])], read);
            read
        };
        x.memory_order(
            event,
            [MemoryOrder::NonAtomic, MemoryOrder::SeqCst][rng.usize(..2)],
        );
    }
    for (writes, count) in writes.iter().zip(counts) {
        x.insert_order(co, writes[..count].iter().copied());
    }
}

#[test]
fn a_warm_decision_allocates_nothing() {
    let loaded = catc::load("rc11").unwrap();
    for (model, has_races) in [
        (&Tso as &dyn Model, false),
        (&Rc11, true),
        (&loaded, true),
        (&Arm, false),
    ] {
        let (mut evaluator, mut x) = (model.evaluator(), Execution::new());
        let mut pass = || {
            let mut counts = [0; 3];
            for seed in 0..120 {
                record(&mut x, seed, [4, 8, 20, 62][seed as usize % 4]);
                let decision = evaluator.decide(&x).unwrap();
                counts[usize::from(decision.is_allowed()) + decision.flags().count()] += 1;
            }
            assert!(counts[0] > 0 && counts[1] > 0 && (counts[2] > 0) == has_races);
        };
        assert_ne!(allocation_counter::measure(&mut pass).count_total, 0);
        assert_eq!(allocation_counter::measure(&mut pass).count_total, 0);
    }
}

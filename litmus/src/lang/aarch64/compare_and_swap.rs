//! `CAS` and `CASP`.

use super::machine::{Exception, Machine, Step};
use super::memory::{Atomic, Few, Views, admit, read_data};
use super::{tables, tags};
use crate::datum::Op;
use crate::thread::{Edge, Sets, Stop, Thread, Value};

/// The ways in which the architecture lets a compare-and-swap happen. Each is an execution.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Swap {
    /// The result is the value read.
    Succeeds,
    /// The result is the value expected, and only the comparison depends on the read.
    SucceedsAsExpected,
    Fails,
    /// The result also waits for the comparison. herd7's master branch has no such way.
    FailsAfterComparing,
    /// The value read is written back.
    FailsAndWritesBack,
}

pub(super) fn compare_and_swap(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    rs: Views,
    rt: Views,
    atomic: Atomic,
) -> Step {
    use Swap::{Fails, FailsAfterComparing, FailsAndWritesBack, Succeeds, SucceedsAsExpected};
    let is_master = t.settings.is_master();
    let ways: &[Swap] = match is_master {
        true => &[Succeeds, SucceedsAsExpected, Fails, FailsAndWritesBack],
        false => &[
            Succeeds,
            SucceedsAsExpected,
            Fails,
            FailsAfterComparing,
            FailsAndWritesBack,
        ],
    };
    let way = ways[t.choose(ways.len())];
    let succeeds = matches!(way, Succeeds | SucceedsAsExpected);
    let writes = succeeds || way == FailsAndWritesBack;
    let read_sets = if writes { Sets::ATOMIC } else { Sets::NONE };

    // One that fails may or may not count as a store, to the dirty bit and to a check of stores.
    let mut request = atomic.request();
    request.dirties = !(way == Fails && tables::sets_dirty(t) && t.either());
    request.is_checked = !(!succeeds && tags::checks_only_stores(t) && t.either());
    let grant = match admit(t, m, atomic.rn, request) {
        // The two ways to succeed part only after the read.
        Err(Exception::Fault) if way == SucceedsAsExpected => Err(Stop::Impossible.into()),
        grant => grant,
    }?;
    let base = grant.address;
    let (mut expected, mut old, mut equal) = (Few::new(), Few::new(), Value::from(1));
    let (mut all_expected, mut all_old) = (Value::from(0), Value::from(0));
    for (rs, address) in rs.at(t, base, atomic.size) {
        let wanted = read_data(t, rs, atomic.size);
        let (read, found) = atomic.load(t, address, read_sets);
        grant.govern(t, read);
        if succeeds {
            t.assume_equal(found, wanted)?;
        }
        let same = t.op(Op::Eq, found, wanted);
        equal = t.select(same, equal, 0);
        (all_expected, all_old) = (
            t.depending_on(all_expected, wanted),
            t.depending_on(all_old, found),
        );
        expected.push(wanted);
        old.push(found);
    }
    let decision = t.predicate(equal);
    if !succeeds {
        let differs = t.op(Op::Eq, equal, 0);
        t.assume(differs)?;
    }

    if writes {
        for ((rt, address), old) in rt.at(t, base, atomic.size).into_iter().zip(&old) {
            let value = match (succeeds, is_master) {
                (true, _) => rt.read_data(t),
                (false, true) => t.depending_on(*old, all_old),
                (false, false) => old.detached(),
            };
            let write = atomic.store(t, address, value);
            t.edge(Edge::Ctrl, decision, write);
            grant.govern(t, write);
            if !succeeds {
                t.mark(write, Sets::WRITES_BACK);
            }
        }
    } else if is_master {
        let in_place_of_write = t.blank();
        t.edge(Edge::Ctrl, decision, in_place_of_write);
        grant.govern(t, in_place_of_write);
    }
    let (results, sources) = if way == SucceedsAsExpected {
        (expected, all_expected)
    } else {
        (old, all_old)
    };
    for (rs, result) in rs.iter().zip(results) {
        let result = t.depending_on(result, sources);
        let Some(write) = rs.write(t, result) else {
            continue;
        };
        t.mark(write, Sets::RUN_TIME);
        if matches!(way, SucceedsAsExpected | FailsAfterComparing) {
            t.edge(Edge::Ctrl, decision, write);
        }
    }
    Ok(())
}

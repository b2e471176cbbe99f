//! Finds the events that fail a check.

use crate::plan::{Node, Op};
use crate::{EventId, EventSet, Relation};

/// The events that fail a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// Each event is related to the next, and the last to the first.
    Cycle(Vec<EventId>),
    /// A pair of a relation that must be empty.
    Pair(EventId, EventId),
    /// A member of a set that must be empty.
    Event(EventId),
    /// Nothing shows the failure, as with a negated check, which fails for want of events.
    None,
}

/// The values of a plan's nodes on one candidate.
pub(crate) trait Values {
    fn relation(&mut self, node: Node) -> Relation;
    fn set(&mut self, node: Node) -> EventSet;
    fn truth(&mut self, node: Node) -> bool;
}

/// The events that make the truth node `holds` false.
pub(crate) fn witness(ops: &[Op], holds: Node, execution: &mut dyn Values) -> Witness {
    let found = match ops[holds.index()] {
        Op::Acyclic(r) => execution.relation(r).short_cycle().map(Witness::Cycle),
        Op::Irreflexive(r) => match ops[r.index()] {
            Op::Closure(step) => execution.relation(step).short_cycle().map(Witness::Cycle),
            Op::Sequence(a, b) => round_trip(&execution.relation(a), &execution.relation(b)),
            _ => execution
                .relation(r)
                .iter()
                .find(|(a, b)| a == b)
                .map(|(a, _)| Witness::Cycle(vec![a])),
        },
        Op::IrreflexiveSequence(a, b) => round_trip(&execution.relation(a), &execution.relation(b)),
        Op::Empty(r) => execution
            .relation(r)
            .iter()
            .next()
            .map(|(a, b)| Witness::Pair(a, b)),
        Op::Disjoint(a, b) => {
            let (a, b) = (execution.relation(a), execution.relation(b));
            a.iter()
                .find(|&(from, to)| b.contains(from, to))
                .map(|(a, b)| Witness::Pair(a, b))
        }
        Op::SetEmpty(set) => execution.set(set).iter().next().map(Witness::Event),
        Op::And(a, b) => Some(witness(
            ops,
            if execution.truth(a) { b } else { a },
            execution,
        )),
        _ => None,
    };
    found.unwrap_or(Witness::None)
}

fn round_trip(there: &Relation, back: &Relation) -> Option<Witness> {
    let (a, b) = there.iter().find(|&(a, b)| back.contains(b, a))?;
    Some(Witness::Cycle(if a == b { vec![a] } else { vec![a, b] }))
}

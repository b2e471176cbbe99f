//! Says why a program has no allowed execution.

use super::inputs::Path;
use super::judge::Current;
use super::{Candidate, Search, Stop};
use crate::description::CheckKind;
use crate::general::Value;
use crate::plan::{Node, Op, Statement};
use crate::{EventId, Relation};

/// The statement that rejects the candidate that gets furthest through the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refutation {
    /// The statement.
    pub obstacle: Obstacle,
    /// The events that fail it.
    pub witness: Witness,
    /// The candidate's value for each `with` variable before the statement.
    pub choices: Vec<Option<Value>>,
}

/// A statement that an execution cannot pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The check at this position in the model's description fails.
    Check(usize),
    /// The choice at this position has no option, or the value given is none of its options.
    Choice(usize),
}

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

impl Search<'_, '_> {
    /// Leaves out more and more of the model's end, until some candidate passes what is left.
    #[cold]
    pub(super) fn find_obstacle(&mut self) {
        for (end, statement) in self.plan.statements.iter().enumerate().rev() {
            let can_reject = match *statement {
                Statement::Choose { .. } => true,
                Statement::Test { check, holds, .. } => {
                    let kind = self.plan.description.checks[check].kind;
                    matches!(kind, CheckKind::Require | CheckKind::Implied)
                        && self.engine.known(holds) != Some(true)
                }
            };
            if can_reject && self.stop.is_none() {
                if self.nogoods.are_learnt() {
                    // They may rest on a check that is now left out.
                    let (program, options) = (&*self.program, self.options);
                    self.engine.prepare(&Path { program, options });
                }
                self.run(end);
            }
        }
    }

    /// Records why the current candidate, which passes the agenda's statements, fails the next.
    #[cold]
    pub(super) fn refute(&mut self) {
        let (passed, rest) = self.plan.statements.split_at(self.agenda.end);
        let chosen = passed
            .iter()
            .filter(|s| matches!(s, Statement::Choose { .. }))
            .count();
        let mut candidate = Current {
            engine: self.engine,
            load: None,
            sources: self.sources,
            finals: self.finals,
            flags: &[],
        };
        let (obstacle, witness) = match rest[0] {
            Statement::Choose { .. } => (Obstacle::Choice(chosen), Witness::None),
            Statement::Test { check, holds, .. } => (
                Obstacle::Check(check),
                witness(&self.plan.ops, holds, &mut candidate),
            ),
        };
        let choices = (0..chosen).map(|choice| candidate.chosen(choice)).collect();
        self.tally.refutation = Some(Refutation {
            obstacle,
            witness,
            choices,
        });
        self.stop = Some(Stop::Asked);
    }
}

/// The events that make the truth node `holds` false.
fn witness(ops: &[Op], holds: Node, execution: &mut dyn Candidate) -> Witness {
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

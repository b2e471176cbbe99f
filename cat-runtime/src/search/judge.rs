//! Runs the model on a whole candidate.

use std::ops::ControlFlow;

use super::agenda::Goal;
use super::{Candidate, ModelError, Search, Stop};
use crate::description::CheckKind;
use crate::engine::{Demand, Engine};
use crate::general::Value;
use crate::plan::{Node, Op, Statement, Type};
use crate::witness::{Witness, witness};
use crate::{EventId, EventSet, Relation};

impl Search<'_, '_> {
    #[inline]
    pub(super) fn judge(&mut self) {
        self.tally.tried += 1;
        self.handover.count_evaluation();
        let rejecting = &mut self.agenda.rejecting;
        let fails = |goal: &Goal| !self.engine.holds(goal.holds, Demand::Exact);
        let failed = if let Some(position) = rejecting.iter().position(fails) {
            let check = rejecting[position].check;
            rejecting.swap(position, position.saturating_sub(1));
            self.count_refutation();
            Some(check)
        } else if self.agenda.horizon < self.agenda.end {
            self.run_in_order(self.agenda.end)
        } else {
            None
        };
        match failed {
            Some(check) => self.tally.rejected[check] += 1,
            None if self.agenda.end < self.engine.slots.plan.statements.len() => self.refute(),
            None => self.allow(),
        }
    }

    #[inline]
    fn allow(&mut self) {
        for flag in &self.agenda.flags {
            let raised = &mut self.tally.raised[flag.check];
            *raised = *raised || self.engine.holds(flag.holds, Demand::Exact);
        }
        if self.engine.slots.limit.is_some() {
            return;
        }
        self.tally.allowed += 1;
        let (sources, finals, flags) = (
            &self.decisions.sources[..],
            &self.decisions.finals[..],
            &self.agenda.flags[..],
        );
        let mut candidate = Current {
            engine: self.engine,
            load: None,
            sources,
            finals,
            flags,
        };
        if let ControlFlow::Break(()) = self.program.allowed(&mut candidate) {
            self.stop = Some(Stop::Asked);
        }
    }

    /// Runs the tests before statement `end` as written, and returns the first that fails.
    /// If that is an error, the search stops.
    #[inline(never)]
    pub(super) fn run_in_order(&mut self, end: usize) -> Option<usize> {
        self.engine.slots.plan.statements[..end]
            .iter()
            .find_map(|statement| {
                let Statement::Test {
                    check,
                    holds,
                    cause,
                } = *statement
                else {
                    return None;
                };
                let described = &self.engine.slots.plan.description.checks[check];
                if described.kind == CheckKind::Flag || self.engine.holds(holds, Demand::Exact) {
                    return None;
                }
                if described.kind == CheckKind::Error {
                    let error = cause.and_then(|cause| {
                        self.engine.refresh(cause, Demand::Exact);
                        self.engine.slots.outcome(cause).err()
                    });
                    let message =
                        error.map_or_else(|| described.text.clone(), |error| error.message);
                    let check = Box::new(described.clone());
                    self.stop = Some(Stop::Error(ModelError::Failed { check, message }));
                }
                Some(check)
            })
    }
}

/// The candidate that the search is at.
pub(super) struct Current<'a, 'm> {
    pub engine: &'a mut Engine<'m>,
    /// Writes the candidate to the engine, if that has not been done.
    pub load: Option<&'a dyn Fn(&mut Engine)>,
    pub sources: &'a [EventId],
    pub finals: &'a [EventId],
    pub flags: &'a [Goal],
}

impl Current<'_, '_> {
    fn load(&mut self) {
        if let Some(load) = self.load.take() {
            load(self.engine);
        }
    }
}

impl Candidate for Current<'_, '_> {
    fn sources(&self) -> &[EventId] {
        self.sources
    }

    fn final_writes(&self) -> &[EventId] {
        self.finals
    }

    fn flags(&mut self) -> Vec<usize> {
        self.load();
        let raised = self
            .flags
            .iter()
            .filter(|flag| self.engine.holds(flag.holds, Demand::Exact));
        raised.map(|flag| flag.check).collect()
    }

    fn witness(&mut self, flag: usize) -> Witness {
        let plan = self.engine.slots.plan;
        let mut node = (plan.tests()).find_map(|(check, holds)| (check == flag).then_some(holds));
        // A flag is raised by the failure of what it negates.
        while let Some(raised) = node {
            node = match plan.ops[raised.index()] {
                Op::Not(holds) => return witness(&plan.ops, holds, self),
                Op::Or(a, b) => Some(if self.truth(a) { a } else { b }),
                Op::And(_, b) => Some(b),
                _ => None,
            };
        }
        Witness::None
    }

    fn choice(&mut self, choice: usize) -> Option<Relation> {
        let relation = self.chosen(choice)?.to_relation(self.engine.slots.events)?;
        Some(std::sync::Arc::unwrap_or_clone(relation))
    }

    fn chosen(&mut self, choice: usize) -> Option<Value> {
        self.load();
        let slots = &self.engine.slots;
        let node = *slots.plan.flow.choices.get(choice)?;
        match slots.type_of(node) {
            Type::Relation => Some(slots.relation(node).into()),
            _ => slots.value(node).cloned(),
        }
    }

    fn relation(&mut self, node: Node) -> Relation {
        self.load();
        self.engine.refresh(node, Demand::Exact);
        self.engine.slots.relation(node)
    }

    fn set(&mut self, node: Node) -> EventSet {
        self.load();
        self.engine.refresh(node, Demand::Exact);
        self.engine.slots.set(node)
    }

    fn truth(&mut self, node: Node) -> bool {
        self.load();
        self.engine.holds(node, Demand::Exact)
    }
}

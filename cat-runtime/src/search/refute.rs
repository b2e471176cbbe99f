//! Says why a program has no allowed execution.

use super::inputs::Path;
use super::judge::Current;
use super::{Candidate, Search, Stop};
use crate::description::CheckKind;
use crate::general::Value;
use crate::plan::{Node, Statement};
use crate::witness::{self, Witness, witness};
use crate::{EventSet, Relation};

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

impl Search<'_, '_> {
    /// Leaves out more and more of the model's end, until some candidate passes what is left.
    #[cold]
    pub(super) fn find_obstacle(&mut self) {
        for (end, statement) in self.engine.slots.plan.statements.iter().enumerate().rev() {
            let can_reject = match *statement {
                Statement::Choose { .. } => true,
                Statement::Test { check, holds, .. } => {
                    let kind = self.engine.slots.plan.description.checks[check].kind;
                    matches!(kind, CheckKind::Require | CheckKind::Implied)
                        && self.engine.known(holds) != Some(true)
                }
            };
            if can_reject && self.stop.is_none() {
                if self.nogoods.are_learnt {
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
        let plan = self.engine.slots.plan;
        let (passed, rest) = plan.statements.split_at(self.agenda.end);
        let chosen = passed
            .iter()
            .filter(|s| matches!(s, Statement::Choose { .. }))
            .count();
        let mut candidate = Current {
            engine: self.engine,
            load: None,
            sources: &self.decisions.sources,
            finals: &self.decisions.finals,
            flags: &[],
        };
        let (obstacle, witness) = match rest[0] {
            Statement::Choose { .. } => (Obstacle::Choice(chosen), Witness::None),
            Statement::Test { check, holds, .. } => (
                Obstacle::Check(check),
                witness(&plan.ops, holds, &mut candidate),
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

impl witness::Values for Current<'_, '_> {
    fn relation(&mut self, node: Node) -> Relation {
        Candidate::relation(self, node)
    }

    fn set(&mut self, node: Node) -> EventSet {
        Candidate::set(self, node)
    }

    fn truth(&mut self, node: Node) -> bool {
        Candidate::truth(self, node)
    }
}

//! The cycles that forbid an execution.

use super::registers::Registers;
use crate::EventId;
use crate::description::{Check, CheckKind};
use crate::plan::{Plan, Statement};
use crate::search::Obstacle;
use crate::sparse::{self, Refutation};

/// Why no value of the `with` variables allows an execution.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The first cycle forbids the execution. The others are the reasons for the pairs that it and
    /// they assume. There are none if the check that fails is not about a cycle.
    pub cycles: Vec<Cycle>,
    /// How many more cycles the proof has.
    pub omitted: usize,
    /// Whether it goes by cases. A cycle that proves no pair then rules out one combination of the
    /// pairs that it assumes and the sources that it shows.
    pub has_cases: bool,
}

/// A cycle that fails a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The check. For a cycle of an order with itself, it stands for the `with`.
    pub check: Check,
    /// Each step starts where the one before ends, and the first where the last ends.
    pub steps: Vec<Step>,
    /// Two events that must be in this order, since the cycle assumes the opposite.
    pub proves: Option<(EventId, EventId)>,
}

/// A pair in one of the relations that a check is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The first event.
    pub from: EventId,
    /// The second event.
    pub to: EventId,
    /// The relation, such as `po`, `rf`, `co`, `fr` or `rmw^-1`.
    pub relation: String,
    /// The pair of an order such as `co` that it rests on, if that order was not wholly given.
    pub assumes: Option<(EventId, EventId)>,
}

impl Proof {
    pub(super) fn new(plan: &Plan, why: &Refutation, registers: &Registers) -> Self {
        let event = |event: u32| registers.owner(event as EventId);
        let mut cycles = Vec::new();
        for reason in &why.cycles {
            let mut steps: Vec<Step> = Vec::new();
            for step in &reason.steps {
                let (from, to) = (event(step.from), event(step.to));
                let relation = sparse::label(plan, step.label);
                let assumes = step.is_chosen.then_some((from, to));
                match steps.last_mut() {
                    _ if from == to && step.from != step.to => {}
                    Some(last) if last.relation == "rf^-1" && relation == "co" => {
                        (last.to, last.relation, last.assumes) = (to, "fr".to_owned(), assumes);
                    }
                    _ => steps.push(Step {
                        from,
                        to,
                        relation,
                        assumes,
                    }),
                }
            }
            cycles.push(Cycle {
                check: as_check(plan, reason.statement),
                steps,
                proves: reason.proves.map(|(from, to)| (event(from), event(to))),
            });
        }
        Self {
            cycles,
            omitted: why.omitted,
            has_cases: why.has_cases,
        }
    }
}

/// The check or the choice that a statement is.
pub(super) fn obstacle(plan: &Plan, statement: usize) -> Obstacle {
    match plan.statements[statement] {
        Statement::Test { check, .. } => Obstacle::Check(check),
        Statement::Choose { node } => Obstacle::Choice(plan.flow.choice_at(node.index())),
    }
}

/// A statement as a check. A `with` requires that there be something to choose.
pub(super) fn as_check(plan: &Plan, statement: usize) -> Check {
    match obstacle(plan, statement) {
        Obstacle::Check(check) => plan.description.checks[check].clone(),
        Obstacle::Choice(choice) => {
            let (choice, kind) = (&plan.description.choices[choice], CheckKind::Implied);
            Check::new(
                kind,
                &choice.name,
                &format!("with {}", choice.name),
                choice.place.clone(),
            )
        }
    }
}

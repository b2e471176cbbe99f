//! What a model says of one execution.

use std::fmt;
use std::sync::Arc;

use super::picture::Picture;
use super::registers::Registers;
use super::{Cycle, Decision, Error, Execution, Proof, Witness};
use crate::description::{Check, CheckKind, Place};
use crate::general::Value;
use crate::search::Obstacle;
use crate::{Description, EventId, EventSet, Relation};

/// Whether a model allows an execution, and why. `Display` gives a report for people.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    flags: Vec<String>,
    choices: Vec<(String, Chosen)>,
    violation: Option<Violation>,
}

/// The value of a `with` variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chosen {
    /// A relation, such as `co`.
    Relation(Relation),
    /// A set of events.
    Set(EventSet),
    /// One event.
    Event(EventId),
    /// One pair of events.
    Pair(EventId, EventId),
    /// A value of another type, such as a tuple. A variable cannot be fixed to one.
    Other,
}

/// The statement of a model that forbids an execution.
///
/// Where `with` variables were searched for, each of their values fails some check. This is the
/// failure of values that get furthest through the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The check's name after `as`, which may be empty; or the variable, if a `with` has no value
    /// to choose, or none that equals the one that was fixed.
    pub name: String,
    /// The check as the model writes it, or what is wrong with the `with`.
    pub text: String,
    /// Where the statement stands.
    pub place: Place,
    /// The events that fail it.
    pub witness: Witness,
    picture: Picture,
    proof: Option<Box<Proof>>,
}

impl Verdict {
    /// Whether the model allows the execution. One that raises flags is still allowed.
    pub fn is_allowed(&self) -> bool {
        self.violation.is_none()
    }

    /// The names of the flags that are raised, sorted. A forbidden execution raises none.
    pub fn flags(&self) -> &[String] {
        &self.flags
    }

    /// The `with` variables and their values, in the model's order: those that justify an allowed
    /// execution, or those that were chosen before the violation. An execution of more than
    /// [`MAX_EVENTS`](super::MAX_EVENTS) events has none, since each would be a matrix.
    pub fn choices(&self) -> &[(String, Chosen)] {
        &self.choices
    }

    /// The value of the last `with` variable of this name, if it is a relation.
    pub fn relation(&self, variable: &str) -> Option<&Relation> {
        match self.choices.iter().rfind(|(name, _)| name == variable)? {
            (_, Chosen::Relation(relation)) => Some(relation),
            _ => None,
        }
    }

    /// Why the execution is forbidden, if it is.
    pub fn violation(&self) -> Option<&Violation> {
        self.violation.as_ref()
    }

    pub(super) fn with_proof(mut self, proof: Proof, execution: &Execution) -> Self {
        if let (Some(violation), Some(first)) = (&mut self.violation, proof.cycles.first()) {
            violation.picture = Picture::of_steps(&first.steps, execution);
            violation.proof = Some(Box::new(proof));
        }
        self
    }
}

impl Violation {
    /// The cycle step by step. From the sparse checker, it comes with the reason for each pair
    /// that was inferred.
    pub fn proof(&self) -> Proof {
        let mut proof = self.proof.as_deref().cloned().unwrap_or_default();
        if let (None, Witness::Cycle(_)) = (&self.proof, &self.witness) {
            proof.cycles.push(Cycle {
                check: Check::new(
                    CheckKind::Require,
                    &self.name,
                    &self.text,
                    self.place.clone(),
                ),
                steps: self.picture.steps(),
                proves: None,
            });
        }
        proof
    }
}

impl Chosen {
    pub(super) fn of(value: Option<Value>) -> Self {
        match value {
            Some(Value::Relation(relation)) => Self::Relation(Arc::unwrap_or_clone(relation)),
            Some(Value::Set(set) | Value::Universe(set)) => Self::Set(Arc::unwrap_or_clone(set)),
            Some(Value::Empty) => Self::Relation(Relation::default()),
            Some(Value::Event(event)) => Self::Event(event),
            Some(Value::Pair(from, to)) => Self::Pair(from, to),
            _ => Self::Other,
        }
    }
}

/// Makes the verdicts on one execution, in the caller's events.
pub(super) struct Report<'a> {
    model: &'a Description,
    execution: &'a Execution,
    registers: &'a Registers,
}

type Choices = Vec<(String, Chosen)>;

impl<'a> Report<'a> {
    pub fn new(model: &'a Description, execution: &'a Execution, registers: &'a Registers) -> Self {
        Self {
            model,
            execution,
            registers,
        }
    }

    /// Names the values of the first choices.
    pub fn choices(&self, values: &mut dyn Iterator<Item = Chosen>) -> Choices {
        let given = self.execution.event_count();
        let named = self.model.choices.iter().zip(values);
        named
            .map(|(choice, value)| (choice.name.clone(), self.registers.conceal(value, given)))
            .collect()
    }

    pub fn allowed(&self, raised: &mut [usize], choices: Choices) -> Result<Verdict, Error> {
        let decision = Decision::new(self.model, Some(raised))?;
        Ok(Verdict {
            flags: decision.flags().map(str::to_owned).collect(),
            choices,
            violation: None,
        })
    }

    /// `is_fixed` tells whether the obstacle is a choice that the caller has fixed.
    pub fn forbidden(
        &self,
        obstacle: Obstacle,
        is_fixed: bool,
        witness: Witness,
        choices: Choices,
    ) -> Verdict {
        let witness = self.registers.conceal_witness(witness);
        let (name, text, place) = match obstacle {
            Obstacle::Check(check) => {
                let check = &self.model.checks[check];
                (&check.name, check.text.clone(), &check.place)
            }
            Obstacle::Choice(position) => {
                let choice = &self.model.choices[position];
                let name = &choice.name;
                let text = match is_fixed {
                    true => format!("the value given is not one that `with {name}` can choose"),
                    false => format!("`with {name}` has nothing to choose"),
                };
                (name, text, &choice.place)
            }
        };
        let violation = Violation {
            name: name.clone(),
            text,
            place: place.clone(),
            picture: Picture::new(&witness, self.execution, &choices),
            witness,
            proof: None,
        };
        Verdict {
            flags: Vec::new(),
            choices,
            violation: Some(violation),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.violation {
            Some(violation) => write!(f, "forbidden by {violation}"),
            None if self.flags.is_empty() => f.write_str("allowed"),
            None => write!(f, "allowed, with flags: {}", self.flags.join(", ")),
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}{}", self.place, self.text, self.picture)
    }
}

//! What a model says of one execution.

use std::fmt;
use std::sync::Arc;

use super::picture::picture;
use super::{Error, Execution, Witness};
use crate::description::{Check, Dialect, Place};
use crate::general::Value;
use crate::search::{self, Obstacle, Options, Refutation};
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
    /// The witness in words, one event on each line.
    picture: String,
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
    /// execution, or those that were chosen before the violation.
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

    /// An error if the verdict rests on an `rmw` that the model's library has built wrongly.
    pub(super) fn allowed(
        model: &Description,
        execution: &Execution,
        candidate: &mut dyn search::Candidate,
    ) -> Result<Self, Error> {
        let mut flags = Vec::new();
        for flag in candidate.flags().into_iter().map(|it| &model.checks[it]) {
            match flag.name.as_str() {
                // Where `rmw` is predefined, a model that narrows it means to.
                Check::MISSING_RMW if model.dialect == Dialect::Herd7_58 => {}
                Check::MISSING_RMW => return Err(Error::MissingRmw(flag.place.clone())),
                name => flags.push(name.to_owned()),
            }
        }
        flags.sort_unstable();
        flags.dedup();
        let values = (0..model.choices.len()).map(|choice| candidate.chosen(choice));
        Ok(Self {
            flags,
            choices: name_choices(model, execution, values),
            violation: None,
        })
    }

    pub(super) fn forbidden(
        model: &Description,
        execution: &Execution,
        options: &Options,
        why: Refutation,
    ) -> Self {
        let choices = name_choices(model, execution, why.choices.into_iter());
        let witness = execution.conceal_witness(why.witness);
        let (name, text, place) = match why.obstacle {
            Obstacle::Check(check) => {
                let check = &model.checks[check];
                (&check.name, check.text.clone(), &check.place)
            }
            Obstacle::Choice(position) => {
                let choice = &model.choices[position];
                let text = match options.is_fixed(position) {
                    true => format!(
                        "the value given is not one that `with {}` can choose",
                        choice.name
                    ),
                    false => format!("`with {}` has nothing to choose", choice.name),
                };
                (&choice.name, text, &choice.place)
            }
        };
        let violation = Violation {
            name: name.clone(),
            text,
            place: place.clone(),
            picture: picture(&witness, execution, &choices),
            witness,
        };
        Self {
            flags: Vec::new(),
            choices,
            violation: Some(violation),
        }
    }
}

fn name_choices(
    model: &Description,
    execution: &Execution,
    values: impl Iterator<Item = Option<Value>>,
) -> Vec<(String, Chosen)> {
    let chosen = values.map(|value| match value {
        Some(Value::Relation(relation)) => Chosen::Relation(Arc::unwrap_or_clone(relation)),
        Some(Value::Set(set) | Value::Universe(set)) => Chosen::Set(Arc::unwrap_or_clone(set)),
        Some(Value::Empty) => Chosen::Relation(Relation::default()),
        Some(Value::Event(event)) => Chosen::Event(event),
        Some(Value::Pair(from, to)) => Chosen::Pair(from, to),
        _ => Chosen::Other,
    });
    model
        .choices
        .iter()
        .map(|choice| choice.name.clone())
        .zip(chosen.map(|value| execution.conceal(value)))
        .collect()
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

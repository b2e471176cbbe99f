//! What a model says of one execution.

use std::fmt;
use std::sync::Arc;

use super::picture::picture;
use super::{Execution, Witness};
use crate::description::Place;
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

    pub(super) fn allowed(model: &Description, candidate: &mut dyn search::Execution) -> Self {
        let raised = candidate.flags().into_iter();
        let mut flags: Vec<_> = raised.map(|flag| model.checks[flag].name.clone()).collect();
        flags.sort_unstable();
        flags.dedup();
        let values = (0..model.choices.len()).map(|choice| candidate.chosen(choice));
        Self {
            flags,
            choices: name_choices(model, values),
            violation: None,
        }
    }

    pub(super) fn forbidden(
        model: &Description,
        execution: &Execution,
        options: &Options,
        why: Refutation,
    ) -> Self {
        let choices = name_choices(model, why.choices.into_iter());
        let (name, text, place) = match why.obstacle {
            Obstacle::Check(check) => {
                let check = &model.checks[check];
                (&check.name, check.text.clone(), &check.place)
            }
            Obstacle::Choice(position) => {
                let choice = &model.choices[position];
                let text = match options.given(position) {
                    Some(_) => format!(
                        "the value given is not one that `with {}` can choose",
                        choice.name
                    ),
                    None => format!("`with {}` has nothing to choose", choice.name),
                };
                (&choice.name, text, &choice.place)
            }
        };
        let violation = Violation {
            name: name.clone(),
            text,
            place: place.clone(),
            picture: picture(&why.witness, execution, &choices),
            witness: why.witness,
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
        .zip(chosen)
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

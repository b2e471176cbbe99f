//! Compares the answers of two models to one test.

mod report;
pub mod search;

use std::collections::BTreeSet;
use std::fmt::Write;

use cat_litmus::{Error, Outcome, State};
use cat_text::wording::plural;

use crate::explain::{Query, Target};

/// The most states, of those that only one model allows, for which the other is asked why.
const MAX_EXPLAINED: usize = 64;

/// One model's answer.
pub struct Side<'a> {
    /// The model, as the user named it.
    pub name: &'a str,
    pub outcome: Outcome,
}

/// The states of `own` that `other` lacks.
fn own_states<'a>(own: &'a Outcome, other: &Outcome) -> Vec<State<'a>> {
    let shared: BTreeSet<_> = other.states().map(|state| state.to_string()).collect();
    let is_own = |state: &State| !shared.contains(&state.to_string());
    own.states().filter(is_own).collect()
}

impl Side<'_> {
    /// Whether it has a state or a flag that `other` lacks.
    pub fn exceeds(&self, other: &Self) -> bool {
        let is_own = |flag| !other.outcome.flags().contains(flag);
        self.outcome.flags().iter().any(is_own)
            || !own_states(&self.outcome, &other.outcome).is_empty()
    }

    /// Lists the states and flags that `other` lacks, and has its `query` say why it forbids them.
    pub fn excess(&self, other: &Self, query: &Query) -> Result<String, Error> {
        let mut groups = Vec::<(String, Vec<State>)>::new();
        for (position, state) in own_states(&self.outcome, &other.outcome)
            .into_iter()
            .enumerate()
        {
            let why = match position < MAX_EXPLAINED {
                true => other.objection(state, query)?,
                false => format!(
                    "{} was asked about only the first {MAX_EXPLAINED}",
                    other.name
                ),
            };
            match groups.iter_mut().find(|(known, _)| *known == why) {
                Some((_, states)) => states.push(state),
                None => groups.push((why, vec![state])),
            }
        }
        // Writing to a `String` cannot fail.
        let mut text = String::new();
        for (why, states) in groups {
            let _ = writeln!(
                text,
                "  Only {} allows {}:",
                self.name,
                plural(states.len() as u64, "state")
            );
            for state in states {
                let _ = writeln!(text, "    {state}");
            }
            let _ = writeln!(text, "  {why}");
        }
        for flag in self.outcome.flags() {
            if !other.outcome.flags().contains(flag) {
                let _ = writeln!(text, "  Only {} raises the flag `{flag}`", self.name);
            }
        }
        Ok(text)
    }

    fn objection(&self, state: State, query: &Query) -> Result<String, Error> {
        Ok(match query.furthest(&Target::ending_in(state))? {
            Some((constraint, finding)) => {
                format!(
                    "{} forbids that by {}: {}",
                    self.name,
                    constraint.title(),
                    finding.summary()
                )
            }
            None => format!(
                "With the settings of {}, the program has no such execution",
                self.name
            ),
        })
    }
}

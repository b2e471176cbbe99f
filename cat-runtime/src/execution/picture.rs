//! Puts a violation's witness into words.

use std::borrow::Cow;
use std::fmt;

use super::{Chosen, Event, Execution, Step, Witness};
use crate::EventId;

/// The witness's events. Each but the first has the name of the relation that leads to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Picture(Vec<(Option<Cow<'static, str>>, Event)>);

impl Picture {
    pub fn new(witness: &Witness, execution: &Execution, choices: &[(String, Chosen)]) -> Self {
        let (path, last) = match witness {
            Witness::Cycle(cycle) => (&cycle[..], cycle.first()),
            Witness::Pair(from, to) => (std::slice::from_ref(from), Some(to)),
            Witness::Event(event) => (&[][..], Some(event)),
            Witness::None => (&[][..], None),
        };
        let (mut lines, mut before) = (Vec::with_capacity(path.len() + 1), None);
        for &event in path.iter().chain(last) {
            let link = (before.replace(event)).map(|from| link(from, event, execution, choices));
            lines.extend(execution.get(event).map(|event| (link, event)));
        }
        Self(lines)
    }

    pub fn of_steps(steps: &[Step], execution: &Execution) -> Self {
        let first = steps.first().and_then(|step| execution.get(step.from));
        let mut lines = Vec::from_iter(first.map(|event| (None, event)));
        for step in steps {
            let link = Some(step.relation.clone().into());
            lines.extend(execution.get(step.to).map(|event| (link, event)));
        }
        Self(lines)
    }

    pub fn steps(&self) -> Vec<Step> {
        let step = |lines: &[(Option<Cow<'static, str>>, Event)]| Step {
            from: lines[0].1.id,
            to: lines[1].1.id,
            relation: lines[1].0.as_deref().unwrap_or_default().to_owned(),
            assumes: None,
        };
        self.0.windows(2).map(step).collect()
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (link, event) in &self.0 {
            let arrow = link.as_ref().map(|link| format!("-{link}->"));
            write!(f, "\n  {:>6} {event}", arrow.unwrap_or_default())?;
        }
        Ok(())
    }
}

/// The name of a basic relation that holds between two events, if one does.
fn link(
    from: EventId,
    to: EventId,
    execution: &Execution,
    choices: &[(String, Chosen)],
) -> Cow<'static, str> {
    let chosen = |from| {
        let holds = |value: &Chosen| matches!(value, Chosen::Relation(r) if r.contains(from, to));
        let found = choices.iter().find(|(_, value)| holds(value));
        found.map(|(name, _)| name.as_str())
    };
    let thread = execution.events[from].thread;
    if execution.source_of(to) == Some(from) {
        "rf".into()
    } else if execution.rmw_pairs().any(|pair| pair == (from, to)) {
        "rmw".into()
    } else if from < to && thread != 0 && thread == execution.events[to].thread {
        "po".into()
    } else if execution
        .source_of(from)
        .is_some_and(|write| chosen(write) == Some("co"))
    {
        "fr".into()
    } else {
        chosen(from).unwrap_or("").to_owned().into()
    }
}

//! Puts a violation's witness into words.

use std::fmt::Write;

use super::{Chosen, Execution, Witness};
use crate::EventId;

/// The witness's events, each on a new line, after the arrow that leads to it.
pub(super) fn picture(
    witness: &Witness,
    execution: &Execution,
    choices: &[(String, Chosen)],
) -> String {
    let path = match *witness {
        Witness::Cycle(ref cycle) => cycle.iter().chain(cycle.first()).copied().collect(),
        Witness::Pair(from, to) => vec![from, to],
        Witness::Event(event) => vec![event],
        Witness::None => Vec::new(),
    };
    let mut picture = String::new();
    for (position, &event) in path.iter().enumerate() {
        let link = position
            .checked_sub(1)
            .map(|before| link(path[before], event, execution, choices));
        let arrow = link.map_or(String::new(), |link| format!("-{link}->"));
        write!(picture, "\n  {arrow:>6} {}", execution.describe(event))
            .expect("a string takes any text");
    }
    picture
}

/// The name of a basic relation that holds between two events, if one does.
fn link<'a>(
    from: EventId,
    to: EventId,
    execution: &Execution,
    choices: &'a [(String, Chosen)],
) -> &'a str {
    let chosen = |from| {
        let holds = |value: &Chosen| matches!(value, Chosen::Relation(r) if r.contains(from, to));
        choices
            .iter()
            .find(|(_, value)| holds(value))
            .map(|(name, _)| name.as_str())
    };
    let source = execution.reads_from.iter().find(|&&(_, read)| read == from);
    if execution.reads_from.contains(&(from, to)) {
        "rf"
    } else if execution.rmw_pairs().any(|pair| pair == (from, to)) {
        "rmw"
    } else if from < to
        && execution.events[from]
            .thread
            .is_some_and(|thread| Some(thread) == execution.events[to].thread)
    {
        "po"
    } else if source.is_some_and(|&(write, _)| chosen(write) == Some("co")) {
        "fr"
    } else {
        chosen(from).unwrap_or("")
    }
}

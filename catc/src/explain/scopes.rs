//! Finds the operations of a GPU's execution whose scopes are too narrow to synchronise.

use cat_litmus::Event;
use cat_text::wording::plural;

use super::snapshot::Snapshot;

/// The most operations that are named.
const MAX_NAMED: usize = 4;

fn conflict(a: &Event, b: &Event) -> bool {
    a.location.is_some() && a.location == b.location && (a.written.is_some() || b.written.is_some())
}

impl Snapshot {
    /// A sentence for each operation whose scope leaves out a thread that it might be meant for.
    /// That thread conflicts with the access, or for a fence with any access of its thread.
    pub fn narrow_scopes(&self) -> Vec<String> {
        let of_thread = |thread| self.events.iter().filter(move |it| it.thread == thread);
        let mut order = self.in_program_order();
        order.sort_by_key(|&it| self.events[it].location.is_none());
        let mut lines = Vec::new();
        for id in order {
            let event = &self.events[id];
            let (Some(thread), Some((scope, outside))) = (event.thread, &event.scope) else {
                continue;
            };
            let is_concerned = |&&other: &&usize| {
                of_thread(Some(other)).any(|theirs| match event.location {
                    Some(_) => conflict(event, theirs),
                    None => of_thread(event.thread).any(|own| conflict(own, theirs)),
                })
            };
            let concerned = outside.iter().filter(is_concerned);
            let names = Vec::from_iter(concerned.map(|it| format!("P{it}"))).join(", ");
            let source = self.source(id);
            let line =
                format!("P{thread} `{source}` has the scope {scope}, which leaves out {names}.");
            if !names.is_empty() && !lines.contains(&line) {
                lines.push(line);
            }
        }
        if lines.len() > MAX_NAMED + 1 {
            let others = lines.drain(MAX_NAMED..).count() as u64;
            lines.push(format!(
                "So it is with {}.",
                plural(others, "more operation")
            ));
        }
        lines
    }
}

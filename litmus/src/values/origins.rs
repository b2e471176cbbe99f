//! Which events the values in a test's condition come from.

use cat_runtime::EventId;

use super::{Valuation, finals};
use crate::paths::Path;
use crate::test::observed::Holder;
use crate::thread::path::{Condition, Operand, Term};

impl Valuation<'_> {
    /// See [`crate::Execution::condition_events`]. `last` is the final write of each observed cell.
    pub fn condition_events(&self, path: &Path<'_>, last: &[EventId]) -> Vec<EventId> {
        let (test, mut events) = (path.unfolding.test, Vec::new());
        let items = test.observed.items.iter().enumerate();
        let named = items.filter(|&(item, _)| test.proposition.has_item(item));
        for slot in named.flat_map(|(_, item)| &test.observed.slots[item.slots.clone()]) {
            if let Holder::Register(thread, register) = slot.holder {
                let (value, _) = path.threads[thread].thread_path.register(register);
                events.extend(deciding_reads(path, thread, value));
            }
            for (cell, _) in finals::parts(path.unfolding, slot) {
                let position = self.final_cells.partition_point(|&it| it < cell);
                let Some(&write) = last.get(position) else {
                    continue;
                };
                events.push(write);
                let entry = path.events[write];
                if let (Some(thread), Some(value)) = (entry.thread, entry.record.value) {
                    events.extend(deciding_reads(path, thread.into(), value));
                }
            }
        }
        events.sort_unstable();
        events.dedup();
        events
    }
}

/// The reads from which a thread computes a value. A constant is decided by the thread's branches.
fn deciding_reads(path: &Path<'_>, thread: usize, value: Operand) -> Vec<EventId> {
    let thread_path = path.threads[thread].thread_path;
    let mut pending = vec![value];
    if matches!(value, Operand::Known(_)) {
        for &condition in &thread_path.conditions {
            match condition {
                Condition::Test(a, _) => pending.push(a),
                Condition::Equation(a, b) => pending.extend([a, b]),
            }
        }
    }
    let (mut is_seen, mut reads) = (vec![false; thread_path.terms.len()], Vec::new());
    while let Some(operand) = pending.pop() {
        if let Operand::Term(term) = operand
            && !std::mem::replace(&mut is_seen[term as usize], true)
        {
            match thread_path.terms[term as usize] {
                Term::Read(read) => reads.extend(path.number(thread, read)),
                Term::Extend(_, a) => pending.push(a),
                Term::Binary(_, a, b) => pending.extend([a, b]),
                Term::Select(a, b, c) => pending.extend([a, b, c]),
            }
        }
    }
    reads
}

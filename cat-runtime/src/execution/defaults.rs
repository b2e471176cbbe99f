//! Says of accesses what follows from the caller's words, or goes without saying.

use std::borrow::Cow;

use super::vocabulary::{Vocabulary, reads_set};
use super::{Event, Execution};
use crate::predefined::{self, Definition, roles};
use crate::{Description, EventId, EventSet};

/// Completes an execution for one model. It is copied only if something is missing.
pub(super) fn complete_accesses(
    execution: &mut Cow<'_, Execution>,
    model: &Description,
    vocabulary: &Vocabulary,
) {
    if vocabulary.has_memory_orders {
        complete_orders(execution, model);
    }
    if vocabulary.has_memory_types {
        let typed = execution.members(roles::OTHER_MEMORY);
        let accesses = execution.matching(|event| event.is_access() && event.thread.is_some());
        let plain = accesses.filter(|&event| !typed.contains(event)).collect();
        include(execution, roles::WRITE_BACK, plain);
    }
    // C's models count on `po` to keep the halves of a read-modify-write in order.
    if vocabulary.is_for_c && !execution.atomic_pairs.is_empty() {
        let pairs = execution.atomic_pairs.clone();
        (execution.to_mut()).relate(Definition::ProgramOrder.name(), pairs);
    }
}

/// An access with a memory order is atomic, and an atomic one with none is relaxed.
fn complete_orders(execution: &mut Cow<'_, Execution>, model: &Description) {
    let is_order = |set: &&str| {
        predefined::find(set).is_some_and(|entry| entry.definition == Definition::MemoryOrder)
    };
    let ordered = execution.members(execution.sets.keys().map(String::as_str).filter(is_order));
    let declared = execution.members([roles::ATOMIC]);
    let mut atomic = declared.clone();
    execution.read_modify_writes(&mut atomic);
    atomic.extend(ordered.iter());
    let outside = |set: &EventSet| -> Vec<EventId> {
        let is_missing = |&event: &EventId| atomic.contains(event) && !set.contains(event);
        (execution.matching(Event::is_access).filter(is_missing)).collect()
    };
    let undeclared = outside(&declared);
    let relaxed = reads_set(model, roles::RELAXED).then(|| outside(&ordered));
    include(execution, roles::ATOMIC, undeclared);
    include(execution, roles::RELAXED, relaxed.unwrap_or_default());
}

fn include(execution: &mut Cow<'_, Execution>, set: &str, events: Vec<EventId>) {
    if !events.is_empty() {
        execution.to_mut().include(set, events);
    }
}

impl Execution {
    /// The events that the caller has put in any of some sets.
    fn members<'n>(&self, sets: impl IntoIterator<Item = &'n str>) -> EventSet {
        let mut members = EventSet::new(self.events.len());
        (sets.into_iter()).for_each(|set| members.extend(self.named(set)));
        members
    }
}

//! Takes back one event, or all.

use super::{Execution, Pair};
use crate::EventId;

impl Execution {
    /// Forgets every event, and all that was said. The memory and the handles stay for reuse.
    pub fn clear(&mut self) {
        for place in self.places.drain(..) {
            self.locations.entries[place.entry].place = 0;
        }
        self.locations.trim();
        self.names.trim();
        self.events.clear();
        self.threads.last = 0;
        if !self.threads.others.is_empty() {
            self.threads.others.clear();
            self.threads.slots.clear();
        }
        self.reads_from.clear();
        self.atomic_pairs.clear();
        self.exclusive_pairs.clear();
        self.final_writes.clear();
        self.members.clear();
        self.pairs.clear();
        self.empty_sets.clear();
        self.empty_relations.clear();
        self.tags.clear();
        self.scopes.clear();
        self.regions.clear();
        self.orders.clear();
        self.fixed.clear();
        self.has_foreign_handle = false;
    }

    /// Takes back the last event, and gives its number. It leaves every set, relation and order,
    /// but a value that was given with [`fix`](Self::fix) stays as it is.
    ///
    /// The initial write that a first use of a location adds is an event of its own.
    pub fn pop(&mut self) -> Option<EventId> {
        let is_initial = self.events.pop()?.thread == 0;
        let event = self.events.len();
        if let Some(place) = self.places.pop_if(|_| is_initial) {
            self.locations.entries[place.entry].place = 0;
        }
        let stays = |&(from, to): &Pair| from != event && to != event;
        for pairs in [
            &mut self.reads_from,
            &mut self.atomic_pairs,
            &mut self.exclusive_pairs,
        ] {
            pairs.retain(stays);
        }
        self.pairs.retain(|(_, pair)| stays(pair));
        for members in [&mut self.members, &mut self.tags, &mut self.regions] {
            members.retain(|&(_, member)| member != event);
        }
        self.final_writes.retain(|&write| write != event);
        self.orders.remove(event);
        Some(event)
    }
}

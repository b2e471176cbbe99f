//! Takes back one event, or all.

use super::{Execution, Extras, Pair, Record};
use crate::EventId;

impl Execution {
    /// Forgets every event, and all that was said. The memory and the handles stay for reuse.
    #[inline]
    pub fn clear(&mut self) {
        for place in &self.places {
            self.locations.entries[place.entry].place = 0;
        }
        self.places.clear();
        self.locations.trim();
        self.names.trim();
        self.events.clear();
        self.threads.clear();
        self.atomic_pairs.clear();
        self.members.clear();
        self.orders.clear();
        if self.extras.may_have_any {
            self.extras.clear();
        }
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
        for record in self
            .events
            .iter_mut()
            .filter(|it| it.source() == Some(event))
        {
            record.source = Record::NO_SOURCE;
        }
        let stays = |&(from, to): &Pair| from != event && to != event;
        for pairs in [
            &mut self.extras.other_sources,
            &mut self.atomic_pairs,
            &mut self.extras.exclusive_pairs,
        ] {
            pairs.retain(stays);
        }
        self.extras.pairs.retain(|(_, pair)| stays(pair));
        for members in [
            &mut self.members,
            &mut self.extras.tags,
            &mut self.extras.regions,
        ] {
            members.retain(|&(_, member)| member != event);
        }
        self.extras.final_writes.retain(|&write| write != event);
        if let Some(access) = self.extras.wide_accesses.last_mut() {
            access.end = access.end.min(event);
        }
        self.extras.wide_accesses.pop_if(|access| access.len() < 2);
        self.orders.remove(event);
        Some(event)
    }
}

impl Extras {
    fn clear(&mut self) {
        (self.may_have_any, self.has_foreign_handle) = (false, false);
        self.other_sources.clear();
        self.exclusive_pairs.clear();
        self.wide_accesses.clear();
        self.final_writes.clear();
        self.pairs.clear();
        self.empty_sets.clear();
        self.empty_relations.clear();
        self.tags.clear();
        self.scopes.clear();
        self.regions.clear();
        self.fixed.clear();
    }
}

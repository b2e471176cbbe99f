//! The sets and relations that follow from an execution's events.

use std::collections::BTreeMap;

use super::registers::Part;
use super::{Event, Execution, Pair};
use crate::{EventId, EventSet, Relation};

impl Event {
    pub(super) fn is_access(&self) -> bool {
        self.read.or(self.written).is_some()
    }

    pub(super) fn is(&self, part: Part) -> bool {
        self.added.is_some_and(|added| added.part == part)
    }

    /// Its location in memory or its register, if it has either.
    pub(super) fn place(&self) -> Option<(Option<usize>, Option<EventId>)> {
        let register = self.added.and_then(|added| added.register);
        self.location
            .or(register)
            .map(|_| (self.location, register))
    }
}

impl Execution {
    pub(super) fn matching(&self, holds: impl Fn(&Event) -> bool) -> impl Iterator<Item = EventId> {
        (0..self.events.len()).filter(move |&event| holds(&self.events[event]))
    }

    pub(super) fn select(&self, set: &mut EventSet, holds: impl Fn(&Event) -> bool) {
        set.extend(self.matching(holds));
    }

    /// The events that the caller has put in a set.
    pub(super) fn named(&self, set: &str) -> impl Iterator<Item = EventId> {
        self.sets.get(set).into_iter().flatten().copied()
    }

    /// The pairs that the caller has put in a relation.
    pub(super) fn related(&self, relation: &str) -> impl Iterator<Item = Pair> + use<'_> {
        self.relations.get(relation).into_iter().flatten().copied()
    }

    /// The events of the instructions that both read and write.
    pub(super) fn atomic_instructions(&self, set: &mut EventSet) {
        self.select(set, |event| event.read.and(event.written).is_some());
        set.extend(ends(&self.atomic_pairs));
    }

    /// Those, and the exclusive pairs.
    pub(super) fn read_modify_writes(&self, set: &mut EventSet) {
        self.atomic_instructions(set);
        set.extend(ends(&self.exclusive_pairs));
    }

    /// The events that have each key, in order.
    fn classes<K: Ord>(
        &self,
        key: impl Fn(&Event) -> Option<K>,
    ) -> impl Iterator<Item = Vec<EventId>> {
        let mut classes = BTreeMap::<K, Vec<EventId>>::new();
        for (id, event) in self.events.iter().enumerate() {
            if let Some(key) = key(event) {
                classes.entry(key).or_default().push(id);
            }
        }
        classes.into_values()
    }

    /// Relates the events that have the same key.
    pub(super) fn equivalence<K: Ord>(
        &self,
        relation: &mut Relation,
        key: impl Fn(&Event) -> Option<K>,
    ) {
        let mut members = EventSet::default();
        for class in self.classes(key) {
            members.reset(self.events.len());
            members.extend(class.iter().copied());
            class
                .iter()
                .for_each(|&event| relation.insert_all(event, &members));
        }
    }

    /// Relates the events that carry equal values. One that reads and writes carries the new value.
    pub(super) fn same_value(&self, relation: &mut Relation) {
        self.equivalence(relation, |event| event.written.or(event.read));
    }

    pub(super) fn program_order(&self, relation: &mut Relation) {
        for mut thread in self.classes(|event| event.thread) {
            if !self.instructions.is_empty() {
                thread.sort_by_key(|&event| self.position(event));
            }
            add_order(relation, &thread);
        }
        (self.inside_instructions()).for_each(|(from, to)| relation.remove(from, to));
    }

    /// The pairs of events of the instructions that have several, both ways round.
    fn inside_instructions(&self) -> impl Iterator<Item = Pair> {
        let halves = self
            .atomic_pairs
            .iter()
            .flat_map(|&(a, b)| [(a, b), (b, a)]);
        halves.chain(self.instructions.iter().flat_map(|events| {
            (events.iter()).flat_map(move |&from| events.iter().map(move |&to| (from, to)))
        }))
    }

    pub(super) fn other_threads(&self, relation: &mut Relation) {
        let mut others = EventSet::new(self.events.len());
        self.select(&mut others, |_| true);
        for thread in self.classes(|event| Some(event.thread)) {
            thread.iter().for_each(|&event| others.remove(event));
            thread
                .iter()
                .for_each(|&event| relation.insert_all(event, &others));
            others.extend(thread);
        }
    }

    pub(super) fn thread_identity(&self, relation: &mut Relation) {
        let events = self.matching(|event| event.thread.is_some());
        relation.extend(events.map(|event| (event, event)));
    }

    pub(super) fn same_instance(&self, relation: &mut Relation) {
        self.thread_identity(relation);
        relation.extend(self.inside_instructions());
    }

    /// The initial write of each location first, and its final write last.
    pub(super) fn known_coherence(&self, relation: &mut Relation) {
        let last: BTreeMap<_, _> = self
            .final_writes
            .iter()
            .map(|&write| (self.events[write].location, write))
            .collect();
        for writes in self.classes(|event| event.written.and(event.location)) {
            // The initial write is made before any other event on its location.
            let (initial, last) = (writes[0], last.get(&self.events[writes[0]].location));
            let pairs = writes
                .iter()
                .flat_map(|&write| [(initial, write), (write, *last.unwrap_or(&write))]);
            relation.extend(pairs.filter(|(from, to)| from != to));
        }
    }
}

/// Both events of each pair.
pub(super) fn ends(pairs: &[Pair]) -> impl Iterator<Item = EventId> {
    pairs.iter().flat_map(|&(from, to)| [from, to])
}

/// Relates each event of a list to those after it.
pub(super) fn add_order(relation: &mut Relation, order: &[EventId]) {
    let mut later = EventSet::new(relation.event_count());
    for &event in order.iter().rev() {
        relation.insert_all(event, &later);
        later.insert(event);
    }
}

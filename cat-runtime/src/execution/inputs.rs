//! Derives a model's inputs from an execution.

use std::collections::BTreeMap;

use super::scopes::Instances;
use super::{Event, Execution};
use crate::description::{Annotations, Input, InputKind};
use crate::{EventId, EventSet, Relation};

type DeriveSet = fn(&Execution, &mut EventSet);
type DeriveRelation = fn(&Execution, &mut Relation);

fn derived_set(name: &str) -> Option<DeriveSet> {
    Some(match name {
        "_" => |x, set| x.select(set, |_| true),
        "R" => |x, set| x.select(set, |event| event.read.is_some()),
        "W" => |x, set| x.select(set, |event| event.written.is_some()),
        "M" | "Exp" | "EXEC" => |x, set| x.select(set, Event::is_access),
        "IW" => |x, set| x.select(set, |event| event.thread.is_none()),
        "F" | "Ftotal" => |x, set| x.select(set, |event| event.is_fence),
        "no-loc" => |x, set| x.select(set, |event| event.location.is_none()),
        "X" | "RMW" => Execution::atomic_events,
        "B" => |x, set| set.extend(x.parts("B")),
        "NA" => |x, set| x.all_but(x.parts("NA"), set),
        "NDATA" => |x, set| x.all_but(x.parts("NDATA"), set),
        _ => return None,
    })
}

/// The sets that the caller gives, from which a set is derived.
pub(super) fn parts_of(set: &str) -> &'static [&'static str] {
    match set {
        "B" => &["BCC", "PRED"],
        "NA" => &["A"],
        "NDATA" => &["DATA"],
        _ => &[],
    }
}

fn derived_relation(name: &str) -> Option<DeriveRelation> {
    Some(match name {
        "po" | "partial_po" => Execution::program_order,
        "loc" => |x, relation| x.equivalence(relation, |event| event.location),
        "int" => |x, relation| x.equivalence(relation, |event| event.thread),
        "ext" => Execution::other_threads,
        "rmw" => |x, relation| relation.extend(x.rmw_pairs()),
        "amo" => |x, relation| relation.extend(x.atomic_pairs.iter().copied()),
        "si" | "sm" => |x, relation| relation.extend(x.matching(Event::is_access).map(|e| (e, e))),
        "same-instance" => Execution::same_instance,
        "pco" => Execution::known_coherence,
        _ => return None,
    })
}

/// An execution with the scopes and defaults of one model's bell file.
pub(super) struct Inputs<'a> {
    pub execution: &'a Execution,
    pub annotations: &'a Annotations,
    pub scopes: BTreeMap<&'a str, Instances>,
}

impl Inputs<'_> {
    /// Whether the execution derives or mentions an input.
    pub fn defines(&self, input: &Input) -> bool {
        let (x, name) = (self.execution, input.name.as_str());
        match input.kind {
            InputKind::Set => derived_set(name).is_some() || x.sets.contains_key(name),
            InputKind::Relation => {
                derived_relation(name).is_some() || x.relations.contains_key(name)
            }
            InputKind::Scope => self.scopes.contains_key(name),
            InputKind::Tag | InputKind::Region | InputKind::Location => true,
        }
    }

    pub fn fill_set(&self, input: &Input, set: &mut EventSet) {
        let (x, name) = (self.execution, input.name.as_str());
        match input.kind {
            InputKind::Tag => self.tagged(name, set),
            InputKind::Region => {
                let mut inside = vec![false; x.initial_writes.len()];
                x.regions
                    .get(name)
                    .into_iter()
                    .flatten()
                    .for_each(|&location| inside[location] = true);
                x.select(set, |event| {
                    event.is_access() && event.location.is_some_and(|at| inside[at])
                });
            }
            InputKind::Location => {
                if let Some(&location) = x.locations.get(name) {
                    x.select(set, |event| event.location == Some(location));
                }
            }
            _ => {
                if let Some(derive) = derived_set(name) {
                    derive(x, set);
                }
                set.extend(x.named(name));
            }
        }
    }

    pub fn fill_relation(&self, input: &Input, relation: &mut Relation) {
        let (x, name) = (self.execution, input.name.as_str());
        if input.kind != InputKind::Scope {
            if let Some(derive) = derived_relation(name) {
                derive(x, relation);
            }
            relation.extend(x.relations.get(name).into_iter().flatten().copied());
        } else if let Some(instances) = self.scopes.get(name) {
            x.equivalence(relation, |event| instances.get(&event.thread?));
        }
    }

    fn tagged(&self, tag: &str, set: &mut EventSet) {
        let x = self.execution;
        let defaults = self.annotations.defaults.iter();
        for (kind, _) in defaults.filter(|(_, tags)| tags.iter().any(|default| default == tag)) {
            let mut atomic = EventSet::new(x.events.len());
            x.atomic_events(&mut atomic);
            for (id, event) in x.events.iter().enumerate() {
                let its_kind = match event {
                    Event { thread: None, .. } => continue,
                    _ if atomic.contains(id) => "RMW",
                    Event { read: Some(_), .. } => "R",
                    Event {
                        written: Some(_), ..
                    } => "W",
                    Event { is_fence: true, .. } => "F",
                    _ => continue,
                };
                if its_kind == kind {
                    set.insert(id);
                }
            }
        }
        x.tags
            .values()
            .flatten()
            .for_each(|&event| set.remove(event));
        set.extend(x.tags.get(tag).into_iter().flatten().copied());
    }
}

impl Event {
    fn is_access(&self) -> bool {
        self.read.or(self.written).is_some()
    }
}

impl Execution {
    fn matching(&self, holds: impl Fn(&Event) -> bool) -> impl Iterator<Item = EventId> {
        (0..self.events.len()).filter(move |&event| holds(&self.events[event]))
    }

    fn select(&self, set: &mut EventSet, holds: impl Fn(&Event) -> bool) {
        set.extend(self.matching(holds));
    }

    /// The events that the caller has put in a set.
    fn named(&self, set: &str) -> impl Iterator<Item = EventId> {
        self.sets.get(set).into_iter().flatten().copied()
    }

    fn parts(&self, set: &str) -> impl Iterator<Item = EventId> {
        parts_of(set).iter().flat_map(|part| self.named(part))
    }

    fn all_but(&self, excluded: impl Iterator<Item = EventId>, set: &mut EventSet) {
        self.select(set, |_| true);
        excluded.for_each(|event| set.remove(event));
    }

    fn atomic_events(&self, set: &mut EventSet) {
        self.select(set, |event| event.read.and(event.written).is_some());
        set.extend(self.rmw_pairs().flat_map(|(read, write)| [read, write]));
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
    fn equivalence<K: Ord>(&self, relation: &mut Relation, key: impl Fn(&Event) -> Option<K>) {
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

    fn program_order(&self, relation: &mut Relation) {
        self.classes(|event| event.thread)
            .for_each(|thread| add_order(relation, &thread));
        for &(read, write) in &self.atomic_pairs {
            relation.remove(read, write);
        }
    }

    fn other_threads(&self, relation: &mut Relation) {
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

    fn same_instance(&self, relation: &mut Relation) {
        relation.extend(
            self.matching(|event| event.thread.is_some())
                .map(|event| (event, event)),
        );
        relation.extend(
            self.atomic_pairs
                .iter()
                .flat_map(|&(a, b)| [(a, b), (b, a)]),
        );
    }

    /// The initial write of each location first, and its final write last.
    fn known_coherence(&self, relation: &mut Relation) {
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

/// Relates each event of a list to those after it.
pub(super) fn add_order(relation: &mut Relation, order: &[EventId]) {
    let mut later = EventSet::new(relation.event_count());
    for &event in order.iter().rev() {
        relation.insert_all(event, &later);
        later.insert(event);
    }
}

//! Gives each of a model's inputs its meaning in an execution, as the table of names defines it.

use std::collections::BTreeMap;

use super::derive::ends;
use super::registers::Part;
use super::scopes::Instances;
use super::vocabulary::{Meaning, Vocabulary, parts_of};
use super::{Event, Execution};
use crate::description::{Dialect, InputKind};
use crate::predefined::{self, Auxiliary, Definition};
use crate::{Description, EventSet, Relation};

type DeriveSet = fn(&Execution, &mut EventSet);
type DeriveRelation = fn(&Execution, &mut Relation);

/// How a set follows from the events, if it does.
fn derived_set(meaning: Meaning, dialect: Dialect) -> Option<DeriveSet> {
    use Definition::*;
    let definition = match meaning {
        Meaning::Everything => return Some(|x, set| x.select(set, |_| true)),
        Meaning::Predefined(definition) => definition,
        Meaning::Auxiliary(_) | Meaning::Other => return None,
    };
    Some(match definition {
        Reads => |x, set| x.select(set, |event| event.read.is_some()),
        Writes => |x, set| x.select(set, |event| event.written.is_some()),
        Accesses => |x, set| x.select(set, Event::is_access),
        InitialWrites => |x, set| x.select(set, |event| event.thread.is_none()),
        Fences | TotalFences => |x, set| x.select(set, |event| event.is_fence),
        Branches => |x, set| x.select(set, |event| event.is(Part::Branch)),
        RegisterReads => {
            |x, set| x.select(set, |it| it.is(Part::Operand) || it.is(Part::Condition))
        }
        RegisterWrites => |x, set| x.select(set, |event| event.is(Part::Result)),
        Unlocated => |x, set| x.select(set, |event| event.place().is_none()),
        Atomics if dialect != Dialect::Herd7_58 => Execution::atomic_instructions,
        Atomics | Updates => Execution::read_modify_writes,
        Exclusives => |x, set| set.extend(ends(&x.exclusive_pairs)),
        _ => return None,
    })
}

/// How a relation follows from the events, if it does.
fn derived_relation(meaning: Meaning) -> Option<DeriveRelation> {
    use Definition::*;
    let definition = match meaning {
        Meaning::Predefined(definition) => definition,
        Meaning::Auxiliary(Auxiliary::AtomicPairs) => Rmw,
        Meaning::Auxiliary(Auxiliary::InstructionOrder) => Amo,
        _ => return None,
    };
    Some(match definition {
        ProgramOrder => Execution::program_order,
        SameLocation => |x, relation| x.equivalence(relation, Event::place),
        // A location has no address, so nothing is known of two different ones.
        SameOffset => {
            |x, relation| x.equivalence(relation, |it| it.location.filter(|_| it.is_access()))
        }
        Internal => |x, relation| x.equivalence(relation, |event| event.thread),
        External => Execution::other_threads,
        Rmw => |x, relation| relation.extend(x.rmw_pairs()),
        Amo => |x, relation| relation.extend(x.atomic_pairs.iter().copied()),
        Depend => {
            |x, relation| relation.extend(x.related(Addr.name()).chain(x.related(Data.name())))
        }
        SameAccess => |x, relation| relation.extend(x.matching(Event::is_access).map(|e| (e, e))),
        // A trace has no text, so each of its instructions is unlike all the others.
        SameInstance | SameInstruction => Execution::same_instance,
        SameStatic => Execution::thread_identity,
        KnownCoherence => Execution::known_coherence,
        _ => return None,
    })
}

/// Whether a set holds the events that are outside its parts.
fn is_complement(definition: Definition, dialect: Dialect) -> bool {
    definition == Definition::NonAtomic
        || definition == Definition::NotData && dialect == Dialect::Herd7_58
}

/// An execution as one model reads it. Inputs go by their positions in the description.
pub(super) struct Inputs<'a> {
    pub execution: &'a Execution,
    pub model: &'a Description,
    pub vocabulary: &'a Vocabulary,
    pub scopes: BTreeMap<&'a str, Instances>,
}

impl Inputs<'_> {
    /// Whether the execution derives or mentions an input.
    pub fn defines(&self, input: usize) -> bool {
        let (meaning, input) = (self.vocabulary.meanings[input], &self.model.inputs[input]);
        let (x, name, dialect) = (self.execution, input.name.as_str(), self.model.dialect);
        match (input.kind, meaning) {
            (InputKind::Set, _) if x.sets.contains_key(name) => true,
            (InputKind::Set, Meaning::Predefined(it)) if is_complement(it, dialect) => true,
            (InputKind::Set, _) => derived_set(meaning, dialect).is_some(),
            (InputKind::Relation, _) => {
                derived_relation(meaning).is_some() || x.relations.contains_key(name)
            }
            (InputKind::Scope, _) => self.scopes.contains_key(name),
            (InputKind::Tag | InputKind::Region | InputKind::Location, _) => true,
        }
    }

    pub fn fill_set(&self, input: usize, set: &mut EventSet) {
        let (meaning, input) = (self.vocabulary.meanings[input], &self.model.inputs[input]);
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
            _ => self.add_members(name, meaning, set),
        }
    }

    /// Adds the members of a predefined set: those that are derived, and those that were given.
    fn add_members(&self, name: &str, meaning: Meaning, set: &mut EventSet) {
        let (x, dialect) = (self.execution, self.model.dialect);
        if let Some(derive) = derived_set(meaning, dialect) {
            derive(x, set);
        } else if let Meaning::Predefined(definition) = meaning {
            let parts = parts_of(definition, dialect).iter();
            if is_complement(definition, dialect) {
                x.select(set, |_| true);
                (parts.flat_map(|part| x.named(part))).for_each(|event| set.remove(event));
            } else {
                for part in parts.filter_map(|part| predefined::find(part)) {
                    self.add_members(part.name, Meaning::Predefined(part.definition), set);
                }
            }
        }
        set.extend(x.named(name));
    }

    pub fn fill_relation(&self, input: usize, relation: &mut Relation) {
        let (meaning, input) = (self.vocabulary.meanings[input], &self.model.inputs[input]);
        let (x, name) = (self.execution, input.name.as_str());
        if input.kind != InputKind::Scope {
            if let Some(derive) = derived_relation(meaning) {
                derive(x, relation);
            }
            relation.extend(x.related(name));
        } else if let Some(instances) = self.scopes.get(name) {
            x.equivalence(relation, |event| instances.get(&event.thread?));
        }
    }

    fn tagged(&self, tag: &str, set: &mut EventSet) {
        let x = self.execution;
        let defaults = self.model.annotations.defaults.iter();
        for (kind, _) in defaults.filter(|(_, tags)| tags.iter().any(|default| default == tag)) {
            let mut atomic = EventSet::new(x.events.len());
            x.read_modify_writes(&mut atomic);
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

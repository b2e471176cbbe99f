//! Algebra on plain sets and relations. General values are rare, so these are simple, not fast.

use crate::{EventId, EventSet, Relation};

/// The machine words in a relation on `events` events.
#[inline]
pub fn words(events: usize) -> usize {
    events * events.div_ceil(u64::BITS as usize)
}

pub fn set_of(events: usize, members: impl IntoIterator<Item = EventId>) -> EventSet {
    let mut set = EventSet::new(events);
    set.extend(members);
    set
}

pub fn relation_of(events: usize, pairs: impl IntoIterator<Item = (EventId, EventId)>) -> Relation {
    let mut relation = Relation::new(events);
    relation.extend(pairs);
    relation
}

fn merge_words(into: &mut [u64], other: &[u64], merge: impl Fn(u64, u64) -> u64) {
    for (word, &other) in into.iter_mut().zip(other) {
        *word = merge(*word, other);
    }
}

pub fn merge_sets(a: &EventSet, b: &EventSet, merge: impl Fn(u64, u64) -> u64) -> EventSet {
    let mut result = a.clone();
    merge_words(result.words_mut(), b.words(), merge);
    result
}

pub fn merge(a: &Relation, b: &Relation, merge: impl Fn(u64, u64) -> u64) -> Relation {
    let mut result = a.clone();
    for from in 0..a.event_count() {
        merge_words(result.row_mut(from), b.row(from), &merge);
    }
    result
}

#[inline]
pub fn product(events: usize, sources: &EventSet, targets: &EventSet) -> Relation {
    let mut result = Relation::new(events);
    for from in sources.iter() {
        result.insert_all(from, targets);
    }
    result
}

#[inline]
pub fn identity(events: usize, set: &EventSet) -> Relation {
    relation_of(events, set.iter().map(|event| (event, event)))
}

#[inline]
pub fn inverse(r: &Relation) -> Relation {
    relation_of(r.event_count(), r.iter().map(|(from, to)| (to, from)))
}

#[inline]
pub fn sequence(a: &Relation, b: &Relation) -> Relation {
    let mut result = Relation::new(a.event_count());
    for (from, middle) in a.iter() {
        merge_words(result.row_mut(from), b.row(middle), |a, b| a | b);
    }
    result
}

#[inline]
pub fn closure(r: &Relation) -> Relation {
    let mut result = r.clone();
    for middle in 0..r.event_count() {
        let onward = result.row(middle).to_vec();
        for from in 0..r.event_count() {
            if result.contains(from, middle) {
                merge_words(result.row_mut(from), &onward, |a, b| a | b);
            }
        }
    }
    result
}

#[inline]
pub fn is_irreflexive(r: &Relation) -> bool {
    (0..r.event_count()).all(|event| !r.contains(event, event))
}

//! Sets and relations of any size, for data that enters or leaves an evaluator.
//!
//! The hot path uses the types of [`crate::kernels`] instead.

use std::fmt;

/// An event's number. The events of an execution are numbered from 0, without gaps.
pub type EventId = usize;

const WORD: usize = u64::BITS as usize;

/// The positions of the set bits of `words`, in increasing order.
pub(crate) fn ones(words: &[u64]) -> Ones<'_> {
    Ones {
        words,
        next: 0,
        rest: 0,
    }
}

/// The iterator of [`ones`]. Adapters would do, but each use of them compiles to kilobytes.
pub(crate) struct Ones<'a> {
    words: &'a [u64],
    next: usize,
    /// The bits of the word before `next` that are still to come.
    rest: u64,
}

impl Iterator for Ones<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        while self.rest == 0 {
            self.rest = *self.words.get(self.next)?;
            self.next += 1;
        }
        let bit = self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some((self.next - 1) * WORD + bit)
    }
}

/// A set of events. Its room is fixed when it is made; compare only sets with the same room.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EventSet {
    words: Vec<u64>,
}

impl EventSet {
    /// The empty set, with room for events below `events`.
    pub fn new(events: usize) -> Self {
        Self {
            words: vec![0; events.div_ceil(WORD)],
        }
    }

    /// Empties the set and gives it room for `events`, keeping its allocation.
    pub(crate) fn reset(&mut self, events: usize) {
        self.words.clear();
        self.words.resize(events.div_ceil(WORD), 0);
    }

    /// Adds an event. May panic if the set has no room for it.
    #[inline]
    pub fn insert(&mut self, event: EventId) {
        self.words[event / WORD] |= 1 << (event % WORD);
    }

    /// Removes an event. May panic if the set has no room for it.
    #[inline]
    pub fn remove(&mut self, event: EventId) {
        self.words[event / WORD] &= !(1 << (event % WORD));
    }

    /// Whether the event is a member.
    #[inline]
    pub fn contains(&self, event: EventId) -> bool {
        self.words
            .get(event / WORD)
            .is_some_and(|word| word >> (event % WORD) & 1 != 0)
    }

    /// Whether the set has no member.
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The members, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = EventId> + '_ {
        ones(&self.words)
    }

    /// Event `e` is bit `e % 64` of word `e / 64`.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// As [`Self::words`]. Bits beyond the last event must stay clear.
    #[inline]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }
}

impl Extend<EventId> for EventSet {
    fn extend<I: IntoIterator<Item = EventId>>(&mut self, events: I) {
        events.into_iter().for_each(|event| self.insert(event));
    }
}

impl fmt::Debug for EventSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

/// A set of pairs of events. Its room is fixed when it is made; compare only relations with the
/// same room.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Relation {
    events: usize,
    words: Vec<u64>,
}

impl Relation {
    /// The empty relation on the events below `events`.
    pub fn new(events: usize) -> Self {
        Self {
            events,
            words: vec![0; events * events.div_ceil(WORD)],
        }
    }

    /// The relation on up to 64 events that has these rows.
    pub(crate) fn from_rows(rows: &[u64]) -> Self {
        Self {
            events: rows.len(),
            words: rows.to_vec(),
        }
    }

    /// All the rows, one after another. Bits beyond the last event must stay clear.
    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    /// Empties the relation and gives it room for `events`, keeping its allocation.
    pub(crate) fn reset(&mut self, events: usize) {
        self.events = events;
        self.words.clear();
        self.words.resize(events * events.div_ceil(WORD), 0);
    }

    /// The number of events that the relation has room for.
    pub fn event_count(&self) -> usize {
        self.events
    }

    /// Adds a pair. Panics if the relation has no room for it.
    #[inline]
    pub fn insert(&mut self, from: EventId, to: EventId) {
        assert!(to < self.events, "the relation has no room for the pair");
        self.row_mut(from)[to / WORD] |= 1 << (to % WORD);
    }

    /// Removes a pair. May panic if the relation has no room for it.
    #[inline]
    pub fn remove(&mut self, from: EventId, to: EventId) {
        self.row_mut(from)[to / WORD] &= !(1 << (to % WORD));
    }

    /// Adds a pair from `from` to each member of `targets`.
    #[inline]
    pub(crate) fn insert_all(&mut self, from: EventId, targets: &EventSet) {
        for (word, more) in self.row_mut(from).iter_mut().zip(targets.words()) {
            *word |= more;
        }
    }

    /// Adds a pair from each event of a list to each later one.
    pub(crate) fn insert_order(&mut self, order: &mut dyn DoubleEndedIterator<Item = EventId>) {
        let mut later = EventSet::new(self.events);
        for event in order.rev() {
            self.insert_all(event, &later);
            later.insert(event);
        }
    }

    /// Whether the pair is a member.
    #[inline]
    pub fn contains(&self, from: EventId, to: EventId) -> bool {
        from.max(to) < self.events && self.row(from)[to / WORD] >> (to % WORD) & 1 != 0
    }

    /// Whether the relation has no pair.
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// The events that `from` is related to, in increasing order.
    pub fn successors(&self, from: EventId) -> impl Iterator<Item = EventId> + '_ {
        ones(if from < self.events {
            self.row(from)
        } else {
            &[]
        })
    }

    /// The pairs, in increasing order.
    pub fn iter(&self) -> impl Iterator<Item = (EventId, EventId)> + '_ {
        let (mut bits, width) = (ones(&self.words), self.events.next_multiple_of(WORD));
        let mut from = 0;
        std::iter::from_fn(move || {
            let bit = bits.next()?;
            while bit >= (from + 1) * width {
                from += 1;
            }
            Some((from, bit - from * width))
        })
    }

    /// The successors of `from`, laid out as [`EventSet::words`].
    #[inline]
    pub fn row(&self, from: EventId) -> &[u64] {
        let stride = self.events.div_ceil(WORD);
        &self.words[from * stride..][..stride]
    }

    /// As [`Self::row`]. Bits beyond the last event must stay clear.
    #[inline]
    pub fn row_mut(&mut self, from: EventId) -> &mut [u64] {
        let stride = self.events.div_ceil(WORD);
        &mut self.words[from * stride..][..stride]
    }
}

impl Extend<(EventId, EventId)> for Relation {
    fn extend<I: IntoIterator<Item = (EventId, EventId)>>(&mut self, pairs: I) {
        pairs
            .into_iter()
            .for_each(|(from, to)| self.insert(from, to));
    }
}

impl fmt::Debug for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relation_shows_its_pairs_and_has_none_beyond_its_room() {
        let mut relation = Relation::new(3);
        relation.extend([(2, 0), (0, 1)]);
        assert_eq!(format!("{relation:?}"), "{(0, 1), (2, 0)}");
        assert!(!relation.contains(0, 3));
        assert_eq!(relation.successors(3).next(), None);
    }

    #[test]
    #[should_panic(expected = "no room")]
    fn a_pair_beyond_the_room_is_refused_even_if_its_word_exists() {
        Relation::new(3).insert(0, 3);
    }
}

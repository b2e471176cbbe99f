//! Finds short cycles in a relation.

use crate::{EventId, EventSet, Relation};

/// The most events through which a shortest cycle is sought. Each costs a pass over the relation.
const MAX_STARTS: usize = 256;

impl Relation {
    /// A cycle, from its lowest event, each event related to the next and the last to the first.
    ///
    /// It is a shortest one if the relation is on at most 256 events.
    pub(crate) fn short_cycle(&self) -> Option<Vec<EventId>> {
        let starts = match self.event_count() {
            ..=64 => return self.shortest_cycle_through(self.start_of_shortest_cycle()?),
            events @ ..=MAX_STARTS => (0..events).collect(),
            _ => self.some_cycle()?,
        };
        let cycles = starts
            .into_iter()
            .take(MAX_STARTS)
            .filter_map(|start| self.shortest_cycle_through(start));
        let mut cycle = cycles.min_by_key(Vec::len)?;
        let lowest = (0..cycle.len()).min_by_key(|&position| cycle[position])?;
        cycle.rotate_left(lowest);
        Some(cycle)
    }

    /// The lowest event on any shortest cycle. A row must be one word.
    fn start_of_shortest_cycle(&self) -> Option<EventId> {
        let (mut best, mut shortest) = (None, usize::MAX);
        for start in 0..self.event_count() {
            // A cycle through a lower event has been measured.
            let mut unseen = u64::MAX << start;
            let (mut frontier, mut length) = (self.row(start)[0] & unseen, 1);
            while frontier != 0 && length < shortest {
                if frontier >> start & 1 != 0 {
                    (best, shortest) = (Some(start), length);
                } else if length + 1 < shortest {
                    unseen &= !frontier;
                    let mut rest = std::mem::take(&mut frontier);
                    while rest != 0 {
                        frontier |= self.row(rest.trailing_zeros() as usize)[0] & unseen;
                        rest &= rest - 1;
                    }
                }
                length += 1;
            }
        }
        best
    }

    fn shortest_cycle_through(&self, start: EventId) -> Option<Vec<EventId>> {
        let mut seen = EventSet::new(self.event_count());
        // Each event reached, with the position of the one that it was reached from.
        let mut reached = Vec::with_capacity(self.event_count() + 1);
        reached.push((start, 0));
        let mut position = 0;
        while !self.contains(reached.get(position)?.0, start) {
            while let Some(next) = self.unseen_successor(reached[position].0, &seen) {
                seen.insert(next);
                reached.push((next, position));
            }
            position += 1;
        }
        let back = std::iter::successors(Some(position), |&at| (at != 0).then(|| reached[at].1));
        let mut cycle: Vec<_> = back.map(|at| reached[at].0).collect();
        cycle.reverse();
        Some(cycle)
    }

    /// The first cycle that a depth-first search closes.
    fn some_cycle(&self) -> Option<Vec<EventId>> {
        let events = self.event_count();
        let (mut finished, mut on_path) = (EventSet::new(events), EventSet::new(events));
        for root in 0..events {
            let mut path = vec![root];
            while let Some(&event) = path.last() {
                on_path.insert(event);
                match self.unseen_successor(event, &finished) {
                    Some(next) if on_path.contains(next) => {
                        return Some(
                            path.into_iter()
                                .skip_while(|&event| event != next)
                                .collect(),
                        );
                    }
                    Some(next) => path.push(next),
                    None => {
                        on_path.remove(event);
                        finished.insert(event);
                        path.pop();
                    }
                }
            }
        }
        None
    }

    fn unseen_successor(&self, from: EventId, seen: &EventSet) -> Option<EventId> {
        let mut unseen = self
            .row(from)
            .iter()
            .zip(seen.words())
            .map(|(row, seen)| row & !seen)
            .enumerate();
        let (index, word) = unseen.find(|&(_, word)| word != 0)?;
        Some(index * u64::BITS as usize + word.trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(events: usize, pairs: &[(EventId, EventId)]) -> Option<Vec<EventId>> {
        let mut relation = Relation::new(events);
        relation.extend(pairs.iter().copied());
        relation.short_cycle()
    }

    #[test]
    fn finds_the_shortest_cycle_or_none() {
        for events in [6, 100, 300] {
            assert_eq!(cycle(events, &[(0, 1), (1, 2), (0, 2)]), None);
            assert_eq!(cycle(events, &[(0, 1), (4, 4)]), Some(vec![4]));
            let pairs = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 1), (1, 4)];
            assert_eq!(cycle(events, &pairs), Some(vec![1, 4]));
        }
    }
}

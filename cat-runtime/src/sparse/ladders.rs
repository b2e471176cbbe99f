//! The arrays by which an automaton follows an order or a class in one edge for each event.

use std::hint::select_unpredictable;

use super::NONE;
use super::memo::Memo;
use super::sets::{Set, has};
use super::tables::Key;
use super::term::Algebra;

#[derive(Default)]
pub(super) struct Ladders {
    pub arrays: Vec<Vec<u32>>,
    /// The position of the first of each ladder's two arrays. The second may be empty.
    known: Memo,
}

/// Two arrays that lead from an event to each of its sources in an order or a class.
#[derive(Clone, Copy)]
pub(super) struct Ladder {
    /// The nearest source.
    pub first: usize,
    /// From a source, the next.
    pub next: usize,
}

impl Algebra {
    /// Leads to the earlier events that are among `sources`, with no member of `barriers` between.
    pub(super) fn order_ladder(&mut self, order: usize, barriers: Set, sources: Set) -> Ladder {
        let is_plain = barriers == Set::EMPTY && !self.orders[order].has_ties;
        self.ladder(
            [order as u32, barriers.0, sources.0, 0],
            &|this| match is_plain {
                true => [this.nearest_sources(order, sources), Vec::new()],
                false => this.sources_by_rank(order, barriers, sources),
            },
        )
    }

    /// Leads to the events of the same class that are among `sources`.
    pub(super) fn class_ladder(&mut self, key: Key, sources: Set) -> Ladder {
        self.ladder([key.0, 0, sources.0, 1], &|this| {
            let classes = this.classes(key);
            let (mut latest, mut next) = (vec![NONE; classes.bound], vec![NONE; this.events]);
            for event in this.sets.members(sources) {
                if let Some(latest) = latest.get_mut(classes.of[event] as usize) {
                    next[event] = std::mem::replace(latest, event as u32);
                }
            }
            let mut first = classes.of.clone();
            for class in &mut first {
                *class = latest.get(*class as usize).copied().unwrap_or(NONE);
            }
            [first, next]
        })
    }

    fn ladder(&mut self, key: [u32; 4], build: &dyn Fn(&Self) -> [Vec<u32>; 2]) -> Ladder {
        let first = 2 * self.ladders.known.number(key) as usize;
        if first == self.ladders.arrays.len() {
            let arrays = build(self);
            self.ladders.arrays.extend(arrays);
        }
        let next = first + usize::from(!self.ladders.arrays[first + 1].is_empty());
        Ladder { first, next }
    }

    /// In a total order with no barriers, one array serves both ends.
    fn nearest_sources(&self, order: usize, sources: Set) -> Vec<u32> {
        let (order, mut first) = (&self.orders[order], vec![NONE; self.events]);
        let (classes, mut latest) = (
            self.classes(order.key),
            vec![NONE; self.classes(order.key).bound],
        );
        let (members, sources) = (self.sets.words(order.members), self.sets.words(sources));
        for &event in &self.arrays[order.listing] {
            if has(members, event) {
                let latest = &mut latest[classes.of[event as usize] as usize];
                first[event as usize] = *latest;
                *latest = select_unpredictable(has(sources, event), event, *latest);
            }
        }
        first
    }

    fn sources_by_rank(&self, order: usize, barriers: Set, sources: Set) -> [Vec<u32>; 2] {
        let order = &self.orders[order];
        let (classes, ranks) = (self.classes(order.key), &self.arrays[order.ranks]);
        let (mut first, mut next) = (vec![NONE; self.events], vec![NONE; self.events]);
        let mut rungs = vec![Rung::START; classes.bound];
        for &event in &self.arrays[order.listing] {
            if !self.sets.contains(order.members, event) {
                continue;
            }
            let at = event as usize;
            let rung = &mut rungs[classes.of[at] as usize];
            if rung.rank != Some(ranks[at]) {
                (rung.rank, rung.earlier, rung.lowest) = (Some(ranks[at]), rung.latest, NONE);
            }
            first[at] = rung.earlier;
            if self.sets.contains(sources, event) {
                next[at] = std::mem::replace(&mut rung.latest, event);
                rung.lowest = if rung.lowest == NONE {
                    event
                } else {
                    rung.lowest
                };
            }
            // A barrier hides the earlier ranks from the later ones, but not its own rank.
            if self.sets.contains(barriers, event) {
                match rung.lowest {
                    NONE => rung.latest = NONE,
                    lowest => next[lowest as usize] = NONE,
                }
            }
        }
        [first, next]
    }
}

/// How far a ladder has been built in one class.
#[derive(Clone, Copy)]
struct Rung {
    rank: Option<u32>,
    /// The nearest source for a later rank, and for the current one.
    latest: u32,
    earlier: u32,
    /// The first source of the current rank.
    lowest: u32,
}

impl Rung {
    const START: Self = Self {
        rank: None,
        latest: NONE,
        earlier: NONE,
        lowest: NONE,
    };
}

//! What is being inferred: an order, with the pairs that it must have, and sources.

use super::sets::{Set, has};
use super::tables::{Key, Order};
use super::term::Algebra;
use super::{NONE, unpack};
use crate::bits::ones;

#[derive(Default)]
pub(super) struct OpenOrder {
    /// For each event that has its place, the one before it in its class.
    pub previous: Vec<u32>,
    /// The present source of each event, if sources are open.
    pub sources: Vec<u32>,
    /// For each event, one more than the position of the latest requirement on it; or 0.
    latest: Vec<u32>,
    pub requirements: Vec<Requirement>,
}

/// An event that must come before another.
pub(super) struct Requirement {
    pub earlier: u32,
    pub is_in_force: bool,
    pub is_given: bool,
    /// As in `latest`, the next on the same event.
    next: u32,
}

/// What some pairs say of an order.
pub(super) enum Given {
    /// They have a cycle, or a pair outside the classes.
    Impossible,
    /// They leave one order, which lists the members so.
    Total(Vec<u32>),
    Partial,
}

impl OpenOrder {
    /// An order that must have some pairs, each a target packed with a source.
    pub fn new(events: usize, given: &[u64]) -> Self {
        let mut order = Self {
            previous: vec![NONE; events],
            sources: Vec::new(),
            latest: vec![0; events],
            requirements: Vec::with_capacity(given.len()),
        };
        for &pair in given {
            let (later, earlier) = unpack(pair);
            order.require(earlier, later, true).is_given = true;
        }
        order
    }

    pub fn require(&mut self, earlier: u32, later: u32, is_in_force: bool) -> &mut Requirement {
        let position = self.requirements.len();
        self.requirements.push(Requirement {
            earlier,
            is_in_force,
            is_given: false,
            next: std::mem::replace(&mut self.latest[later as usize], position as u32 + 1),
        });
        &mut self.requirements[position]
    }

    /// The next event that must come before `event`, and one more than the position of that
    /// requirement; or `NONE` twice. `after` is 0, or such a position.
    #[inline]
    pub fn next_required(&self, event: u32, after: u32) -> (u32, u32) {
        let mut next = match after {
            0 => self.latest[event as usize],
            _ => self.requirements[after as usize - 1].next,
        };
        while let Some(requirement) = self.requirements.get((next as usize).wrapping_sub(1)) {
            if requirement.is_in_force {
                return (requirement.earlier, next);
            }
            next = requirement.next;
        }
        (NONE, NONE)
    }
}

impl Algebra {
    /// Sorts the members of some classes by pairs that the caller gave.
    pub(super) fn sort_given(&self, key: Key, members: Set, given: &[u64]) -> Given {
        if let Some(listing) = self.as_chains(key, members, given) {
            return Given::Total(listing);
        }
        let (order, classes) = (OpenOrder::new(self.events, given), self.classes(key));
        let mut waiting = vec![0_u32; self.events];
        for &pair in given {
            let (later, earlier) = unpack(pair);
            let is_member = |event| self.sets.contains(members, event);
            if !is_member(earlier) || !is_member(later) || !self.shares_class(key, earlier, later) {
                return Given::Impossible;
            }
            waiting[earlier as usize] += 1;
        }
        // From the end: the order is total if no class ever has two events that could be next.
        let (mut listing, mut ready) = (self.listing(members), vec![0_u32; classes.bound]);
        let count = listing.len();
        listing.retain(|&event| waiting[event as usize] == 0);
        for &event in &listing {
            ready[classes.of[event as usize] as usize] += 1;
        }
        let (mut done, mut is_total) = (0, true);
        while let Some(&event) = listing.get(done) {
            let ready = &mut ready[classes.of[event as usize] as usize];
            (done, is_total, *ready) = (done + 1, is_total && *ready == 1, *ready - 1);
            let mut next = order.next_required(event, 0);
            while let (earlier, position) = next
                && earlier != NONE
            {
                waiting[earlier as usize] -= 1;
                if waiting[earlier as usize] == 0 {
                    listing.push(earlier);
                    *ready += 1;
                }
                next = order.next_required(event, position);
            }
        }
        listing.reverse();
        match (listing.len() == count, is_total) {
            (false, _) => Given::Impossible,
            (true, true) => Given::Total(listing),
            (true, false) => Given::Partial,
        }
    }

    /// The usual case: the pairs list each class in turn, from its first member to its last.
    fn as_chains(&self, key: Key, members: Set, given: &[u64]) -> Option<Vec<u32>> {
        let (classes, mut left) = (self.classes(key), self.sets.words(members).to_vec());
        let (mut listing, mut has_begun) =
            (Vec::with_capacity(given.len()), vec![false; classes.bound]);
        let mut starts = Vec::new();
        let mut begin = |event: u32| {
            !std::mem::replace(&mut has_begun[classes.of[event as usize] as usize], true)
        };
        let mut take = |event: u32| {
            let is_left = has(&left, event);
            left[event as usize / 64] &= !(1 << (event % 64));
            is_left.then_some(event)
        };
        for &pair in given {
            let (later, earlier) = unpack(pair);
            if listing.last() != Some(&earlier) {
                starts.push(listing.len());
                listing.push(take(earlier).filter(|&it| begin(it))?);
            }
            listing.push(take(later).filter(|_| self.shares_class(key, earlier, later))?);
        }
        for alone in ones(&left) {
            starts.push(listing.len());
            listing.push(Some(alone as u32).filter(|&it| begin(it))?);
        }
        starts.push(listing.len());
        Some(interleave(&listing, &starts, self.events))
    }

    /// The members of each class of an order, in the order of a listing.
    pub(super) fn split_by_class(&self, order: Order, listing: &[u32]) -> Vec<Vec<u32>> {
        let classes = self.classes(order.key);
        let mut lists = vec![Vec::new(); classes.bound];
        for &event in listing
            .iter()
            .filter(|&&it| self.sets.contains(order.members, it))
        {
            lists[classes.of[event as usize] as usize].push(event);
        }
        lists
    }
}

/// Merges the lists between some `bounds`, roughly into the order of the events. Each later pass over
/// them then stays in the cache.
fn interleave(lists: &[u32], bounds: &[usize], events: usize) -> Vec<u32> {
    const BLOCK: usize = 1 << 12;
    let (mut next, mut merged) = (vec![0; events / BLOCK + 2], vec![0; lists.len()]);
    // The first pass counts the members of each block, and the second places them.
    for is_counting in [true, false] {
        for list in bounds.windows(2) {
            let mut block = 0;
            for &event in &lists[list[0]..list[1]] {
                block = block.max(event as usize / BLOCK);
                if !is_counting {
                    merged[next[block]] = event;
                }
                next[block + usize::from(is_counting)] += 1;
            }
        }
        if is_counting {
            (1..next.len()).for_each(|block| next[block] += next[block - 1]);
        }
    }
    merged
}

#[test]
fn interleaving_keeps_the_order_of_each_list() {
    let merged = interleave(&[9000, 1, 5000, 2, 5001, 9001], &[0, 3, 6], 10_000);
    assert_eq!(merged, [2, 5001, 9000, 1, 5000, 9001]);
}

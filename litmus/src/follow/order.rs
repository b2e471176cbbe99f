//! What is known of the order of one location's writes.
//!
//! The order is never enumerated. It only gathers the pairs that the chosen sources force, so that
//! a choice which would close a cycle is seen at once.

/// The writes to a cell that are tracked. Forgetting the others only lets more candidates pass.
const TRACKED: usize = 64;

/// A strict partial order on writes, by their ranks. The initial write has rank 0.
#[derive(Clone, Default)]
pub(super) struct Order {
    /// For each write, those after it, and those before.
    later: Vec<u64>,
    earlier: Vec<u64>,
    /// The pairs that were added, each write with those that it newly precedes.
    trail: Vec<(usize, u64)>,
}

pub(super) fn bit(rank: usize) -> u64 {
    if rank < TRACKED { 1 << rank } else { 0 }
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Order {
    /// A state to go back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (write, gained) in self.trail.drain(mark..) {
            self.later[write] &= !gained;
            members(gained).for_each(|it| self.earlier[it] &= !bit(write));
        }
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.later.iter().enumerate();
        rows.flat_map(|(write, &later)| members(later).map(move |it| (write, it)))
    }

    pub fn may_be_last(&self, write: usize) -> bool {
        self.later.get(write).is_none_or(|&later| later == 0)
    }

    /// Puts each of the writes `before` before each of `after`. False if that makes a cycle.
    pub fn add(&mut self, mut before: u64, mut after: u64) -> bool {
        if before == 0 || after == 0 {
            return true;
        }
        let count = TRACKED - (before | after).leading_zeros() as usize;
        if self.later.len() < count {
            self.later.resize(count, 0);
            self.earlier.resize(count, 0);
        }
        members(before).for_each(|it| before |= self.earlier[it]);
        members(after).for_each(|it| after |= self.later[it]);
        if before & after != 0 {
            return false;
        }
        for write in members(before) {
            let gained = after & !self.later[write];
            if gained != 0 {
                self.later[write] |= gained;
                members(gained).for_each(|it| self.earlier[it] |= bit(write));
                self.trail.push((write, gained));
            }
        }
        true
    }

    /// Keeps `others` from lying between a source and the write that follows it.
    pub fn keep_adjacent(&mut self, source: usize, write: usize, others: u64) -> bool {
        let (Some(&later), Some(&earlier)) = (self.later.get(source), self.earlier.get(write))
        else {
            return true;
        };
        let others = others & !bit(source) & !bit(write);
        let (after, before) = (later & !self.later[write], earlier & !self.earlier[source]);
        self.add(bit(write), after & others) && self.add(before & others, bit(source))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_refused_until_one_of_its_pairs_is_undone() {
        let mut order = Order::default();
        assert!(order.add(bit(0), bit(1)));
        let mark = order.mark();
        assert!(order.add(bit(1), bit(2)));
        assert!(!order.add(bit(2), bit(0)));
        order.undo(mark);
        assert!(order.add(bit(2), bit(0)));
        assert!(!order.add(bit(1), bit(2)));
    }

    #[test]
    fn two_updates_cannot_follow_one_source() {
        let mut order = Order::default();
        assert!(order.add(bit(0), bit(1) | bit(2)));
        assert!(order.keep_adjacent(0, 1, bit(2)));
        assert!(!order.keep_adjacent(0, 2, bit(1)));
    }

    #[test]
    fn a_write_beyond_those_tracked_is_free() {
        let mut order = Order::default();
        assert!(order.add(bit(1), bit(TRACKED)) && order.add(bit(TRACKED), bit(1)));
    }
}

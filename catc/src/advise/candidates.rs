//! Lists the sets of changes that may be fixes, cheapest first.
//!
//! A *clause* holds the changes that some failing set does not imply. If more ordering never adds
//! executions, every fix has a change from every clause. These hitting sets are found by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cat_litmus::Error;
use rustc_hash::FxHashSet;

use super::change::{Menu, Set};
use crate::explain::clock;

/// The most sets that one search may weigh, times the changes on the menu. That is some seconds.
const MAX_WORK: usize = 1 << 28;

/// What a set counts for on a short menu, so that the queue stays small.
const MIN_WEIGHT: usize = 512;

pub struct Candidates<'a> {
    menu: &'a Menu<'a>,
    /// Shortest first.
    clauses: Vec<Vec<usize>>,
    /// Each set with a lower bound on the cost of a hitting set that holds it. Of two with the same
    /// bound, the one that is nearer to it comes first.
    queue: BinaryHeap<(Reverse<u32>, u32, Reverse<Set>)>,
    seen: FxHashSet<Set>,
    weighed: usize,
}

impl<'a> Candidates<'a> {
    pub fn new(menu: &'a Menu<'a>) -> Self {
        Self {
            menu,
            clauses: Vec::new(),
            queue: BinaryHeap::from([Default::default()]),
            seen: FxHashSet::default(),
            weighed: 0,
        }
    }

    /// Adds a clause, and starts the list again.
    pub fn require(&mut self, clause: Vec<usize>) {
        let position = self.clauses.partition_point(|it| it.len() <= clause.len());
        self.clauses.insert(position, clause);
        self.restart();
    }

    /// Takes some changes out of every clause, and starts the list again.
    pub fn forget(&mut self, is_gone: impl Fn(usize) -> bool) {
        (self.clauses.iter_mut()).for_each(|clause| clause.retain(|&it| !is_gone(it)));
        self.restart();
    }

    fn restart(&mut self) {
        self.queue = BinaryHeap::from([Default::default()]);
        self.seen.clear();
    }

    /// Whether the list has ended early.
    pub fn is_cut(&self) -> bool {
        self.weighed * self.menu.changes.len().max(MIN_WEIGHT) > MAX_WORK
    }

    /// The next hitting set. What `is_excluded` is passed over, and so is all that grows from it.
    pub fn next(&mut self, is_excluded: impl Fn(&[usize]) -> bool) -> Result<Option<Set>, Error> {
        while let Some((_, _, Reverse(set))) = self.queue.pop().filter(|_| !self.is_cut()) {
            clock::check()?;
            if is_excluded(&set) {
                continue;
            }
            let Some(clause) = self.missed(&set).next() else {
                return Ok(Some(set));
            };
            for larger in self.branches(&set, clause) {
                self.weighed += 1;
                if self.seen.insert(larger.clone()) {
                    let cost = self.menu.cost(&larger);
                    let bound = cost + self.still_to_pay(&larger);
                    self.queue.push((Reverse(bound), cost, Reverse(larger)));
                }
            }
        }
        Ok(None)
    }

    fn missed<'s>(&'s self, set: &'s [usize]) -> impl Iterator<Item = &'s Vec<usize>> {
        let is_hit = |clause: &Vec<usize>| set.iter().any(|it| clause.binary_search(it).is_ok());
        self.clauses.iter().filter(move |clause| !is_hit(clause))
    }

    /// The least ways to make a set hit a clause. A stronger change is reached from those, when
    /// another clause needs it.
    fn branches(&self, set: &[usize], clause: &[usize]) -> Vec<Set> {
        let changes = &self.menu.changes;
        let mut branches = Vec::new();
        for site in clause.chunk_by(|&a, &b| changes[a].site == changes[b].site) {
            for &change in site {
                let covers = |&other: &usize| changes[change].covers(&changes[other]);
                let mut cheaper = site.iter().take_while(|&&other| other < change);
                if set.iter().any(covers) || !cheaper.any(covers) {
                    branches.extend(self.menu.with(set, change));
                }
            }
        }
        branches
    }

    /// A lower bound, by dual ascent: each missed clause takes what the cheapest of its changes
    /// has left, from all of them.
    fn still_to_pay(&self, set: &[usize]) -> u32 {
        let changes = &self.menu.changes;
        let mut left = Vec::from_iter(changes.iter().map(|it| it.cost));
        for &present in set {
            let later = (present + 1..changes.len())
                .take_while(|&it| changes[it].site == changes[present].site);
            for stronger in later.filter(|&it| changes[it].covers(&changes[present])) {
                left[stronger] = left[stronger].saturating_sub(changes[present].cost);
            }
        }
        let pay = |clause: &Vec<usize>| {
            let least = clause.iter().map(|&it| left[it]).min().unwrap_or(0);
            clause.iter().for_each(|&it| left[it] -= least);
            least
        };
        self.missed(set).map(pay).sum()
    }
}

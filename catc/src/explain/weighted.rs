//! Relations in which each pair knows the length of its shortest derivation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cat_runtime::{EventId, deadline};

/// A number of steps along base relations.
pub type Cost = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub from: EventId,
    pub to: EventId,
    pub cost: Cost,
}

/// A relation, or the identity on a set.
#[derive(Clone, Debug, Default)]
pub struct Weighted {
    /// Sorted, with each pair once.
    pairs: Vec<Pair>,
}

impl FromIterator<Pair> for Weighted {
    /// Keeps the least cost of each pair.
    fn from_iter<I: IntoIterator<Item = Pair>>(pairs: I) -> Self {
        let mut pairs = Vec::from_iter(pairs);
        pairs.sort();
        pairs.dedup_by_key(|pair| (pair.from, pair.to));
        Self { pairs }
    }
}

/// The best way that is known to an event: its cost, and the event before.
type ShortestPaths = Vec<Option<(Cost, EventId)>>;

impl Pair {
    /// One step, or none if it stays at its event.
    pub fn step(from: EventId, to: EventId) -> Self {
        let cost = Cost::from(from != to);
        Self { from, to, cost }
    }
}

impl Weighted {
    pub fn iter(&self) -> impl Iterator<Item = Pair> + '_ {
        self.pairs.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// The pairs that start at an event.
    pub fn row(&self, from: EventId) -> &[Pair] {
        let rest = &self.pairs[self.pairs.partition_point(|pair| pair.from < from)..];
        &rest[..rest.partition_point(|pair| pair.from == from)]
    }

    pub fn cost(&self, from: EventId, to: EventId) -> Option<Cost> {
        let found = self
            .pairs
            .binary_search_by_key(&(from, to), |pair| (pair.from, pair.to));
        found.ok().map(|position| self.pairs[position].cost)
    }

    pub fn contains(&self, from: EventId, to: EventId) -> bool {
        self.cost(from, to).is_some()
    }

    pub fn is_symmetric(&self) -> bool {
        self.iter().all(|pair| self.contains(pair.to, pair.from))
    }

    /// The rows, until the time is up. The work on each may be as large as the relation.
    fn rows(&self) -> impl Iterator<Item = &[Pair]> {
        let rows = self.pairs.chunk_by(|a, b| a.from == b.from);
        rows.take_while(|_| !deadline::has_passed())
    }

    /// `self ; next`.
    pub fn then(&self, next: &Self) -> Self {
        let row = |row: &[Pair]| {
            let joined = row.iter().flat_map(|first| {
                next.row(first.to).iter().map(|second| Pair {
                    from: first.from,
                    to: second.to,
                    cost: first.cost.saturating_add(second.cost),
                })
            });
            Self::from_iter(joined).pairs
        };
        Self {
            pairs: self.rows().flat_map(row).collect(),
        }
    }

    /// `self+`.
    pub fn closure(&self) -> Self {
        let row = |row: &[Pair]| {
            let from = row[0].from;
            let shortest_paths = self.shortest_paths(from, 0).into_iter().enumerate();
            shortest_paths.filter_map(move |(to, best)| {
                Some(Pair {
                    from,
                    to,
                    cost: best?.0,
                })
            })
        };
        Self {
            pairs: self.rows().flat_map(row).collect(),
        }
    }

    /// The events of a cheapest path of one pair or more, both ends included.
    pub fn path(&self, from: EventId, to: EventId) -> Option<Vec<EventId>> {
        self.tolled_path(from, to, 0).map(|(_, path)| path)
    }

    /// For each event on a cycle, a shortest path from it back to it. Those of the fewest pairs
    /// come first, and among those the cheapest.
    pub fn cycles(&self) -> Vec<Vec<EventId>> {
        let starts = self.rows().map(|row| row[0].from);
        let cycles = starts.filter_map(|start| self.tolled_path(start, start, 1 << 32));
        let mut cycles: Vec<_> = cycles.collect();
        cycles.sort_by_key(|(cost, _)| *cost);
        cycles.into_iter().map(|(_, cycle)| cycle).collect()
    }

    /// The two ends of each pair, cheapest first.
    pub fn cheapest_first(&self) -> Vec<Vec<EventId>> {
        let mut pairs = self.pairs.clone();
        pairs.sort_by_key(|pair| pair.cost);
        pairs.iter().map(|it| vec![it.from, it.to]).collect()
    }

    fn tolled_path(
        &self,
        from: EventId,
        to: EventId,
        surcharge: Cost,
    ) -> Option<(Cost, Vec<EventId>)> {
        let shortest_paths = self.shortest_paths(from, surcharge);
        let (cost, mut before) = (*shortest_paths.get(to)?)?;
        let mut path = vec![to, before];
        while before != from {
            before = shortest_paths[before]?.1;
            path.push(before);
        }
        path.reverse();
        Some((cost, path))
    }

    /// Dijkstra's search, in which each pair costs `surcharge` more.
    fn shortest_paths(&self, start: EventId, surcharge: Cost) -> ShortestPaths {
        let mut shortest_paths = ShortestPaths::new();
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        while let Some(Reverse((so_far, event))) = queue.pop() {
            for pair in self.row(event) {
                let cost = pair.cost.saturating_add(surcharge).saturating_add(so_far);
                shortest_paths.resize(shortest_paths.len().max(pair.to + 1), None);
                if shortest_paths[pair.to].is_none_or(|(known, _)| cost < known) {
                    shortest_paths[pair.to] = Some((cost, event));
                    queue.push(Reverse((cost, pair.to)));
                }
            }
        }
        shortest_paths
    }
}

//! The operations that follow paths: composition, closure and acyclicity.
//!
//! Each gives up, with a result that means nothing, once the netlist's budget is spent.

use super::MAX_EVENTS;
use super::cells::{Cell, Cells, failure, push, row_starts};
use super::netlist::{FALSE, Netlist, TRUE, Wire};
use crate::EventId;
use crate::bits::ones;

type Events = [u64; MAX_EVENTS / 64];

fn insert(set: &mut Events, event: EventId) {
    set[event / 64] |= 1 << (event % 64);
}

fn remove(set: &mut Events, event: EventId) {
    set[event / 64] &= !(1 << (event % 64));
}

/// A relation with a wire for every pair, which paths are added to.
struct Graph {
    events: usize,
    wires: Vec<Wire>,
    /// The other events that each may lead to, and come from.
    successors: Vec<Events>,
    predecessors: Vec<Events>,
    /// How many predecessors and successors each event has.
    degrees: Vec<[u32; 2]>,
    /// The events that no added path goes through yet.
    pivots: Vec<EventId>,
}

impl Graph {
    fn new(r: &[Cell]) -> Self {
        let events = (r.iter().map(|cell| cell.from().max(cell.to()) + 1).max()).unwrap_or(0);
        let mut graph = Self {
            events,
            wires: vec![FALSE; events * events],
            successors: vec![Events::default(); events],
            predecessors: vec![Events::default(); events],
            degrees: vec![[0; 2]; events],
            pivots: (0..events).collect(),
        };
        for cell in r {
            graph.set(cell.from(), cell.to(), cell.wire);
        }
        graph
    }

    fn get(&self, from: EventId, to: EventId) -> Wire {
        self.wires[from * self.events + to]
    }

    fn set(&mut self, from: EventId, to: EventId, wire: Wire) {
        let old = std::mem::replace(&mut self.wires[from * self.events + to], wire);
        if old == FALSE && from != to {
            insert(&mut self.successors[from], to);
            insert(&mut self.predecessors[to], from);
            self.degrees[to][0] += 1;
            self.degrees[from][1] += 1;
        }
    }

    /// Adds the paths through one more event, and returns it. The event with the fewest such
    /// paths goes first, which is Markowitz's rule for keeping a sparse matrix sparse.
    fn pivot(&mut self, netlist: &mut Netlist) -> Option<EventId> {
        let paths = |event: EventId| self.degrees[event][0] * self.degrees[event][1];
        let mut best = (u32::MAX, 0);
        for (position, &event) in self.pivots.iter().enumerate().rev() {
            best = best.min((paths(event), position));
            if best.0 == 0 {
                break;
            }
        }
        if self.pivots.is_empty() || !netlist.spend(best.0 as usize + 4) {
            return None;
        }
        let pivot = self.pivots.swap_remove(best.1);
        if best.0 == 0 {
            return Some(pivot);
        }
        let (sources, targets) = (self.predecessors[pivot], self.successors[pivot]);
        let targets: Vec<_> = ones(&targets).map(|to| (to, self.get(pivot, to))).collect();
        for from in ones(&sources) {
            let first = self.get(from, pivot);
            for &(to, second) in &targets {
                self.set(from, to, netlist.and_or(first, second, self.get(from, to)));
            }
        }
        Some(pivot)
    }
}

impl Netlist {
    pub(super) fn sequence(&mut self, a: &[Cell], b: &[Cell]) -> Cells {
        let (starts, mut out) = (
            row_starts(b, Cell::from),
            Cells::with_capacity(a.len() + b.len()),
        );
        let mut sums = [FALSE; MAX_EVENTS];
        for row in a.chunk_by(|one, other| one.from() == other.from()) {
            let mut targets = Events::default();
            for first in row {
                let Some(&[start, end]) = starts.get(first.to()..first.to() + 2) else {
                    continue;
                };
                let seconds = &b[start as usize..end as usize];
                if !self.spend(seconds.len()) {
                    return out;
                }
                for second in seconds {
                    insert(&mut targets, second.to());
                    sums[second.to()] = self.and_or(first.wire, second.wire, sums[second.to()]);
                }
            }
            for to in ones(&targets) {
                push(&mut out, row[0].from(), to, std::mem::take(&mut sums[to]));
            }
        }
        out
    }

    /// Warshall's algorithm.
    pub(super) fn closure(&mut self, r: &[Cell]) -> Cells {
        let (mut graph, mut out) = (Graph::new(r), Cells::new());
        while graph.pivot(self).is_some() {}
        for from in 0..graph.events {
            insert(&mut graph.successors[from], from);
            for to in ones(&graph.successors[from]) {
                push(&mut out, from, to, graph.get(from, to));
            }
        }
        out
    }

    /// Eliminates one event after another. A cycle shrinks to a loop on the last of its events.
    pub(super) fn acyclicity(&mut self, r: &[Cell]) -> Cells {
        let (mut graph, mut has_cycle) = (Graph::new(r), FALSE);
        while let Some(pivot) = graph.pivot(self).filter(|_| has_cycle != TRUE) {
            has_cycle = self.or(has_cycle, graph.get(pivot, pivot));
            for from in ones(&graph.predecessors[pivot]) {
                remove(&mut graph.successors[from], pivot);
                graph.degrees[from][1] -= 1;
            }
            for to in ones(&graph.successors[pivot]) {
                remove(&mut graph.predecessors[to], pivot);
                graph.degrees[to][0] -= 1;
            }
        }
        failure(has_cycle)
    }
}

//! Acyclicity and closure, by Tarjan's search for strongly connected components.
//!
//! The search finds unvisited successors a block at a time, so a dense relation costs its size in
//! blocks and not in pairs. It keeps its own stack, since a path may be as long as the trace.

use std::cell::RefCell;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;

use super::Matrix;
use super::row::{Row, members};
use crate::EventId;

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
    static CLOSER: RefCell<Closer> = RefCell::default();
}

pub(super) fn is_acyclic(events: usize, r: &Matrix) -> bool {
    let mut stop_at_cycle = |component: &[EventId]| match *component {
        [event] if !r.row(event).contains(event) => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    SEARCH.with_borrow_mut(|search| search.run(events, r, &mut stop_at_cycle).is_continue())
}

/// Writes `r+` to `out`, which has a row for each event.
pub(super) fn closure(out: &mut [Row], r: &Matrix) {
    let events = out.len();
    CLOSER.with_borrow_mut(|closer| {
        closer.ranks.resize(events, 0);
        closer.closed = 0;
        let mut close = |component: &[EventId]| {
            closer.close(out, r, component);
            ControlFlow::Continue(())
        };
        let _ = SEARCH.with_borrow_mut(|search| search.run(events, r, &mut close));
    });
}

#[derive(Default)]
struct Search {
    visited: FixedBitSet,
    /// The visited events whose component is not complete, in the order of their visits.
    open: Vec<EventId>,
    is_open: FixedBitSet,
    /// For each open event, the earliest position in `open` that it is known to reach.
    reaches: Vec<usize>,
    path: Vec<Visit>,
}

struct Visit {
    event: EventId,
    /// The event's position in `open`.
    position: usize,
    /// The first block of its row that may hold an unvisited event.
    block: usize,
}

impl Search {
    /// Gives `found` each component after all those that it leads to.
    fn run(
        &mut self,
        events: usize,
        r: &Matrix,
        found: &mut dyn FnMut(&[EventId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for set in [&mut self.visited, &mut self.is_open] {
            set.clear();
            set.grow(events);
        }
        self.reaches.resize(events, 0);
        self.open.clear();
        self.path.clear();
        for root in 0..events {
            if !self.visited.contains(root) {
                self.enter(r, root);
            }
            while let Some(mut visit) = self.path.pop() {
                let visited = self.visited.as_slice();
                let row = r.row(visit.event);
                let next = (visit.block..row.span().end).find_map(|index| {
                    visit.block = index;
                    members(index, row.block(index) & !visited[index]).next()
                });
                if let Some(next) = next {
                    self.path.push(visit);
                    self.enter(r, next);
                } else {
                    self.leave(row, &visit, found)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn enter(&mut self, r: &Matrix, event: EventId) {
        let position = self.open.len();
        self.visited.insert(event);
        self.is_open.insert(event);
        self.open.push(event);
        self.reaches[event] = position;
        self.path.push(Visit {
            event,
            position,
            block: r.row(event).span().start,
        });
    }

    fn leave(
        &mut self,
        row: &Row,
        visit: &Visit,
        found: &mut dyn FnMut(&[EventId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let is_open = self.is_open.as_slice();
        let open = row
            .span()
            .flat_map(|index| members(index, row.block(index) & is_open[index]));
        let earliest = open.fold(visit.position, |earliest, next| {
            earliest.min(self.reaches[next])
        });
        self.reaches[visit.event] = earliest;
        if earliest == visit.position {
            found(&self.open[earliest..])?;
            for event in self.open.drain(earliest..) {
                self.is_open.remove(event);
            }
        }
        ControlFlow::Continue(())
    }
}

#[derive(Default)]
struct Closer {
    /// For each closed event, the number of components that were closed before its own.
    ranks: Vec<usize>,
    closed: usize,
    sum: Row,
    pending: Row,
}

impl Closer {
    /// Fills the rows of a component from those of the components that it leads to.
    fn close(&mut self, out: &mut [Row], r: &Matrix, component: &[EventId]) {
        self.sum.clear();
        component
            .iter()
            .for_each(|&event| self.sum.add(r.row(event)));
        self.pending.assign(&self.sum);
        component
            .iter()
            .for_each(|&event| self.pending.remove(event));
        // A closed row covers the rows of its members, so merge first what was closed last.
        while let (Some(first), Some(last)) = (self.pending.first(), self.pending.last()) {
            let next = std::cmp::max_by_key(first, last, |&event| self.ranks[event]);
            self.sum.add(&out[next]);
            self.pending.remove(next);
            self.pending.subtract(&out[next]);
        }
        for &event in component {
            out[event].assign(&self.sum);
            self.ranks[event] = self.closed;
        }
        self.closed += 1;
    }
}

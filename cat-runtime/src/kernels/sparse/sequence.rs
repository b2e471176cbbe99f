//! Composition that does not pay for each pair of a dense left operand.
//!
//! If row `j` of `a` is a subset of row `i`, then row `i` of `a ; b` is row `j` of the result and
//! what the other members add. Orders such as `po` and `co`, and most relations made from them,
//! are chains of such rows, so each row takes a few merges instead of thousands.

use std::cell::RefCell;

use super::Matrix;
use super::row::Row;
use crate::EventId;

/// A row with no more members than this is merged member by member.
const FEW_MEMBERS: usize = 4;
/// The finished rows to try of each kind, before merging member by member.
const TRIES: usize = 16;

#[derive(Default)]
struct Scratch {
    /// The rows of `a` with their sizes, smallest first, so that subsets come earlier.
    order: Vec<(usize, EventId)>,
    /// For each event, the latest finished row whose last member it is.
    ending_at: Vec<Option<EventId>>,
    /// For each finished row, the one before it with the same last member.
    earlier: Vec<Option<EventId>>,
    finished: Vec<bool>,
    domain: Row,
    pending: Row,
    sum: Row,
}

thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());

/// Writes `a ; b` to `out`, which has a row for each event.
pub(super) fn sequence(out: &mut [Row], a: &Matrix, b: &Matrix) {
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.reset(out.len(), a, b);
        for position in 0..scratch.order.len() {
            let (size, from) = scratch.order[position];
            scratch.compose_row(out, a, b, from, size);
        }
    });
}

impl Scratch {
    fn reset(&mut self, events: usize, a: &Matrix, b: &Matrix) {
        self.order.clear();
        self.order
            .extend((0..events).map(|from| (a.row(from).len(), from)));
        self.order.sort_unstable();
        for links in [&mut self.ending_at, &mut self.earlier] {
            links.clear();
            links.resize(events, None);
        }
        self.finished.clear();
        self.finished.resize(events, false);
        b.domain(&mut self.domain, events);
    }

    fn compose_row(&mut self, out: &mut [Row], a: &Matrix, b: &Matrix, from: EventId, size: usize) {
        let row = a.row(from);
        let Some(last) = row.last() else {
            return out[from].clear();
        };
        self.sum.clear();
        self.pending.assign_intersection(row, &self.domain);
        if size > FEW_MEMBERS {
            // Rows of one chain end alike, and a transitive relation holds its members' rows.
            let alike = std::iter::successors(self.ending_at[last], |&other| self.earlier[other]);
            for other in alike.take(TRIES).chain(row.iter().take(TRIES)) {
                let part = a.row(other);
                if self.finished[other] && !part.is_disjoint(&self.pending) && part.is_subset(row) {
                    self.sum.add(&out[other]);
                    self.pending.subtract(part);
                    if self.pending.len() <= FEW_MEMBERS {
                        break;
                    }
                }
            }
        }
        for middle in self.pending.iter() {
            self.sum.add(b.row(middle));
        }
        out[from].assign(&self.sum);
        self.finished[from] = true;
        self.earlier[from] = self.ending_at[last].replace(from);
    }
}

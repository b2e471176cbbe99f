//! Sets and relations of any number of events, whose rows store only the stretch that they use.
//!
//! The kernels are bound by memory, so they save work instead of using wide vectors.

mod components;
mod row;
mod sequence;

use fixedbitset::Block;

use super::simd::Simd;
use super::simd::portable::Scalar;
use crate::{EventId, EventSet, Relation};
pub(super) use row::Row;
use row::{BLOCK, hull};

/// The operations at one event count. A value allocates when it first needs room, and keeps it.
#[derive(Default)]
pub(super) struct Sparse {
    events: usize,
    all: Row,
}

/// A relation on events. Rows that it has not allocated are empty.
#[derive(Clone, Debug, Default)]
pub struct Matrix {
    rows: Vec<Row>,
}

impl Matrix {
    fn row(&self, from: EventId) -> &Row {
        self.rows.get(from).unwrap_or(&row::EMPTY)
    }

    fn domain(&self, out: &mut Row, events: usize) {
        out.clear();
        for from in (0..events).filter(|&from| !self.row(from).is_empty()) {
            out.insert(from);
        }
    }
}

impl Sparse {
    /// The row of each event.
    fn rows<'r>(&self, r: &'r mut Matrix) -> &'r mut [Row] {
        if r.rows.len() < self.events {
            r.rows.resize_with(self.events, Row::default);
        }
        &mut r.rows[..self.events]
    }

    /// Writes every row, and so answers that `out` may have changed.
    fn fill(&self, out: &mut Matrix, write: &dyn Fn(&mut Row, EventId)) -> bool {
        for (from, row) in self.rows(out).iter_mut().enumerate() {
            row.clear();
            write(row, from);
        }
        true
    }

    #[inline(never)]
    pub fn resize(&mut self, events: usize) {
        self.events = events;
        self.all.clear();
        (0..events).for_each(|event| self.all.insert(event));
    }

    #[inline(never)]
    pub fn load_set(&self, out: &mut Row, set: &EventSet) {
        out.load(set.words());
    }

    #[inline(never)]
    pub fn store_set(&self, out: &mut EventSet, set: &Row) {
        out.reset(self.events);
        set.store(out.words_mut());
    }

    #[inline(never)]
    pub fn set_fill(&self, out: &mut Row) {
        out.assign(&self.all);
    }

    #[inline(never)]
    pub fn set_contains(&self, set: &Row, event: EventId) -> bool {
        set.contains(event)
    }

    #[inline(never)]
    pub fn set_insert(&self, set: &mut Row, event: EventId) {
        set.insert(event);
    }

    #[inline(never)]
    pub fn set_remove(&self, set: &mut Row, event: EventId) {
        set.remove(event);
    }

    #[inline(never)]
    pub fn set_union(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_union(&[a, b]);
    }

    #[inline(never)]
    pub fn set_intersection(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_intersection(a, b);
    }

    #[inline(never)]
    pub fn set_difference(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_difference(a, b);
    }

    #[inline(never)]
    pub fn set_is_empty(&self, set: &Row) -> bool {
        set.is_empty()
    }

    #[inline(never)]
    pub fn set_is_subset(&self, a: &Row, b: &Row) -> bool {
        a.is_subset(b)
    }

    #[inline(never)]
    pub fn domain(&self, out: &mut Row, r: &Matrix) {
        r.domain(out, self.events);
    }

    #[inline(never)]
    pub fn range(&self, out: &mut Row, r: &Matrix) {
        out.clear();
        (0..self.events).for_each(|from| out.add(r.row(from)));
    }

    #[inline(never)]
    pub fn load(&self, out: &mut Matrix, relation: &Relation) {
        self.fill(out, &|row, from| {
            if from < relation.event_count() {
                row.load(relation.row(from));
            }
        });
    }

    #[inline(never)]
    pub fn store(&self, out: &mut Relation, r: &Matrix) {
        out.reset(self.events);
        (0..self.events).for_each(|from| r.row(from).store(out.row_mut(from)));
    }

    #[inline(never)]
    pub fn clear(&self, out: &mut Matrix) {
        out.rows.iter_mut().for_each(Row::clear);
    }

    #[inline(never)]
    pub fn contains(&self, r: &Matrix, from: EventId, to: EventId) -> bool {
        r.row(from).contains(to)
    }

    #[inline(never)]
    pub fn insert(&self, r: &mut Matrix, from: EventId, to: EventId) {
        self.rows(r)[from].insert(to);
    }

    #[inline(never)]
    pub fn remove(&self, r: &mut Matrix, from: EventId, to: EventId) {
        self.rows(r)[from].remove(to);
    }

    #[inline(never)]
    pub fn row(&self, out: &mut Row, r: &Matrix, from: EventId) {
        out.assign(r.row(from));
    }

    #[inline(never)]
    pub fn add_row(&self, set: &mut Row, r: &Matrix, from: EventId) {
        set.add(r.row(from));
    }

    #[inline(never)]
    pub fn set_row(&self, r: &mut Matrix, from: EventId, targets: &Row) {
        self.rows(r)[from].assign(targets);
    }

    #[inline(never)]
    pub fn union3(&self, out: &mut Matrix, a: &Matrix, b: &Matrix, c: &Matrix) -> bool {
        self.fill(out, &|row, from| {
            // A copy or a union of two repeats an operand.
            let operands = [a.row(from), b.row(from), c.row(from)];
            let distinct = 1 + usize::from(!std::ptr::eq(a, b)) + usize::from(!std::ptr::eq(b, c));
            row.assign_union(&operands[..if std::ptr::eq(b, c) { distinct } else { 3 }])
        })
    }

    #[inline(never)]
    pub fn intersection(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        self.fill(out, &|row, from| {
            row.assign_intersection(a.row(from), b.row(from))
        })
    }

    #[inline(never)]
    pub fn difference(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        self.fill(out, &|row, from| {
            row.assign_difference(a.row(from), b.row(from))
        })
    }

    #[inline(never)]
    pub fn sequence(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        sequence::sequence(self.rows(out), a, b);
        true
    }

    #[inline(never)]
    pub fn inverse(&self, out: &mut Matrix, r: &Matrix) {
        self.clear(out);
        let out = self.rows(out);
        let (mut tile, mut transposed) = ([0; 64], [0; 64]);
        for (sources, rows) in r.rows[..self.events.min(r.rows.len())]
            .chunks(BLOCK)
            .enumerate()
        {
            tile.fill(0);
            for targets in rows.iter().fold(0..0, |span, row| hull(&span, &row.span())) {
                for (word, row) in tile.iter_mut().zip(rows) {
                    *word = row.block(targets) as u64;
                }
                if tile.iter().any(|&word| word != 0) {
                    Scalar.transpose(&mut transposed, &tile, u64::MAX);
                    for (row, &word) in out[targets * BLOCK..].iter_mut().zip(&transposed) {
                        row.insert_block(sources, word as Block);
                    }
                }
            }
        }
    }

    #[inline(never)]
    pub fn closure(&self, out: &mut Matrix, r: &Matrix) {
        components::closure(self.rows(out), r);
    }

    #[inline(never)]
    pub fn product(&self, out: &mut Matrix, sources: &Row, targets: &Row) -> bool {
        self.fill(out, &|row, from| {
            if sources.contains(from) {
                row.assign(targets);
            }
        })
    }

    #[inline(never)]
    pub fn identity(&self, out: &mut Matrix, set: &Row) -> bool {
        self.fill(out, &|row, from| {
            if set.contains(from) {
                row.insert(from);
            }
        })
    }

    #[inline(never)]
    pub fn restrict(&self, out: &mut Matrix, sources: &Row, r: &Matrix, targets: &Row) -> bool {
        self.fill(out, &|row, from| {
            if sources.contains(from) {
                row.assign_intersection(r.row(from), targets);
            }
        })
    }

    #[inline(never)]
    pub fn is_empty(&self, r: &Matrix) -> bool {
        (0..self.events).all(|from| r.row(from).is_empty())
    }

    #[inline(never)]
    pub fn is_subset(&self, a: &Matrix, b: &Matrix) -> bool {
        (0..self.events).all(|from| a.row(from).is_subset(b.row(from)))
    }

    #[inline(never)]
    pub fn are_disjoint(&self, a: &Matrix, b: &Matrix) -> bool {
        (0..self.events).all(|from| a.row(from).is_disjoint(b.row(from)))
    }

    #[inline(never)]
    pub fn is_acyclic(&self, r: &Matrix) -> bool {
        components::is_acyclic(self.events, r)
    }

    #[inline(never)]
    pub fn is_irreflexive(&self, r: &Matrix) -> bool {
        (0..self.events).all(|from| !r.row(from).contains(from))
    }
}

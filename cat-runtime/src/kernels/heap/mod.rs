//! The algebra of executions that fit no fixed width.
//!
//! Its kernels are bound by memory, so they save work instead of using wide vectors.

mod components;
mod row;
mod sequence;

use std::cell::RefCell;

use fixedbitset::Block;

use super::simd::Simd;
use super::simd::portable::Scalar;
use super::{Algebra, Level};
use crate::{EventId, EventSet, Relation};
use row::{BLOCK, Row, hull};

/// Any number of events. A value allocates when it first needs room, and then keeps it.
pub struct Heap {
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

impl Heap {
    /// The row of each event.
    fn rows<'r>(&self, r: &'r mut Matrix) -> &'r mut [Row] {
        if r.rows.len() < self.events {
            r.rows.resize_with(self.events, Row::default);
        }
        &mut r.rows[..self.events]
    }

    fn fill(&self, out: &mut Matrix, mut write: impl FnMut(&mut Row, EventId)) {
        for (from, row) in self.rows(out).iter_mut().enumerate() {
            row.clear();
            write(row, from);
        }
    }
}

impl Algebra for Heap {
    type Set = Row;
    type Matrix = Matrix;

    const CAPACITY: usize = usize::MAX;

    fn new(_: Level) -> Self {
        Self {
            events: 0,
            all: Row::default(),
        }
    }

    fn resize(&mut self, events: usize) {
        self.events = events;
        self.all.clear();
        (0..events).for_each(|event| self.all.insert(event));
    }

    #[inline(always)]
    fn accelerate<T>(_: Level, work: impl FnOnce() -> T) -> T {
        work()
    }

    fn load_set(&self, out: &mut Row, set: &EventSet) {
        out.load(set.words());
    }

    fn store_set(&self, out: &mut EventSet, set: &Row) {
        out.reset(self.events);
        set.store(out.words_mut());
    }

    fn set_clear(&self, out: &mut Row) {
        out.clear();
    }

    fn set_fill(&self, out: &mut Row) {
        out.assign(&self.all);
    }

    fn set_contains(&self, set: &Row, event: EventId) -> bool {
        set.contains(event)
    }

    fn set_insert(&self, set: &mut Row, event: EventId) {
        set.insert(event);
    }

    fn set_remove(&self, set: &mut Row, event: EventId) {
        set.remove(event);
    }

    fn set_union(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_union(&[a, b]);
    }

    fn set_intersection(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_intersection(a, b);
    }

    fn set_difference(&self, out: &mut Row, a: &Row, b: &Row) {
        out.assign_difference(a, b);
    }

    fn set_is_empty(&self, set: &Row) -> bool {
        set.is_empty()
    }

    fn set_is_subset(&self, a: &Row, b: &Row) -> bool {
        a.is_subset(b)
    }

    fn domain(&self, out: &mut Row, r: &Matrix) {
        r.domain(out, self.events);
    }

    fn range(&self, out: &mut Row, r: &Matrix) {
        out.clear();
        (0..self.events).for_each(|from| out.add(r.row(from)));
    }

    fn load(&self, out: &mut Matrix, relation: &Relation) {
        self.fill(out, |row, from| {
            if from < relation.event_count() {
                row.load(relation.row(from));
            }
        });
    }

    fn store(&self, out: &mut Relation, r: &Matrix) {
        out.reset(self.events);
        (0..self.events).for_each(|from| r.row(from).store(out.row_mut(from)));
    }

    fn clear(&self, out: &mut Matrix) {
        out.rows.iter_mut().for_each(Row::clear);
    }

    fn copy(&self, out: &mut Matrix, r: &Matrix) {
        self.fill(out, |row, from| row.assign(r.row(from)));
    }

    fn contains(&self, r: &Matrix, from: EventId, to: EventId) -> bool {
        r.row(from).contains(to)
    }

    fn insert(&self, r: &mut Matrix, from: EventId, to: EventId) {
        self.rows(r)[from].insert(to);
    }

    fn remove(&self, r: &mut Matrix, from: EventId, to: EventId) {
        self.rows(r)[from].remove(to);
    }

    fn row(&self, out: &mut Row, r: &Matrix, from: EventId) {
        out.assign(r.row(from));
    }

    fn row_meets(&self, r: &Matrix, from: EventId, set: &Row) -> bool {
        !r.row(from).is_disjoint(set)
    }

    fn set_row(&self, r: &mut Matrix, from: EventId, targets: &Row) {
        self.rows(r)[from].assign(targets);
    }

    fn union(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) {
        self.fill(out, |row, from| {
            row.assign_union(&[a.row(from), b.row(from)])
        });
    }

    fn union3(&self, out: &mut Matrix, a: &Matrix, b: &Matrix, c: &Matrix) {
        self.fill(out, |row, from| {
            row.assign_union(&[a.row(from), b.row(from), c.row(from)])
        });
    }

    fn intersection(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) {
        self.fill(out, |row, from| {
            row.assign_intersection(a.row(from), b.row(from))
        });
    }

    fn difference(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) {
        self.fill(out, |row, from| {
            row.assign_difference(a.row(from), b.row(from))
        });
    }

    fn sequence(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) {
        sequence::sequence(self.rows(out), a, b);
    }

    fn inverse(&self, out: &mut Matrix, r: &Matrix) {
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

    fn closure(&self, out: &mut Matrix, r: &Matrix) {
        components::closure(self.rows(out), r);
    }

    fn product(&self, out: &mut Matrix, sources: &Row, targets: &Row) {
        self.fill(out, |row, from| {
            if sources.contains(from) {
                row.assign(targets);
            }
        });
    }

    fn identity(&self, out: &mut Matrix, set: &Row) {
        self.fill(out, |row, from| {
            if set.contains(from) {
                row.insert(from);
            }
        });
    }

    fn restrict(&self, out: &mut Matrix, sources: &Row, r: &Matrix, targets: &Row) {
        self.fill(out, |row, from| {
            if sources.contains(from) {
                row.assign_intersection(r.row(from), targets);
            }
        });
    }

    fn is_empty(&self, r: &Matrix) -> bool {
        (0..self.events).all(|from| r.row(from).is_empty())
    }

    fn is_subset(&self, a: &Matrix, b: &Matrix) -> bool {
        (0..self.events).all(|from| a.row(from).is_subset(b.row(from)))
    }

    fn are_disjoint(&self, a: &Matrix, b: &Matrix) -> bool {
        (0..self.events).all(|from| a.row(from).is_disjoint(b.row(from)))
    }

    fn is_acyclic(&self, r: &Matrix) -> bool {
        components::is_acyclic(self.events, r)
    }

    fn is_irreflexive(&self, r: &Matrix) -> bool {
        (0..self.events).all(|from| !r.row(from).contains(from))
    }

    fn is_irreflexive_sequence(&self, a: &Matrix, b: &Matrix) -> bool {
        thread_local!(static BACK: RefCell<Matrix> = RefCell::default());
        BACK.with_borrow_mut(|back| {
            self.inverse(back, b);
            self.are_disjoint(a, back)
        })
    }
}

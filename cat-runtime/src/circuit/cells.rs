//! Sets, relations and truth values whose members are wires, and the operations on them.

use super::MAX_EVENTS;
use super::netlist::{FALSE, Netlist, TRUE, Wire};
use crate::{EventId, Relation};

/// A pair that is a member whenever its wire is true.
#[derive(Clone, Copy)]
pub(crate) struct Cell {
    pair: u16,
    pub wire: Wire,
}

/// A relation, as its cells in the order of their pairs. No wire is [`FALSE`].
///
/// A set is the first row of a relation. A truth value has the first pair when it is false, so
/// that, like the rest, it grows with what it tests.
pub(crate) type Cells = Vec<Cell>;

impl Cell {
    pub fn new(from: EventId, to: EventId, wire: Wire) -> Self {
        let pair = (from << 8 | to) as u16;
        Self { pair, wire }
    }

    /// The pairs of a relation, each always a member.
    pub fn constants(relation: &Relation) -> Cells {
        relation
            .iter()
            .map(|(from, to)| Self::new(from, to, TRUE))
            .collect()
    }

    pub fn from(self) -> EventId {
        usize::from(self.pair >> 8)
    }

    pub fn to(self) -> EventId {
        usize::from(self.pair & 0xff)
    }
}

/// Adds a cell, unless it is never a member.
pub(super) fn push(cells: &mut Cells, from: EventId, to: EventId, wire: Wire) {
    if wire != FALSE {
        cells.push(Cell::new(from, to, wire));
    }
}

/// The position of each row's first cell, and the end of the last row that has one.
pub(super) fn row_starts(cells: &[Cell], row: impl Fn(Cell) -> EventId) -> Vec<u32> {
    let rows = cells.iter().fold(0, |rows, &cell| rows.max(row(cell) + 1));
    let mut starts = vec![0; rows + 1];
    cells.iter().for_each(|&cell| starts[row(cell) + 1] += 1);
    for row in 0..rows {
        starts[row + 1] += starts[row];
    }
    starts
}

pub(super) fn inverse(r: &[Cell]) -> Cells {
    let (mut out, mut next) = (r.to_vec(), row_starts(r, Cell::to));
    for cell in r {
        out[next[cell.to()] as usize] = Cell::new(cell.to(), cell.from(), cell.wire);
        next[cell.to()] += 1;
    }
    out
}

pub(super) fn identity(set: &[Cell]) -> Cells {
    let diagonal = |cell: &Cell| Cell::new(cell.to(), cell.to(), cell.wire);
    set.iter().map(diagonal).collect()
}

/// The wire of a truth value.
pub(super) fn wire(truth: &[Cell]) -> Wire {
    truth.first().map_or(FALSE, |cell| cell.wire)
}

/// The truth value that is false when `wire` is true.
pub(super) fn failure(wire: Wire) -> Cells {
    let mut truth = Cells::new();
    push(&mut truth, 0, 0, wire);
    truth
}

impl Netlist {
    /// The relation that has all of some cells, which come in any order.
    pub fn gather(&mut self, cells: &[Cell]) -> Cells {
        let mut out = Cells::new();
        // Each inversion is a stable sort by one end of the pairs.
        for cell in inverse(&inverse(cells)) {
            match out.last_mut() {
                Some(last) if last.pair == cell.pair => last.wire = self.or(last.wire, cell.wire),
                _ => push(&mut out, cell.from(), cell.to(), cell.wire),
            }
        }
        out
    }

    /// Combines the wires of each pair of `a`, and of each pair of `b` too if `has_both`.
    #[inline]
    fn merge(
        &mut self,
        (a, b): (&[Cell], &[Cell]),
        has_both: bool,
        combine: fn(&mut Self, Wire, Wire) -> Wire,
    ) -> Cells {
        let (mut out, mut next) = (
            Cells::with_capacity(a.len() + if has_both { b.len() } else { 0 }),
            0,
        );
        for cell in a {
            let skipped = next;
            while next < b.len() && b[next].pair < cell.pair {
                next += 1;
            }
            if has_both && skipped < next {
                out.extend_from_slice(&b[skipped..next]);
            }
            let other = b.get(next).filter(|other| other.pair == cell.pair);
            next += usize::from(other.is_some());
            let wire = combine(self, cell.wire, other.map_or(FALSE, |other| other.wire));
            push(&mut out, cell.from(), cell.to(), wire);
        }
        if has_both {
            out.extend_from_slice(&b[next..]);
        }
        self.spend((a.len() + b.len()) / 2);
        out
    }

    pub(super) fn union(&mut self, a: &[Cell], b: &[Cell]) -> Cells {
        self.merge((a, b), true, Self::or)
    }

    pub(super) fn intersection(&mut self, a: &[Cell], b: &[Cell]) -> Cells {
        self.merge(
            if a.len() < b.len() { (a, b) } else { (b, a) },
            false,
            Self::and,
        )
    }

    pub(super) fn difference(&mut self, a: &[Cell], b: &[Cell]) -> Cells {
        self.merge((a, b), false, |netlist, a, b| {
            netlist.and_not_or(a, b, FALSE)
        })
    }

    pub(super) fn negation(&mut self, truth: &[Cell]) -> Cells {
        self.difference(&failure(TRUE), truth)
    }

    /// The cells of `r`, each only while the truth value `truth` is false.
    pub(super) fn unless(&mut self, r: &[Cell], truth: &[Cell]) -> Cells {
        let mut out = Cells::new();
        for cell in r {
            push(
                &mut out,
                cell.from(),
                cell.to(),
                self.and(cell.wire, wire(truth)),
            );
        }
        out
    }

    /// `[sources] ; r ; [targets]`.
    pub(super) fn restrict(&mut self, sources: &[Cell], r: &[Cell], targets: &[Cell]) -> Cells {
        let (mut ends, mut out) = ([[FALSE; MAX_EVENTS]; 2], Cells::with_capacity(r.len()));
        for (wires, set) in ends.iter_mut().zip([sources, targets]) {
            set.iter().for_each(|cell| wires[cell.to()] = cell.wire);
        }
        for cell in r {
            let both = self.and(ends[0][cell.from()], ends[1][cell.to()]);
            push(&mut out, cell.from(), cell.to(), self.and(cell.wire, both));
        }
        self.spend(r.len() / 2);
        out
    }

    pub(super) fn domain(&mut self, r: &[Cell]) -> Cells {
        let sources = r.iter().map(|cell| Cell::new(0, cell.from(), cell.wire));
        self.gather(&sources.collect::<Cells>())
    }

    /// `empty r`, for a set too.
    pub(super) fn emptiness(&mut self, r: &[Cell]) -> Cells {
        failure(r.iter().fold(FALSE, |any, cell| self.or(any, cell.wire)))
    }
}

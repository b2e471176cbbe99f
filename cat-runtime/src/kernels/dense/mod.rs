//! Sets and relations of up to [`CAPACITY`] events, with a bit for every pair.
//!
//! A matrix stores word `p` of all its rows together, as *plane* `p`, so that a vector holds the
//! same columns of consecutive rows. A *tile* is 64 rows of a plane. On few events, a row is
//! only part of a word: see `packed`.

mod elementwise;
mod gates;
#[allow(unsafe_code, reason = "reads words as vectors of narrower rows")]
mod packed;
mod paths;
mod sets;
#[allow(unsafe_code, reason = "calls kernels that need a vector level")]
mod table;

use super::Level;
use super::word::low_bits;
use crate::{EventId, Relation};
pub(crate) use gates::Gate;
use table::{Kernels, Table};

/// The most events.
pub(super) const CAPACITY: usize = 64 * PLANES;
const PLANES: usize = 4;
/// The rows in a block, and the blocks in a tile.
const SIDE: usize = 8;

/// A set of events. Bits beyond the last event are clear.
pub(super) type Set = [u64; PLANES];

/// One word of consecutive rows: a whole number of vectors at every level.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Block(pub [u64; SIDE]);

impl Block {
    pub const EMPTY: Self = Self([0; SIDE]);
    pub const FULL: Self = Self([!0; SIDE]);

    #[inline]
    pub fn has(&self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 != 0
    }
}

static NO_PAIRS: [Block; PLANES * CAPACITY / SIDE] = [Block::EMPTY; _];
static ALL_PAIRS: [Block; PLANES * CAPACITY / SIDE] = [Block::FULL; _];

/// A relation. Pairs beyond the last event are clear, and without blocks it is empty.
#[derive(Clone, Default)]
pub(super) struct Matrix(Vec<Block>);

/// The shape of the matrices of one execution.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Extent {
    planes: usize,
    /// The blocks in a plane.
    height: usize,
}

impl Extent {
    #[inline(always)]
    fn blocks(self) -> usize {
        self.planes * self.height
    }

    #[inline(always)]
    fn plane(self, plane: usize) -> std::ops::Range<usize> {
        plane * self.height..(plane + 1) * self.height
    }

    /// The blocks whose rows are word `sources` of a set, and whose columns are word `targets`.
    #[inline(always)]
    fn tile(self, sources: usize, targets: usize) -> std::ops::Range<usize> {
        let first = targets * self.height;
        first + sources * SIDE..first + self.height.min((sources + 1) * SIDE)
    }
}

/// The operations at one event count and one vector level.
pub(super) struct Dense {
    table: &'static Table,
    kernels: Kernels,
    /// The bits of a word that one row takes.
    width: usize,
    events: usize,
    extent: Extent,
    all: Set,
    diagonal: Matrix,
}

impl Dense {
    pub fn new(level: Level) -> Self {
        let table = Table::at(level);
        Self {
            table,
            kernels: table.widths[2],
            width: 64,
            events: 0,
            extent: Extent::default(),
            all: Set::default(),
            diagonal: Matrix::default(),
        }
    }

    pub fn resize(&mut self, events: usize) {
        assert!(events <= CAPACITY, "{events} events are too many");
        let width = match events {
            1..=32 if cfg!(target_endian = "little") => events.max(16).next_power_of_two(),
            _ => 64,
        };
        let rows = events.next_multiple_of(if width < 64 { width } else { SIDE });
        let extent = Extent {
            planes: events.div_ceil(64),
            height: (rows * width / 64).div_ceil(SIDE),
        };
        self.events = events;
        self.all = std::array::from_fn(|plane| low_bits(events.saturating_sub(plane * 64)));
        if extent != self.extent {
            (self.extent, self.width) = (extent, width);
            self.kernels = self.table.widths[width / 32];
            let mut diagonal = std::mem::take(&mut self.diagonal);
            diagonal.0.clear();
            (0..rows).for_each(|event| self.insert(&mut diagonal, event, event));
            self.diagonal = diagonal;
        }
    }

    #[inline]
    fn read<'r>(&self, r: &'r Matrix) -> &'r [Block] {
        let blocks = self.extent.blocks();
        match r.0.len() == blocks {
            true => &r.0,
            false => &NO_PAIRS[..blocks],
        }
    }

    #[inline]
    fn write<'r>(&self, r: &'r mut Matrix) -> &'r mut [Block] {
        if r.0.len() != self.extent.blocks() {
            self.allocate(r);
        }
        &mut r.0
    }

    #[inline(never)]
    fn allocate(&self, r: &mut Matrix) {
        r.0.clear();
        r.0.extend_from_slice(&NO_PAIRS[..self.extent.blocks()]);
    }

    /// The block, the word in it and the first bit in that, of one plane of a row.
    #[inline]
    fn place(&self, from: EventId, plane: usize) -> (usize, usize, usize) {
        let (word, bit) = (from * self.width / 64, from * self.width % 64);
        (plane * self.extent.height + word / SIDE, word % SIDE, bit)
    }

    #[inline]
    fn word(&self, r: &Matrix, from: EventId, plane: usize) -> u64 {
        let (block, word, bit) = self.place(from, plane);
        self.read(r)[block].0[word] >> bit & !0 >> (64 - self.width)
    }

    /// The word that holds one plane of a row, and the row's first bit in it.
    #[inline]
    fn word_mut<'r>(&self, r: &'r mut Matrix, from: EventId, plane: usize) -> (&'r mut u64, usize) {
        let (block, word, bit) = self.place(from, plane);
        (&mut self.write(r)[block].0[word], bit)
    }

    pub fn load(&self, out: &mut Matrix, relation: &Relation) {
        self.allocate(out);
        for from in 0..relation.event_count() {
            for (plane, &row) in relation.row(from).iter().enumerate() {
                let (block, word, bit) = self.place(from, plane);
                out.0[block].0[word] |= row << bit;
            }
        }
    }

    pub fn store(&self, out: &mut Relation, r: &Matrix) {
        out.reset(self.events);
        for from in 0..self.events {
            for (plane, word) in out.row_mut(from).iter_mut().enumerate() {
                *word = self.word(r, from, plane);
            }
        }
    }

    #[inline]
    pub fn clear(&self, out: &mut Matrix) {
        out.0.clear();
    }

    #[inline]
    pub fn contains(&self, r: &Matrix, from: EventId, to: EventId) -> bool {
        self.word(r, from, to / 64) >> (to % 64) & 1 != 0
    }

    #[inline]
    pub fn insert(&self, r: &mut Matrix, from: EventId, to: EventId) {
        let (word, first) = self.word_mut(r, from, to / 64);
        *word |= 1 << (first + to % 64);
    }

    #[inline]
    pub fn remove(&self, r: &mut Matrix, from: EventId, to: EventId) {
        let (word, first) = self.word_mut(r, from, to / 64);
        *word &= !(1 << (first + to % 64));
    }

    #[inline]
    pub fn row(&self, out: &mut Set, r: &Matrix, from: EventId) {
        let word = |plane| (plane < self.extent.planes).then(|| self.word(r, from, plane));
        *out = std::array::from_fn(|plane| word(plane).unwrap_or(0));
    }

    #[inline]
    pub fn add_row(&self, set: &mut Set, r: &Matrix, from: EventId) {
        for (plane, word) in set[..self.extent.planes].iter_mut().enumerate() {
            *word |= self.word(r, from, plane);
        }
    }

    #[inline]
    pub fn set_row(&self, r: &mut Matrix, from: EventId, targets: &Set) {
        for (plane, &row) in targets[..self.extent.planes].iter().enumerate() {
            let (word, first) = self.word_mut(r, from, plane);
            *word = *word & !(!0 >> (64 - self.width) << first) | row << first;
        }
    }

    #[inline(always)]
    pub fn union3(&self, out: &mut Matrix, a: &Matrix, b: &Matrix, c: &Matrix) -> bool {
        let (a, b, c) = (self.read(a), self.read(b), self.read(c));
        self.kernels.union3(self.write(out), a, b, c)
    }

    #[inline(always)]
    pub fn intersection(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        (self.kernels).intersection(self.write(out), self.read(a), self.read(b))
    }

    #[inline(always)]
    pub fn difference(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        (self.kernels).difference(self.write(out), self.read(a), self.read(b))
    }

    #[inline]
    pub fn restrict(&self, out: &mut Matrix, sources: &Set, r: &Matrix, targets: &Set) -> bool {
        (self.kernels).restrict(self.extent, self.write(out), sources, self.read(r), targets)
    }

    pub fn product(&self, out: &mut Matrix, sources: &Set, targets: &Set) -> bool {
        (self.kernels).restrict(self.extent, self.write(out), sources, &ALL_PAIRS, targets)
    }

    pub fn identity(&self, out: &mut Matrix, set: &Set) -> bool {
        self.restrict(out, set, &self.diagonal, set)
    }

    #[inline(always)]
    pub fn sequence(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        (self.kernels).sequence(self.extent, self.write(out), self.read(a), self.read(b))
    }

    #[inline]
    pub fn inverse(&self, out: &mut Matrix, r: &Matrix) {
        (self.kernels).inverse(self.extent, self.write(out), self.read(r));
    }

    #[inline]
    pub fn closure(&self, out: &mut Matrix, r: &Matrix) {
        (self.kernels).closure(self.extent, self.write(out), self.read(r));
    }

    pub fn evaluate(&self, gates: &[Gate], wires: &mut [Block]) {
        self.table.evaluate(gates, wires);
    }

    pub fn domain(&self, out: &mut Set, r: &Matrix) {
        *out = Set::default();
        for (tile, out) in out[..self.extent.planes].iter_mut().enumerate() {
            for plane in 0..self.extent.planes {
                let tile = &self.read(r)[self.extent.tile(tile, plane)];
                *out |= self.kernels.rows_that_meet(tile, !0);
            }
        }
    }

    pub fn range(&self, out: &mut Set, r: &Matrix) {
        *out = Set::default();
        for (plane, out) in out[..self.extent.planes].iter_mut().enumerate() {
            *out = (self.kernels).occupied_columns(&self.read(r)[self.extent.plane(plane)]);
        }
    }

    #[inline]
    pub fn is_subset(&self, a: &Matrix, b: &Matrix) -> bool {
        self.kernels.is_subset(self.read(a), self.read(b))
    }

    #[inline]
    pub fn are_equal(&self, a: &Matrix, b: &Matrix) -> bool {
        self.kernels.are_equal(self.read(a), self.read(b))
    }

    #[inline]
    pub fn are_disjoint(&self, a: &Matrix, b: &Matrix) -> bool {
        self.kernels.are_disjoint(self.read(a), self.read(b))
    }

    #[inline]
    pub fn is_empty(&self, r: &Matrix) -> bool {
        r.0.is_empty() || self.are_disjoint(r, r)
    }

    #[inline]
    pub fn is_irreflexive(&self, r: &Matrix) -> bool {
        self.are_disjoint(r, &self.diagonal)
    }

    #[inline]
    pub fn is_acyclic(&self, r: &Matrix) -> bool {
        (self.kernels).is_acyclic(self.extent, self.read(r), &self.all)
    }
}

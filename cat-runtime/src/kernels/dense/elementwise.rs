//! The kernels that visit each vector of a matrix once.
//!
//! They use loops and macros, not closures: a closure would not take on its caller's vector level.
//! Those that write a matrix in place tell whether they changed it.

use super::{Block, Extent, SIDE, Set};
use crate::kernels::simd::Simd;

/// Runs the body with the first row of each vector of a block.
macro_rules! each_vector {
    ($simd:ty, |$row:ident| $body:expr) => {
        let mut $row = 0;
        while $row < SIDE {
            $body;
            $row += <$simd>::LANES;
        }
    };
}
pub(super) use each_vector;

/// Stores a vector, and adds to `changes` the bits in which it differs from the old one.
#[inline(always)]
pub(super) fn replace<S: Simd<u64>>(
    simd: S,
    rows: &mut [u64],
    new: S::Vector,
    changes: &mut S::Vector,
) {
    *changes = simd.or(*changes, simd.xor(simd.load(rows), new));
    simd.store(rows, new);
}

/// Defines a kernel that computes each vector of a matrix from those of its operands.
macro_rules! map {
    ($name:ident($($operand:ident),+) = |$simd:ident| $vector:expr) => {
        #[inline(always)]
        pub(super) fn $name<S: Simd<u64>>($simd: S, out: &mut [Block], $($operand: &[Block]),+) -> bool {
            let mut changes = $simd.splat(0);
            for (block, out) in out.iter_mut().enumerate() {
                each_vector!(S, |row| {
                    $(let $operand = $simd.load(&$operand[block].0[row..]);)+
                    replace($simd, &mut out.0[row..], $vector, &mut changes)
                });
            }
            !$simd.is_zero(changes)
        }
    };
}

map!(union3(a, b, c) = |simd| simd.or(simd.or(a, b), c));
map!(intersection(a, b) = |simd| simd.and(a, b));
map!(difference(a, b) = |simd| simd.xor(a, simd.and(a, b)));

/// Defines a kernel that tells whether a matrix, computed as by `map`, is empty.
macro_rules! test_empty {
    ($name:ident($a:ident, $b:ident) = |$simd:ident| $vector:expr) => {
        #[inline(always)]
        pub(super) fn $name<S: Simd<u64>>($simd: S, $a: &[Block], $b: &[Block]) -> bool {
            let mut seen = $simd.splat(0);
            for (block, $a) in $a.iter().enumerate() {
                each_vector!(S, |row| {
                    let ($a, $b) = ($simd.load(&$a.0[row..]), $simd.load(&$b[block].0[row..]));
                    seen = $simd.or(seen, $vector)
                });
            }
            $simd.is_zero(seen)
        }
    };
}

test_empty!(is_subset(a, b) = |simd| simd.xor(a, simd.and(a, b)));
test_empty!(are_equal(a, b) = |simd| simd.xor(a, b));
test_empty!(are_disjoint(a, b) = |simd| simd.and(a, b));

#[inline(always)]
pub(super) fn restrict<S: Simd<u64>>(
    simd: S,
    extent: Extent,
    out: &mut [Block],
    sources: &Set,
    r: &[Block],
    targets: &Set,
) -> bool {
    let mut changes = simd.splat(0);
    for plane in 0..extent.planes {
        let (r, targets) = (&r[extent.plane(plane)], simd.splat(targets[plane]));
        for (block, out) in out[extent.plane(plane)].iter_mut().enumerate() {
            let kept = sources[block / SIDE] >> (block % SIDE * SIDE);
            each_vector!(S, |row| {
                let rows = simd.and(simd.load(&r[block].0[row..]), targets);
                let rows = simd.keep(rows, kept >> row);
                replace(simd, &mut out.0[row..], rows, &mut changes)
            });
        }
    }
    !simd.is_zero(changes)
}

/// The rows of a tile that have a bit in common with `columns`.
#[inline(always)]
pub(super) fn rows_that_meet<S: Simd<u64>>(simd: S, tile: &[Block], columns: u64) -> u64 {
    let (mut found, columns) = (0, simd.splat(columns));
    for block in tile.iter().rev() {
        found <<= SIDE;
        each_vector!(S, |row| {
            found |= simd.occupied(simd.and(simd.load(&block.0[row..]), columns)) << row
        });
    }
    found
}

/// The union of the rows of some blocks.
#[inline(always)]
pub(super) fn occupied_columns<S: Simd<u64>>(simd: S, blocks: &[Block]) -> u64 {
    let mut occupied = simd.splat(0);
    for block in blocks {
        each_vector!(S, |row| {
            occupied = simd.or(occupied, simd.load(&block.0[row..]))
        });
    }
    simd.merge(occupied)
}

#[inline(always)]
pub(super) fn inverse<S: Simd<u64>>(simd: S, extent: Extent, out: &mut [Block], r: &[Block]) {
    for sources in 0..extent.planes {
        for targets in 0..extent.planes {
            let (mut tile, mut turned) = ([[0; SIDE]; SIDE], [[0; SIDE]; SIDE]);
            let (from, to) = (extent.tile(sources, targets), extent.tile(targets, sources));
            // A constant count keeps the tile in registers.
            for (index, rows) in tile.iter_mut().enumerate() {
                if index < from.len() {
                    *rows = r[from.start + index].0;
                }
            }
            simd.transpose(turned.as_flattened_mut(), tile.as_flattened(), !0);
            for (index, rows) in turned.iter().enumerate() {
                if index < to.len() {
                    out[to.start + index].0 = *rows;
                }
            }
        }
    }
}

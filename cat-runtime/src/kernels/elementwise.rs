//! The kernels that visit each vector of a matrix once.
//!
//! They use loops and macros, not closures: a closure would not take on its caller's vector level.

use super::matrix::{Extent, GROUP, Matrix, Set, Word};
use super::simd::Simd;

/// Runs the body with the plane and the first row of each vector in use.
macro_rules! each_vector {
    ($simd:ty, $extent:expr, |$plane:ident, $row:ident| $body:expr) => {
        for $plane in 0..$extent.planes() {
            for group in 0..$extent.groups() {
                for vector in 0..GROUP / <$simd>::LANES {
                    let $row = group * GROUP + vector * <$simd>::LANES;
                    $body;
                }
            }
        }
    };
}

/// Defines a kernel that computes each vector of a matrix from those of its operands.
macro_rules! map {
    ($name:ident($($operand:ident),+) = |$simd:ident| $vector:expr) => {
        #[inline(always)]
        pub(super) fn $name<W: Word, const N: usize, const P: usize, S: Simd<W>>(
            $simd: S,
            extent: Extent<N, P>,
            out: &mut Matrix<W, N, P>,
            $($operand: &Matrix<W, N, P>),+
        ) {
            each_vector!(S, extent, |plane, row| {
                $(let $operand = $simd.load(&$operand.planes[plane][row..]);)+
                $simd.store(&mut out.planes[plane][row..], $vector)
            });
        }
    };
}

map!(copy(r) = |simd| r);
map!(union(a, b) = |simd| simd.or(a, b));
map!(union3(a, b, c) = |simd| simd.or(simd.or(a, b), c));
map!(intersection(a, b) = |simd| simd.and(a, b));
map!(difference(a, b) = |simd| simd.xor(a, simd.and(a, b)));

/// Defines a kernel that tells whether a matrix, computed as by `map`, is empty.
macro_rules! test_empty {
    ($name:ident($($operand:ident),+) = |$simd:ident| $vector:expr) => {
        #[inline(always)]
        pub(super) fn $name<W: Word, const N: usize, const P: usize, S: Simd<W>>(
            $simd: S,
            extent: Extent<N, P>,
            $($operand: &Matrix<W, N, P>),+
        ) -> bool {
            let mut seen = $simd.splat(W::ZERO);
            each_vector!(S, extent, |plane, row| {
                $(let $operand = $simd.load(&$operand.planes[plane][row..]);)+
                seen = $simd.or(seen, $vector)
            });
            $simd.is_zero(seen)
        }
    };
}

test_empty!(is_empty(r) = |simd| r);
test_empty!(is_subset(a, b) = |simd| simd.xor(a, simd.and(a, b)));
test_empty!(are_disjoint(a, b) = |simd| simd.and(a, b));

/// Adds `more` to `r`, and tells whether that changed it.
#[inline(always)]
pub(super) fn add<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &mut Matrix<W, N, P>,
    more: &Matrix<W, N, P>,
) -> bool {
    let mut changes = simd.splat(W::ZERO);
    each_vector!(S, extent, |plane, row| {
        let old = simd.load(&r.planes[plane][row..]);
        let new = simd.or(old, simd.load(&more.planes[plane][row..]));
        changes = simd.or(changes, simd.xor(old, new));
        simd.store(&mut r.planes[plane][row..], new)
    });
    !simd.is_zero(changes)
}

/// Clears the whole matrix, so that it is empty at every extent.
#[inline(always)]
pub(super) fn clear<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    _: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
) {
    each_vector!(S, Extent::<N, P>::new(N), |plane, row| {
        simd.store(&mut out.planes[plane][row..], simd.splat(W::ZERO))
    });
}

/// Removes some successors of `from`, and then adds some.
///
/// It rewrites whole vectors, because a load that spans a recent narrower store must wait for it.
#[inline(always)]
pub(super) fn edit_row<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &mut Matrix<W, N, P>,
    from: usize,
    removed: Set<W, P>,
    added: Set<W, P>,
) {
    let (row, lane) = (from % N / S::LANES * S::LANES, from % S::LANES);
    for plane in 0..extent.planes() {
        let place = &mut r.planes[plane][row..];
        let rows = simd.load(place);
        let removed = simd.and(rows, simd.keep(simd.splat(removed.0[plane]), 1 << lane));
        let added = simd.keep(simd.splat(added.0[plane]), 1 << lane);
        simd.store(place, simd.or(simd.xor(rows, removed), added));
    }
}

#[inline(always)]
pub(super) fn product<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    sources: &Set<W, P>,
    targets: &Set<W, P>,
) {
    each_vector!(S, extent, |plane, row| {
        let rows = simd.keep(simd.splat(targets.0[plane]), sources.bits_from(row));
        simd.store(&mut out.planes[plane][row..], rows)
    });
}

#[inline(always)]
pub(super) fn identity<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    set: &Set<W, P>,
) {
    each_vector!(S, extent, |plane, row| {
        let members = simd.splat(set.0[plane].only_if(row / W::BITS == plane));
        let rows = simd.and(simd.load(&W::DIAGONAL[row % W::BITS..]), members);
        simd.store(&mut out.planes[plane][row..], rows)
    });
}

#[inline(always)]
pub(super) fn restrict<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    sources: &Set<W, P>,
    r: &Matrix<W, N, P>,
    targets: &Set<W, P>,
) {
    each_vector!(S, extent, |plane, row| {
        let rows = simd.and(
            simd.load(&r.planes[plane][row..]),
            simd.splat(targets.0[plane]),
        );
        simd.store(
            &mut out.planes[plane][row..],
            simd.keep(rows, sources.bits_from(row)),
        )
    });
}

#[inline(always)]
pub(super) fn is_irreflexive<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &Matrix<W, N, P>,
) -> bool {
    let mut loops = simd.splat(W::ZERO);
    for vector in 0..extent.rows() / S::LANES {
        let row = vector * S::LANES;
        let rows = simd.load(&r.planes[row / W::BITS][row..]);
        loops = simd.or(
            loops,
            simd.and(rows, simd.load(&W::DIAGONAL[row % W::BITS..])),
        );
    }
    simd.is_zero(loops)
}

#[inline(always)]
pub(super) fn domain<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &Matrix<W, N, P>,
) -> Set<W, P> {
    let mut domain = Set::<W, P>::default();
    for tile in 0..extent.planes() {
        for plane in 0..extent.planes() {
            let rows = &r.tile(tile, plane)[..extent.tile_rows(tile)];
            domain.0[tile] = domain.0[tile] | occupied_rows(simd, rows);
        }
    }
    domain
}

#[inline(always)]
pub(super) fn range<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &Matrix<W, N, P>,
) -> Set<W, P> {
    let mut range = Set::default();
    for plane in 0..extent.planes() {
        range.0[plane] = occupied_columns(simd, &r.planes[plane][..extent.rows()]);
    }
    range
}

/// The rows that are not empty, among some whole groups at the top of a tile.
#[inline(always)]
pub(super) fn occupied_rows<W: Word, S: Simd<W>>(simd: S, rows: &[W]) -> W {
    let mut occupied = 0;
    for (index, group) in rows.as_chunks::<GROUP>().0.iter().enumerate() {
        let mut in_group = 0;
        for vector in 0..GROUP / S::LANES {
            let row = vector * S::LANES;
            in_group |= simd.occupied(simd.load(&group[row..])) << row;
        }
        occupied |= in_group << (index * GROUP);
    }
    W::truncate(occupied)
}

/// The union of some whole groups of rows.
#[inline(always)]
pub(super) fn occupied_columns<W: Word, S: Simd<W>>(simd: S, rows: &[W]) -> W {
    let mut occupied = simd.splat(W::ZERO);
    for group in rows.as_chunks::<GROUP>().0 {
        for vector in 0..GROUP / S::LANES {
            occupied = simd.or(occupied, simd.load(&group[vector * S::LANES..]));
        }
    }
    simd.merge(occupied)
}

#[inline(always)]
pub(super) fn inverse<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    r: &Matrix<W, N, P>,
) {
    let in_use = Set::<W, P>::below(extent.rows());
    for sources in 0..extent.planes() {
        for targets in 0..extent.planes() {
            let tile = r.tile(sources, targets);
            simd.transpose(out.tile_mut(targets, sources), tile, in_use.0[sources]);
        }
    }
}

/// `irreflexive a ; b` is `empty a & b^-1`, which is tested a tile at a time.
#[inline(always)]
pub(super) fn is_irreflexive_sequence<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    a: &Matrix<W, N, P>,
    b: &Matrix<W, N, P>,
) -> bool {
    let mut loops = simd.splat(W::ZERO);
    let mut back = Matrix::<W, 64, 1>::default();
    let back = &mut back.planes[0];
    for sources in 0..extent.planes() {
        for targets in 0..extent.planes() {
            // Left-over rows of `b` become columns that `a` has clear.
            simd.transpose(back, b.tile(targets, sources), !W::ZERO);
            let forth = a.tile(sources, targets);
            for vector in 0..W::BITS / S::LANES {
                let row = vector * S::LANES;
                if row < extent.tile_rows(sources) {
                    let both = simd.and(simd.load(&forth[row..]), simd.load(&back[row..]));
                    loops = simd.or(loops, both);
                }
            }
        }
    }
    simd.is_zero(loops)
}

//! The kernels that follow paths: composition, closure and acyclicity.
//!
//! From width 64 up they pass over the events that no path can go through, those that lack either
//! a predecessor or a successor. On Arm tests that is most events of most relations.

use super::elementwise::{add, copy, domain, occupied_columns, occupied_rows, range};
use super::matrix::{Extent, GROUP, Matrix, Set, Word, low_bits};
use super::simd::{Lookup, MAX_WINDOW, Simd};

#[inline(always)]
pub(super) fn sequence<W: Word, const N: usize, const P: usize, S: Simd<W>, L: Lookup<W>>(
    (simd, lookup): (S, L),
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    a: &Matrix<W, N, P>,
    b: &Matrix<W, N, P>,
) {
    let tiles = extent.planes();
    let (mut entered, mut left) = ([[W::ZERO; P]; P], [[W::ZERO; P]; P]);
    if !Extent::<N, P>::IS_WHOLE {
        for (tile, entered) in entered[..tiles].iter_mut().enumerate() {
            let rows = extent.tile_rows(tile);
            for (plane, left) in left[..tiles].iter_mut().enumerate() {
                entered[plane] = occupied_columns(simd, &a.tile(tile, plane)[..rows]);
                left[tile] = occupied_rows(simd, &b.tile(tile, plane)[..rows]);
            }
        }
    }
    for (sources, entered) in entered[..tiles].iter().enumerate() {
        for (targets, left) in left[..tiles].iter().enumerate() {
            let middles = Set(*entered).zip(&Set(*left), |a, b| a & b);
            let tile = TileOfSequence {
                a,
                b,
                sources,
                targets,
                middles,
            };
            let out = out.tile_mut(sources, targets);
            // A constant height keeps the sums in registers.
            match extent.tile_rows(sources) / GROUP {
                1 => tile.compute::<L, 16>(lookup, out),
                2 => tile.compute::<L, 32>(lookup, out),
                3 => tile.compute::<L, 48>(lookup, out),
                _ => tile.compute::<L, 64>(lookup, out),
            }
        }
    }
}

/// One tile of `a ; b`.
struct TileOfSequence<'a, W: Word, const N: usize, const P: usize> {
    a: &'a Matrix<W, N, P>,
    b: &'a Matrix<W, N, P>,
    sources: usize,
    targets: usize,
    /// The events that may join a pair of `a` to one of `b`.
    middles: Set<W, P>,
}

impl<W: Word, const N: usize, const P: usize> TileOfSequence<'_, W, N, P> {
    #[inline(always)]
    fn compute<L: Lookup<W>, const ROWS: usize>(&self, lookup: L, out: &mut [W]) {
        if const { ROWS > N || (N <= 32 && ROWS != N) } {
            unreachable!("a tile has {ROWS} rows at width {N}");
        }
        let mut sums = [lookup.splat(W::ZERO); ROWS];
        let sums = &mut sums[..ROWS / L::LANES];
        for middle in 0..P {
            let a = self.a.tile(self.sources, middle);
            let b = self.b.tile(middle, self.targets);
            if Extent::<N, P>::IS_WHOLE {
                for window in 0..N.div_ceil(L::WINDOW) {
                    add_window(lookup, sums, a, b, (window * L::WINDOW).min(N - L::WINDOW));
                }
            } else {
                let mut middles = self.middles.0[middle].into();
                while middles != 0 {
                    let column = take_window::<W, L>(&mut middles, W::BITS);
                    add_window(lookup, sums, a, b, column);
                }
            }
        }
        for (vector, &sum) in sums.iter().enumerate() {
            lookup.store(&mut out[vector * L::LANES..], sum);
        }
    }
}

/// Adds to `sums` the paths of the tiles `a ; b` that pass through the window at `column`.
#[inline(always)]
fn add_window<W: Word, L: Lookup<W>>(
    lookup: L,
    sums: &mut [L::Vector],
    a: &[W],
    b: &[W],
    column: usize,
) {
    let menu = lookup.menu(&b[column..]);
    for (vector, sum) in sums.iter_mut().enumerate() {
        let rows = lookup.load(&a[vector * L::LANES..]);
        *sum = lookup.or(*sum, lookup.pick(&menu, rows, column));
    }
}

/// Removes from `columns` the window that holds the lowest of them, and gives its first column.
/// The window lies below `end`.
#[inline(always)]
fn take_window<W: Word, L: Lookup<W>>(columns: &mut u64, end: usize) -> usize {
    let first = (columns.trailing_zeros() as usize).min(end - L::WINDOW);
    *columns &= !(low_bits(L::WINDOW) << first);
    first
}

#[inline(always)]
pub(super) fn closure<W: Word, const N: usize, const P: usize, S: Simd<W>, L: Lookup<W>>(
    tokens: (S, L),
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    r: &Matrix<W, N, P>,
) {
    // Warshall's algorithm does the work of one composition, but each step waits for the last.
    // Where a composition is few instructions, several of them take less time.
    if const { L::LANES > 1 && P <= 2 } {
        closure_by_squaring(tokens, extent, out, r);
    } else {
        closure_by_pivots(tokens, extent, out, r);
    }
}

#[inline(always)]
fn closure_by_squaring<W: Word, const N: usize, const P: usize, S: Simd<W>, L: Lookup<W>>(
    (simd, lookup): (S, L),
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    r: &Matrix<W, N, P>,
) {
    copy(simd, extent, out, r);
    let mut square = Matrix::default();
    loop {
        sequence((simd, lookup), extent, &mut square, out, out);
        if !add(simd, extent, out, &square) {
            return;
        }
    }
}

/// Warshall's algorithm, a window of pivots at a time.
#[inline(always)]
fn closure_by_pivots<W: Word, const N: usize, const P: usize, S: Simd<W>, L: Lookup<W>>(
    (simd, lookup): (S, L),
    extent: Extent<N, P>,
    out: &mut Matrix<W, N, P>,
    r: &Matrix<W, N, P>,
) {
    copy(simd, extent, out, r);
    let pivots = domain(simd, extent, r).zip(&range(simd, extent, r), |a, b| a & b);
    for tile in 0..extent.planes() {
        let mut pivots = pivots.0[tile].into();
        while pivots != 0 {
            let column = take_window::<W, L>(&mut pivots, extent.tile_rows(tile));
            let rows = close_window(out, tile, column, L::WINDOW);
            // The pivots' own plane may change before the others read it: the bits that it gains
            // are paths too.
            for (plane, rows) in rows[..extent.planes()].iter().enumerate() {
                let menu = lookup.menu(rows);
                for group in 0..extent.groups() {
                    for vector in 0..GROUP / L::LANES {
                        let row = group * GROUP + vector * L::LANES;
                        let more =
                            lookup.pick(&menu, lookup.load(&out.planes[tile][row..]), column);
                        let rows = &mut out.planes[plane][row..];
                        lookup.store(rows, lookup.or(lookup.load(rows), more));
                    }
                }
            }
        }
    }
}

/// The rows of a window of pivots, by plane, with the paths through those pivots added.
#[inline(always)]
fn close_window<W: Word, const N: usize, const P: usize>(
    r: &Matrix<W, N, P>,
    tile: usize,
    column: usize,
    window: usize,
) -> [[W; MAX_WINDOW]; P] {
    let mut rows = [[W::ZERO; MAX_WINDOW]; P];
    for (plane, rows) in rows.iter_mut().enumerate() {
        for (row, word) in rows[..window].iter_mut().enumerate() {
            *word = r.tile(tile, plane)[column + row];
        }
    }
    let mut links = [W::ZERO; MAX_WINDOW];
    for (row, link) in links[..window].iter_mut().enumerate() {
        *link = r.tile(tile, tile)[column + row] >> column;
    }
    for pivot in 0..window {
        for row in 0..window {
            let leads_there = row != pivot && links[row].has(pivot);
            links[row] = links[row] | links[pivot].only_if(leads_there);
            for rows in &mut rows {
                rows[row] = rows[row] | rows[pivot].only_if(leads_there);
            }
        }
    }
    rows
}

/// Drops, again and again, the events with no successor left. Those that stay lead to a cycle.
#[inline(always)]
pub(super) fn is_acyclic<W: Word, const N: usize, const P: usize, S: Simd<W>>(
    simd: S,
    extent: Extent<N, P>,
    r: &Matrix<W, N, P>,
) -> bool {
    let mut alive = Set::<W, P>::below(extent.rows());
    loop {
        let before = alive;
        // Most pairs run forwards, so the later tiles hold the sinks.
        for tile in (0..P).rev() {
            if P > 1 && alive.0[tile] == W::ZERO {
                continue;
            }
            let mut stay = 0;
            for group in 0..W::BITS / GROUP {
                let first = group * GROUP;
                let in_group = alive.0[tile].into() >> first & low_bits(GROUP);
                if !Extent::<N, P>::IS_WHOLE && in_group == 0 {
                    continue;
                }
                for vector in 0..GROUP / S::LANES {
                    let row = first + vector * S::LANES;
                    let mut successors = simd.splat(W::ZERO);
                    for plane in 0..P {
                        let rows = simd.load(&r.tile(tile, plane)[row..]);
                        successors =
                            simd.or(successors, simd.and(rows, simd.splat(alive.0[plane])));
                    }
                    stay |= simd.occupied(successors) << row;
                }
            }
            alive.0[tile] = W::truncate(stay);
        }
        if alive.zip(&before, |a, b| a ^ b).is_empty() || alive.is_empty() {
            return alive.is_empty();
        }
    }
}

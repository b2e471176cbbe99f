//! The kernels that follow paths: composition, closure and acyclicity.
//!
//! They pass over the events that no path can go through, those that lack either a predecessor or
//! a successor. On Arm tests that is most events of most relations.

use super::elementwise::{each_vector, occupied_columns, replace, rows_that_meet};
use super::{Block, Extent, SIDE, Set};
use crate::kernels::simd::{Lookup, MAX_WINDOW as WINDOW, Simd};
use crate::kernels::word::Word;

/// Removes from `columns` the aligned window that holds the lowest, and gives its first column.
#[inline(always)]
fn take_window(columns: &mut u64) -> usize {
    let first = columns.trailing_zeros() as usize / WINDOW * WINDOW;
    *columns &= !(((1 << WINDOW) - 1) << first);
    first
}

#[inline(always)]
fn window(tile: &[Block], first: usize) -> [u64; WINDOW] {
    tile[first / SIDE].0.as_chunks().0[first % SIDE / WINDOW]
}

#[inline(always)]
fn padded<const HEIGHT: usize>(tile: &[Block]) -> [Block; HEIGHT] {
    let mut blocks = [Block::EMPTY; HEIGHT];
    for (index, rows) in blocks.iter_mut().enumerate() {
        *rows = *tile.get(index).unwrap_or(&Block::EMPTY);
    }
    blocks
}

/// Adds to `sums` the paths that go through the window at `column`: by a pair of `left`, and then
/// by one of the window's `rows`.
#[inline(always)]
fn add_window<L: Lookup<u64>>(
    lookup: L,
    sums: &mut [Block],
    left: &[Block],
    rows: [u64; WINDOW],
    column: usize,
) {
    let unions = lookup.table(&rows);
    for (sum, left) in sums.iter_mut().zip(left) {
        each_vector!(L, |row| {
            let more = lookup.look_up(&unions, lookup.load(&left.0[row..]), column);
            let rows = &mut sum.0[row..];
            lookup.store(rows, lookup.or(lookup.load(rows), more))
        });
    }
}

#[inline(always)]
pub(super) fn sequence<S: Simd<u64>, L: Lookup<u64>>(
    tokens: (S, L),
    extent: Extent,
    out: &mut [Block],
    a: &[Block],
    b: &[Block],
) -> bool {
    const { assert!(L::WINDOW == WINDOW) };
    let mut is_changed = false;
    for sources in 0..extent.planes {
        for targets in 0..extent.planes {
            let (out, tile) = (&mut out[extent.tile(sources, targets)], (sources, targets));
            // A constant height keeps the sums in registers, where there are enough of them.
            is_changed |= match out.len() {
                ..=4 if const { L::LANES == SIDE } => {
                    compose::<S, L, 4>(tokens, extent, out, (a, b), tile)
                }
                _ => compose::<S, L, SIDE>(tokens, extent, out, (a, b), tile),
            };
        }
    }
    is_changed
}

/// Writes one tile of `a ; b`, which has at most `HEIGHT` blocks.
#[inline(always)]
fn compose<S: Simd<u64>, L: Lookup<u64>, const HEIGHT: usize>(
    (simd, lookup): (S, L),
    extent: Extent,
    out: &mut [Block],
    (a, b): (&[Block], &[Block]),
    (sources, targets): (usize, usize),
) -> bool {
    let mut sums = [Block::EMPTY; HEIGHT];
    let height = if L::LANES == SIDE { HEIGHT } else { out.len() };
    for middle in 0..extent.planes {
        let (a, b) = (
            &a[extent.tile(sources, middle)],
            &b[extent.tile(middle, targets)],
        );
        let mut middles = rows_that_meet(simd, b, !0) & occupied_columns(simd, a);
        let left = padded::<HEIGHT>(a);
        while middles != 0 {
            let column = take_window(&mut middles);
            add_window(
                lookup,
                &mut sums[..height],
                &left,
                window(b, column),
                column,
            );
        }
    }
    let mut changes = simd.splat(0);
    for (index, sum) in sums.iter().enumerate() {
        if let Some(out) = out.get_mut(index) {
            each_vector!(S, |row| {
                replace(
                    simd,
                    &mut out.0[row..],
                    simd.load(&sum.0[row..]),
                    &mut changes,
                )
            });
        }
    }
    !simd.is_zero(changes)
}

/// Warshall's algorithm, a window of pivots at a time.
#[inline(always)]
pub(super) fn closure<S: Simd<u64>, L: Lookup<u64>>(
    (simd, lookup): (S, L),
    extent: Extent,
    out: &mut [Block],
    r: &[Block],
) {
    out.copy_from_slice(r);
    for tile in 0..extent.planes {
        let mut pivots = 0;
        for plane in 0..extent.planes {
            pivots |= rows_that_meet(simd, &r[extent.tile(tile, plane)], !0);
        }
        pivots &= occupied_columns(simd, &r[extent.plane(tile)]);
        while pivots != 0 {
            let column = take_window(&mut pivots);
            // The pivots' own plane may change before the others read it: the bits that it gains
            // are paths too.
            for plane in 0..extent.planes {
                let links = window(&out[extent.tile(tile, tile)], column);
                let rows = window(&out[extent.tile(tile, plane)], column);
                let unions = lookup.table(&close_window(rows, links, column));
                let (from, to) = (extent.plane(tile).start, extent.plane(plane).start);
                for block in 0..extent.height {
                    each_vector!(L, |row| {
                        let links = lookup.load(&out[from + block].0[row..]);
                        let more = lookup.look_up(&unions, links, column);
                        let rows = &mut out[to + block].0[row..];
                        lookup.store(rows, lookup.or(lookup.load(rows), more))
                    });
                }
            }
        }
    }
}

/// The rows of a window of pivots, with the paths through those pivots added. `links` are the
/// same rows in the plane where the pivots are the columns from `column` on.
#[inline(always)]
fn close_window(mut rows: [u64; WINDOW], mut links: [u64; WINDOW], column: usize) -> [u64; WINDOW] {
    for pivot in 0..WINDOW {
        for row in 0..WINDOW {
            let leads_there = row != pivot && links[row].has(column + pivot);
            links[row] |= links[pivot].only_if(leads_there);
            rows[row] |= rows[pivot].only_if(leads_there);
        }
    }
    rows
}

/// Drops, again and again, the events with no successor left. Those that stay lead to a cycle.
#[inline(always)]
pub(super) fn is_acyclic<S: Simd<u64>>(simd: S, extent: Extent, r: &[Block], all: &Set) -> bool {
    if extent.planes == 1 {
        let mut alive = all[0];
        loop {
            let before = alive;
            alive = rows_that_meet(simd, r, before);
            if alive == 0 || alive == before {
                return alive == 0;
            }
        }
    }
    let mut alive = *all;
    loop {
        let (mut dropped, mut left) = (0, 0);
        // Most pairs run forwards, so the later tiles hold the sinks.
        for tile in (0..extent.planes).rev() {
            let mut stay = 0;
            for plane in 0..extent.planes {
                if alive[tile] != 0 && alive[plane] != 0 {
                    stay |= rows_that_meet(simd, &r[extent.tile(tile, plane)], alive[plane]);
                }
            }
            (dropped, left) = (dropped | (alive[tile] ^ stay), left | stay);
            alive[tile] = stay;
        }
        if left == 0 || dropped == 0 {
            return left == 0;
        }
    }
}

//! The kernels for up to 64 events, where a row is one word. All slices of a call have one length,
//! a multiple of eight and a whole number of vectors.
//!
//! A kernel that writes a relation tells whether it has any pair.

use std::hint::select_unpredictable;

use crate::kernels::simd::{Lookup, MAX_WINDOW, Simd};
use crate::kernels::word::{Word, low_bits};

/// Writes `$vector` to the rows of `$out` from each `$row` on.
macro_rules! fill {
    ($simd:ident, $out:ident, |$row:ident| $vector:expr) => {{
        let (mut any, mut $row) = ($simd.splat(W::ZERO), 0);
        while $row + S::LANES <= $out.len() {
            let vector = $vector;
            any = $simd.or(any, vector);
            $simd.store(&mut $out[$row..], vector);
            $row += S::LANES;
        }
        !$simd.is_zero(any)
    }};
}

#[inline(always)]
pub fn union<W: Word, S: Simd<W>>(simd: S, out: &mut [W], a: &[W], b: &[W]) -> bool {
    fill!(simd, out, |row| simd
        .or(simd.load(&a[row..]), simd.load(&b[row..])))
}

#[inline(always)]
pub fn intersection<W: Word, S: Simd<W>>(simd: S, out: &mut [W], a: &[W], b: &[W]) -> bool {
    fill!(simd, out, |row| simd
        .and(simd.load(&a[row..]), simd.load(&b[row..])))
}

#[inline(always)]
pub fn difference<W: Word, S: Simd<W>>(simd: S, out: &mut [W], a: &[W], b: &[W]) -> bool {
    fill!(simd, out, |row| {
        let a = simd.load(&a[row..]);
        simd.xor(a, simd.and(a, simd.load(&b[row..])))
    })
}

#[inline(always)]
pub fn product<W: Word, S: Simd<W>>(simd: S, out: &mut [W], sources: u64, targets: u64) -> bool {
    let targets = simd.splat(W::truncate(targets));
    fill!(simd, out, |row| simd.keep(targets, sources >> row))
}

#[inline(always)]
pub fn identity<W: Word, S: Simd<W>>(simd: S, out: &mut [W], set: u64) -> bool {
    let set = simd.splat(W::truncate(set));
    fill!(simd, out, |row| simd
        .and(set, simd.load(&W::DIAGONAL[row..])))
}

#[inline(always)]
pub fn between<W: Word, S: Simd<W>>(
    simd: S,
    out: &mut [W],
    r: &[W],
    sources: u64,
    targets: u64,
) -> bool {
    let targets = simd.splat(W::truncate(targets));
    fill!(simd, out, |row| {
        simd.keep(simd.and(simd.load(&r[row..]), targets), sources >> row)
    })
}

/// Relates the members of each class to each other.
#[inline(always)]
pub fn partition<W: Word, S: Simd<W>>(simd: S, out: &mut [W], classes: &[u64]) -> bool {
    fill!(simd, out, |row| {
        let mut rows = simd.splat(W::ZERO);
        for &class in classes {
            rows = simd.or(
                rows,
                simd.keep(simd.splat(W::truncate(class)), class >> row),
            );
        }
        rows
    })
}

/// Keeps the pairs that lead to a higher event.
#[inline(always)]
pub fn forward<W: Word, S: Simd<W>>(simd: S, out: &mut [W], r: &[W]) -> bool {
    fill!(simd, out, |row| simd
        .and(simd.load(&r[row..]), simd.load(&W::LATER[row..])))
}

/// The events with a successor among `targets`.
#[inline(always)]
pub fn predecessors<W: Word, S: Simd<W>>(simd: S, r: &[W], targets: u64) -> u64 {
    let targets = simd.splat(W::truncate(targets));
    let (mut found, mut row) = (0, 0);
    while row + S::LANES <= r.len() {
        found |= simd.occupied(simd.and(simd.load(&r[row..]), targets)) << row;
        row += S::LANES;
    }
    found
}

/// The union of the rows, lane by lane.
#[inline(always)]
pub fn fold<W: Word, S: Simd<W>>(simd: S, r: &[W]) -> S::Vector {
    let (mut all, mut row) = (simd.splat(W::ZERO), 0);
    while row + S::LANES <= r.len() {
        all = simd.or(all, simd.load(&r[row..]));
        row += S::LANES;
    }
    all
}

#[inline(always)]
pub fn range<W: Word, S: Simd<W>>(simd: S, r: &[W]) -> u64 {
    simd.merge(fold(simd, r)).into()
}

#[inline(always)]
pub fn is_irreflexive<W: Word, S: Simd<W>>(simd: S, r: &[W]) -> bool {
    let (mut loops, mut row) = (simd.splat(W::ZERO), 0);
    while row + S::LANES <= r.len() {
        let diagonal = simd.load(&W::DIAGONAL[row..]);
        loops = simd.or(loops, simd.and(simd.load(&r[row..]), diagonal));
        row += S::LANES;
    }
    simd.is_zero(loops)
}

/// Adds to `out` the pairs of `a ; b` that pass through the window of events at `first`.
#[inline(always)]
pub fn add_window<W: Word, S: Lookup<W>>(
    lookup: S,
    out: &mut [W],
    (a, b): (&[W], &[W]),
    first: usize,
) -> bool {
    let unions = lookup.table(&b[first..]);
    fill!(lookup, out, |row| {
        let more = lookup.look_up(&unions, lookup.load(&a[row..]), first);
        lookup.or(lookup.load(&out[row..]), more)
    })
}

/// Adds to `out` the pairs of `a ; b`, of which every one passes through `middles`.
#[inline(always)]
pub fn add_sequence<W: Word, L: Lookup<W>>(
    lookup: L,
    out: &mut [W],
    operands: (&[W], &[W]),
    mut middles: u64,
) {
    while middles != 0 {
        let first = (middles.trailing_zeros() as usize).min(out.len() - L::WINDOW);
        middles &= !(low_bits(L::WINDOW) << first);
        add_window(lookup, out, operands, first);
    }
}

/// Writes `a ; b`, as [`add_sequence`] adds it, if the rows are at most eight vectors.
#[inline(always)]
pub fn sequence_in_registers<W: Word, L: Lookup<W>>(
    lookup: L,
    out: &mut [W],
    (a, b): (&[W], &[W]),
    mut middles: u64,
) {
    let mut sums = [lookup.splat(W::ZERO); 8];
    while middles != 0 {
        let first = (middles.trailing_zeros() as usize).min(out.len() - L::WINDOW);
        middles &= !(low_bits(L::WINDOW) << first);
        let unions = lookup.table(&b[first..]);
        for (vector, sum) in sums.iter_mut().enumerate() {
            if (vector + 1) * L::LANES <= out.len() {
                let rows = lookup.load(&a[vector * L::LANES..]);
                *sum = lookup.or(*sum, lookup.look_up(&unions, rows, first));
            }
        }
    }
    for (vector, &sum) in sums.iter().enumerate() {
        if (vector + 1) * L::LANES <= out.len() {
            lookup.store(&mut out[vector * L::LANES..], sum);
        }
    }
}

/// Writes `a ; b`, as [`add_sequence`] adds it, for a level that can look up only half a row.
#[inline(always)]
pub fn sequence_by_halves<L: Lookup<u32>>(
    lookup: L,
    out: &mut [u64],
    (a, b): (&[u64], &[u64]),
    middles: u64,
) {
    let (rows, mut sums) = (out.len(), [[0_u32; 64]; 2]);
    for start in [0, 32] {
        let mut middles = u64::from((middles >> start) as u32);
        if middles == 0 {
            continue;
        }
        let mut left = [0_u32; 64];
        for (half, &row) in left.iter_mut().zip(a) {
            *half = (row >> start) as u32;
        }
        while middles != 0 {
            let last = (rows - start).min(32) - L::WINDOW;
            let first = (middles.trailing_zeros() as usize).min(last);
            middles &= !(low_bits(L::WINDOW) << first);
            let (mut low, mut high) = ([0; MAX_WINDOW], [0; MAX_WINDOW]);
            for (index, &row) in b[start + first..][..L::WINDOW].iter().enumerate() {
                (low[index], high[index]) = (row as u32, (row >> 32) as u32);
            }
            let tables = [lookup.table(&low), lookup.table(&high)];
            for vector in 0..64 / L::LANES {
                let row = vector * L::LANES;
                if row >= rows {
                    break;
                }
                for (sums, table) in sums.iter_mut().zip(&tables) {
                    let more = lookup.look_up(table, lookup.load(&left[row..]), first);
                    let sum = lookup.or(lookup.load(&sums[row..]), more);
                    lookup.store(&mut sums[row..], sum);
                }
            }
        }
    }
    for ((row, &low), &high) in out.iter_mut().zip(&sums[0]).zip(&sums[1]) {
        *row = u64::from(low) | u64::from(high) << 32;
    }
}

/// Closes a relation by Warshall's algorithm. Every path passes only through `middles`.
#[inline(always)]
pub fn close_by_pivots<W: Word>(r: &mut [W], mut middles: u64) {
    while middles != 0 {
        let pivot = middles.trailing_zeros() as usize;
        middles &= middles - 1;
        let onward = r[pivot];
        for row in &mut *r {
            *row = *row | onward.only_if(row.has(pivot));
        }
    }
}

/// Drops, again and again, the events with no successor left. Those that stay lead to a cycle.
#[inline(always)]
pub fn is_acyclic<W: Word, S: Simd<W>>(simd: S, r: &[W]) -> bool {
    let mut alive = low_bits(r.len());
    loop {
        let before = alive;
        if size_of::<S::Vector>() < 64 {
            // Most pairs run forwards, so a backward sweep drops whole chains.
            for (eight, rows) in r.as_chunks::<8>().0.iter().enumerate().rev() {
                for (event, &row) in rows.iter().enumerate().rev() {
                    let without = alive & !(1 << (8 * eight + event));
                    alive = select_unpredictable(row.into() & alive == 0, without, alive);
                }
            }
        } else {
            alive = predecessors(simd, r, alive);
        }
        if alive == before || alive == 0 {
            return alive == 0;
        }
    }
}

//! The kernels that gain from a constant number of [`rows`], which then stay in registers.

use super::rows;
use super::simd::{Lookup, Simd};
use super::word::{Word, low_bits};

#[inline(always)]
pub fn transpose<W: Word, S: Simd<W>, const N: usize>(simd: S, out: &mut [W; N], r: &[W; N]) {
    if N == W::BITS {
        return simd.transpose(out, r, !W::ZERO);
    }
    let (mut tile, mut turned) = ([W::ZERO; 64], [W::ZERO; 64]);
    tile[..N].copy_from_slice(r);
    simd.transpose(&mut turned, &tile, !W::ZERO);
    out.copy_from_slice(&turned[..N]);
}

/// Drops events from both ends, which takes half the steps. With many narrow vectors, the sweeps of
/// [`rows::is_acyclic`] cost less.
#[inline(always)]
pub fn is_acyclic<W: Word, S: Simd<W>, const N: usize>(simd: S, r: &[W; N]) -> bool {
    if const { S::LANES == 1 || N > 16 && size_of::<S::Vector>() < 64 } {
        return rows::is_acyclic(simd, r);
    }
    let (mut inverse, mut alive) = ([W::ZERO; N], low_bits(N));
    transpose(simd, &mut inverse, r);
    // Most relations need no more steps than these. A test after each would be mispredicted.
    let mut steps = N / 4;
    loop {
        let before = std::mem::take(&mut alive);
        let others = simd.splat(W::truncate(before));
        for vector in 0..N / S::LANES {
            let row = vector * S::LANES;
            let successors = simd.and(simd.load(&r[row..]), others);
            let predecessors = simd.and(simd.load(&inverse[row..]), others);
            alive |= (simd.occupied(successors) & simd.occupied(predecessors)) << row;
        }
        if steps > 0 {
            steps -= 1;
        } else if alive == before || alive == 0 {
            return alive == 0;
        }
    }
}

#[inline(always)]
pub fn add_sequence<W: Word, S: Simd<W>, L: Lookup<W>, const N: usize>(
    simd: S,
    lookup: L,
    out: &mut [W; N],
    a: &[W; N],
    b: &[W; N],
) {
    if const { N > 2 * S::LANES } {
        let middles = rows::range(simd, a) & rows::predecessors(simd, b, u64::MAX);
        return rows::add_sequence(lookup, out, (a, b), middles);
    }
    // At these sizes, every window costs less than the choice among them would.
    for window in 0..N.div_ceil(L::WINDOW) {
        rows::add_window(lookup, out, (a, b), (window * L::WINDOW).min(N - L::WINDOW));
    }
}

#[inline(always)]
pub fn closure<W: Word, S: Simd<W>, L: Lookup<W>, const N: usize>(
    simd: S,
    lookup: L,
    mut r: [W; N],
) -> [W; N] {
    if L::LANES == 1 {
        rows::close_by_pivots(&mut r, low_bits(N));
        return r;
    }
    if const { L::WINDOW == 1 } {
        // Warshall's algorithm then costs as much as one composition.
        for pivot in 0..N {
            let before = r;
            rows::add_window(lookup, &mut r, (&before, &before), pivot);
        }
        return r;
    }
    loop {
        let mut longer = r;
        add_sequence(simd, lookup, &mut longer, &r, &r);
        if !rows::difference(simd, &mut [W::ZERO; N], &longer, &r) {
            return r;
        }
        r = longer;
    }
}

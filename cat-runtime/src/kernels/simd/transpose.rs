//! The transpose of a tile, for levels that have no instruction for it.

use super::Simd;
use crate::kernels::word::Word;

/// Moves bits within and between lanes.
pub(in crate::kernels) trait Shuffle<W: Word>: Simd<W> {
    /// Moves bits towards higher columns. Those that leave a lane may enter the next.
    fn shift_up(self, vector: Self::Vector, columns: usize) -> Self::Vector;
    /// Moves bits towards lower columns. Those that leave a lane may enter the next.
    fn shift_down(self, vector: Self::Vector, columns: usize) -> Self::Vector;
    /// Lane `i` takes lane `i ^ distance`, where the distance is a power of two below the lanes.
    fn exchange(self, vector: Self::Vector, distance: usize) -> Self::Vector;
}

/// As [`Simd::transpose`]: swaps the off-diagonal quarters of the squares of each size.
#[inline(always)]
pub(in crate::kernels) fn by_quarters<W: Word, S: Shuffle<W>>(
    simd: S,
    out: &mut [W],
    tile: &[W],
    columns: W,
) {
    let (out, tile) = (&mut out[..W::BITS], &tile[..W::BITS]);
    // Rows become columns, so clearing rows first clears the unwanted columns.
    for vector in 0..W::BITS / S::LANES {
        let row = vector * S::LANES;
        simd.store(
            &mut out[row..],
            simd.keep(simd.load(&tile[row..]), columns.into() >> row),
        );
    }
    swap_quarters::<W, S, 1>(simd, out);
    swap_quarters::<W, S, 2>(simd, out);
    swap_quarters::<W, S, 4>(simd, out);
    swap_quarters::<W, S, 8>(simd, out);
    swap_quarters::<W, S, 16>(simd, out);
    swap_quarters::<W, S, 32>(simd, out);
}

#[inline(always)]
fn swap_quarters<W: Word, S: Shuffle<W>, const SIDE: usize>(simd: S, tile: &mut [W]) {
    // The first half of each square: its left columns, and also its upper rows.
    let first_halves = u64::MAX / ((1 << SIDE) + 1);
    let left = simd.splat(W::truncate(first_halves));
    if SIDE < S::LANES {
        let upper_left = simd.keep(left, first_halves);
        for vector in 0..W::BITS / S::LANES {
            let place = &mut tile[vector * S::LANES..];
            let rows = simd.load(place);
            let change = simd.and(
                simd.xor(simd.shift_down(rows, SIDE), simd.exchange(rows, SIDE)),
                upper_left,
            );
            let change = simd.or(simd.shift_up(change, SIDE), simd.exchange(change, SIDE));
            simd.store(place, simd.xor(rows, change));
        }
    } else if SIDE < W::BITS {
        for square in 0..W::BITS / (2 * SIDE) {
            for vector in 0..SIDE / S::LANES {
                let row = square * 2 * SIDE + vector * S::LANES;
                let (upper, lower) = (simd.load(&tile[row..]), simd.load(&tile[row + SIDE..]));
                let change = simd.and(simd.xor(simd.shift_down(upper, SIDE), lower), left);
                simd.store(
                    &mut tile[row..],
                    simd.xor(upper, simd.shift_up(change, SIDE)),
                );
                simd.store(&mut tile[row + SIDE..], simd.xor(lower, change));
            }
        }
    }
}

/// The byte indices that make a [`Shuffle::exchange`] of 16 bytes, for a distance in bytes.
#[cfg(any(x86_vectors, neon_vectors))]
#[inline(always)]
pub(super) fn exchanged_bytes(distance: usize) -> u128 {
    0x0f0e_0d0c_0b0a_0908_0706_0504_0302_0100 ^ (u128::MAX / 0xff * distance as u128)
}

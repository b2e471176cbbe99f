//! Vectors as plain arrays, which the compiler maps to whatever registers its caller has.

use super::{Lookup, MAX_WINDOW, Simd};
use crate::kernels::matrix::{GROUP, Word};

/// Arrays of `L` words.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Plain<const L: usize>;

/// A whole group of rows at a time.
pub(in crate::kernels) const GROUPS: Plain<GROUP> = Plain;
/// One row at a time, for lookups that the level has no good permutation for.
pub(in crate::kernels) const SCALAR: Plain<1> = Plain;

#[inline(always)]
fn lanes<W: Word, const L: usize>(lane: impl Fn(usize) -> W) -> [W; L] {
    let mut vector = [W::ZERO; L];
    for (index, word) in vector.iter_mut().enumerate() {
        *word = lane(index);
    }
    vector
}

impl<W: Word, const L: usize> Simd<W> for Plain<L> {
    type Vector = [W; L];
    const LANES: usize = L;

    #[inline(always)]
    fn load(self, rows: &[W]) -> [W; L] {
        let mut vector = [W::ZERO; L];
        vector.copy_from_slice(&rows[..L]);
        vector
    }

    #[inline(always)]
    fn store(self, rows: &mut [W], vector: [W; L]) {
        rows[..L].copy_from_slice(&vector);
    }

    #[inline(always)]
    fn splat(self, word: W) -> [W; L] {
        [word; L]
    }

    #[inline(always)]
    fn or(self, a: [W; L], b: [W; L]) -> [W; L] {
        lanes(|lane| a[lane] | b[lane])
    }

    #[inline(always)]
    fn and(self, a: [W; L], b: [W; L]) -> [W; L] {
        lanes(|lane| a[lane] & b[lane])
    }

    #[inline(always)]
    fn xor(self, a: [W; L], b: [W; L]) -> [W; L] {
        lanes(|lane| a[lane] ^ b[lane])
    }

    #[inline(always)]
    fn keep(self, vector: [W; L], kept: u64) -> [W; L] {
        let kept = W::truncate(kept);
        lanes(|lane| vector[lane].only_if(kept & W::DIAGONAL[lane] != W::ZERO))
    }

    #[inline(always)]
    fn occupied(self, vector: [W; L]) -> u64 {
        let bits: [W; L] = lanes(|lane| W::DIAGONAL[lane].only_if(vector[lane] != W::ZERO));
        self.merge(bits).into()
    }

    #[inline(always)]
    fn is_zero(self, vector: [W; L]) -> bool {
        self.merge(vector) == W::ZERO
    }
}

impl<W: Word> Lookup<W> for Plain<1> {
    type Menu = [W; 1 << MAX_WINDOW];
    const WINDOW: usize = MAX_WINDOW;

    #[inline(always)]
    fn menu(self, rows: &[W]) -> Self::Menu {
        let mut menu = [W::ZERO; 1 << MAX_WINDOW];
        for subset in 1..menu.len() {
            menu[subset] = menu[subset & (subset - 1)] | rows[subset.trailing_zeros() as usize];
        }
        menu
    }

    #[inline(always)]
    fn pick(self, menu: &Self::Menu, [row]: [W; 1], column: usize) -> [W; 1] {
        [menu[(row.into() >> column) as usize % menu.len()]]
    }
}

/// As [`Simd::transpose`]: swaps the off-diagonal quarters of ever smaller squares.
#[inline(always)]
pub(in crate::kernels) fn transpose<W: Word>(out: &mut [W], tile: &[W], columns: W) {
    let out = &mut out[..W::BITS];
    out.copy_from_slice(&tile[..W::BITS]);
    swap_quarters::<W, 32>(out);
    swap_quarters::<W, 16>(out);
    swap_quarters::<W, 8>(out);
    swap_quarters::<W, 4>(out);
    swap_quarters::<W, 2>(out);
    swap_quarters::<W, 1>(out);
    for row in out {
        *row = *row & columns;
    }
}

#[inline(always)]
fn swap_quarters<W: Word, const SIDE: usize>(tile: &mut [W]) {
    let left_columns = W::truncate(u64::MAX / ((1 << SIDE) + 1));
    for square in tile.chunks_exact_mut(2 * SIDE) {
        let (upper, lower) = square.split_at_mut(SIDE);
        for (upper, lower) in upper.iter_mut().zip(lower) {
            let change = (*upper >> SIDE ^ *lower) & left_columns;
            *upper = *upper ^ change << SIDE;
            *lower = *lower ^ change;
        }
    }
}

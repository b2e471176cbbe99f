//! Plain code, which runs anywhere.

use super::transpose::{Shuffle, by_quarters};
use super::{Lookup, MAX_WINDOW, Simd};
use crate::kernels::word::Word;

/// One row at a time: for the portable level, and where a level has no good permutation.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Scalar;

impl<W: Word> Simd<W> for Scalar {
    type Vector = W;
    const LANES: usize = 1;

    #[inline(always)]
    fn load(self, rows: &[W]) -> W {
        rows[0]
    }

    #[inline(always)]
    fn store(self, rows: &mut [W], row: W) {
        rows[0] = row;
    }

    #[inline(always)]
    fn splat(self, word: W) -> W {
        word
    }

    #[inline(always)]
    fn or(self, a: W, b: W) -> W {
        a | b
    }

    #[inline(always)]
    fn and(self, a: W, b: W) -> W {
        a & b
    }

    #[inline(always)]
    fn xor(self, a: W, b: W) -> W {
        a ^ b
    }

    #[inline(always)]
    fn keep(self, row: W, kept: u64) -> W {
        row.only_if(kept & 1 != 0)
    }

    #[inline(always)]
    fn occupied(self, row: W) -> u64 {
        u64::from(row != W::ZERO)
    }

    #[inline(never)]
    fn transpose(self, out: &mut [W], tile: &[W], columns: W) {
        by_quarters(self, out, tile, columns);
    }
}

impl<W: Word> Shuffle<W> for Scalar {
    #[inline(always)]
    fn shift_up(self, row: W, columns: usize) -> W {
        row << columns
    }

    #[inline(always)]
    fn shift_down(self, row: W, columns: usize) -> W {
        row >> columns
    }

    fn exchange(self, _: W, _: usize) -> W {
        unreachable!("one lane has none to exchange with")
    }
}

impl<W: Word> Lookup<W> for Scalar {
    type Table = [W; 1 << MAX_WINDOW];
    const WINDOW: usize = MAX_WINDOW;

    #[inline(always)]
    fn table(self, rows: &[W]) -> Self::Table {
        let mut table = [W::ZERO; 1 << MAX_WINDOW];
        for subset in 1..table.len() {
            table[subset] = table[subset & (subset - 1)] | rows[subset.trailing_zeros() as usize];
        }
        table
    }

    #[inline(always)]
    fn look_up(self, table: &Self::Table, row: W, column: usize) -> W {
        table[(row.into() >> column) as usize % table.len()]
    }
}

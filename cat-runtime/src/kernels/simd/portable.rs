//! Plain code, which runs anywhere.

use super::transpose::{Shuffle, by_quarters};
use super::{Lookup, MAX_WINDOW, Simd};
use crate::kernels::matrix::{GROUP, Word};

/// Arrays of a group's words, which the compiler maps to whatever vectors its caller has.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Arrays<'a, W> {
    /// Lane `i` has only bit `i`. Where the compiler can see the constants, it treats the first
    /// and last lanes as special cases and vectorises badly.
    pub(in crate::kernels) lane_bits: &'a [W; GROUP],
}

impl<W: Word> Arrays<'static, W> {
    pub(in crate::kernels) const CONSTANT: Self = Self {
        lane_bits: W::DIAGONAL.first_chunk().unwrap(),
    };
}

/// The array of an expression's value at each lane.
macro_rules! lanes {
    (|$lane:ident| $word:expr) => {{
        let mut vector = [W::ZERO; GROUP];
        let mut $lane = 0;
        while $lane < GROUP {
            vector[$lane] = $word;
            $lane += 1;
        }
        vector
    }};
}

impl<W: Word> Simd<W> for Arrays<'_, W> {
    type Vector = [W; GROUP];
    const LANES: usize = GROUP;

    #[inline(always)]
    fn load(self, rows: &[W]) -> Self::Vector {
        rows.as_chunks().0[0]
    }

    #[inline(always)]
    fn store(self, rows: &mut [W], vector: Self::Vector) {
        rows.as_chunks_mut().0[0] = vector;
    }

    #[inline(always)]
    fn splat(self, word: W) -> Self::Vector {
        [word; GROUP]
    }

    #[inline(always)]
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        lanes!(|lane| a[lane] | b[lane])
    }

    #[inline(always)]
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        lanes!(|lane| a[lane] & b[lane])
    }

    #[inline(always)]
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        lanes!(|lane| a[lane] ^ b[lane])
    }

    #[inline(always)]
    fn keep(self, vector: Self::Vector, kept: u64) -> Self::Vector {
        let kept = W::truncate(kept);
        lanes!(|lane| vector[lane].only_if(kept & self.lane_bits[lane] != W::ZERO))
    }

    #[inline(always)]
    fn occupied(self, vector: Self::Vector) -> u64 {
        self.merge(lanes!(
            |lane| self.lane_bits[lane].only_if(vector[lane] != W::ZERO)
        ))
        .into()
    }

    #[inline(always)]
    fn is_zero(self, vector: Self::Vector) -> bool {
        self.merge(vector) == W::ZERO
    }

    #[inline(always)]
    fn transpose(self, out: &mut [W], tile: &[W], columns: W) {
        Scalar.transpose(out, tile, columns);
    }
}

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

    #[inline(always)]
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
    fn pick(self, menu: &Self::Menu, row: W, column: usize) -> W {
        menu[(row.into() >> column) as usize % menu.len()]
    }
}

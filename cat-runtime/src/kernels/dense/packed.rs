//! The kernels for up to 32 events, whose rows are packed several to a word.
//!
//! A matrix is then one or two vectors, so most of a small test's operations need no loop. Each
//! kernel has the signature of its namesake for whole words.

use super::{Block, Extent, Set};
use crate::kernels::simd::{Lookup, Simd};
use crate::kernels::word::Word;
use crate::kernels::{fixed, rows};

/// The rows of a matrix. With the lowest bits of a word first in memory, they are in order.
#[inline(always)]
fn view<W: Word, const N: usize>(r: &[Block]) -> &[W; N] {
    assert!(size_of_val(r) >= size_of::<[W; N]>());
    // SAFETY: there is room, a block is aligned for any word, and a word is any pattern of bits.
    unsafe { &*r.as_ptr().cast() }
}

#[inline(always)]
fn view_mut<W: Word, const N: usize>(r: &mut [Block]) -> &mut [W; N] {
    assert!(size_of_val(r) >= size_of::<[W; N]>());
    // SAFETY: as in `view`, and a block too is any pattern of bits.
    unsafe { &mut *r.as_mut_ptr().cast() }
}

/// The kernels for `N` rows of the type `W`, which has `N` bits.
pub(super) struct Packed<W, const N: usize>(W);

/// Defines kernels that compute each vector from those of their operands.
macro_rules! map {
    ($($name:ident($($operand:ident),+) = |$simd:ident| $vector:expr;)*) => {$(
        #[inline(always)]
        pub fn $name<S: Simd<W>>($simd: S, out: &mut [Block], $($operand: &[Block]),+) -> bool {
            let (mut new, mut row) = ([W::ZERO; N], 0);
            while row < N {
                $(let $operand = $simd.load(&view::<W, N>($operand)[row..]);)+
                $simd.store(&mut new[row..], $vector);
                row += S::LANES;
            }
            Self::replace($simd, out, &new)
        }
    )*};
}

impl<W: Word, const N: usize> Packed<W, N> {
    /// Writes a matrix, and tells whether that changed it.
    #[inline(always)]
    fn replace<S: Simd<W>>(simd: S, out: &mut [Block], new: &[W; N]) -> bool {
        let (out, mut changes, mut row) = (view_mut::<W, N>(out), simd.splat(W::ZERO), 0);
        while row < N {
            let rows = simd.load(&new[row..]);
            changes = simd.or(changes, simd.xor(simd.load(&out[row..]), rows));
            simd.store(&mut out[row..], rows);
            row += S::LANES;
        }
        !simd.is_zero(changes)
    }

    map! {
        union3(a, b, c) = |simd| simd.or(simd.or(a, b), c);
        intersection(a, b) = |simd| simd.and(a, b);
        difference(a, b) = |simd| simd.xor(a, simd.and(a, b));
    }

    #[inline(always)]
    pub fn is_subset<S: Simd<W>>(simd: S, a: &[Block], b: &[Block]) -> bool {
        !rows::difference(simd, &mut [W::ZERO; N], view::<W, N>(a), view::<W, N>(b))
    }

    #[inline(always)]
    pub fn are_equal<S: Simd<W>>(simd: S, a: &[Block], b: &[Block]) -> bool {
        Self::is_subset(simd, a, b) & Self::is_subset(simd, b, a)
    }

    #[inline(always)]
    pub fn are_disjoint<S: Simd<W>>(simd: S, a: &[Block], b: &[Block]) -> bool {
        !rows::intersection(simd, &mut [W::ZERO; N], view::<W, N>(a), view::<W, N>(b))
    }

    #[inline(always)]
    pub fn restrict<S: Simd<W>>(
        simd: S,
        _: Extent,
        out: &mut [Block],
        sources: &Set,
        r: &[Block],
        targets: &Set,
    ) -> bool {
        let mut new = [W::ZERO; N];
        rows::between(simd, &mut new, view::<W, N>(r), sources[0], targets[0]);
        Self::replace(simd, out, &new)
    }

    #[inline(always)]
    pub fn inverse<S: Simd<W>>(simd: S, _: Extent, out: &mut [Block], r: &[Block]) {
        simd.transpose(view_mut::<W, N>(out), view::<W, N>(r), !W::ZERO);
    }

    #[inline(always)]
    pub fn rows_that_meet<S: Simd<W>>(simd: S, r: &[Block], columns: u64) -> u64 {
        rows::predecessors(simd, view::<W, N>(r), columns)
    }

    #[inline(always)]
    pub fn occupied_columns<S: Simd<W>>(simd: S, r: &[Block]) -> u64 {
        rows::range(simd, view::<W, N>(r))
    }

    #[inline(always)]
    pub fn sequence<S: Simd<W>, L: Lookup<W>>(
        (simd, lookup): (S, L),
        _: Extent,
        out: &mut [Block],
        a: &[Block],
        b: &[Block],
    ) -> bool {
        let mut new = [W::ZERO; N];
        fixed::add_sequence(simd, lookup, &mut new, view(a), view(b));
        Self::replace(simd, out, &new)
    }

    #[inline(always)]
    pub fn closure<S: Simd<W>, L: Lookup<W>>(
        (simd, lookup): (S, L),
        _: Extent,
        out: &mut [Block],
        r: &[Block],
    ) {
        *view_mut::<W, N>(out) = fixed::closure(simd, lookup, *view(r));
    }

    #[inline(always)]
    pub fn is_acyclic<S: Simd<W>>(simd: S, _: Extent, r: &[Block], _: &Set) -> bool {
        fixed::is_acyclic(simd, view::<W, N>(r))
    }
}

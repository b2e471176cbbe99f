//! The layout of sets and relations at a fixed width.
//!
//! A width is a word type `W`, a capacity `N`, and the number `P` of words in a row. A matrix
//! stores word `p` of all its rows together, as *plane* `p`, so that a vector holds the same
//! columns of consecutive rows. A *tile* is a square of a plane, one word on each side.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

/// Kernels work on this many rows at a time, which is a whole number of vectors at every level.
pub(super) const GROUP: usize = 16;

/// A piece of a row.
pub trait Word:
    Copy
    + Debug
    + Eq
    + Send
    + Sync
    + Into<u64>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
    + 'static
{
    /// A type as aligned as the widest vector that loads such words.
    type Alignment: Copy + Send + Sync;
    const BITS: usize;
    const ZERO: Self;
    /// The tile of the identity: word `i` has only bit `i`.
    const DIAGONAL: &'static [Self];

    /// The low bits of `bits`.
    fn truncate(bits: u64) -> Self;

    /// The word itself if `condition` holds, and otherwise zero, without a branch.
    #[inline(always)]
    fn only_if(self, condition: bool) -> Self {
        self & Self::truncate(u64::from(condition).wrapping_neg())
    }

    #[inline(always)]
    fn has(self, bit: usize) -> bool {
        self.into() >> bit & 1 != 0
    }
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Align32;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Align64;

macro_rules! words {
    ($($word:ty: $alignment:ty),*) => {$(
        impl Word for $word {
            type Alignment = $alignment;
            const BITS: usize = <$word>::BITS as usize;
            const ZERO: Self = 0;
            const DIAGONAL: &'static [Self] = &{
                let mut rows = [0; <$word>::BITS as usize];
                let mut row = 0;
                while row < rows.len() {
                    rows[row] = 1 << row;
                    row += 1;
                }
                rows
            };

            #[inline(always)]
            fn truncate(bits: u64) -> Self {
                bits as Self
            }
        }
    )*};
}

words!(u16: Align32, u32: Align64, u64: Align64);

/// A set of events. Bits beyond the last event are clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set<W, const P: usize>(pub(super) [W; P]);

impl<W: Word, const P: usize> Default for Set<W, P> {
    #[inline(always)]
    fn default() -> Self {
        Self([W::ZERO; P])
    }
}

impl<W: Word, const P: usize> Set<W, P> {
    #[inline(always)]
    pub(super) fn from_fn(mut word: impl FnMut(usize) -> W) -> Self {
        let mut set = Self::default();
        for plane in 0..P {
            set.0[plane] = word(plane);
        }
        set
    }

    /// The set of one event.
    #[inline(always)]
    pub(super) fn of(event: usize) -> Self {
        debug_assert!(event < P * W::BITS);
        let bit = W::truncate(1 << (event % W::BITS));
        Self::from_fn(|plane| bit.only_if(P == 1 || plane == event / W::BITS))
    }

    /// The set of the events below `events`.
    #[inline(always)]
    pub(super) fn below(events: usize) -> Self {
        Self::from_fn(|plane| W::truncate(low_bits(events.saturating_sub(plane * W::BITS))))
    }

    #[inline(always)]
    pub(super) fn zip(&self, other: &Self, combine: impl Fn(W, W) -> W) -> Self {
        Self::from_fn(|plane| combine(self.0[plane], other.0[plane]))
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().fold(W::ZERO, |all, &word| all | word) == W::ZERO
    }

    /// The members from `first` to the end of its word, with `first` as bit 0.
    #[inline(always)]
    pub(super) fn bits_from(&self, first: usize) -> u64 {
        self.0[first / W::BITS % P].into() >> (first % W::BITS)
    }
}

/// A word with its lowest `count` bits set, or all if there are fewer.
#[inline(always)]
pub(super) fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// A relation on events.
///
/// Only the rows and planes of the [`Extent`] have meaning, and in them the pairs beyond the last
/// event are clear. The rest may be left over from a larger execution.
#[derive(Clone)]
#[repr(C)]
pub struct Matrix<W: Word, const N: usize, const P: usize> {
    alignment: [W::Alignment; 0],
    pub(super) planes: [[W; N]; P],
}

impl<W: Word, const N: usize, const P: usize> Default for Matrix<W, N, P> {
    #[inline(always)]
    fn default() -> Self {
        Self {
            alignment: [],
            planes: [[W::ZERO; N]; P],
        }
    }
}

impl<W: Word, const N: usize, const P: usize> Matrix<W, N, P> {
    /// The tile whose rows are word `sources` of a set, and whose columns are word `targets`.
    #[inline(always)]
    pub(super) fn tile(&self, sources: usize, targets: usize) -> &[W] {
        &self.planes[targets][sources * W::BITS..][..W::BITS]
    }

    #[inline(always)]
    pub(super) fn tile_mut(&mut self, sources: usize, targets: usize) -> &mut [W] {
        &mut self.planes[targets][sources * W::BITS..][..W::BITS]
    }

    #[inline(always)]
    pub(super) fn row(&self, extent: Extent<N, P>, from: usize) -> Set<W, P> {
        debug_assert!(from < extent.rows());
        Set::from_fn(|plane| self.planes[plane][from % N].only_if(plane < extent.planes()))
    }
}

/// The part of a matrix that an execution uses.
///
/// The methods fold to constants at the narrow widths, and let the compiler drop bounds checks.
#[derive(Clone, Copy)]
pub struct Extent<const N: usize, const P: usize> {
    groups: usize,
}

impl<const N: usize, const P: usize> Extent<N, P> {
    /// Whether a matrix is so few vectors that doing all of it beats deciding what to skip.
    pub(super) const IS_WHOLE: bool = N <= 32;

    #[inline(always)]
    pub(super) fn new(events: usize) -> Self {
        Self {
            groups: events.div_ceil(GROUP).max(1),
        }
    }

    #[inline(always)]
    pub(super) fn groups(self) -> usize {
        if Self::IS_WHOLE {
            N / GROUP
        } else {
            self.groups.min(N / GROUP)
        }
    }

    #[inline(always)]
    pub(super) fn rows(self) -> usize {
        self.groups() * GROUP
    }

    /// The number of planes, which is also the number of tiles in each.
    #[inline(always)]
    pub(super) fn planes(self) -> usize {
        if P == 1 {
            1
        } else {
            self.rows().div_ceil(N / P)
        }
    }

    /// The number of rows in use in the tiles at this position of their planes.
    #[inline(always)]
    pub(super) fn tile_rows(self, tile: usize) -> usize {
        (self.rows() - tile * (N / P)).min(N / P)
    }
}

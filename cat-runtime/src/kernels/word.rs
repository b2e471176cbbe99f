//! The words that rows of bits are made of.

use std::fmt::Debug;
use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};

/// A number of rows that is a whole number of vectors at every level.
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
    const BITS: usize;
    const ZERO: Self;
    /// The tile of the identity: word `i` has only bit `i`.
    const DIAGONAL: &'static [Self];
    /// The tile above the diagonal: word `i` has the bits above bit `i`.
    const LATER: &'static [Self];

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

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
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
            const LATER: &'static [Self] = &{
                let mut rows = [0; <$word>::BITS as usize];
                let mut row = 0;
                while row < rows.len() {
                    rows[row] = !1 << row;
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

words!(u16, u32, u64);

/// A word with its lowest `count` bits set, or all if there are fewer.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { !0 }
}

/// One word of the set of the positions in `range`.
#[inline]
pub(crate) fn span(range: &std::ops::Range<usize>, word: usize) -> u64 {
    let below = |end: usize| low_bits(end.saturating_sub(word * 64));
    below(range.end) & !below(range.start)
}

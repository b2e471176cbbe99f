//! What the kernels ask of an instruction set.
//!
//! Each implementation is a token that can be made only in a function that has the instructions
//! enabled. That is what makes its methods safe.
//!
//! `fearless_simd` would do this job, but it adds six seconds to each user's clean build, and its
//! AVX-512 level leaves out the processors before Ice Lake.

#[cfg(x86_vectors)]
pub(super) mod avx2;
#[cfg(x86_vectors)]
pub(super) mod avx512;
#[cfg(neon_vectors)]
pub(super) mod neon;
pub(super) mod portable;
mod transpose;

use super::word::Word;

/// Vectors whose lanes are the words of consecutive rows.
pub(super) trait Simd<W: Word>: Copy {
    type Vector: Copy;
    /// The lanes in a vector. It divides [`super::word::GROUP`].
    const LANES: usize;

    /// Reads the first words of `rows`.
    fn load(self, rows: &[W]) -> Self::Vector;
    /// Writes the first words of `rows`.
    fn store(self, rows: &mut [W], vector: Self::Vector);
    fn splat(self, word: W) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Keeps lane `i` if bit `i` of `lanes` is set, and clears it otherwise.
    fn keep(self, vector: Self::Vector, lanes: u64) -> Self::Vector;
    /// Bit `i` tells whether lane `i` is not zero.
    fn occupied(self, vector: Self::Vector) -> u64;

    /// The union of the lanes.
    #[inline(always)]
    fn merge(self, vector: Self::Vector) -> W {
        let mut lanes = [W::ZERO; super::word::GROUP];
        self.store(&mut lanes, vector);
        let mut merged = W::ZERO;
        let mut lane = 0;
        while lane < Self::LANES {
            merged = merged | lanes[lane];
            lane += 1;
        }
        merged
    }

    #[inline(always)]
    fn is_zero(self, vector: Self::Vector) -> bool {
        self.occupied(vector) == 0
    }

    /// Writes the transpose of a tile, with only the given columns kept.
    fn transpose(self, out: &mut [W], tile: &[W], columns: W);
}

/// The step of a composition, by the method of the Four Russians: the unions of a few consecutive
/// rows of the right operand make a table, and each row of the left operand looks its sum up there.
pub(super) trait Lookup<W: Word>: Simd<W> {
    type Table;
    /// The rows that a table covers, at most [`MAX_WINDOW`].
    const WINDOW: usize;

    /// The union of each subset of the first rows of `rows`.
    fn table(self, rows: &[W]) -> Self::Table;
    /// For each lane, the union of the rows that its bits from `column` on select.
    fn look_up(self, table: &Self::Table, vector: Self::Vector, column: usize) -> Self::Vector;
}

/// The largest [`Lookup::WINDOW`].
pub(super) const MAX_WINDOW: usize = 4;

/// For each row of a window, the entries of a table whose subset holds it.
#[cfg(x86_vectors)]
const HOLDERS: [u64; MAX_WINDOW] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// The items of a [`Simd`] implementation that only name intrinsics.
#[cfg(any(x86_vectors, neon_vectors))]
macro_rules! basic_methods {
    ($word:ty, $vector:ty: $splat:ident, $or:ident, $and:ident, $xor:ident) => {
        type Vector = $vector;
        const LANES: usize = size_of::<$vector>() / size_of::<$word>();

        #[inline(always)]
        fn load(self, rows: &[$word]) -> $vector {
            let rows = &rows[..<Self as Simd<$word>>::LANES];
            // SAFETY: `rows` is as long as the vector, of which every bit pattern is valid.
            unsafe { rows.as_ptr().cast::<$vector>().read_unaligned() }
        }

        #[inline(always)]
        fn store(self, rows: &mut [$word], vector: $vector) {
            let rows = &mut rows[..<Self as Simd<$word>>::LANES];
            // SAFETY: `rows` is as long as the vector, and every bit pattern is a valid word.
            unsafe { rows.as_mut_ptr().cast::<$vector>().write_unaligned(vector) }
        }

        #[inline(always)]
        fn splat(self, word: $word) -> $vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $splat(word as _) }
        }

        #[inline(always)]
        fn or(self, a: $vector, b: $vector) -> $vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $or(a, b) }
        }

        #[inline(always)]
        fn and(self, a: $vector, b: $vector) -> $vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $and(a, b) }
        }

        #[inline(always)]
        fn xor(self, a: $vector, b: $vector) -> $vector {
            // SAFETY: `self` proves that the processor has the instruction.
            unsafe { $xor(a, b) }
        }
    };
}
#[cfg(any(x86_vectors, neon_vectors))]
use basic_methods;

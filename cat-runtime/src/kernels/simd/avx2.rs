//! AVX2.

use std::arch::x86_64::*;

use super::transpose::{Shuffle, by_quarters, exchanged_bytes};
use super::{HOLDERS, Lookup, Simd, basic_methods};
use crate::kernels::word::Word;

/// Proof that the processor has this level.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Avx2(());

impl Avx2 {
    #[inline]
    #[target_feature(enable = "avx2")]
    pub(in crate::kernels) fn new() -> Self {
        Self(())
    }
}

macro_rules! lanes {
    ($word:ty: $splat:ident, $equal:ident, |$zero:ident| $signs:expr) => {
        impl Simd<$word> for Avx2 {
            basic_methods!($word, __m256i: $splat, _mm256_or_si256, _mm256_and_si256, _mm256_xor_si256);

            #[inline(always)]
            fn keep(self, vector: __m256i, lanes: u64) -> __m256i {
                let bits = self.load(<$word>::DIAGONAL);
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe {
                    let kept = _mm256_and_si256(self.splat(lanes as $word), bits);
                    _mm256_and_si256(vector, $equal(kept, bits))
                }
            }

            #[inline(always)]
            fn occupied(self, vector: __m256i) -> u64 {
                // SAFETY: `self` proves that the processor has the instructions.
                let vacant = unsafe {
                    let $zero = $equal(vector, _mm256_setzero_si256());
                    $signs
                };
                vacant as u64 ^ ((1 << <Self as Simd<$word>>::LANES) - 1)
            }

            #[inline(always)]
            fn is_zero(self, vector: __m256i) -> bool {
                // SAFETY: `self` proves that the processor has the instruction.
                unsafe { _mm256_testz_si256(vector, vector) != 0 }
            }

            #[inline(always)]
            fn transpose(self, out: &mut [$word], tile: &[$word], columns: $word) {
                by_quarters(self, out, tile, columns);
            }
        }

        impl Shuffle<$word> for Avx2 {
            #[inline(always)]
            fn shift_up(self, vector: Self::Vector, columns: usize) -> Self::Vector {
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { _mm256_sll_epi64(vector, _mm_cvtsi32_si128(columns as i32)) }
            }

            #[inline(always)]
            fn shift_down(self, vector: Self::Vector, columns: usize) -> Self::Vector {
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { _mm256_srl_epi64(vector, _mm_cvtsi32_si128(columns as i32)) }
            }

            #[inline(always)]
            fn exchange(self, vector: Self::Vector, distance: usize) -> Self::Vector {
                let distance = distance * size_of::<$word>();
                // SAFETY: `self` proves that the processor has the instructions, and any 16 bytes
                // are a valid vector.
                unsafe {
                    if distance == 16 {
                        return _mm256_permute2x128_si256::<1>(vector, vector);
                    }
                    let indices = std::mem::transmute::<u128, __m128i>(exchanged_bytes(distance));
                    _mm256_shuffle_epi8(vector, _mm256_broadcastsi128_si256(indices))
                }
            }
        }
    };
}

lanes!(u16: _mm256_set1_epi16, _mm256_cmpeq_epi16, |zero| _mm_movemask_epi8(_mm_packs_epi16(
    _mm256_castsi256_si128(zero),
    _mm256_extracti128_si256::<1>(zero),
)));
lanes!(u32: _mm256_set1_epi32, _mm256_cmpeq_epi32, |zero| _mm256_movemask_ps(_mm256_castsi256_ps(zero)));
lanes!(u64: _mm256_set1_epi64x, _mm256_cmpeq_epi64, |zero| _mm256_movemask_pd(_mm256_castsi256_pd(zero)));

impl Lookup<u16> for Avx2 {
    type Table = __m256i;
    const WINDOW: usize = 1;

    #[inline(always)]
    fn table(self, rows: &[u16]) -> __m256i {
        self.splat(rows[0])
    }

    #[inline(always)]
    fn look_up(self, table: &__m256i, vector: __m256i, column: usize) -> __m256i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let signs = _mm256_sll_epi16(vector, _mm_cvtsi32_si128(15 - column as i32));
            _mm256_and_si256(_mm256_srai_epi16::<15>(signs), *table)
        }
    }
}

impl Lookup<u32> for Avx2 {
    type Table = __m256i;
    const WINDOW: usize = 3;

    #[inline(always)]
    fn table(self, rows: &[u32]) -> __m256i {
        let mut table = self.splat(0_u32);
        for (index, &row) in rows[..3].iter().enumerate() {
            let holders = HOLDERS[index];
            table = Simd::<u32>::or(
                self,
                table,
                Simd::<u32>::keep(self, self.splat(row), holders),
            );
        }
        table
    }

    #[inline(always)]
    fn look_up(self, table: &__m256i, vector: __m256i, column: usize) -> __m256i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            _mm256_permutevar8x32_epi32(
                *table,
                _mm256_srlv_epi32(vector, self.splat(column as u32)),
            )
        }
    }
}

impl Lookup<u64> for Avx2 {
    /// No permutation spans a table of such words, so each row is selected on its own.
    type Table = [__m256i; 4];
    const WINDOW: usize = 4;

    #[inline(always)]
    fn table(self, rows: &[u64]) -> Self::Table {
        [
            self.splat(rows[0]),
            self.splat(rows[1]),
            self.splat(rows[2]),
            self.splat(rows[3]),
        ]
    }

    #[inline(always)]
    fn look_up(self, table: &Self::Table, vector: __m256i, column: usize) -> __m256i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            let mut signs = _mm256_sllv_epi64(vector, self.splat(60 - column as u64));
            let mut sum = _mm256_setzero_si256();
            for &row in table.iter().rev() {
                let is_selected = _mm256_cmpgt_epi64(_mm256_setzero_si256(), signs);
                sum = _mm256_or_si256(sum, _mm256_and_si256(is_selected, row));
                signs = _mm256_add_epi64(signs, signs);
            }
            sum
        }
    }
}

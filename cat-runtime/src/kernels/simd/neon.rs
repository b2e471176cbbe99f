//! NEON, on little-endian AArch64.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::transpose::{Shuffle, by_quarters, exchanged_bytes};
use super::{Lookup, Simd, basic_methods};
use crate::kernels::word::Word;

/// Proof that the processor has this level.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Neon(());

impl Neon {
    #[inline]
    #[target_feature(enable = "neon")]
    pub(in crate::kernels) fn new() -> Self {
        Self(())
    }
}

macro_rules! lanes {
    ($word:ty, $vector:ty, $signed:ty: $shift:ident, $splat:ident, $or:ident, $and:ident, $xor:ident, $test:ident, $sum:ident) => {
        impl Simd<$word> for Neon {
            basic_methods!($word, $vector: $splat, $or, $and, $xor);

            #[inline(always)]
            fn keep(self, vector: $vector, lanes: u64) -> $vector {
                let bits = self.load(<$word>::DIAGONAL);
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { $and(vector, $test(self.splat(lanes as $word), bits)) }
            }

            #[inline(always)]
            fn occupied(self, vector: $vector) -> u64 {
                let bits = self.load(<$word>::DIAGONAL);
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { $sum($and($test(vector, vector), bits)).into() }
            }

            #[inline(always)]
            fn transpose(self, out: &mut [$word], tile: &[$word], columns: $word) {
                by_quarters(self, out, tile, columns);
            }
        }

        impl Shuffle<$word> for Neon {
            #[inline(always)]
            fn shift_up(self, vector: Self::Vector, columns: usize) -> Self::Vector {
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { $shift(vector, transmute::<$vector, $signed>(self.splat(columns as $word))) }
            }

            #[inline(always)]
            fn shift_down(self, vector: Self::Vector, columns: usize) -> Self::Vector {
                // SAFETY: `self` proves that the processor has the instructions.
                unsafe { $shift(vector, transmute::<$vector, $signed>(self.splat(columns.wrapping_neg() as $word))) }
            }

            #[inline(always)]
            fn exchange(self, vector: Self::Vector, distance: usize) -> Self::Vector {
                let distance = distance * size_of::<$word>();
                // SAFETY: `self` proves that the processor has the instructions, and any 16 bytes
                // are a valid vector.
                unsafe {
                    let indices = transmute::<u128, uint8x16_t>(exchanged_bytes(distance));
                    let bytes = transmute::<$vector, uint8x16_t>(vector);
                    transmute::<uint8x16_t, $vector>(vqtbl1q_u8(bytes, indices))
                }
            }
        }
    };
}

lanes!(u16, uint16x8_t, int16x8_t: vshlq_u16, vdupq_n_u16, vorrq_u16, vandq_u16, veorq_u16, vtstq_u16, vaddvq_u16);
lanes!(u32, uint32x4_t, int32x4_t: vshlq_u32, vdupq_n_u32, vorrq_u32, vandq_u32, veorq_u32, vtstq_u32, vaddvq_u32);
lanes!(u64, uint64x2_t, int64x2_t: vshlq_u64, vdupq_n_u64, vorrq_u64, vandq_u64, veorq_u64, vtstq_u64, vaddvq_u64);

impl Lookup<u16> for Neon {
    type Table = uint16x8_t;
    const WINDOW: usize = 1;

    #[inline(always)]
    fn table(self, rows: &[u16]) -> uint16x8_t {
        self.splat(rows[0])
    }

    #[inline(always)]
    fn look_up(self, table: &uint16x8_t, vector: uint16x8_t, column: usize) -> uint16x8_t {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { vandq_u16(vtstq_u16(vector, self.splat(1_u16 << column)), *table) }
    }
}

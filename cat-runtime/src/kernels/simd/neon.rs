//! NEON, on little-endian AArch64.

use std::arch::aarch64::*;

use super::{Lookup, Simd, basic_methods};
use crate::kernels::matrix::Word;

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
    ($word:ty, $vector:ty: $splat:ident, $or:ident, $and:ident, $xor:ident, $test:ident, $sum:ident) => {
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
        }
    };
}

lanes!(u16, uint16x8_t: vdupq_n_u16, vorrq_u16, vandq_u16, veorq_u16, vtstq_u16, vaddvq_u16);
lanes!(u32, uint32x4_t: vdupq_n_u32, vorrq_u32, vandq_u32, veorq_u32, vtstq_u32, vaddvq_u32);
lanes!(u64, uint64x2_t: vdupq_n_u64, vorrq_u64, vandq_u64, veorq_u64, vtstq_u64, vaddvq_u64);

impl Lookup<u16> for Neon {
    type Menu = uint16x8_t;
    const WINDOW: usize = 1;

    #[inline(always)]
    fn menu(self, rows: &[u16]) -> uint16x8_t {
        self.splat(rows[0])
    }

    #[inline(always)]
    fn pick(self, menu: &uint16x8_t, vector: uint16x8_t, column: usize) -> uint16x8_t {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { vandq_u16(vtstq_u16(vector, self.splat(1_u16 << column)), *menu) }
    }
}

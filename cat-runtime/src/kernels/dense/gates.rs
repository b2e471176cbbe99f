//! The kernel that runs a circuit on many inputs at once, one for each bit of a block.

use super::Block;
use super::SIDE;
use super::elementwise::each_vector;
use crate::kernels::simd::Simd;

/// `out = a & b | c`, on the wires at those positions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Gate {
    pub a: u32,
    /// With [`Self::NEGATED`] set, the wire's complement.
    pub b: u32,
    pub c: u32,
    pub out: u32,
}

impl Gate {
    pub const NEGATED: u32 = 1 << 31;
}

#[inline(always)]
pub(super) fn evaluate<S: Simd<u64>>(simd: S, gates: &[Gate], wires: &mut [Block]) {
    for gate in gates {
        let flip = simd.splat((gate.b as i32 >> 31) as u64);
        let b = gate.b & !Gate::NEGATED;
        each_vector!(S, |row| {
            let a = simd.load(&wires[gate.a as usize].0[row..]);
            let b = simd.xor(simd.load(&wires[b as usize].0[row..]), flip);
            let c = simd.load(&wires[gate.c as usize].0[row..]);
            simd.store(
                &mut wires[gate.out as usize].0[row..],
                simd.or(simd.and(a, b), c),
            )
        });
    }
}

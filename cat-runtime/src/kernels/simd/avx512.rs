//! AVX-512 as of Ice Lake and Zen 4: masks, full permutations, and GFNI for transposes.

use std::arch::x86_64::*;

use super::{HOLDERS, Lookup, Simd, basic_methods};
use crate::kernels::word::Word;

/// Proof that the processor has this level.
#[derive(Clone, Copy)]
pub(in crate::kernels) struct Avx512(());

impl Avx512 {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni")]
    pub(in crate::kernels) fn new() -> Self {
        Self(())
    }
}

/// Byte `i` has only bit `i`. Multiplying this by a block of 8 by 8 bits, whose rows are in reverse
/// order, gives the block's transpose.
const UNIT_BYTES: i64 = 0x8040_2010_0804_0201_u64 as i64;

/// The byte permutation that gathers each block of a tile, `side` blocks wide, into 64 bits, rows
/// reversed. It covers the first `BYTES` bytes of the tile, and takes the blocks column by column.
const fn gather<const BYTES: usize>(side: usize) -> [u8; BYTES] {
    let height = BYTES / 8 / side;
    let mut indices = [0; BYTES];
    let mut byte = 0;
    while byte < BYTES {
        let (block, row) = (byte / 8, 7 - byte % 8);
        indices[byte] = ((block % height * 8 + row) * side + block / height) as u8;
        byte += 1;
    }
    indices
}

/// The byte permutation that turns blocks, taken row by row, back into rows `side` blocks wide.
const fn scatter<const BYTES: usize>(side: usize) -> [u8; BYTES] {
    let mut indices = [0; BYTES];
    let mut byte = 0;
    while byte < BYTES {
        let (row, column) = (byte / side, byte % side);
        indices[byte] = ((row / 8 * side + column) * 8 + row % 8) as u8;
        byte += 1;
    }
    indices
}

/// For each of four rows of `size` bytes, the byte shuffle that puts it in its [`HOLDERS`], and
/// clears the other lanes.
const fn spread<const BYTES: usize>(size: usize) -> [[u8; BYTES]; 4] {
    let (mut shuffles, mut next) = ([[0x80; BYTES]; 4], 0);
    while next < 4 * BYTES {
        let (row, byte) = (next / BYTES, next % BYTES);
        if HOLDERS[row] >> (byte / size) & 1 != 0 {
            shuffles[row][byte] = (row * size + byte % size) as u8;
        }
        next += 1;
    }
    shuffles
}

impl Simd<u16> for Avx512 {
    basic_methods!(u16, __m256i: _mm256_set1_epi16, _mm256_or_si256, _mm256_and_si256, _mm256_xor_si256);

    #[inline(always)]
    fn keep(self, vector: __m256i, lanes: u64) -> __m256i {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm256_maskz_mov_epi16(lanes as u16, vector) }
    }

    #[inline(always)]
    fn occupied(self, vector: __m256i) -> u64 {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm256_test_epi16_mask(vector, vector).into() }
    }

    #[inline(always)]
    fn transpose(self, out: &mut [u16], tile: &[u16], columns: u16) {
        // SAFETY: `self` proves that the processor has the instructions, and any 32 bytes are a
        // valid vector.
        let rows = unsafe {
            let [gather, scatter] = std::mem::transmute::<[[u8; 32]; 2], [__m256i; 2]>(
                const { [gather(2), scatter(2)] },
            );
            let blocks = _mm256_permutexvar_epi8(gather, self.load(tile));
            let blocks = _mm256_gf2p8affine_epi64_epi8::<0>(_mm256_set1_epi64x(UNIT_BYTES), blocks);
            _mm256_and_si256(
                _mm256_permutexvar_epi8(scatter, blocks),
                self.splat(columns),
            )
        };
        self.store(out, rows);
    }
}

impl Lookup<u16> for Avx512 {
    type Table = __m256i;
    const WINDOW: usize = 4;

    #[inline(always)]
    fn table(self, rows: &[u16]) -> __m256i {
        // SAFETY: `self` proves that the processor has the instructions, four rows are eight
        // bytes, and any 32 bytes are a valid vector.
        unsafe {
            let rows = _mm256_set1_epi64x(rows[..4].as_ptr().cast::<i64>().read_unaligned());
            let [a, b, c, d] =
                std::mem::transmute::<[[u8; 32]; 4], [__m256i; 4]>(const { spread(2) });
            _mm256_or_si256(
                _mm256_or_si256(_mm256_shuffle_epi8(rows, a), _mm256_shuffle_epi8(rows, b)),
                _mm256_or_si256(_mm256_shuffle_epi8(rows, c), _mm256_shuffle_epi8(rows, d)),
            )
        }
    }

    #[inline(always)]
    fn look_up(self, table: &__m256i, vector: __m256i, column: usize) -> __m256i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            _mm256_permutexvar_epi16(_mm256_srlv_epi16(vector, self.splat(column as u16)), *table)
        }
    }
}

impl Simd<u32> for Avx512 {
    basic_methods!(u32, __m512i: _mm512_set1_epi32, _mm512_or_si512, _mm512_and_si512, _mm512_xor_si512);

    #[inline(always)]
    fn keep(self, vector: __m512i, lanes: u64) -> __m512i {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm512_maskz_mov_epi32(lanes as u16, vector) }
    }

    #[inline(always)]
    fn occupied(self, vector: __m512i) -> u64 {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm512_test_epi32_mask(vector, vector).into() }
    }

    #[inline(always)]
    fn transpose(self, out: &mut [u32], tile: &[u32], columns: u32) {
        let (upper, lower) = (self.load(tile), self.load(&tile[16..]));
        // SAFETY: `self` proves that the processor has the instructions, and any 64 bytes are a
        // valid vector.
        unsafe {
            let gathers = std::mem::transmute::<[u8; 128], [__m512i; 2]>(const { gather(4) });
            let scatter = std::mem::transmute::<[u8; 64], __m512i>(const { scatter(4) });
            for (half, &gather) in gathers.iter().enumerate() {
                let blocks = self.transpose_blocks(_mm512_permutex2var_epi8(upper, gather, lower));
                let rows = _mm512_permutexvar_epi8(scatter, blocks);
                self.store(
                    &mut out[half * 16..],
                    _mm512_and_si512(rows, self.splat(columns)),
                );
            }
        }
    }
}

impl Lookup<u32> for Avx512 {
    type Table = __m512i;
    const WINDOW: usize = 4;

    #[inline(always)]
    fn table(self, rows: &[u32]) -> __m512i {
        // SAFETY: `self` proves that the processor has the instructions, four rows are 16 bytes,
        // and any 64 bytes are a valid vector.
        unsafe {
            let rows = _mm512_broadcast_i32x4(_mm_loadu_si128(rows[..4].as_ptr().cast()));
            let [a, b, c, d] =
                std::mem::transmute::<[[u8; 64]; 4], [__m512i; 4]>(const { spread(4) });
            _mm512_or_si512(
                _mm512_or_si512(_mm512_shuffle_epi8(rows, a), _mm512_shuffle_epi8(rows, b)),
                _mm512_or_si512(_mm512_shuffle_epi8(rows, c), _mm512_shuffle_epi8(rows, d)),
            )
        }
    }

    #[inline(always)]
    fn look_up(self, table: &__m512i, vector: __m512i, column: usize) -> __m512i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            _mm512_permutexvar_epi32(_mm512_srlv_epi32(vector, self.splat(column as u32)), *table)
        }
    }
}

impl Simd<u64> for Avx512 {
    basic_methods!(u64, __m512i: _mm512_set1_epi64, _mm512_or_si512, _mm512_and_si512, _mm512_xor_si512);

    #[inline(always)]
    fn keep(self, vector: __m512i, lanes: u64) -> __m512i {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm512_maskz_mov_epi64(lanes as u8, vector) }
    }

    #[inline(always)]
    fn occupied(self, vector: __m512i) -> u64 {
        // SAFETY: `self` proves that the processor has the instruction.
        unsafe { _mm512_test_epi64_mask(vector, vector).into() }
    }

    #[inline(always)]
    fn transpose(self, out: &mut [u64], tile: &[u64], columns: u64) {
        // SAFETY: `self` proves that the processor has the instructions, and any 64 bytes are a
        // valid vector.
        unsafe {
            let [gather, scatter] = std::mem::transmute::<[[u8; 64]; 2], [__m512i; 2]>(
                const { [gather(8), scatter(8)] },
            );
            let mut blocks = [_mm512_setzero_si512(); 8];
            for (strip, blocks) in blocks.iter_mut().enumerate() {
                let rows = self.load(&tile[strip * 8..]);
                *blocks = self.transpose_blocks(_mm512_permutexvar_epi8(gather, rows));
            }
            // Three perfect shuffles transpose the 8 by 8 array of blocks.
            let low = _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11);
            let high = _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15);
            for _ in 0..3 {
                let old = blocks;
                for pair in 0..4 {
                    blocks[2 * pair] = _mm512_permutex2var_epi64(old[pair], low, old[pair + 4]);
                    blocks[2 * pair + 1] =
                        _mm512_permutex2var_epi64(old[pair], high, old[pair + 4]);
                }
            }
            for (strip, &blocks) in blocks.iter().enumerate() {
                let rows = _mm512_permutexvar_epi8(scatter, blocks);
                self.store(
                    &mut out[strip * 8..],
                    _mm512_and_si512(rows, self.splat(columns)),
                );
            }
        }
    }
}

impl Lookup<u64> for Avx512 {
    type Table = [__m512i; 2];
    const WINDOW: usize = 4;

    #[inline(always)]
    fn table(self, rows: &[u64]) -> Self::Table {
        let low = unions::<u64>(self, &rows[..3]);
        [low, Simd::<u64>::or(self, low, self.splat(rows[3]))]
    }

    #[inline(always)]
    fn look_up(self, &[low, high]: &Self::Table, vector: __m512i, column: usize) -> __m512i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe {
            _mm512_permutex2var_epi64(
                low,
                _mm512_srlv_epi64(vector, self.splat(column as u64)),
                high,
            )
        }
    }
}

impl Avx512 {
    /// Transposes each of eight blocks that `gather` has made.
    #[inline(always)]
    fn transpose_blocks(self, blocks: __m512i) -> __m512i {
        // SAFETY: `self` proves that the processor has the instructions.
        unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(_mm512_set1_epi64(UNIT_BYTES), blocks) }
    }
}

/// Lane `i` is the union of the rows that the bits of `i` select.
#[inline(always)]
fn unions<W: Word>(simd: Avx512, rows: &[W]) -> <Avx512 as Simd<W>>::Vector
where
    Avx512: Simd<W>,
{
    let mut table = simd.splat(W::ZERO);
    for (index, &row) in rows.iter().enumerate() {
        table = simd.or(table, simd.keep(simd.splat(row), HOLDERS[index]));
    }
    table
}

//! Relations in one growing buffer, which is emptied for each execution.
//!
//! Most of a large model is idle on any one execution. So an empty relation takes no room, and an
//! operation on one calls no kernel.

use super::CAPACITY;
use crate::kernels::level::{Kind, Level};
use crate::kernels::rows;
use crate::kernels::simd::portable::Scalar;
use crate::kernels::simd::{Lookup, Simd};
#[cfg(x86_vectors)]
use crate::kernels::simd::{avx2::Avx2, avx512::Avx512};
use crate::kernels::word::{GROUP, low_bits};

/// The words in the widest vector.
const LINE: usize = 8;

/// A relation of an [`Arena`]: the position of its first row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(pub(crate) usize);

impl Slot {
    /// The empty relation. No other slot is empty.
    pub const EMPTY: Self = Self(0);

    /// Whether the relation has no pair.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

/// The relations on one execution.
pub struct Arena {
    /// The first rows are those of the empty relation.
    words: Vec<u64>,
    /// Where the next relation goes.
    top: usize,
    /// The rows of each relation.
    height: usize,
    level: Level,
    /// Those of `level`.
    kernels: &'static Kernels,
}

impl Arena {
    /// An arena whose kernels use `level`.
    pub fn new(level: Level) -> Self {
        Self {
            words: vec![0; 4 * CAPACITY],
            top: CAPACITY,
            height: 0,
            level,
            kernels: Kernels::of(level),
        }
    }

    /// Forgets every relation, and makes the next ones hold `events` events.
    #[inline]
    pub fn reset(&mut self, events: usize) {
        assert!(events <= CAPACITY);
        // An inline relation has whole groups of rows. Only AVX-512 has one of over two groups.
        let may_be_inline = events <= 2 * GROUP || self.level.kind() == Kind::Avx512;
        let padding = if may_be_inline { GROUP } else { LINE } - 1;
        self.height = (events.max(1) + padding) & !padding;
        let misalignment = self.words.as_ptr().addr() / size_of::<u64>() % LINE;
        self.top = CAPACITY + LINE - misalignment;
    }

    #[inline(always)]
    pub(super) fn level(&self) -> Level {
        self.level
    }

    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        // This changes nothing, but tells the compiler enough to drop bounds checks.
        (self.height & !(LINE - 1)).min(CAPACITY)
    }

    /// The rows of a relation. There may be more than events.
    #[inline(always)]
    pub fn rows(&self, slot: Slot) -> &[u64] {
        &self.words[slot.0..][..self.height()]
    }

    /// As [`Self::rows`], and then whatever follows them.
    #[inline(always)]
    #[cfg(any(x86_vectors, neon_vectors))]
    pub(super) fn rows_from(&self, slot: Slot) -> &[u64] {
        &self.words[slot.0..]
    }

    /// The rows of a relation that no other slot shares. If it is empty, it must gain a pair.
    #[inline(always)]
    pub fn rows_mut(&mut self, slot: &mut Slot) -> &mut [u64] {
        if slot.is_empty() {
            *slot = self.add(|_| true);
        }
        &mut self.words[slot.0..][..self.height]
    }

    /// Adds the relation that `write` puts in empty rows. It tells whether it wrote any pair.
    #[inline(always)]
    pub fn add(&mut self, write: impl FnOnce(&mut [u64]) -> bool) -> Slot {
        self.compute(
            [],
            #[inline(always)]
            |out, []| {
                out.fill(0);
                write(out)
            },
        )
    }

    /// Adds a pair to a relation that no other slot shares.
    #[inline]
    pub fn insert(&mut self, slot: &mut Slot, (from, to): (usize, usize)) {
        self.rows_mut(slot)[from] |= 1 << (to % CAPACITY);
    }

    /// Adds the relation that `write` makes from some others. It must write every row, and tell
    /// whether there is any pair.
    #[inline(always)]
    pub fn compute<const N: usize>(
        &mut self,
        operands: [Slot; N],
        write: impl FnOnce(&mut [u64], [&[u64]; N]) -> bool,
    ) -> Slot {
        let (top, height) = (self.top, self.height());
        if self.words.len() < top + height {
            self.grow();
        }
        let (earlier, free) = self.words.split_at_mut(top);
        let mut inputs = [&[][..]; N];
        for (input, operand) in inputs.iter_mut().zip(operands) {
            *input = &earlier[operand.0..][..height];
        }
        let has_pairs = write(&mut free[..height], inputs);
        self.top += if has_pairs { height } else { 0 };
        Slot(if has_pairs { top } else { 0 })
    }

    #[cold]
    fn grow(&mut self) {
        self.words.resize(2 * self.words.len(), 0);
    }
}

/// Declares each operation: its result where that needs no kernel, and else its kernel.
macro_rules! operations {
    (
        |$arena:ident, $simd:ident|
        $(#[$doc:meta] fn $name:ident($($operand:ident: $type:ty),*) -> $result:ty {
            $(if $is_trivial:expr => $trivial:expr;)*
            else $kernel:expr
        })*
    ) => {
        /// Each may be called only on a processor that has the level of the table.
        struct Kernels {
            $($name: unsafe fn(&mut Arena, $($type),*) -> $result,)*
        }

        impl Arena {$(
            #[$doc]
            #[inline(always)]
            pub fn $name(&mut self, $($operand: $type),*) -> $result {
                $(if $is_trivial {
                    return $trivial;
                })*
                // SAFETY: the kernels are those of `self.level`, which the processor has.
                unsafe { (self.kernels.$name)(self, $($operand),*) }
            }
        )*}

        macro_rules! kernels {
            (#[$features:meta] $new_simd:expr) => {
                &Kernels {$($name: {
                    #[$features]
                    fn $name($arena: &mut Arena, $($operand: $type),*) -> $result {
                        let $simd = $new_simd;
                        $kernel
                    }
                    $name
                },)*}
            };
        }
    };
}

operations! {
    |arena, simd|
    /** `a | b`. */
    fn union(a: Slot, b: Slot) -> Slot {
        if a.is_empty() => b;
        if b.is_empty() => a;
        else arena.compute([a, b], |out, [a, b]| rows::union(simd, out, a, b))
    }
    /** `a & b`. */
    fn intersection(a: Slot, b: Slot) -> Slot {
        if a.is_empty() || b.is_empty() => Slot::EMPTY;
        else arena.compute([a, b], |out, [a, b]| rows::intersection(simd, out, a, b))
    }
    /** `a \ b`. */
    fn difference(a: Slot, b: Slot) -> Slot {
        if a.is_empty() || b.is_empty() => a;
        else arena.compute([a, b], |out, [a, b]| rows::difference(simd, out, a, b))
    }
    /** `S * T`. */
    fn product(sources: u64, targets: u64) -> Slot {
        if sources == 0 || targets == 0 => Slot::EMPTY;
        else arena.compute([], |out, []| rows::product(simd, out, sources, targets))
    }
    /** `[S]`. */
    fn identity(set: u64) -> Slot {
        if set == 0 => Slot::EMPTY;
        else arena.compute([], |out, []| rows::identity(simd, out, set))
    }
    /** Relates the members of each class to each other. */
    fn partition(classes: &[u64]) -> Slot {
        else arena.compute([], |out, []| rows::partition(simd, out, classes))
    }
    /** The pairs that lead to a higher event. */
    fn forward(r: Slot) -> Slot {
        if r.is_empty() => r;
        else arena.compute([r], |out, [r]| rows::forward(simd, out, r))
    }
    /** `[S]; r; [T]`. */
    fn between(r: Slot, sources: u64, targets: u64) -> Slot {
        if r.is_empty() || sources == 0 || targets == 0 => Slot::EMPTY;
        else arena.compute([r], |out, [r]| rows::between(simd, out, r, sources, targets))
    }
    /** `a ; b`. */
    fn sequence(a: Slot, b: Slot) -> Slot {
        if a.is_empty() || b.is_empty() => Slot::EMPTY;
        else arena.compute([a, b], |out, [a, b]| self::sequence(simd, out, a, b))
    }
    /** `r^-1`. */
    fn inverse(r: Slot) -> Slot {
        if r.is_empty() => r;
        else self::inverse(simd, arena, r)
    }
    /** `r+`. */
    fn closure(r: Slot) -> Slot {
        if r.is_empty() => r;
        else self::closure(simd, arena, r)
    }
    /** `domain r`. */
    fn domain(r: Slot) -> u64 {
        if r.is_empty() => 0;
        else rows::predecessors(simd, arena.rows(r), u64::MAX)
    }
    /** `range r`. */
    fn range(r: Slot) -> u64 {
        if r.is_empty() => 0;
        else rows::range(simd, arena.rows(r))
    }
    /** `irreflexive r`. */
    fn is_irreflexive(r: Slot) -> bool {
        if r.is_empty() => true;
        else rows::is_irreflexive(simd, arena.rows(r))
    }
    /** `acyclic r`. */
    fn is_acyclic(r: Slot) -> bool {
        if r.is_empty() => true;
        else rows::is_acyclic(simd, arena.rows(r))
    }
}

impl Kernels {
    fn of(level: Level) -> &'static Self {
        match level.kind() {
            #[cfg(x86_vectors)]
            Kind::Avx512 => kernels!(
                #[target_feature(
                    enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2"
                )]
                Avx512::new()
            ),
            #[cfg(x86_vectors)]
            Kind::Avx2 => kernels!(
                #[target_feature(enable = "avx2,bmi1,bmi2")]
                Avx2::new()
            ),
            // A NEON vector holds only two of these rows.
            _ => {
                kernels!(
                    #[inline(never)]
                    Scalar
                )
            }
        }
    }
}

#[inline(always)]
fn sequence<S: Lookup<u64> + Lookup<u32>>(simd: S, out: &mut [u64], a: &[u64], b: &[u64]) -> bool {
    let middles = rows::range(simd, a) & rows::predecessors(simd, b, u64::MAX);
    if middles == 0 {
        return false;
    }
    if const { <S as Simd<u64>>::LANES == LINE } {
        rows::sequence_in_registers(simd, out, (a, b), middles);
    } else if const { <S as Simd<u64>>::LANES > 1 } {
        rows::sequence_by_halves(simd, out, (a, b), middles);
    } else {
        out.fill(0);
        rows::add_sequence(simd, out, (a, b), middles);
    }
    true
}

/// A transpose reads and writes a whole square, so it has the room of two, and masks the rest.
#[inline(always)]
fn inverse<S: Simd<u64>>(simd: S, arena: &mut Arena, r: Slot) -> Slot {
    let start = arena.top.max(r.0 + CAPACITY);
    if arena.words.len() < start + CAPACITY {
        arena.grow();
    }
    let (earlier, free) = arena.words.split_at_mut(start);
    let (out, tile) = (&mut free[..CAPACITY], &earlier[r.0..][..CAPACITY]);
    simd.transpose(out, tile, low_bits(arena.height));
    arena.top = start + arena.height;
    Slot(start)
}

#[inline(always)]
fn closure<S: Simd<u64>>(simd: S, arena: &mut Arena, r: Slot) -> Slot {
    if S::LANES < LINE {
        return arena.compute(
            [r],
            #[inline(always)]
            |out, [r]| {
                let middles = rows::range(simd, r) & rows::predecessors(simd, r, u64::MAX);
                out.copy_from_slice(r);
                rows::close_by_pivots(out, middles);
                true
            },
        );
    }
    let mut closed = r;
    loop {
        let square = arena.sequence(closed, closed);
        let new = arena.difference(square, closed);
        if new.is_empty() {
            return closed;
        }
        closed = arena.union(closed, new);
    }
}

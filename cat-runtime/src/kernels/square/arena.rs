//! Relations in one growing buffer, which is emptied for each execution.
//!
//! Most of a large model is idle on any one execution. So an empty relation takes no room, and an
//! operation on one calls no kernel.

use super::{CAPACITY, rows};
use crate::kernels::level::{Kind, Level};
use crate::kernels::simd::portable::Scalar;
use crate::kernels::simd::{Lookup, Simd};
#[cfg(target_arch = "x86_64")]
use crate::kernels::simd::{avx2::Avx2, avx512::Avx512};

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
        // The inline matrices have 16 or 32 rows.
        let unit = if events <= 32 { 2 * LINE } else { LINE };
        self.height = (events.max(1) + unit - 1) & !(unit - 1);
        let misalignment = self.words.as_ptr().addr() / size_of::<u64>() % LINE;
        self.top = CAPACITY + LINE - misalignment;
    }

    #[inline(always)]
    pub(super) fn level(&self) -> Level {
        self.level
    }

    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.height
    }

    /// The rows of a relation. There may be more than events.
    #[inline(always)]
    pub fn rows(&self, slot: Slot) -> &[u64] {
        &self.words[slot.0..][..self.height]
    }

    /// Adds the relation that `write` puts in empty rows.
    #[inline(always)]
    pub fn add(&mut self, write: impl FnOnce(&mut [u64])) -> Slot {
        self.compute(
            [],
            #[inline(always)]
            |out, []| {
                out.fill(0);
                write(out);
                out.iter().fold(0, |any, row| any | row) != 0
            },
        )
    }

    /// Adds the relation that `write` makes from some others. It must write every row, and tell
    /// whether there is any pair.
    #[inline(always)]
    pub fn compute<const N: usize>(
        &mut self,
        operands: [Slot; N],
        write: impl FnOnce(&mut [u64], [&[u64]; N]) -> bool,
    ) -> Slot {
        let (top, height) = (self.top, self.height & !(LINE - 1));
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
        |$arena:ident, $simd:ident, $lookup:ident|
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
            (#[$features:meta] $new_simd:expr, $new_lookup:expr) => {
                &Kernels {$($name: {
                    #[$features]
                    fn $name($arena: &mut Arena, $($operand: $type),*) -> $result {
                        #[allow(unused_variables, reason = "few kernels take both")]
                        let ($simd, $lookup) = ($new_simd, $new_lookup);
                        $kernel
                    }
                    $name
                },)*}
            };
        }
    };
}

operations! {
    |arena, simd, lookup|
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
    /** `[S]; r; [T]`. */
    fn between(r: Slot, sources: u64, targets: u64) -> Slot {
        if r.is_empty() || sources == 0 || targets == 0 => Slot::EMPTY;
        else arena.compute([r], |out, [r]| rows::between(simd, out, r, sources, targets))
    }
    /** `a ; b`. */
    fn sequence(a: Slot, b: Slot) -> Slot {
        if a.is_empty() || b.is_empty() => Slot::EMPTY;
        else arena.compute([a, b], |out, [a, b]| self::sequence((simd, lookup), out, a, b))
    }
    /** `r^-1`. */
    fn inverse(r: Slot) -> Slot {
        if r.is_empty() => r;
        else arena.compute([r], |out, [r]| self::inverse(simd, out, r))
    }
    /** `r+`. */
    fn closure(r: Slot) -> Slot {
        if r.is_empty() => r;
        else self::closure((simd, lookup), arena, r)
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
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => kernels!(
                #[target_feature(
                    enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,gfni,bmi1,bmi2"
                )]
                Avx512::new(),
                Avx512::new()
            ),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => kernels!(
                #[target_feature(enable = "avx2,bmi1,bmi2")]
                Avx2::new(),
                Scalar
            ),
            // A NEON vector holds only two of these rows.
            kind => {
                debug_assert!(matches!(kind, Kind::Portable | Kind::Neon));
                kernels!(
                    #[inline(never)]
                    Scalar,
                    Scalar
                )
            }
        }
    }
}

#[inline(always)]
fn sequence<S: Simd<u64>, L: Lookup<u64>>(
    (simd, lookup): (S, L),
    out: &mut [u64],
    a: &[u64],
    b: &[u64],
) -> bool {
    let middles = rows::range(simd, a) & rows::predecessors(simd, b, u64::MAX);
    if middles == 0 {
        return false;
    }
    out.fill(0);
    rows::add_sequence(lookup, out, (a, b), middles);
    true
}

#[inline(always)]
fn inverse<S: Simd<u64>>(simd: S, out: &mut [u64], r: &[u64]) -> bool {
    let (mut tile, mut turned) = ([0; CAPACITY], [0; CAPACITY]);
    tile[..r.len()].copy_from_slice(r);
    simd.transpose(&mut turned, &tile, u64::MAX);
    out.copy_from_slice(&turned[..out.len()]);
    true
}

#[inline(always)]
fn closure<S: Simd<u64>, L: Lookup<u64>>((simd, _): (S, L), arena: &mut Arena, r: Slot) -> Slot {
    if L::LANES == 1 {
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

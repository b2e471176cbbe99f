//! The algebra of a fixed width.

use super::matrix::{Extent, GROUP, Matrix, Set, Word};
use super::simd::portable::Arrays;
use super::table::{Compiled, Table};
use super::{Algebra, Level, elementwise};
use crate::{EventId, EventSet, Relation};

/// Sets and relations of up to `N` events, stored inline in rows of `P` words.
pub struct Fixed<W: Word, const N: usize, const P: usize> {
    table: &'static Table<W, N, P>,
    events: usize,
    extent: Extent<N, P>,
    all: Set<W, P>,
    lane_bits: [W; GROUP],
}

impl<W: Word, const N: usize, const P: usize> Fixed<W, N, P> {
    /// Whether the light kernels are compiled into their caller. That pays where each is a few
    /// instructions, and never in a build that would not vectorise them.
    const INLINES: bool = N == 16 && !cfg!(debug_assertions);
}

/// Calls a kernel through the table.
macro_rules! call {
    ($self:ident.$kernel:ident($($argument:expr),*)) => {
        // SAFETY: `new` took the table from a `Level`, which proves that the processor has it.
        unsafe { ($self.table.$kernel)($self.extent, $($argument),*) }
    };
}

/// Runs a light kernel in place, or else through the table.
macro_rules! light {
    ($self:ident.$kernel:ident($($argument:expr),*)) => {
        if Self::INLINES {
            elementwise::$kernel(Arrays { lane_bits: &$self.lane_bits }, $self.extent, $($argument),*)
        } else {
            call!($self.$kernel($($argument),*))
        }
    };
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

impl<W: Word, const N: usize, const P: usize> Algebra for Fixed<W, N, P>
where
    Table<W, N, P>: Compiled,
{
    type Set = Set<W, P>;
    type Matrix = Matrix<W, N, P>;

    const CAPACITY: usize = N;

    fn new(level: Level) -> Self {
        Self {
            table: Table::at(level),
            events: 0,
            extent: Extent::new(0),
            all: Set::default(),
            lane_bits: *Arrays::CONSTANT.lane_bits,
        }
    }

    fn resize(&mut self, events: usize) {
        assert!(events <= N, "{events} events do not fit width {N}");
        self.events = events;
        self.extent = Extent::new(events);
        self.all = Set::below(events);
    }

    #[inline(always)]
    fn accelerate<T>(level: Level, work: impl FnOnce() -> T) -> T {
        if Self::INLINES && level != Level::PORTABLE {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: on this architecture, every other level includes these features.
            return unsafe { with_avx2(work) };
        }
        work()
    }

    #[inline]
    fn load_set(&self, out: &mut Self::Set, set: &EventSet) {
        *out = Set::from_fn(|plane| W::truncate(set.words().get(plane).copied().unwrap_or(0)));
    }

    fn store_set(&self, out: &mut EventSet, set: &Self::Set) {
        out.reset(self.events);
        for (out, word) in out.words_mut().iter_mut().zip(set.0) {
            *out = word.into();
        }
    }

    fn load(&self, out: &mut Self::Matrix, relation: &Relation) {
        for plane in &mut out.planes {
            plane[..self.extent.rows()].fill(W::ZERO);
        }
        for from in 0..relation.event_count() {
            for (plane, &word) in out.planes.iter_mut().zip(relation.row(from)) {
                plane[from] = W::truncate(word);
            }
        }
    }

    fn store(&self, out: &mut Relation, r: &Self::Matrix) {
        out.reset(self.events);
        for from in 0..self.events {
            for (word, plane) in out.row_mut(from).iter_mut().zip(&r.planes) {
                *word = plane[from].into();
            }
        }
    }

    #[inline(always)]
    fn set_clear(&self, out: &mut Self::Set) {
        *out = Set::default();
    }

    #[inline(always)]
    fn set_fill(&self, out: &mut Self::Set) {
        *out = self.all;
    }

    #[inline(always)]
    fn set_contains(&self, set: &Self::Set, event: EventId) -> bool {
        set.bits_from(event) & 1 != 0
    }

    #[inline(always)]
    fn set_insert(&self, set: &mut Self::Set, event: EventId) {
        *set = set.zip(&Set::of(event), |a, b| a | b);
    }

    #[inline(always)]
    fn set_remove(&self, set: &mut Self::Set, event: EventId) {
        *set = set.zip(&Set::of(event), |a, b| a & !b);
    }

    #[inline(always)]
    fn set_union(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set) {
        *out = a.zip(b, |a, b| a | b);
    }

    #[inline(always)]
    fn set_intersection(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set) {
        *out = a.zip(b, |a, b| a & b);
    }

    #[inline(always)]
    fn set_difference(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set) {
        *out = a.zip(b, |a, b| a & !b);
    }

    #[inline(always)]
    fn set_is_empty(&self, set: &Self::Set) -> bool {
        set.is_empty()
    }

    #[inline(always)]
    fn set_is_subset(&self, a: &Self::Set, b: &Self::Set) -> bool {
        a.zip(b, |a, b| a & !b).is_empty()
    }

    #[inline(always)]
    fn domain(&self, out: &mut Self::Set, r: &Self::Matrix) {
        *out = call!(self.domain(r));
    }

    #[inline(always)]
    fn range(&self, out: &mut Self::Set, r: &Self::Matrix) {
        *out = call!(self.range(r));
    }

    #[inline(always)]
    fn contains(&self, r: &Self::Matrix, from: EventId, to: EventId) -> bool {
        r.planes[to / W::BITS % P][from % N].has(to % W::BITS)
    }

    #[inline(always)]
    fn insert(&self, r: &mut Self::Matrix, from: EventId, to: EventId) {
        light!(self.edit_row(r, from, Set::default(), Set::of(to)));
    }

    #[inline(always)]
    fn remove(&self, r: &mut Self::Matrix, from: EventId, to: EventId) {
        light!(self.edit_row(r, from, Set::of(to), Set::default()));
    }

    #[inline(always)]
    fn row(&self, out: &mut Self::Set, r: &Self::Matrix, from: EventId) {
        *out = r.row(self.extent, from);
    }

    #[inline(always)]
    fn row_meets(&self, r: &Self::Matrix, from: EventId, set: &Self::Set) -> bool {
        !set.zip(&r.row(self.extent, from), |a, b| a & b).is_empty()
    }

    #[inline(always)]
    fn set_row(&self, r: &mut Self::Matrix, from: EventId, targets: &Self::Set) {
        light!(self.edit_row(r, from, self.all, *targets));
    }

    #[inline(always)]
    fn clear(&self, out: &mut Self::Matrix) {
        light!(self.clear(out));
    }

    #[inline(always)]
    fn copy(&self, out: &mut Self::Matrix, r: &Self::Matrix) {
        light!(self.copy(out, r));
    }

    #[inline(always)]
    fn union(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix) {
        light!(self.union(out, a, b));
    }

    #[inline(always)]
    fn union3(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix, c: &Self::Matrix) {
        light!(self.union3(out, a, b, c));
    }

    #[inline(always)]
    fn intersection(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix) {
        light!(self.intersection(out, a, b));
    }

    #[inline(always)]
    fn difference(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix) {
        light!(self.difference(out, a, b));
    }

    #[inline(always)]
    fn product(&self, out: &mut Self::Matrix, sources: &Self::Set, targets: &Self::Set) {
        light!(self.product(out, sources, targets));
    }

    #[inline(always)]
    fn identity(&self, out: &mut Self::Matrix, set: &Self::Set) {
        light!(self.identity(out, set));
    }

    #[inline(always)]
    fn restrict(
        &self,
        out: &mut Self::Matrix,
        sources: &Self::Set,
        r: &Self::Matrix,
        targets: &Self::Set,
    ) {
        light!(self.restrict(out, sources, r, targets));
    }

    #[inline(always)]
    fn sequence(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix) {
        call!(self.sequence(out, a, b));
    }

    #[inline(always)]
    fn inverse(&self, out: &mut Self::Matrix, r: &Self::Matrix) {
        call!(self.inverse(out, r));
    }

    #[inline(always)]
    fn closure(&self, out: &mut Self::Matrix, r: &Self::Matrix) {
        call!(self.closure(out, r));
    }

    #[inline(always)]
    fn is_empty(&self, r: &Self::Matrix) -> bool {
        light!(self.is_empty(r))
    }

    #[inline(always)]
    fn is_subset(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool {
        light!(self.is_subset(a, b))
    }

    #[inline(always)]
    fn are_disjoint(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool {
        light!(self.are_disjoint(a, b))
    }

    #[inline(always)]
    fn is_irreflexive(&self, r: &Self::Matrix) -> bool {
        light!(self.is_irreflexive(r))
    }

    #[inline(always)]
    fn is_acyclic(&self, r: &Self::Matrix) -> bool {
        call!(self.is_acyclic(r))
    }

    #[inline(always)]
    fn is_irreflexive_sequence(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool {
        call!(self.is_irreflexive_sequence(a, b))
    }
}

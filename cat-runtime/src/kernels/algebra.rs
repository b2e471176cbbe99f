//! The operations on sets and relations, in whichever layout suits the event count.

use super::Level;
use super::dense::{self, Block, Dense, Gate};
use super::sparse::{self, Sparse};
use crate::EventId;

/// A set of events.
#[derive(Clone, Default)]
pub struct Set {
    dense: dense::Set,
    sparse: sparse::Row,
}

/// A relation on events.
#[derive(Clone, Default)]
pub struct Matrix {
    dense: dense::Matrix,
    sparse: sparse::Matrix,
}

/// Sets and relations on some number of events, with the kernels of one vector level.
///
/// A value has meaning only at the event count that it was written under, except that a default
/// or cleared value is empty at every count. Each operation overwrites `out` whatever it held.
/// One that also returns a truth value tells whether `out` may have changed.
pub struct Algebra {
    dense: Dense,
    sparse: Sparse,
    is_sparse: bool,
}

/// The part of an argument that belongs to one layout.
macro_rules! part {
    ($layout:ident, $name:ident: & mut $type:ident) => {
        &mut $name.$layout
    };
    ($layout:ident, $name:ident: & $type:ident) => {
        &$name.$layout
    };
    ($layout:ident, $name:ident: $($type:tt)*) => {
        $name
    };
}

/// Defines methods that call their namesakes in the layout that is in use.
macro_rules! by_layout {
    ($($(#[$doc:meta])* fn $method:ident($($name:ident: [$($type:tt)*]),*) $(-> $result:ty)?;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $method(&self, $($name: $($type)*),*) $(-> $result)? {
            match self.is_sparse {
                false => self.dense.$method($(part!(dense, $name: $($type)*)),*),
                true => self.sparse.$method($(part!(sparse, $name: $($type)*)),*),
            }
        }
    )*};
}

impl Algebra {
    /// The kernels of `level`, for no events.
    pub fn new(level: Level) -> Self {
        Self {
            dense: Dense::new(level),
            sparse: Sparse::default(),
            is_sparse: false,
        }
    }

    /// Sets the number of events.
    pub fn resize(&mut self, events: usize) {
        self.is_sparse = events > dense::CAPACITY;
        match self.is_sparse {
            false => self.dense.resize(events),
            true => self.sparse.resize(events),
        }
    }

    by_layout! {
        /// Copies a plain set in.
        fn load_set(out: [&mut Set], set: [&crate::EventSet]);
        /// Resets `out` to the event count, and copies a set to it.
        fn store_set(out: [&mut crate::EventSet], set: [&Set]);
        /// Every event.
        fn set_fill(out: [&mut Set]);
        /// Whether one event is a member.
        fn set_contains(set: [&Set], event: [EventId]) -> bool;
        /// Adds one event.
        fn set_insert(set: [&mut Set], event: [EventId]);
        /// Removes one event.
        fn set_remove(set: [&mut Set], event: [EventId]);
        /// `a | b`.
        fn set_union(out: [&mut Set], a: [&Set], b: [&Set]);
        /// `a & b`.
        fn set_intersection(out: [&mut Set], a: [&Set], b: [&Set]);
        /// `a \ b`.
        fn set_difference(out: [&mut Set], a: [&Set], b: [&Set]);
        /// `empty set`.
        fn set_is_empty(set: [&Set]) -> bool;
        /// `empty a \ b`.
        fn set_is_subset(a: [&Set], b: [&Set]) -> bool;
        /// `domain r`.
        fn domain(out: [&mut Set], r: [&Matrix]);
        /// `range r`.
        fn range(out: [&mut Set], r: [&Matrix]);

        /// Copies a plain relation in.
        fn load(out: [&mut Matrix], relation: [&crate::Relation]);
        /// Resets `out` to the event count, and copies a relation to it.
        fn store(out: [&mut crate::Relation], r: [&Matrix]);
        /// Whether one pair is a member.
        fn contains(r: [&Matrix], from: [EventId], to: [EventId]) -> bool;
        /// Adds one pair.
        fn insert(r: [&mut Matrix], from: [EventId], to: [EventId]);
        /// Removes one pair.
        fn remove(r: [&mut Matrix], from: [EventId], to: [EventId]);
        /// The successors of `from`.
        fn row(out: [&mut Set], r: [&Matrix], from: [EventId]);
        /// Adds the successors of `from` to `set`.
        fn add_row(set: [&mut Set], r: [&Matrix], from: [EventId]);
        /// Replaces the successors of `from`.
        fn set_row(r: [&mut Matrix], from: [EventId], targets: [&Set]);
        /// `a | b | c`.
        fn union3(out: [&mut Matrix], a: [&Matrix], b: [&Matrix], c: [&Matrix]) -> bool;
        /// `a & b`.
        fn intersection(out: [&mut Matrix], a: [&Matrix], b: [&Matrix]) -> bool;
        /// `a \ b`.
        fn difference(out: [&mut Matrix], a: [&Matrix], b: [&Matrix]) -> bool;
        /// `sources * targets`.
        fn product(out: [&mut Matrix], sources: [&Set], targets: [&Set]) -> bool;
        /// `[set]`.
        fn identity(out: [&mut Matrix], set: [&Set]) -> bool;
        /// `[sources] ; r ; [targets]`.
        fn restrict(out: [&mut Matrix], sources: [&Set], r: [&Matrix], targets: [&Set]) -> bool;
        /// `a ; b`.
        fn sequence(out: [&mut Matrix], a: [&Matrix], b: [&Matrix]) -> bool;
        /// `r^-1`.
        fn inverse(out: [&mut Matrix], r: [&Matrix]);
        /// `r+`.
        fn closure(out: [&mut Matrix], r: [&Matrix]);
        /// `empty r`.
        fn is_empty(r: [&Matrix]) -> bool;
        /// `empty a \ b`.
        fn is_subset(a: [&Matrix], b: [&Matrix]) -> bool;
        /// `empty a & b`.
        fn are_disjoint(a: [&Matrix], b: [&Matrix]) -> bool;
        /// `acyclic r`.
        fn is_acyclic(r: [&Matrix]) -> bool;
        /// `irreflexive r`.
        fn is_irreflexive(r: [&Matrix]) -> bool;
    }

    /// Runs some gates of a circuit, in order.
    pub(crate) fn evaluate(&self, gates: &[Gate], wires: &mut [Block]) {
        self.dense.evaluate(gates, wires);
    }

    /// The empty set.
    #[inline]
    pub fn set_clear(&self, out: &mut Set) {
        out.dense = Default::default();
        out.sparse.clear();
    }

    /// `0`.
    pub fn clear(&self, out: &mut Matrix) {
        self.dense.clear(&mut out.dense);
        self.sparse.clear(&mut out.sparse);
    }

    /// Moves `new` to `out`, and leaves anything in its place.
    #[inline]
    pub fn replace(&self, out: &mut Matrix, new: &mut Matrix) -> bool {
        if self.is_sparse {
            std::mem::swap(&mut out.sparse, &mut new.sparse);
            return true;
        }
        std::mem::swap(&mut out.dense, &mut new.dense);
        !self.dense.are_equal(&out.dense, &new.dense)
    }

    /// As [`Self::replace`], for a set.
    #[inline]
    pub fn set_replace(&self, out: &mut Set, new: &mut Set) -> bool {
        if self.is_sparse {
            std::mem::swap(&mut out.sparse, &mut new.sparse);
            return true;
        }
        std::mem::replace(&mut out.dense, new.dense) != new.dense
    }

    /// `r`.
    #[inline(never)]
    pub fn copy(&self, out: &mut Matrix, r: &Matrix) -> bool {
        self.union3(out, r, r, r)
    }

    /// `a | b`.
    #[inline]
    pub fn union(&self, out: &mut Matrix, a: &Matrix, b: &Matrix) -> bool {
        self.union3(out, a, b, b)
    }
}

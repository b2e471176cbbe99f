//! The operations that every width provides.

use super::Level;
use crate::{EventId, EventSet, Relation};

/// Sets and relations of one width, with the kernels of one vector level.
///
/// A value has meaning only at the event count that it was written under, except that a default
/// or cleared value is empty at every count. Each operation overwrites `out` whatever it held.
pub trait Algebra: Send + Sync + 'static {
    /// A set of events.
    type Set: Clone + Default + Send + Sync;
    /// A relation on events.
    type Matrix: Clone + Default + Send + Sync;

    /// The most events that the width holds.
    const CAPACITY: usize;

    /// The kernels of `level`, for no events.
    fn new(level: Level) -> Self;
    /// Sets the number of events, at most [`Self::CAPACITY`].
    fn resize(&mut self, events: usize);
    /// Runs `work`, where it pays, in a function compiled for wide vectors, so that the inline
    /// operations in it use them. `work` must be `#[inline(always)]`.
    fn accelerate<T>(level: Level, work: impl FnOnce() -> T) -> T;

    /// Copies a plain set in.
    fn load_set(&self, out: &mut Self::Set, set: &EventSet);
    /// Resets `out` to the event count, and copies a set to it.
    fn store_set(&self, out: &mut EventSet, set: &Self::Set);
    /// The empty set.
    fn set_clear(&self, out: &mut Self::Set);
    /// Every event.
    fn set_fill(&self, out: &mut Self::Set);
    /// Whether one event is a member.
    fn set_contains(&self, set: &Self::Set, event: EventId) -> bool;
    /// Adds one event.
    fn set_insert(&self, set: &mut Self::Set, event: EventId);
    /// Removes one event.
    fn set_remove(&self, set: &mut Self::Set, event: EventId);
    /// `a | b`.
    fn set_union(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set);
    /// `a & b`.
    fn set_intersection(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set);
    /// `a \ b`.
    fn set_difference(&self, out: &mut Self::Set, a: &Self::Set, b: &Self::Set);
    /// `empty set`.
    fn set_is_empty(&self, set: &Self::Set) -> bool;
    /// `empty a \ b`.
    fn set_is_subset(&self, a: &Self::Set, b: &Self::Set) -> bool;
    /// `domain r`.
    fn domain(&self, out: &mut Self::Set, r: &Self::Matrix);
    /// `range r`.
    fn range(&self, out: &mut Self::Set, r: &Self::Matrix);

    /// Copies a plain relation in.
    fn load(&self, out: &mut Self::Matrix, relation: &Relation);
    /// Resets `out` to the event count, and copies a relation to it.
    fn store(&self, out: &mut Relation, r: &Self::Matrix);
    /// `0`.
    fn clear(&self, out: &mut Self::Matrix);
    /// `r`.
    fn copy(&self, out: &mut Self::Matrix, r: &Self::Matrix);
    /// Whether one pair is a member.
    fn contains(&self, r: &Self::Matrix, from: EventId, to: EventId) -> bool;
    /// Adds one pair.
    fn insert(&self, r: &mut Self::Matrix, from: EventId, to: EventId);
    /// Removes one pair.
    fn remove(&self, r: &mut Self::Matrix, from: EventId, to: EventId);
    /// The successors of `from`.
    fn row(&self, out: &mut Self::Set, r: &Self::Matrix, from: EventId);
    /// Whether a successor of `from` is in `set`.
    fn row_meets(&self, r: &Self::Matrix, from: EventId, set: &Self::Set) -> bool;
    /// Replaces the successors of `from`.
    fn set_row(&self, r: &mut Self::Matrix, from: EventId, targets: &Self::Set);
    /// `a | b`.
    fn union(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix);
    /// `a | b | c`.
    fn union3(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix, c: &Self::Matrix);
    /// `a & b`.
    fn intersection(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix);
    /// `a \ b`.
    fn difference(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix);
    /// `a ; b`.
    fn sequence(&self, out: &mut Self::Matrix, a: &Self::Matrix, b: &Self::Matrix);
    /// `r^-1`.
    fn inverse(&self, out: &mut Self::Matrix, r: &Self::Matrix);
    /// `r+`.
    fn closure(&self, out: &mut Self::Matrix, r: &Self::Matrix);
    /// `sources * targets`.
    fn product(&self, out: &mut Self::Matrix, sources: &Self::Set, targets: &Self::Set);
    /// `[set]`.
    fn identity(&self, out: &mut Self::Matrix, set: &Self::Set);
    /// `[sources] ; r ; [targets]`.
    fn restrict(
        &self,
        out: &mut Self::Matrix,
        sources: &Self::Set,
        r: &Self::Matrix,
        targets: &Self::Set,
    );
    /// `empty r`.
    fn is_empty(&self, r: &Self::Matrix) -> bool;
    /// `empty a \ b`.
    fn is_subset(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool;
    /// `empty a & b`.
    fn are_disjoint(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool;
    /// `acyclic r`.
    fn is_acyclic(&self, r: &Self::Matrix) -> bool;
    /// `irreflexive r`.
    fn is_irreflexive(&self, r: &Self::Matrix) -> bool;
    /// `irreflexive a ; b`.
    fn is_irreflexive_sequence(&self, a: &Self::Matrix, b: &Self::Matrix) -> bool;
}

//! What the search asks of the program under test.

use std::ops::ControlFlow;

use super::Candidate;
use crate::{EventId, EventSet, Relation};

/// One path through a program: its events are fixed, but not what its reads read.
///
/// The search knows events and relations only. Values are the program's business: it hears of
/// each decision, and may veto it. Decisions are retracted in reverse order, and all of them
/// before the search returns.
pub trait Program {
    /// The number of events. It may be 0.
    fn event_count(&self) -> usize;

    /// Whether the program defines the input at this position in the model's description.
    fn binds(&self, input: usize) -> bool;

    /// Whether the values decide the members of an input. It is then filled after each
    /// [`Self::settle`]. Only an input that [`crate::predefined::depends_on_values`] is asked about.
    fn awaits_values(&self, _input: usize) -> bool {
        false
    }

    /// Writes a set input to `set`, which is empty. An unbound input leaves it so.
    fn fill_set(&self, input: usize, set: &mut EventSet);

    /// Writes a relation input to `relation`, which is empty. An unbound input leaves it so.
    fn fill_relation(&self, input: usize, relation: &mut Relation);

    /// The events that need a source in `rf`.
    fn reads(&self) -> &[Read];

    /// How late to choose the order that ranks a write, among the others. Those of rank 0 come
    /// before the pinned reads. It guides the search, and never changes its result.
    fn rank(&self, _write: EventId) -> u8 {
        0
    }

    /// Whether the read at this position in [`Self::reads`] must take one value, which few of its
    /// sources will have. It guides the search, and never changes its result.
    fn is_pinned(&self, _read: usize) -> bool {
        false
    }

    /// Whether to orient a pair before anything else is decided, since one direction will mostly
    /// fail at once. It guides the search, and never changes its result.
    fn orients_first(&self, _pair: (EventId, EventId)) -> bool {
        false
    }

    /// For each observed location, the writes that may be its member of `FW`.
    fn final_writes(&self) -> &[Vec<EventId>];

    /// Decides that the read at this position in [`Self::reads`] reads from `write`.
    /// False if no candidate can follow; the decision is retracted either way.
    fn read_from(&mut self, read: usize, write: EventId) -> bool;

    /// Decides the final write of the location at this position in [`Self::final_writes`].
    /// False if no candidate can follow; the decision is retracted either way.
    fn end_with(&mut self, location: usize, write: EventId) -> bool;

    /// Takes back the latest decision.
    fn retract(&mut self);

    /// With every source and final write decided, whether they make a candidate.
    fn settle(&mut self) -> bool;

    /// After [`Self::settle`], writes the pairs of events that carry equal values.
    fn fill_same_value(&self, relation: &mut Relation);

    /// Receives an execution that the model allows, after [`Self::settle`].
    fn allowed(&mut self, execution: &mut dyn Candidate) -> ControlFlow<()>;

    /// Whether to go on. It is asked every few thousand steps.
    fn keep_going(&mut self) -> bool {
        true
    }

    /// Under [`super::Options::split`], whether to search a subtree or leave it to another.
    ///
    /// A path's subtrees partition its candidates. Their keys are distinct, well mixed, and the
    /// same on every thread and machine.
    fn claim(&mut self, _subtree: u64) -> bool {
        true
    }
}

/// An event that takes its value from a write.
#[derive(Clone, Debug, Default)]
pub struct Read {
    /// The event.
    pub event: EventId,
    /// The writes that it may read from.
    pub sources: Vec<EventId>,
    /// The write of the same read-modify-write, which may be the event itself. It guides the
    /// order of the search, and never changes its result.
    pub own_write: Option<EventId>,
}

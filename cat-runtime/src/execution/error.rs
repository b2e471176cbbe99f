//! Why an execution has no verdict.

use super::{MAX_EVENTS, ModelError};
use crate::EventId;
use crate::description::Place;

/// An execution is ill-formed, or does not fit the model, or the model gave no answer.
///
/// Messages write event 3 as `e3`; [`Execution::describe`](super::Execution::describe) tells more.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The execution has this many events, more than [`MAX_EVENTS`].
    #[error("the execution has {0} events, and the limit is {MAX_EVENTS}")]
    TooManyEvents(usize),
    /// With the register events that carry its dependencies, the execution has this many events,
    /// more than [`MAX_EVENTS`].
    #[error(
        "with the register events of its dependencies the execution has {0} events, and the limit is {MAX_EVENTS}"
    )]
    TooManyDependencies(usize),
    /// A number is not that of an event of this execution.
    #[error("the execution has no event e{0}")]
    UnknownEvent(EventId),
    /// This event stands where a read must.
    #[error("e{0} is not a read")]
    NotARead(EventId),
    /// This event stands where a write must.
    #[error("e{0} is not a write")]
    NotAWrite(EventId),
    /// This event stands where one with a location must.
    #[error("e{0} is not an access")]
    NotAnAccess(EventId),
    /// This read has no source.
    #[error("the read e{0} has no source")]
    NoSource(EventId),
    /// This read has more than one source.
    #[error("the read e{0} has more than one source")]
    SeveralSources(EventId),
    /// This read takes its value from the write of its own read-modify-write instruction.
    #[error("the read e{0} takes its value from its own instruction")]
    OwnSource(EventId),
    /// A read and its source, or the two halves of a read-modify-write, differ in location.
    #[error("the read e{read} and the write e{write} are on different locations")]
    OtherLocation {
        /// The read.
        read: EventId,
        /// The write.
        write: EventId,
    },
    /// A read and its source differ in value.
    #[error("the read e{read} does not return the value of its source e{write}")]
    OtherValue {
        /// The read.
        read: EventId,
        /// Its source.
        write: EventId,
    },
    /// The write of a read-modify-write is not later in the thread of its read.
    #[error("the write e{write} does not follow the read e{read} in one thread")]
    NotInOrder {
        /// The read.
        read: EventId,
        /// The write.
        write: EventId,
    },
    /// An event is said to depend on a read that is not earlier in its thread.
    #[error("e{event} cannot depend on the read e{read}, which is not earlier in its thread")]
    BadDependency {
        /// The read.
        read: EventId,
        /// The event.
        event: EventId,
    },
    /// The model builds its own `rmw`, which lacks one of the execution's pairs.
    #[error("{0}: this `rmw` lacks a pair that was given with `rmw` or `exclusive_pair`")]
    MissingRmw(Place),
    /// This fence has no tag, and none of the model's fences is a full one.
    #[error("the fence e{0} needs a tag, since none of the model's fences is a full one")]
    UntaggedFence(EventId),
    /// A fence's only kind is a name that no model can read.
    #[error("the fence e{fence} has the kind `{kind}`, which is no predefined set")]
    UnknownFence {
        /// The fence.
        fence: EventId,
        /// The set that it was put in.
        kind: String,
    },
    /// These two writes are both said to be the last to one location.
    #[error("e{0} and e{1} are both final writes of one location")]
    SeveralFinalWrites(EventId, EventId),
    /// The model declares no such tag.
    #[error("the model declares no tag `{0}`")]
    UnknownTag(String),
    /// The model declares no such scope.
    #[error("the model declares no scope `{0}`")]
    UnknownScope(String),
    /// The model declares no such region.
    #[error("the model declares no region `{0}`")]
    UnknownRegion(String),
    /// The instances of scopes do not form a tree.
    #[error("two instances of the scope `{0}` share a thread, or a narrower scope")]
    OverlappingScopes(String),
    /// The model has no such `with` variable.
    #[error("the model has no `with` variable `{0}`")]
    UnknownVariable(String),
    /// The model chooses under this name more than once, or it is fixed under two names.
    #[error("`{0}` must name one choice, once; number repeated choices as in `S#1` and `S#2`")]
    AmbiguousVariable(String),
    /// A name was given with the wrong method.
    #[error("`{name}` must be given with `{method}`")]
    Misused {
        /// The name.
        name: String,
        /// The method of [`Execution`](super::Execution) that takes it.
        method: &'static str,
    },
    /// This `with` variable is fixed to [`Chosen::Other`](super::Chosen::Other), or to both an
    /// order and a value that is not a relation.
    #[error("`{0}` must be fixed to one relation, set, event or pair")]
    BadValue(String),
    /// The model failed an `assert`, or reached a limit.
    #[error(transparent)]
    Model(#[from] ModelError),
}

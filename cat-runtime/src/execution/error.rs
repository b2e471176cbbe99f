//! Why an execution has no verdict.

use std::fmt;
use std::time::Duration;

use super::{MAX_EVENTS, MAX_SPARSE_EVENTS, ModelError};
use crate::EventId;
use crate::description::{Check, Place};

/// An execution is ill-formed, or does not fit the model, or the model gave no answer.
///
/// Messages write event 3 as `e3`; [`Execution::describe`](super::Execution::describe) tells more.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The execution has this many events, more than [`MAX_EVENTS`], and what was asked needs
    /// matrices.
    TooManyEvents(usize),
    /// With the register events that carry its dependencies, the execution has this many events,
    /// more than [`MAX_EVENTS`], and what was asked needs matrices.
    TooManyDependencies(usize),
    /// With any register events, the execution has this many events, more than
    /// [`MAX_SPARSE_EVENTS`].
    TooLong(usize),
    /// The sparse checker cannot settle a statement on this execution, and matrices are ruled out
    /// by its size or by the [`Method`](super::Method).
    NotSparse {
        /// The check, or the `with`.
        check: Box<Check>,
        /// The part that it has no small form for, as the optimiser left that. None if the trouble
        /// is to infer an order or sources that pass the check.
        expression: Option<String>,
        /// The number of events, with any register events.
        events: usize,
    },
    /// A number is not that of an event of this execution.
    UnknownEvent(EventId),
    /// This event stands where a read must.
    NotARead(EventId),
    /// This event stands where a write must.
    NotAWrite(EventId),
    /// This event stands where one with a location must.
    NotAnAccess(EventId),
    /// This read has no source.
    NoSource(EventId),
    /// This read has more than one source.
    SeveralSources(EventId),
    /// This read takes its value from the write of its own read-modify-write instruction.
    OwnSource(EventId),
    /// A read and its source, or the two halves of a read-modify-write, differ in location.
    OtherLocation {
        /// The read.
        read: EventId,
        /// The write.
        write: EventId,
    },
    /// A read and its source differ in value.
    OtherValue {
        /// The read.
        read: EventId,
        /// Its source.
        write: EventId,
    },
    /// The write of a read-modify-write is not later in the thread of its read.
    NotInOrder {
        /// The read.
        read: EventId,
        /// The write.
        write: EventId,
    },
    /// An event is said to depend on a read that is not earlier in its thread.
    BadDependency {
        /// The read.
        read: EventId,
        /// The event.
        event: EventId,
    },
    /// The model builds its own `rmw`, which lacks one of the execution's pairs.
    MissingRmw(Place),
    /// This fence has no tag, and none of the model's fences is a full one.
    UntaggedFence(EventId),
    /// A fence's only kind is a name that no model can read.
    UnknownFence {
        /// The fence.
        fence: EventId,
        /// The set that it was put in.
        kind: String,
    },
    /// These two writes are both said to be the last to one location.
    SeveralFinalWrites(EventId, EventId),
    /// The model declares no such tag.
    UnknownTag(String),
    /// The model declares no such scope.
    UnknownScope(String),
    /// The model declares no such region.
    UnknownRegion(String),
    /// The instances of scopes do not form a tree.
    OverlappingScopes(String),
    /// The model has no such `with` variable.
    UnknownVariable(String),
    /// The model chooses under this name more than once, or it is fixed under two names.
    AmbiguousVariable(String),
    /// A name was given with the wrong method.
    Misused {
        /// The name.
        name: String,
        /// The method of [`Execution`](super::Execution) that takes it.
        method: &'static str,
    },
    /// This `with` variable is fixed to [`Chosen::Other`](super::Chosen::Other), or to both an
    /// order and a value that is not a relation.
    BadValue(String),
    /// A [`Location`](super::Location) or a [`Name`](super::Name) of another execution was used.
    ForeignHandle,
    /// The model's checks use no first-order relation of this name.
    UnknownRelation(String),
    /// The execution is forbidden before the model chooses this `with` variable.
    NotChosen(String),
    /// The search took longer than this limit, set by [`Evaluator::timeout`](crate::Evaluator::timeout).
    TimedOut(Duration),
    /// The switch that was given to [`Evaluator::cancel`](crate::Evaluator::cancel) is on.
    Cancelled,
    /// The model failed an `assert`, or reached a limit.
    Model(ModelError),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyEvents(count) => write!(
                f,
                "the execution has {count} events, and the limit is {MAX_EVENTS}"
            ),
            Self::TooManyDependencies(count) => write!(
                f,
                "with the register events of its dependencies the execution has {count} events, \
                 and the limit is {MAX_EVENTS}"
            ),
            Self::TooLong(count) => write!(
                f,
                "the execution has {count} events, and the limit is {MAX_SPARSE_EVENTS}"
            ),
            Self::NotSparse {
                check,
                expression,
                events,
            } => {
                write!(f, "{}: the sparse checker cannot ", check.place)?;
                match expression {
                    Some(part) => write!(f, "handle `{part}` in `{}`", check.text)?,
                    None => write!(f, "infer what is not given for `{}`", check.text)?,
                }
                match *events > MAX_EVENTS {
                    true => write!(f, ", and matrices hold {MAX_EVENTS} events, not {events}"),
                    false => Ok(()),
                }
            }
            Self::UnknownEvent(event) => write!(f, "the execution has no event e{event}"),
            Self::NotARead(event) => write!(f, "e{event} is not a read"),
            Self::NotAWrite(event) => write!(f, "e{event} is not a write"),
            Self::NotAnAccess(event) => write!(f, "e{event} is not an access"),
            Self::NoSource(read) => write!(f, "the read e{read} has no source"),
            Self::SeveralSources(read) => write!(f, "the read e{read} has more than one source"),
            Self::OwnSource(read) => write!(
                f,
                "the read e{read} takes its value from its own instruction"
            ),
            Self::OtherLocation { read, write } => write!(
                f,
                "the read e{read} and the write e{write} are on different locations"
            ),
            Self::OtherValue { read, write } => write!(
                f,
                "the read e{read} does not return the value of its source e{write}"
            ),
            Self::NotInOrder { read, write } => write!(
                f,
                "the write e{write} does not follow the read e{read} in one thread"
            ),
            Self::BadDependency { read, event } => write!(
                f,
                "e{event} cannot depend on the read e{read}, which is not earlier in its thread"
            ),
            Self::MissingRmw(place) => write!(
                f,
                "{place}: this `rmw` lacks a pair that was given with `rmw` or `exclusive_pair`"
            ),
            Self::UntaggedFence(fence) => write!(
                f,
                "the fence e{fence} needs a tag, since none of the model's fences is a full one"
            ),
            Self::UnknownFence { fence, kind } => write!(
                f,
                "the fence e{fence} has the kind `{kind}`, which is no predefined set"
            ),
            Self::SeveralFinalWrites(one, other) => write!(
                f,
                "e{one} and e{other} are both final writes of one location"
            ),
            Self::UnknownTag(name) => write!(f, "the model declares no tag `{name}`"),
            Self::UnknownScope(name) => write!(f, "the model declares no scope `{name}`"),
            Self::UnknownRegion(name) => write!(f, "the model declares no region `{name}`"),
            Self::OverlappingScopes(name) => write!(
                f,
                "two instances of the scope `{name}` share a thread, or a narrower scope"
            ),
            Self::UnknownVariable(name) => write!(f, "the model has no `with` variable `{name}`"),
            Self::AmbiguousVariable(name) => write!(
                f,
                "`{name}` must name one choice, once; number repeated choices as in `S#1` and `S#2`"
            ),
            Self::Misused { name, method } => write!(f, "`{name}` must be given with `{method}`"),
            Self::BadValue(name) => write!(
                f,
                "`{name}` must be fixed to one relation, set, event or pair"
            ),
            Self::ForeignHandle => {
                f.write_str("the handle of a location or a name belongs to another execution")
            }
            Self::UnknownRelation(name) => {
                write!(f, "the model's checks use no first-order relation `{name}`")
            }
            Self::NotChosen(name) => write!(
                f,
                "the execution is forbidden before the model chooses `{name}`"
            ),
            Self::TimedOut(limit) => write!(f, "timed out after {} s", limit.as_secs_f64()),
            Self::Cancelled => f.write_str("the search was cancelled"),
            Self::Model(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

impl From<ModelError> for Error {
    fn from(error: ModelError) -> Self {
        Self::Model(error)
    }
}

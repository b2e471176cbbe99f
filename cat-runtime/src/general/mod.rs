//! Run-time cat values, for the parts of a model that the compiler could not make first-order.

mod operator;

use std::sync::Arc;

use crate::{EventSet, Relation};
pub use operator::{Binary, Unary};

/// A computation on general values. It receives the number of events, and its arguments.
pub type Function = Arc<dyn Fn(usize, &[Outcome]) -> Outcome + Send + Sync>;

/// A value, or the error that computing it met.
pub type Outcome = Result<Value, Error>;

/// Why a value could not be computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What went wrong.
    pub message: String,
    /// Whether a resource limit was reached, which `try` does not catch.
    pub is_limit: bool,
}

/// Any cat value. Evaluators keep these between calls, so they are `Send` and `Sync`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// The result of a test.
    Truth(bool),
    /// A set of events.
    Set(Arc<EventSet>),
    /// A relation.
    Relation(Arc<Relation>),
    /// A set of values, without repeats.
    Values(Arc<[Value]>),
}

impl Value {
    /// The value as a set on `events` events, if it can stand as one.
    pub fn to_set(&self, _events: usize) -> Option<Arc<EventSet>> {
        if let Value::Set(set) = self {
            Some(set.clone())
        } else {
            None
        }
    }

    /// The value as a relation on `events` events, if it can stand as one.
    pub fn to_relation(&self, _events: usize) -> Option<Arc<Relation>> {
        if let Value::Relation(relation) = self {
            Some(relation.clone())
        } else {
            None
        }
    }

    /// The members, if the value is a set of values.
    pub fn to_members(&self) -> Option<Vec<Value>> {
        if let Value::Values(members) = self {
            Some(members.to_vec())
        } else {
            None
        }
    }
}

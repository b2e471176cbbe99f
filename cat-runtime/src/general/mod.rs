//! Run-time cat values, for the parts of a model that the compiler could not make first-order.
//!
//! Generated code and the interpreter both evaluate those parts by calling a [`Machine`], which
//! holds cat's dynamic semantics and bounds the work, so that no model can hang or overflow.
//!
//! Few models need this. Each function here is generic or `#[inline]`, so that it is compiled only
//! in a crate that calls it.

mod apply;
mod closure;
mod forms;
mod machine;
mod members;
mod operator;
mod primitives;
mod relations;
mod shallow;
#[cfg(test)]
mod tests;
mod value;

use std::fmt;
use std::sync::Arc;

pub use closure::{Body, Slot, body};
pub use machine::{Machine, function};
pub use operator::{Binary, Unary};
pub(crate) use relations::{relation_of, set_of};
pub use value::Value;

/// A computation on general values. It receives the number of events, and its arguments.
pub type Function = Arc<dyn Fn(usize, &[Outcome]) -> Outcome + Send + Sync>;

/// A value, or the error that computing it met.
pub type Outcome = Result<Value, Error>;

/// Why a value could not be computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// What went wrong.
    pub message: String,
    /// Whether a resource limit was reached, which `try` does not catch.
    pub is_limit: bool,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

impl Error {
    /// An error that `try` catches.
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_limit: false,
        }
    }

    /// The error of a match on tags that has no clause for `tag`.
    pub fn no_clause(tag: &str) -> Self {
        Self::new(format!("no clause matches the tag '{tag}"))
    }

    fn limit(message: String) -> Self {
        Self {
            message,
            is_limit: true,
        }
    }

    fn expected(wanted: &str, found: &Value) -> Self {
        Self::new(format!("expected {wanted}, found {}", found.kind()))
    }

    fn mismatch(operation: &str, a: &Value, b: &Value) -> Self {
        let (a, b) = (a.kind(), b.kind());
        Self::new(format!("{operation} does not apply to {a} and {b}"))
    }
}

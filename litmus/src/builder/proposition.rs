//! What a built test says of its registers and locations.

use std::ops::Not;

use crate::Value;

/// Something that has a value at the start and at the end of a test.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// A register of the thread with this number.
    Register(usize, String),
    /// A location in memory.
    Location(String),
}

/// A claim about a final state. `!` negates it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Proposition {
    /// The place ends with the value.
    Equals(Place, Value),
    /// The proposition does not hold.
    Not(Box<Proposition>),
    /// Each holds. With none, it is true.
    All(Vec<Proposition>),
    /// At least one holds. With none, it is false.
    Any(Vec<Proposition>),
}

impl Place {
    /// A register, by the name that a state gives it: `X0`, and not `W0`.
    pub fn register(thread: usize, name: impl Into<String>) -> Self {
        Self::Register(thread, name.into())
    }

    /// A location in memory.
    pub fn location(name: impl Into<String>) -> Self {
        Self::Location(name.into())
    }

    /// The proposition that this ends with `value`.
    pub fn equals(self, value: impl Into<Value>) -> Proposition {
        Proposition::Equals(self, value.into())
    }
}

impl Proposition {
    /// Both this and `other`.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let mut all = match self {
            Self::All(all) => all,
            first => vec![first],
        };
        all.push(other);
        Self::All(all)
    }

    /// This or `other`.
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let mut any = match self {
            Self::Any(any) => any,
            first => vec![first],
        };
        any.push(other);
        Self::Any(any)
    }
}

impl Not for Proposition {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

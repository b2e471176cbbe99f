//! The values in a final state.

use std::fmt;

/// The value of a register or a location. It prints as herd7 spells it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A number. In a state, it is cut to the declared type of what holds it.
    Int(i128),
    /// An address in memory.
    Address {
        /// The location's name.
        location: String,
        /// The distance from the location's start, in bytes.
        offset: i64,
    },
    /// The address of an instruction.
    Label {
        /// The thread that has it.
        thread: usize,
        /// Its label.
        label: String,
    },
    /// The free value of a cycle of copies. Within a state, equal numbers mean equal values.
    Unknown(usize),
    /// The elements of an array.
    Array(Vec<Value>),
    /// Any other value of a system-level test, as herd7 spells it: a coloured address, a
    /// descriptor, an instruction and so on.
    Symbolic(String),
}

impl Value {
    /// The address of a location.
    pub fn address(location: impl Into<String>) -> Self {
        let location = location.into();
        Self::Address {
            location,
            offset: 0,
        }
    }

    /// The number, if this is one.
    pub fn as_int(&self) -> Option<i128> {
        match self {
            Self::Int(number) => Some(*number),
            _ => None,
        }
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Int(number.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Address {
                location,
                offset: 0,
            } => f.write_str(location),
            Self::Address { location, offset } => write!(f, "{location}+{offset}"),
            Self::Label { thread, label } => write!(f, "label:\"P{thread}:{label}\""),
            Self::Symbolic(text) => f.write_str(text),
            Self::Unknown(number) => write!(f, "S{number}"),
            Self::Array(elements) => {
                f.write_str("{")?;
                for (position, element) in elements.iter().enumerate() {
                    write!(f, "{}{element}", if position > 0 { "," } else { "" })?;
                }
                f.write_str("}")
            }
        }
    }
}

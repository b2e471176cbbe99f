//! An operand that is a register or a number.

use crate::symbols::Register;
use crate::thread::{Thread, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Register(Register),
    Number(i64),
}

impl Source {
    pub fn read(self, t: &mut Thread<'_>) -> Value {
        match self {
            Self::Register(register) => t.read_register(register),
            Self::Number(number) => number.into(),
        }
    }
}

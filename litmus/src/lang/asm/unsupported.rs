//! The features of herd7 that catc refuses, most of them those of assembly tests.

use crate::error::Error;

/// Something that a test may need, and catc lacks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Feature {
    VirtualMemory,
    InstructionFetch,
    Vectors,
    GuardedStacks,
    OtherSystem,
    Faults,
    Capabilities,
    PointerAuthentication,
    SystemRegisters,
    ProgramCounter,
    Stack,
    ShifterCarry,
}

impl Feature {
    /// The error for `user`, which needs this feature.
    pub fn needed_by(self, user: &str) -> Error {
        let feature = match self {
            Self::VirtualMemory => "virtual memory in this language",
            Self::InstructionFetch => "instruction fetch in this language",
            Self::Vectors => "vector or floating-point instructions",
            Self::GuardedStacks => "guarded control stacks",
            Self::OtherSystem => "more of the system level than herd7's tests use",
            Self::Faults => "faults and exceptions in this language",
            Self::Capabilities => "capabilities",
            Self::PointerAuthentication => "pointer authentication",
            Self::SystemRegisters => "this system register",
            Self::ProgramCounter => "the program counter as a number",
            Self::Stack => "a call stack",
            Self::ShifterCarry => "the carry out of a shifted operand",
        };
        Error::lacking(user, feature)
    }
}

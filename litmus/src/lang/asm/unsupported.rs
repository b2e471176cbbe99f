//! The features of herd7 that catc refuses, most of them those of assembly tests.

use crate::error::Error;

/// Something that a test may need, and catc lacks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Feature {
    VirtualMemory,
    MemoryTagging,
    InstructionFetch,
    Vectors,
    MixedSizes,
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
            Self::VirtualMemory => "virtual memory",
            Self::MemoryTagging => "memory tagging",
            Self::InstructionFetch => "instruction fetch",
            Self::Vectors => "vector or floating-point instructions",
            Self::MixedSizes => "mixed-size accesses",
            Self::Faults => "faults and exceptions",
            Self::Capabilities => "capabilities",
            Self::PointerAuthentication => "pointer authentication",
            Self::SystemRegisters => "system registers",
            Self::ProgramCounter => "the program counter as a number",
            Self::Stack => "a call stack",
            Self::ShifterCarry => "the carry out of a shifted operand",
        };
        Error::lacking(user, feature)
    }
}

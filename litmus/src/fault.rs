//! Arm's faults, as a thread takes them and as a condition names them.

use std::fmt;

use crate::datum::Datum;

/// A fault that a thread takes. `A` stands for its address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault<A = Datum> {
    pub of_type: FaultType,
    /// The address of its instruction, unless it is asynchronous.
    pub instruction: Option<Datum>,
    /// The virtual address that could not be accessed.
    pub address: Option<A>,
    /// Whether it is an unprivileged thread's access to a page-table entry.
    pub is_unprivileged: bool,
}

impl<A> Fault<A> {
    pub fn map<B>(self, function: impl FnOnce(A) -> B) -> Fault<B> {
        Fault {
            of_type: self.of_type,
            instruction: self.instruction,
            address: self.address.map(function),
            is_unprivileged: self.is_unprivileged,
        }
    }
}

/// The types of fault, in the order in which states list them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FaultType {
    TagCheck,
    UndefinedInstruction,
    SupervisorCall,
    Mmu(Side, Cause),
}

/// What a walk that faults was for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    Instruction,
    Data,
    /// Only a condition says this.
    Either,
}

/// Why a walk faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Translation,
    AccessFlag,
    Permission,
}

impl FaultType {
    /// Every type, in order.
    pub fn all() -> impl Iterator<Item = Self> {
        use {Cause::*, FaultType::*, Side::*};
        let of = |side| [Translation, AccessFlag, Permission].map(|cause| Mmu(side, cause));
        [TagCheck, UndefinedInstruction, SupervisorCall]
            .into_iter()
            .chain([Instruction, Data, Either].into_iter().flat_map(of))
    }

    /// Whether a condition that names this type asks about faults of another.
    pub fn covers(self, other: Self) -> bool {
        match (self, other) {
            (Self::Mmu(Side::Either, cause), Self::Mmu(_, other)) => cause == other,
            _ => self == other,
        }
    }
}

impl fmt::Display for FaultType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mmu(Side::Instruction, cause) => write!(f, "I-MMU:{cause:?}"),
            Self::Mmu(Side::Data, cause) => write!(f, "D-MMU:{cause:?}"),
            Self::Mmu(Side::Either, cause) => write!(f, "MMU:{cause:?}"),
            other => write!(f, "{other:?}"),
        }
    }
}

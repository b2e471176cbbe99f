//! The features of herd7 that catc refuses, most of them those of assembly tests.

use crate::error::{Error, ErrorKind};
use crate::lang::Language;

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
    OtherSemantics,
    Speculation,
    OtherCandidates,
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
            Self::OtherSemantics => "another meaning for instructions than herd7's default",
            Self::Speculation => "the events of branches that are not taken",
            Self::OtherCandidates => "other candidate executions than herd7's default",
        };
        Error::new(
            ErrorKind::Unsupported,
            format!("{user} needs {feature}, which catc does not support"),
        )
    }

    /// The feature that one of herd7's variants, under any of its spellings, switches on in a
    /// language. Others matter only to models.
    pub fn of_variant(variant: &str, language: &Language) -> Option<Self> {
        Some(match variant {
            "deps" => Self::Speculation,
            "cutoff" | "oota" | "optrfrmw" => Self::OtherCandidates,
            "mixed" => Self::MixedSizes,
            _ if !language.is_machine => return None,
            "vmsa" | "kvm" | "pte2" | "pte-squared" | "noptebranch" | "nobranch"
            | "phantomonload" | "d128" => Self::VirtualMemory,
            "memtag" | "tagmem" | "mte" | "sync" | "synchronous" | "async" | "asynchronous"
            | "asym" | "asymmetric" => Self::MemoryTagging,
            "self" | "ifetch" => Self::InstructionFetch,
            "neon" | "sve" | "sme" => Self::Vectors,
            "dontcheckmixed" | "unaligned" | "s128" => Self::MixedSizes,
            "handled" | "fatal" | "faulttonext" | "precise" | "imprecise" => Self::Faults,
            "morello" => Self::Capabilities,
            "pac" | "fpac" | "const-pac-field" => Self::PointerAuthentication,
            "success"
            | "specialx0"
            | "amox0"
            | "x0"
            | "normw"
            | "acqrelasfence"
            | "backcompat"
            | "back"
            | "fullscdepend"
            | "scdepend"
            | "splittedrmw"
            | "switchdepscwrite"
            | "switchdepscresult"
            | "lrscdiffok"
            | "constrainedunpredictable"
            | "cu"
            | "notweakpredicated"
            | "notweakpred"
            | "asl" => Self::OtherSemantics,
            _ if variant.starts_with("sve:") || variant.starts_with("sme:") => Self::Vectors,
            _ => return None,
        })
    }
}

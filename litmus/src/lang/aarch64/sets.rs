//! The sets of events that AArch64 gives to a model.

use crate::thread::Sets;

pub(super) const ACQUIRE: Sets = Sets::own(0);
pub(super) const ACQUIRE_PC: Sets = Sets::own(1);
pub(super) const RELEASE: Sets = Sets::own(2);
pub(super) const NO_RETURN: Sets = Sets::own(3);
pub(super) const NON_TEMPORAL: Sets = Sets::own(4);
pub(super) const ISB: Sets = Sets::own(5);

/// No set of a model's. It marks the register writes that count as decided at run time, whatever
/// the path tells of their value: a loop that tests one is subject to the unrolling bound.
pub(super) const RUN_TIME: Sets = Sets::own(6);
/// Nor is this. It marks the writes of an `EOR` of a register with itself, which the text decides.
pub(super) const CLEARED: Sets = Sets::own(35);

/// The set of a barrier or cache operation, such as `dmb` with `ishld`.
pub(super) fn of_operation(mnemonic: &str, option: &str) -> Option<Sets> {
    let is_it = |name: &str| {
        name.split_once('.').is_some_and(|(first, second)| {
            first.eq_ignore_ascii_case(mnemonic) && second.eq_ignore_ascii_case(option)
        })
    };
    NAMES
        .iter()
        .find(|(name, _)| is_it(name))
        .map(|&(_, sets)| sets)
}

pub(super) const NAMES: &[(&str, Sets)] = &[
    ("DMB.SY", Sets::own(7)),
    ("DMB.LD", Sets::own(8)),
    ("DMB.ST", Sets::own(9)),
    ("DMB.ISH", Sets::own(10)),
    ("DMB.ISHLD", Sets::own(11)),
    ("DMB.ISHST", Sets::own(12)),
    ("DMB.OSH", Sets::own(13)),
    ("DMB.OSHLD", Sets::own(14)),
    ("DMB.OSHST", Sets::own(15)),
    ("DMB.NSH", Sets::own(16)),
    ("DMB.NSHLD", Sets::own(17)),
    ("DMB.NSHST", Sets::own(18)),
    ("DSB.SY", Sets::own(19)),
    ("DSB.LD", Sets::own(20)),
    ("DSB.ST", Sets::own(21)),
    ("DSB.ISH", Sets::own(22)),
    ("DSB.ISHLD", Sets::own(23)),
    ("DSB.ISHST", Sets::own(24)),
    ("DSB.OSH", Sets::own(25)),
    ("DSB.OSHLD", Sets::own(26)),
    ("DSB.OSHST", Sets::own(27)),
    ("DSB.NSH", Sets::own(28)),
    ("DSB.NSHLD", Sets::own(29)),
    ("DSB.NSHST", Sets::own(30)),
    ("DC.CVAU", Sets::own(31)),
    ("DC.CVAC", Sets::own(32)),
    ("DC.CIVAC", Sets::own(33)),
    ("DC.IVAC", Sets::own(34)),
    ("ISB", ISB),
    ("A", ACQUIRE),
    ("Q", ACQUIRE_PC),
    ("L", RELEASE),
    ("NoRet", NO_RETURN),
    ("NT", NON_TEMPORAL),
    // These have members only in tests that catc refuses.
    ("IC.IVAU", Sets::NONE),
    ("IC.IALLU", Sets::NONE),
    ("IC.IALLUIS", Sets::NONE),
    ("S", Sets::NONE),
    ("AF", Sets::NONE),
    ("DB", Sets::NONE),
    ("TLBIIS", Sets::NONE),
    ("TLBInXS", Sets::NONE),
    ("MMU", Sets::NONE),
    ("Translation", Sets::NONE),
    ("AccessFlag", Sets::NONE),
    ("Permission", Sets::NONE),
    ("TagCheck", Sets::NONE),
    ("SupervisorCall", Sets::NONE),
    ("UndefinedInstruction", Sets::NONE),
    ("E0", Sets::NONE),
    ("E1", Sets::NONE),
    ("E2", Sets::NONE),
    ("E3", Sets::NONE),
];

//! Every predefined name, as herd7 7.58 binds it.

use super::{Kind, Predefined};

pub(super) const ALL: &[&str] = &[
    "LISA", "C", "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM",
];
const NOT_C: &[&str] = &["LISA", "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM"];
const MACHINES: &[&str] = &["X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM"];
const LISA_C: &[&str] = &["LISA", "C"];
const C_ARMS: &[&str] = &["C", "AArch64", "ARM"];
const ARMS: &[&str] = &["AArch64", "ARM"];
const X86S: &[&str] = &["X86", "X86_64"];
const X86_64_AARCH64: &[&str] = &["X86_64", "AArch64"];
const LISA: &[&str] = &["LISA"];
const C: &[&str] = &["C"];
const X86_64: &[&str] = &["X86_64"];
const AARCH64: &[&str] = &["AArch64"];
const RISCV: &[&str] = &["RISCV"];
const PPC: &[&str] = &["PPC"];
const ARM: &[&str] = &["ARM"];
const NONE: &[&str] = &[];

macro_rules! table {
    ($($kind:ident $name:literal in $languages:ident: $meaning:literal;)*) => {
        &[$(Predefined {
            name: $name,
            kind: Kind::$kind,
            languages: $languages,
            meaning: $meaning,
        },)*]
    };
}

pub(super) static NAMES: &[Predefined] = table! {
    // Relations that every test binds.
    Relation "id" in ALL: "Each event with itself";
    Relation "po" in ALL: "Program order: an instruction's events before those of later instructions in its thread";
    Relation "rf" in ALL: "Reads-from: a write to each read that takes its value";
    Relation "loc" in ALL: "Events on the same location, each with itself too";
    Relation "int" in ALL: "Events of the same thread, each with itself too; no initial write";
    Relation "ext" in ALL: "Events of different threads, and an initial write with any thread's event";
    Relation "rmw" in ALL: "The read of a read-modify-write or an exclusive pair to its write";
    Relation "amo" in ALL: "The pairs of `rmw` that come from one instruction";
    Relation "addr" in ALL: "A read to an access whose address depends on it";
    Relation "data" in ALL: "A read to a write whose value depends on it";
    Relation "ctrl" in ALL: "A read to the events after a branch that depends on it";
    Relation "pco" in ALL: "The coherence order that is known before `co` is chosen";
    Relation "rf-reg" in ALL: "A register write to the reads of that register that see it";
    Relation "iico_data" in ALL: "Direct flow of a value inside one instruction";
    Relation "iico_ctrl" in ALL: "Direct control inside one instruction";
    Relation "iico_order" in ALL: "Plain ordering inside one instruction";
    Relation "same-instance" in ALL: "Events of one execution of an instruction";
    Relation "same-static" in ALL: "Events of one instruction in the program's text";
    Relation "same-instr" in ALL: "Events of instructions that are written alike";
    Relation "si" in ALL: "Parts of one memory access: the identity on `M`, and the halves of an `LDXP` or `STXP`";
    Relation "sm" in ALL: "Another name for `si`";
    Relation "same-low-order-bits" in ALL: "Accesses whose addresses agree within a page";
    Relation "aligned" in ALL: "Parts of one aligned access, in mixed-size tests";
    Relation "partial_po" in ALL: "Program order as herd7's ASL semantics gives it";
    Relation "depend" in ALL: "A read to the events that its value flows to, before it is split into `addr` and `data`";
    Relation "control" in ALL: "herd7's raw control relation between instructions";
    Relation "success" in ALL: "A store-conditional's status result to its write";
    Relation "tst" in ALL: "herd7's internal dependency through a test of a value";
    Relation "equiv-spec" in ALL: "Speculated events with their real twins";

    // Sets that every test binds.
    Set "M" in ALL: "Memory accesses: `R` and `W`";
    Set "R" in ALL: "Memory reads";
    Set "W" in ALL: "Memory writes, the initial ones too";
    Set "IW" in ALL: "Initial writes, one for each location";
    Set "FW" in ALL: "Final writes, one for each location that the test observes";
    Set "F" in ALL: "Fences";
    Set "B" in ALL: "Branch events: `BCC` and `PRED`";
    Set "BCC" in ALL: "Conditional jumps";
    Set "PRED" in ALL: "Decisions inside an instruction, as in a compare-and-swap or a select";
    Set "Rreg" in ALL: "Register reads; empty unless the model says `catdep`";
    Set "Wreg" in ALL: "Register writes; empty unless the model says `catdep`";
    Set "DATA" in ALL: "Register reads that give a store its value";
    Set "NDATA" in ALL: "Events that are not in `DATA`";
    Set "AMO" in ALL: "RISC-V atomic memory operations, and the write of an x86 exchange or of LISA's `rmw`";
    Set "Exp" in ALL: "Explicit accesses: all of `M`";
    Set "NExp" in ALL: "Implicit accesses, such as page-table walks; empty";
    Set "EXEC" in ALL: "Accesses that are really executed: all of `M`";
    Set "SPEC" in ALL: "Speculated accesses; empty";
    Set "SPURIOUS" in ALL: "Updates that hardware makes unprompted; empty";

    // Sets of several languages.
    Set "X" in NOT_C: "Exclusive and atomic accesses";
    Set "RMW" in LISA_C: "The events of read-modify-writes";
    Set "A" in C_ARMS: "On Arm, acquire reads; in C, accesses with a C11 memory order";
    Set "L" in ARMS: "Release writes";
    Set "NoRet" in ARMS: "Reads of atomic instructions that discard their result";
    Set "ISB" in ARMS: "`ISB` fences";
    Set "DMB.ISH" in ARMS: "`DMB ISH` fences";
    Set "DMB.ST" in ARMS: "`DMB ST` fences";
    Set "DSB.ST" in ARMS: "`DSB ST` fences";
    Set "NT" in X86_64_AARCH64: "Non-temporal accesses";
    Set "no-loc" in MACHINES: "Events with no location";
    Set "CutOff" in MACHINES: "Marks of a loop that was cut off at the unrolling bound";
    Set "T" in MACHINES: "Accesses to memory tags; empty";
    Set "TLBI" in MACHINES: "TLB invalidations";
    Set "FAULT" in MACHINES: "Faults; empty";
    Set "FAULT-RD" in MACHINES: "Faults of reads; empty";
    Set "FAULT-WR" in MACHINES: "Faults of writes; empty";
    Set "EXC-ENTRY" in MACHINES: "Entries to an exception handler; empty";
    Set "EXC-RET" in MACHINES: "Returns from an exception handler; empty";

    // LISA.
    Set "Ftotal" in LISA: "Fences that name no sets of labels";

    // C.
    Set "NA" in C: "Events that are not in `A`: plain accesses, initial writes, fences and kernel accesses";
    Set "RLX" in C: "Events with `memory_order_relaxed`";
    Set "CON" in C: "Events with `memory_order_consume`";
    Set "ACQ" in C: "Events with `memory_order_acquire`";
    Set "REL" in C: "Events with `memory_order_release`";
    Set "ACQ_REL" in C: "Events with `memory_order_acq_rel`";
    Set "SC" in C: "Events with `memory_order_seq_cst`";
    Set "annot" in C: "Accesses and fences that bear a `{tag}`";
    Set "LK" in C: "Lock acquisitions: `LKR`, `LKW` and `LS`";
    Set "LKR" in C: "The read of a spinlock's acquisition";
    Set "LKW" in C: "The write of a spinlock's acquisition";
    Set "LS" in C: "Acquisitions of a C mutex";
    Set "LF" in C: "Failed attempts to take a lock";
    Set "UL" in C: "Unlocks";
    Set "RL" in C: "Tests that find a lock held";
    Set "RU" in C: "Tests that find a lock free";

    // x86.
    Set "MFENCE" in X86S: "`MFENCE` fences";
    Set "LFENCE" in X86S: "`LFENCE` fences";
    Set "SFENCE" in X86S: "`SFENCE` fences";
    Set "WB" in X86_64: "Accesses to write-back memory, which is the default";
    Set "WC" in X86_64: "Accesses to write-combining memory";
    Set "WT" in X86_64: "Accesses to write-through memory";
    Set "UC" in X86_64: "Accesses to uncacheable memory";
    Set "ClFlush" in X86_64: "`clflush` events";
    Set "ClFlushOpt" in X86_64: "`clflushopt` events";

    // AArch64.
    Set "Q" in AARCH64: "Reads with the weaker acquire of `LDAPR`";
    Set "DMB.SY" in AARCH64: "`DMB SY` fences";
    Set "DMB.LD" in AARCH64: "`DMB LD` fences";
    Set "DMB.ISHLD" in AARCH64: "`DMB ISHLD` fences";
    Set "DMB.ISHST" in AARCH64: "`DMB ISHST` fences";
    Set "DMB.OSH" in AARCH64: "`DMB OSH` fences";
    Set "DMB.OSHLD" in AARCH64: "`DMB OSHLD` fences";
    Set "DMB.OSHST" in AARCH64: "`DMB OSHST` fences";
    Set "DMB.NSH" in AARCH64: "`DMB NSH` fences";
    Set "DMB.NSHLD" in AARCH64: "`DMB NSHLD` fences";
    Set "DMB.NSHST" in AARCH64: "`DMB NSHST` fences";
    Set "DSB.SY" in AARCH64: "`DSB SY` fences";
    Set "DSB.LD" in AARCH64: "`DSB LD` fences";
    Set "DSB.ISH" in AARCH64: "`DSB ISH` fences";
    Set "DSB.ISHLD" in AARCH64: "`DSB ISHLD` fences";
    Set "DSB.ISHST" in AARCH64: "`DSB ISHST` fences";
    Set "DSB.OSH" in AARCH64: "`DSB OSH` fences";
    Set "DSB.OSHLD" in AARCH64: "`DSB OSHLD` fences";
    Set "DSB.OSHST" in AARCH64: "`DSB OSHST` fences";
    Set "DSB.NSH" in AARCH64: "`DSB NSH` fences";
    Set "DSB.NSHLD" in AARCH64: "`DSB NSHLD` fences";
    Set "DSB.NSHST" in AARCH64: "`DSB NSHST` fences";
    Set "DC.CVAU" in AARCH64: "`DC CVAU` cache maintenance";
    Set "DC.CVAC" in AARCH64: "`DC CVAC` cache maintenance";
    Set "DC.CIVAC" in AARCH64: "`DC CIVAC` cache maintenance";
    Set "DC.IVAC" in AARCH64: "`DC IVAC` cache maintenance";
    Set "IC.IVAU" in AARCH64: "`IC IVAU` cache maintenance";
    Set "IC.IALLU" in AARCH64: "`IC IALLU` cache maintenance";
    Set "IC.IALLUIS" in AARCH64: "`IC IALLUIS` cache maintenance";
    Set "S" in AARCH64: "Accesses of the scalable vector and matrix extensions";
    Set "AF" in AARCH64: "Hardware updates of a page's access flag; empty";
    Set "DB" in AARCH64: "Hardware updates of a page's dirty bit; empty";
    Set "TLBIIS" in AARCH64: "TLB invalidations for the inner shareable domain";
    Set "TLBInXS" in AARCH64: "TLB invalidations with the `nXS` qualifier";
    Set "MMU" in AARCH64: "Faults of the memory management unit; empty";
    Set "Translation" in AARCH64: "Translation faults; empty";
    Set "AccessFlag" in AARCH64: "Access-flag faults; empty";
    Set "Permission" in AARCH64: "Permission faults; empty";
    Set "TagCheck" in AARCH64: "Tag-check faults; empty";
    Set "SupervisorCall" in AARCH64: "Supervisor calls; empty";
    Set "UndefinedInstruction" in AARCH64: "Faults on an undefined instruction; empty";
    Set "E0" in AARCH64: "TLB invalidations for exception level 0";
    Set "E1" in AARCH64: "TLB invalidations for exception level 1";
    Set "E2" in AARCH64: "TLB invalidations for exception level 2";
    Set "E3" in AARCH64: "TLB invalidations for exception level 3";

    // RISC-V.
    Set "Acq" in RISCV: "Accesses marked `.aq` alone";
    Set "Rel" in RISCV: "Accesses marked `.rl` alone";
    Set "AcqRel" in RISCV: "Accesses marked `.aq.rl`";
    Set "Sc" in RISCV: "Accesses marked sequentially consistent";
    Set "Fence.i" in RISCV: "`fence.i` fences";
    Set "Fence.tso" in RISCV: "`fence.tso` fences";
    Set "Fence.r.r" in RISCV: "`fence r,r` fences";
    Set "Fence.r.w" in RISCV: "`fence r,w` fences";
    Set "Fence.r.rw" in RISCV: "`fence r,rw` fences";
    Set "Fence.w.r" in RISCV: "`fence w,r` fences";
    Set "Fence.w.w" in RISCV: "`fence w,w` fences";
    Set "Fence.w.rw" in RISCV: "`fence w,rw` fences";
    Set "Fence.rw.r" in RISCV: "`fence rw,r` fences";
    Set "Fence.rw.w" in RISCV: "`fence rw,w` fences";
    Set "Fence.rw.rw" in RISCV: "`fence rw,rw` fences";

    // Power.
    Set "SYNC" in PPC: "`sync` fences";
    Set "LWSYNC" in PPC: "`lwsync` fences";
    Set "EIEIO" in PPC: "`eieio` fences";
    Set "ISYNC" in PPC: "`isync` fences";

    // 32-bit Arm.
    Set "AL" in ARM: "Acquire reads, as `A`";
    Set "DMB" in ARM: "`DMB` fences";
    Set "DSB" in ARM: "`DSB` fences";

    // Bound by herd7 only for page-table and instruction-fetch tests, which catc refuses.
    Set "PTE" in NONE: "Accesses to page-table entries (variant `vmsa`)";
    Set "PTEV" in NONE: "Accesses to valid page-table entries (variant `vmsa`)";
    Set "PTEINV" in NONE: "Accesses to invalid page-table entries (variant `vmsa`)";
    Relation "inv-domain" in NONE: "A TLB invalidation with the accesses that it covers (variant `vmsa`)";
    Set "Instr" in NONE: "Accesses to instructions (variant `ifetch`)";
    Set "Restricted-CMODX" in NONE: "Accesses to instructions that may not be changed as they run (variant `ifetch`)";
};

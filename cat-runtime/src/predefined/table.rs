//! Every predefined name. Where two lists of languages stand, the second is master's.

use super::Definition::*;
use super::{Kind, Predefined};

pub(super) const ALL: &[&str] = &[
    "LISA", "C", "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM", "BPF", "MIPS", "PTX", "VULKAN",
    "OPENCL",
];
/// How many languages, at the start of [`ALL`], give a name its home. The others borrow names.
pub(super) const HOMES: usize = 8;
const NOT_C: &[&str] = &[
    "LISA", "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM", "BPF", "MIPS",
];
const MACHINES: &[&str] = &[
    "X86", "X86_64", "AArch64", "RISCV", "PPC", "ARM", "BPF", "MIPS",
];
const RESERVING: &[&str] = &["LISA", "AArch64", "RISCV", "PPC", "ARM", "MIPS"];
const LISA_C_GPUS: &[&str] = &["LISA", "C", "PTX", "VULKAN", "OPENCL"];
const C_ARMS: &[&str] = &["C", "AArch64", "ARM", "OPENCL"];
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
const BPF: &[&str] = &["BPF"];
const PPC_MIPS: &[&str] = &["PPC", "MIPS"];
const C_BPF: &[&str] = &["C", "BPF"];
const C_CL: &[&str] = &["C", "OPENCL"];
const C_PTX_CL: &[&str] = &["C", "PTX", "OPENCL"];
const C_BPF_PTX_CL: &[&str] = &["C", "BPF", "PTX", "OPENCL"];
const C_GPUS: &[&str] = &["C", "PTX", "VULKAN", "OPENCL"];
const GPUS: &[&str] = &["PTX", "VULKAN", "OPENCL"];
const PTX: &[&str] = &["PTX"];
const VULKAN: &[&str] = &["VULKAN"];
const OPENCL: &[&str] = &["OPENCL"];
const VULKAN_CL: &[&str] = &["VULKAN", "OPENCL"];
const NONE: &[&str] = &[];

macro_rules! table {
    ($($kind:ident $name:literal = $definition:ident $(($parts:expr))?
        in $languages:ident $(/ $on_master:ident)?: $meaning:literal;)*) => {
        &[$(Predefined {
            name: $name,
            kind: Kind::$kind,
            definition: $definition $(($parts))?,
            languages: $languages,
            on_master: [$($on_master,)? $languages][0],
            meaning: $meaning,
        },)*]
    };
}

pub(super) static NAMES: &[Predefined] = table! {
    // Relations that every test binds.
    Relation "id" = Identity in ALL: "Each event with itself";
    Relation "po" = ProgramOrder in ALL: "Program order: an instruction's events before those of later instructions in its thread";
    Relation "rf" = ReadsFrom in ALL: "Reads-from: a write to each read that takes its value";
    Relation "loc" = SameLocation in ALL: "Events on the same location, each with itself too";
    Relation "int" = Internal in ALL: "Events of the same thread, each with itself too; no initial write";
    Relation "ext" = External in ALL: "Events of different threads, and an initial write with any thread's event";
    Relation "rmw" = Rmw in ALL: "The read of a read-modify-write or an exclusive pair to its write";
    Relation "amo" = Amo in ALL: "The pairs of `rmw` that come from one instruction";
    Relation "addr" = Addr in ALL: "A read to an access whose address depends on it";
    Relation "data" = Data in ALL: "A read to a write whose value depends on it";
    Relation "ctrl" = Ctrl in ALL: "A read to the events after a branch that depends on it";
    Relation "pco" = KnownCoherence in ALL: "The coherence order that is known before `co` is chosen";
    Relation "rf-reg" = RegisterReadsFrom in ALL: "A register write to the reads of that register that see it";
    Relation "iico_data" = IntrinsicData in ALL: "Direct flow of a value inside one instruction";
    Relation "iico_ctrl" = IntrinsicControl in ALL: "Direct control inside one instruction";
    Relation "iico_order" = IntrinsicOrder in ALL: "Plain ordering inside one instruction";
    Relation "same-instance" = SameInstance in ALL: "Events of one execution of an instruction";
    Relation "same-static" = SameStatic in ALL: "Events of one instruction in the program's text";
    Relation "same-instr" = SameInstruction in ALL: "Events of instructions that are written alike";
    Relation "si" = SameAccess in ALL: "Parts of one memory access: the identity on `M`, the halves of an `LDXP` or `STXP`, and the cells of a mixed-size access";
    Relation "sm" = SameAccess in ALL: "Another name for `si`";
    Relation "same-low-order-bits" = SameOffset in ALL: "Accesses whose addresses agree within a page";
    Relation "aligned" = System in ALL: "Parts of one aligned access, in mixed-size tests";
    Relation "partial_po" = Empty in ALL: "Program order as herd7's ASL semantics gives it; empty";
    Relation "depend" = Depend in ALL: "A read to the events that its value flows to, before it is split into `addr` and `data`";
    Relation "control" = Empty in ALL: "herd7's raw control relation between instructions; empty";
    Relation "success" = Empty in ALL: "A store-conditional's status result to its write; empty";
    Relation "tst" = Empty in ALL: "herd7's internal dependency through a test of a value; empty";
    Relation "equiv-spec" = Empty in ALL: "Speculated events with their real twins; empty";

    // Sets that every test binds.
    Set "M" = Accesses in ALL: "Memory accesses: `R` and `W`";
    Set "R" = Reads in ALL: "Memory reads";
    Set "W" = Writes in ALL: "Memory writes, the initial ones too";
    Set "IW" = InitialWrites in ALL: "Initial writes, one for each location";
    Set "FW" = FinalWrites in ALL: "Final writes, one for each location that the test observes";
    Set "F" = Fences in ALL: "Fences";
    Set "B" = Union(&["BCC", "PRED"]) in ALL: "Branch events: `BCC` and `PRED`";
    Set "BCC" = Branches in ALL: "Conditional jumps";
    Set "PRED" = Predicates in ALL: "Decisions inside an instruction, as in a compare-and-swap or a select";
    Set "Rreg" = RegisterReads in ALL: "Register reads; empty unless the model says `catdep`";
    Set "Wreg" = RegisterWrites in ALL: "Register writes; empty unless the model says `catdep`";
    Set "DATA" = Marked in ALL: "Register reads that give a store its value";
    Set "ADDR" = Marked in NONE / ALL: "Register reads that give an access its address";
    Set "NDATA" = NotData in ALL: "Events that are not in `DATA`; on master, another name for `ADDR`";
    Set "AMO" = Marked in ALL / NONE: "RISC-V atomic memory operations, and the write of an x86 exchange or of LISA's `rmw`";
    Set "Exp" = Accesses in ALL: "Explicit accesses: those of `M` that are not in `NExp`";
    Set "NExp" = SystemMark in ALL: "Implicit accesses: walks, hardware updates, tag checks and fetches";
    Set "EXEC" = Accesses in ALL: "Accesses that are really executed: all of `M`";
    Set "SPEC" = Empty in ALL: "Speculated accesses; empty";
    Set "SPURIOUS" = SystemMark in ALL: "Updates that hardware makes unprompted";

    // Sets of several languages.
    Set "X" = Atomics in NOT_C / ALL: "Exclusive and atomic accesses; on master, only those of atomic instructions";
    Set "EX" = Exclusives in NONE / RESERVING: "Load-reserves, and store-conditionals that succeed";
    Set "RMW" = Updates in LISA_C_GPUS: "The events of read-modify-writes";
    Set "A" = Marked in C_ARMS: "On Arm, acquire reads; in C, accesses with a C11 memory order";
    Set "L" = Marked in ARMS: "Release writes";
    Set "NoRet" = Marked in ARMS / AARCH64: "Reads of atomic instructions that discard their result";
    Set "ISB" = Marked in ARMS: "`ISB` fences";
    Set "DMB.ISH" = Marked in ARMS: "`DMB ISH` fences";
    Set "DMB.ST" = Marked in ARMS: "`DMB ST` fences";
    Set "DSB.ST" = Marked in ARMS: "`DSB ST` fences";
    Set "NT" = Marked in X86_64_AARCH64: "Non-temporal accesses";
    Set "no-loc" = Unlocated in MACHINES: "Events with no location";
    Set "CutOff" = Empty in MACHINES: "Marks of a loop that was cut off at the unrolling bound; empty";
    Set "T" = System in MACHINES: "Accesses to memory tags";
    Set "TLBI" = SystemMark in MACHINES: "TLB invalidations";
    Set "FAULT" = SystemMark in MACHINES: "Faults";
    Set "FAULT-RD" = SystemMark in MACHINES: "Faults of reads";
    Set "FAULT-WR" = SystemMark in MACHINES: "Faults of writes";
    Set "EXC-ENTRY" = SystemMark in MACHINES: "Entries to an exception handler";
    Set "EXC-RET" = SystemMark in MACHINES: "Returns from an exception handler";
    Set "GCS" = Empty in NONE / MACHINES: "Accesses to a guarded control stack; empty";

    // LISA.
    Set "Ftotal" = TotalFences in LISA: "Fences that name no sets of labels";

    // C.
    Set "NA" = NonAtomic in C_CL: "Events that are not in `A`: plain accesses, initial writes, fences and kernel accesses";
    Set "RLX" = MemoryOrder in C_PTX_CL: "Events with `memory_order_relaxed`";
    Set "CON" = MemoryOrder in C_PTX_CL: "Events with `memory_order_consume`; in PTX, those of the constant proxy";
    Set "ACQ" = MemoryOrder in C_GPUS: "Events with `memory_order_acquire`";
    Set "REL" = MemoryOrder in C_GPUS: "Events with `memory_order_release`";
    Set "ACQ_REL" = MemoryOrder in C_PTX_CL: "Events with `memory_order_acq_rel`";
    Set "SC" = MemoryOrder in C_BPF_PTX_CL: "Events with `memory_order_seq_cst`; in BPF, atomic instructions that give a result";
    Set "annot" = Marked in C: "Accesses and fences that bear a `{tag}`";
    Set "LK" = Union(&["LKR", "LKW", "LS"]) in C: "Lock acquisitions: `LKR`, `LKW` and `LS`";
    Set "LKR" = Marked in C: "The read of a spinlock's acquisition";
    Set "LKW" = Marked in C: "The write of a spinlock's acquisition";
    Set "LS" = Marked in C: "Acquisitions of a C mutex";
    Set "LF" = Marked in C: "Failed attempts to take a lock";
    Set "UL" = Marked in C: "Unlocks";
    Set "RL" = Marked in C_BPF: "In C, tests that find a lock held; in BPF, release writes";
    Set "RU" = Marked in C: "Tests that find a lock free";

    // x86.
    Set "MFENCE" = FullFence in X86S: "`MFENCE` fences";
    Set "LFENCE" = Marked in X86S: "`LFENCE` fences";
    Set "SFENCE" = Marked in X86S: "`SFENCE` fences";
    Set "WB" = Marked in X86_64: "Accesses to write-back memory, which is the default";
    Set "WC" = Empty in X86_64: "Accesses to write-combining memory; empty";
    Set "WT" = Empty in X86_64: "Accesses to write-through memory; empty";
    Set "UC" = Empty in X86_64: "Accesses to uncacheable memory; empty";
    Set "ClFlush" = Marked in X86_64: "`clflush` events";
    Set "ClFlushOpt" = Marked in X86_64: "`clflushopt` events";

    // AArch64.
    Set "Q" = Marked in AARCH64: "Reads with the weaker acquire of `LDAPR`";
    Set "DMB.SY" = FullFence in AARCH64: "`DMB SY` fences";
    Set "DMB.LD" = Marked in AARCH64: "`DMB LD` fences";
    Set "DMB.ISHLD" = Marked in AARCH64: "`DMB ISHLD` fences";
    Set "DMB.ISHST" = Marked in AARCH64: "`DMB ISHST` fences";
    Set "DMB.OSH" = Marked in AARCH64: "`DMB OSH` fences";
    Set "DMB.OSHLD" = Marked in AARCH64: "`DMB OSHLD` fences";
    Set "DMB.OSHST" = Marked in AARCH64: "`DMB OSHST` fences";
    Set "DMB.NSH" = Marked in AARCH64: "`DMB NSH` fences";
    Set "DMB.NSHLD" = Marked in AARCH64: "`DMB NSHLD` fences";
    Set "DMB.NSHST" = Marked in AARCH64: "`DMB NSHST` fences";
    Set "DSB.SY" = Marked in AARCH64: "`DSB SY` fences";
    Set "DSB.LD" = Marked in AARCH64: "`DSB LD` fences";
    Set "DSB.ISH" = Marked in AARCH64: "`DSB ISH` fences";
    Set "DSB.ISHLD" = Marked in AARCH64: "`DSB ISHLD` fences";
    Set "DSB.ISHST" = Marked in AARCH64: "`DSB ISHST` fences";
    Set "DSB.OSH" = Marked in AARCH64: "`DSB OSH` fences";
    Set "DSB.OSHLD" = Marked in AARCH64: "`DSB OSHLD` fences";
    Set "DSB.OSHST" = Marked in AARCH64: "`DSB OSHST` fences";
    Set "DSB.NSH" = Marked in AARCH64: "`DSB NSH` fences";
    Set "DSB.NSHLD" = Marked in AARCH64: "`DSB NSHLD` fences";
    Set "DSB.NSHST" = Marked in AARCH64: "`DSB NSHST` fences";
    Set "DC.CVAU" = Marked in AARCH64: "`DC CVAU` cache maintenance";
    Set "DC.CVAC" = Marked in AARCH64: "`DC CVAC` cache maintenance";
    Set "DC.CIVAC" = Marked in AARCH64: "`DC CIVAC` cache maintenance";
    Set "DC.IVAC" = Marked in AARCH64: "`DC IVAC` cache maintenance";
    Set "IC.IVAU" = SystemMark in AARCH64: "`IC IVAU` cache maintenance";
    Set "IC.IALLU" = SystemMark in AARCH64: "`IC IALLU` cache maintenance";
    Set "IC.IALLUIS" = SystemMark in AARCH64: "`IC IALLUIS` cache maintenance";
    Set "S" = Empty in AARCH64: "Accesses of the scalable vector and matrix extensions; empty";
    Set "AF" = SystemMark in AARCH64: "Walks and hardware updates that may set a page's access flag";
    Set "DB" = SystemMark in AARCH64: "Walks and hardware updates that may set a page's dirty bit";
    Set "TLBIIS" = SystemMark in AARCH64: "TLB invalidations for the inner shareable domain";
    Set "TLBInXS" = SystemMark in AARCH64: "TLB invalidations with the `nXS` qualifier";
    Set "MMU" = SystemMark in AARCH64: "Faults of the memory management unit";
    Set "Translation" = SystemMark in AARCH64: "Translation faults";
    Set "AccessFlag" = SystemMark in AARCH64: "Access-flag faults";
    Set "Permission" = SystemMark in AARCH64: "Permission faults";
    Set "TagCheck" = SystemMark in AARCH64: "Tag-check faults";
    Set "SupervisorCall" = Empty in AARCH64 / NONE: "Supervisor calls; empty";
    Set "SVC" = SystemMark in NONE / AARCH64: "Supervisor calls";
    Set "D-MMU" = SystemMark in NONE / AARCH64: "Faults of the memory management unit on data";
    Set "Exclusive" = Empty in NONE / AARCH64: "Faults of an exclusive access; empty";
    Set "GCSCheck" = Empty in NONE / AARCH64: "Faults of a guarded control stack; empty";
    Set "PacCheck" = Empty in NONE / AARCH64: "Faults of pointer authentication; empty";
    Set "UndefinedInstruction" = SystemMark in AARCH64: "Faults on an undefined instruction";
    Set "E0" = Empty in AARCH64: "TLB invalidations for exception level 0; empty";
    Set "E1" = SystemMark in AARCH64: "TLB invalidations for exception level 1";
    Set "E2" = SystemMark in AARCH64: "TLB invalidations for exception level 2";
    Set "E3" = SystemMark in AARCH64: "TLB invalidations for exception level 3";

    // RISC-V.
    Set "Acq" = Marked in RISCV: "Accesses marked `.aq` alone";
    Set "Rel" = Marked in RISCV: "Accesses marked `.rl` alone";
    Set "AcqRel" = Marked in RISCV: "Accesses marked `.aq.rl`";
    Set "Sc" = Empty in RISCV: "Accesses marked sequentially consistent; empty";
    Set "Fence.i" = Marked in RISCV: "`fence.i` fences";
    Set "Fence.tso" = Marked in RISCV: "`fence.tso` fences";
    Set "Fence.r.r" = Marked in RISCV: "`fence r,r` fences";
    Set "Fence.r.w" = Marked in RISCV: "`fence r,w` fences";
    Set "Fence.r.rw" = Marked in RISCV: "`fence r,rw` fences";
    Set "Fence.w.r" = Marked in RISCV: "`fence w,r` fences";
    Set "Fence.w.w" = Marked in RISCV: "`fence w,w` fences";
    Set "Fence.w.rw" = Marked in RISCV: "`fence w,rw` fences";
    Set "Fence.rw.r" = Marked in RISCV: "`fence rw,r` fences";
    Set "Fence.rw.w" = Marked in RISCV: "`fence rw,w` fences";
    Set "Fence.rw.rw" = FullFence in RISCV: "`fence rw,rw` fences";

    // Power.
    Set "SYNC" = FullFence in PPC_MIPS: "`sync` fences";
    Set "LWSYNC" = Marked in PPC: "`lwsync` fences";
    Set "EIEIO" = Marked in PPC: "`eieio` fences";
    Set "ISYNC" = Marked in PPC: "`isync` fences";

    // 32-bit Arm.
    Set "AL" = Union(&["A"]) in ARM: "Acquire reads, as `A`";
    Set "DMB" = FullFence in ARM: "`DMB` fences";
    Set "DSB" = Marked in ARM: "`DSB` fences";

    // BPF.
    Set "AQ" = Marked in BPF: "Acquire reads";

    // GPUs.
    Relation "vloc" = SameVirtualAddress in GPUS: "Accesses through the same virtual address, each with itself too";
    Relation "sr" = InScope in GPUS: "Events with scopes, each of which holds the other's thread";
    Relation "syncbar" = BarrierPartners in GPUS: "A control barrier to each partner that it synchronises with, and itself";
    Relation "scta" = SameGroup(2) in PTX: "Events of the same CTA";
    Relation "sync_fence" = FenceOrder in PTX: "The order that is chosen for `fence.sc`";
    Relation "partial-co" = PartialCoherence in PTX: "A partial order that is chosen for each location's writes";
    Relation "ssw" = SystemSynchronises in VULKAN: "System-synchronises-with: all events of one thread to all of another";
    Relation "ssg" = SameGroup(3) in VULKAN: "Events of the same subgroup";
    Relation "swg" = SameGroup(2) in VULKAN_CL: "Events of the same work-group";
    Relation "sqf" = SameGroup(1) in VULKAN: "Events of the same queue family";
    Relation "sdv" = SameGroup(1) in OPENCL: "Events of the same device";
    Set "WEAK" = Tagged in PTX: "`.weak` accesses";
    Set "CTA" = Tagged in PTX: "Events with the scope `.cta`";
    Set "GPU" = Tagged in PTX: "Events with the scope `.gpu`";
    Set "SYS" = Tagged in PTX: "Events with the scope `.sys`";
    Set "GEN" = Tagged in PTX: "Events of the generic proxy";
    Set "SUR" = Tagged in PTX: "Events of the surface proxy";
    Set "TEX" = Tagged in PTX: "Events of the texture proxy";
    Set "ALIAS" = Tagged in PTX: "`fence.proxy.alias` fences";
    Set "SG" = Tagged in VULKAN: "Events whose scope is the subgroup";
    Set "WG" = Tagged in VULKAN_CL: "Events whose scope is the work-group";
    Set "QF" = Tagged in VULKAN: "Events whose scope is the queue family";
    Set "DV" = Tagged in VULKAN_CL: "Events whose scope is the device";
    Set "ATOM" = Tagged in VULKAN: "Atomic accesses";
    Set "NONPRIV" = Tagged in VULKAN: "Accesses that are not private";
    Set "AV" = Tagged in VULKAN: "Writes that are made available";
    Set "VIS" = Tagged in VULKAN: "Reads to which writes are made visible";
    Set "SEMAV" = Tagged in VULKAN: "Releases that make earlier writes available";
    Set "SEMVIS" = Tagged in VULKAN: "Acquires that make writes visible to later reads";
    Set "SC0" = Tagged in VULKAN: "Accesses in storage class 0";
    Set "SC1" = Tagged in VULKAN: "Accesses in storage class 1";
    Set "SC2" = Tagged in VULKAN: "Accesses in storage class 2";
    Set "SC3" = Tagged in VULKAN: "Accesses in storage class 3";
    Set "SEMSC0" = Tagged in VULKAN: "Releases and acquires that order storage class 0";
    Set "SEMSC1" = Tagged in VULKAN: "Releases and acquires that order storage class 1";
    Set "SEMSC2" = Tagged in VULKAN: "Releases and acquires that order storage class 2";
    Set "SEMSC3" = Tagged in VULKAN: "Releases and acquires that order storage class 3";
    Set "CBAR" = Tagged in VULKAN: "Control barriers";
    Set "AVDEVICE" = Tagged in VULKAN: "Availability operations to the device domain";
    Set "VISDEVICE" = Tagged in VULKAN: "Visibility operations from the device domain";
    Set "WI" = Tagged in OPENCL: "Plain writes, whose scope is the work-item";
    Set "ALL" = Tagged in OPENCL: "Events whose scope is all devices";
    Set "GLOBAL" = Tagged in OPENCL: "Initial writes of global memory, and fences on it";
    Set "LOCAL" = Tagged in OPENCL: "Initial writes of local memory, and fences on it";
    Set "GENERIC" = Tagged in OPENCL: "Initial writes of locations with no address space";
    Set "NAL" = Tagged in OPENCL: "Initial writes of locations whose type is not atomic";

    // Bound only in AArch64 tests, under a variant.
    Set "PTE" = System in NONE: "Accesses to page-table entries (variant `vmsa`)";
    Set "D-PTE" = System in NONE: "Those of `PTE` that are not the walks of fetches (variant `vmsa`)";
    Set "I-PTE" = System in NONE: "The walks of fetches, and their updates (variant `vmsa`)";
    Set "PA" = System in NONE: "Accesses to physical addresses (variant `vmsa`)";
    Set "PTEV" = ByValue in NONE: "Events whose value is a valid descriptor (variant `vmsa`)";
    Set "PTEINV" = ByValue in NONE: "Events whose value is an invalid descriptor (variant `vmsa`)";
    Set "PTEAF0" = ByValue in NONE: "Events whose value is a descriptor with `af:0` (variant `vmsa`)";
    Set "PTEDB0" = ByValue in NONE: "Events whose value is a descriptor with `db:0` (variant `vmsa`)";
    Set "PTENormal" = Attribute in NONE: "Those of `PTE` whose value has the attribute `Normal` (variant `vmsa`)";
    Set "PTETaggedNormal" = Attribute in NONE: "Those of `PTE` whose value has the attribute `TaggedNormal` (variant `vmsa`)";
    Set "PTEDevice-GRE" = Attribute in NONE: "Those of `PTE` whose value has the attribute `Device-GRE` (variant `vmsa`)";
    Set "PTEDevice-nGRE" = Attribute in NONE: "Those of `PTE` whose value has the attribute `Device-nGRE` (variant `vmsa`)";
    Set "PTEDevice-nGnRE" = Attribute in NONE: "Those of `PTE` whose value has the attribute `Device-nGnRE` (variant `vmsa`)";
    Set "PTEDevice-nGnRnE" = Attribute in NONE: "Those of `PTE` whose value has the attribute `Device-nGnRnE` (variant `vmsa`)";
    Set "PTENSH" = Attribute in NONE: "Those of `PTE` whose value has the attribute `NSH` (variant `vmsa`)";
    Set "PTEISH" = Attribute in NONE: "Those of `PTE` whose value has the attribute `ISH` (variant `vmsa`)";
    Set "PTEOSH" = Attribute in NONE: "Those of `PTE` whose value has the attribute `OSH` (variant `vmsa`)";
    Set "PTEiWB" = Attribute in NONE: "Those of `PTE` whose value has the attribute `iWB` (variant `vmsa`)";
    Set "PTEiWT" = Attribute in NONE: "Those of `PTE` whose value has the attribute `iWT` (variant `vmsa`)";
    Set "PTEiNC" = Attribute in NONE: "Those of `PTE` whose value has the attribute `iNC` (variant `vmsa`)";
    Set "PTEoWB" = Attribute in NONE: "Those of `PTE` whose value has the attribute `oWB` (variant `vmsa`)";
    Set "PTEoWT" = Attribute in NONE: "Those of `PTE` whose value has the attribute `oWT` (variant `vmsa`)";
    Set "PTEoNC" = Attribute in NONE: "Those of `PTE` whose value has the attribute `oNC` (variant `vmsa`)";
    Relation "PTEtoPA" = ByValue in NONE: "An access to a page-table entry, to those to the page that its value names (variant `vmsa`)";
    Relation "inv-domain" = System in NONE: "A TLB invalidation with the accesses to the entries that it covers (variant `vmsa`)";
    Set "Instr" = System in NONE: "Accesses to instructions (variant `ifetch`)";
    Set "Restricted-CMODX" = ByValue in NONE: "Accesses to instructions that may not be changed as they run (variant `ifetch`)";
};

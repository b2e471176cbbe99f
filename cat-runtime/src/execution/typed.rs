//! Says with types what is easy to get wrong by name.

use std::hint::select_unpredictable;

use super::handles::NameId;
use super::{Execution, IntoLocation, Record};
use crate::EventId;

/// A memory order of C11.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemoryOrder {
    /// None, as for a plain access. To give this says nothing.
    NonAtomic,
    /// `memory_order_relaxed`.
    Relaxed,
    /// `memory_order_consume`.
    Consume,
    /// `memory_order_acquire`.
    Acquire,
    /// `memory_order_release`.
    Release,
    /// `memory_order_acq_rel`.
    AcqRel,
    /// `memory_order_seq_cst`.
    SeqCst,
}

/// A kind of fence. One that a model does not name is only in `F`, unless it is a full fence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fence {
    /// The full fence of whichever model judges the execution.
    Full,
    /// C11's `atomic_thread_fence`.
    C(MemoryOrder),
    /// x86's `MFENCE`.
    Mfence,
    /// x86's `LFENCE`.
    Lfence,
    /// x86's `SFENCE`.
    Sfence,
    /// AArch64's `DMB SY`.
    DmbSy,
    /// AArch64's `DMB LD`.
    DmbLd,
    /// Arm's `DMB ST`.
    DmbSt,
    /// Arm's `ISB`.
    Isb,
    /// RISC-V's `fence`, with the earlier and the later accesses that it orders.
    Riscv(Accesses, Accesses),
    /// RISC-V's `fence.tso`.
    RiscvTso,
    /// Power's `sync`.
    Sync,
    /// Power's `lwsync`.
    Lwsync,
    /// Power's `eieio`.
    Eieio,
    /// Power's `isync`.
    Isync,
}

/// The accesses on one side of a [`Fence::Riscv`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Accesses {
    /// `r`.
    Reads,
    /// `w`.
    Writes,
    /// `rw`.
    All,
}

/// A read, a write, one event that does both, or a fence, which does neither. See
/// [`Execution::operation`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operation {
    /// Whether it reads. If not, `source` and `read` are ignored.
    pub reads: bool,
    /// The write that it reads from, which may be yet to be added.
    pub source: EventId,
    /// The value that it returned.
    pub read: i64,
    /// Whether it writes. If not, `written` is ignored.
    pub writes: bool,
    /// The value that it stored.
    pub written: i64,
}

/// A predefined name, found at compile time.
macro_rules! name {
    ($name:literal) => {
        const { NameId::predefined($name) }
    };
}

impl MemoryOrder {
    #[inline]
    fn set(self) -> NameId {
        const SETS: [NameId; 7] = [
            NameId::NOTHING,
            name!("RLX"),
            name!("CON"),
            name!("ACQ"),
            name!("REL"),
            name!("ACQ_REL"),
            name!("SC"),
        ];
        SETS[self as usize]
    }
}

impl Fence {
    #[inline]
    fn set(self) -> Option<NameId> {
        use Accesses::*;
        Some(match self {
            Self::Full => return None,
            Self::C(MemoryOrder::NonAtomic) => name!("RLX"),
            Self::C(order) => order.set(),
            Self::Mfence => name!("MFENCE"),
            Self::Lfence => name!("LFENCE"),
            Self::Sfence => name!("SFENCE"),
            Self::DmbSy => name!("DMB.SY"),
            Self::DmbLd => name!("DMB.LD"),
            Self::DmbSt => name!("DMB.ST"),
            Self::Isb => name!("ISB"),
            Self::Riscv(Reads, Reads) => name!("Fence.r.r"),
            Self::Riscv(Reads, Writes) => name!("Fence.r.w"),
            Self::Riscv(Reads, All) => name!("Fence.r.rw"),
            Self::Riscv(Writes, Reads) => name!("Fence.w.r"),
            Self::Riscv(Writes, Writes) => name!("Fence.w.w"),
            Self::Riscv(Writes, All) => name!("Fence.w.rw"),
            Self::Riscv(All, Reads) => name!("Fence.rw.r"),
            Self::Riscv(All, Writes) => name!("Fence.rw.w"),
            Self::Riscv(All, All) => name!("Fence.rw.rw"),
            Self::RiscvTso => name!("Fence.tso"),
            Self::Sync => name!("SYNC"),
            Self::Lwsync => name!("LWSYNC"),
            Self::Eieio => name!("EIEIO"),
            Self::Isync => name!("ISYNC"),
        })
    }
}

impl Execution {
    /// Adds an operation, and for a read its pair of `rf`. A fence takes no location, but that
    /// which is given is in use all the same.
    ///
    /// This is the fastest way to copy a trace, since no branch depends on the kind of operation.
    #[inline]
    pub fn operation(
        &mut self,
        thread: usize,
        location: impl IntoLocation,
        operation: Operation,
    ) -> EventId {
        let (place, Operation { reads, writes, .. }) = (location.place(self), operation);
        let kind = u8::from(reads) * Record::READS + u8::from(writes) * Record::WRITES;
        let place = select_unpredictable(kind == 0, 0, place);
        let kind = select_unpredictable(kind == 0, Record::IS_FENCE, kind);
        let (thread, event) = (self.threads.slot(thread), self.events.len());
        self.events.push(Record {
            read: operation.read,
            written: operation.written,
            source: u32::try_from(operation.source).unwrap_or(Record::NO_SOURCE),
            thread,
            place,
            kind,
        });
        event
    }

    /// Gives an access or a fence a memory order of C11, which makes an access atomic.
    #[inline]
    pub fn memory_order(&mut self, event: EventId, order: MemoryOrder) -> &mut Self {
        self.members.push((order.set(), event));
        self
    }

    /// Makes a read an acquire, in the words of whichever model judges it: `ACQ` in C11, `A` on
    /// Arm, `Acq` on RISC-V, or a tag called `acquire`. A model with none of them ignores this.
    #[inline]
    pub fn acquire(&mut self, read: EventId) -> &mut Self {
        self.members.push((NameId::ACQUIRE, read));
        self
    }

    /// Makes a write a release, in the words of whichever model judges it: `REL` in C11, `L` on
    /// Arm, `Rel` on RISC-V, or a tag called `release`. A model with none of them ignores this.
    #[inline]
    pub fn release(&mut self, write: EventId) -> &mut Self {
        self.members.push((NameId::RELEASE, write));
        self
    }

    /// Adds the read and the write of one instruction, as a pair of [`rmw`](Self::rmw).
    /// [`update`](Self::update) gives the form that has one event. Power and 32-bit Arm have no
    /// such instruction: give their models an [`exclusive_pair`](Self::exclusive_pair).
    #[inline]
    pub fn read_modify_write(
        &mut self,
        thread: usize,
        location: impl IntoLocation,
        read: i64,
        written: i64,
    ) -> (EventId, EventId) {
        let place = location.place(self);
        let read = self.push(thread, place, Record::READS, (read, 0));
        let write = self.push(thread, place, Record::WRITES, (0, written));
        self.rmw(read, write);
        (read, write)
    }

    /// Adds a fence of a kind.
    #[inline]
    pub fn fence_of(&mut self, thread: usize, kind: Fence) -> EventId {
        let fence = self.fence(thread);
        if let Some(set) = kind.set() {
            self.members.push((set, fence));
        }
        fence
    }
}

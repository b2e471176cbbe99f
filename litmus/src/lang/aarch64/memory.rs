//! What AArch64's loads, stores and atomics do.

use smallvec::SmallVec;

use super::compare_and_swap::compare_and_swap;
use super::compute::Operand;
use super::machine::{Grant, Machine, Request, Step};
use super::registers::{RESERVATION, RESERVED_SHAPE, View};
use super::sets::{ACQUIRE, ACQUIRE_PC, NO_RETURN};
use crate::datum::Op;
use crate::lang::asm::{Arithmetic, Reservation, Size};
use crate::thread::{Edge, Event, Sets, Thread, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Memory {
    /// It may be exclusive, as its sets say.
    Load {
        rt: Views,
        address: Address,
        size: Size,
        sets: Sets,
    },
    Store {
        rt: Views,
        address: Address,
        size: Size,
        sets: Sets,
        /// Whether the two writes of a pair are ordered.
        is_ordered: bool,
    },
    StoreExclusive {
        status: View,
        rt: Views,
        rn: View,
        size: Size,
        sets: Sets,
    },
    ClearExclusive,
    /// A swap has no operation.
    Update {
        op: Option<Arithmetic>,
        rs: View,
        rt: View,
        atomic: Atomic,
    },
    CompareAndSwap {
        rs: Views,
        rt: Views,
        atomic: Atomic,
    },
    CacheMaintenance {
        rn: View,
        sets: Sets,
    },
}

/// One register, or a pair whose second member goes with the next address.
#[derive(Clone, Copy, Debug)]
pub(super) struct Views(pub View, pub Option<View>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Address {
    Offset(View, Operand),
    PreIndex(View, i64),
    PostIndex(View, i64),
}

/// The base and size of a read-modify-write, and the sets of its two halves apart from `X`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atomic {
    pub rn: View,
    pub size: Size,
    pub read: Sets,
    pub write: Sets,
}

pub(super) type Few<T> = SmallVec<[T; 2]>;

impl Views {
    pub fn iter(self) -> impl Iterator<Item = View> {
        std::iter::once(self.0).chain(self.1)
    }

    /// A number that two accesses share if they have as many registers, of one size.
    fn shape(self, size: Size) -> i64 {
        2 * i64::from(size.bytes) + i64::from(self.1.is_some())
    }

    /// Each register with the address of its access.
    pub fn at(self, t: &mut Thread<'_>, address: Value, size: Size) -> Few<(View, Value)> {
        let offsets = [0, i64::from(size.bytes)];
        self.iter()
            .zip(offsets)
            .map(|(view, offset)| (view, t.op(Op::Add, address, offset)))
            .collect()
    }
}

impl Address {
    /// The virtual address of the access.
    fn read(self, t: &mut Thread<'_>) -> Value {
        let (base, offset) = match self {
            Self::Offset(rn, offset) => (rn.read(t), offset.read(t)),
            Self::PreIndex(rn, step) => (rn.read(t), step.into()),
            Self::PostIndex(rn, _) => (rn.read(t), 0.into()),
        };
        t.op(Op::Add, base, offset)
    }

    /// Gives the virtual address, and leave to access it. As in herd7, the pre-indexing of a
    /// single register happens even on a fault.
    fn admit(
        self,
        t: &mut Thread<'_>,
        m: Machine<'_>,
        rt: Views,
        request: Request,
    ) -> Step<(Value, Grant)> {
        let address = self.read(t);
        let grant = m.admit(t, request, address, &|t| self.read(t));
        if let (Self::PreIndex(rn, _), None, Err(_)) = (self, rt.1, &grant) {
            rn.write(t, address);
        }
        Ok((address, grant?))
    }

    /// Updates the base of an indexed access. After the access, the new base flows from `source`.
    fn index(self, t: &mut Thread<'_>, rt: Views, address: Value, grant: Grant, source: Value) {
        match self {
            Self::Offset(..) => {}
            Self::PreIndex(rn, _) => {
                let write = rn.write(t, address);
                grant.govern(t, write.filter(|_| rt.1.is_some()));
            }
            Self::PostIndex(rn, step) => {
                let moved = t.op(Op::Add, address.detached(), step);
                let moved = t.depending_on(moved, source);
                let write = rn.write(t, moved);
                grant.govern(t, write);
            }
        }
    }
}

/// Gives leave to access the address that a register holds.
pub(super) fn admit(t: &mut Thread<'_>, m: Machine<'_>, rn: View, request: Request) -> Step<Grant> {
    let address = rn.read(t);
    m.admit(t, request, address, &|t| rn.read(t))
}

impl Memory {
    /// As [`crate::lang::Code::access_sizes`], if it accesses memory.
    pub fn access_size(self) -> Option<(u8, bool)> {
        Some(match self {
            Self::Load { rt, size, sets, .. } => {
                let is_whole = rt.1.is_none() && size.bits() == rt.0.bits;
                (
                    size.bytes,
                    !(is_whole && sets.intersects(ACQUIRE | ACQUIRE_PC | Sets::EXCLUSIVE)),
                )
            }
            Self::Store { size, .. } | Self::StoreExclusive { size, .. } => (size.bytes, true),
            Self::Update { atomic, .. } | Self::CompareAndSwap { atomic, .. } => {
                (atomic.size.bytes, true)
            }
            Self::ClearExclusive | Self::CacheMaintenance { .. } => return None,
        })
    }

    pub fn run(self, t: &mut Thread<'_>, m: Machine<'_>) -> Step {
        match self {
            Self::Load {
                rt,
                address,
                size,
                sets,
            } => load(t, m, rt, address, size, sets)?,
            Self::Store {
                rt,
                address,
                size,
                sets,
                is_ordered,
            } => {
                let (virtual_address, grant) = address.admit(t, m, rt, Request::to_write(sets))?;
                let values: Few<Value> = rt.iter().map(|rt| read_data(t, rt, size)).collect();
                address.index(t, rt, virtual_address, grant, virtual_address);
                let mut writes = Few::new();
                for ((_, address), value) in rt.at(t, grant.address, size).into_iter().zip(values) {
                    writes.push(t.store(address, value, size.marks(sets)));
                }
                writes.iter().for_each(|&write| grant.govern(t, write));
                if let Address::PreIndex(..) = address {
                    writes.reverse();
                }
                order_pair(t, &writes, is_ordered);
            }
            Self::StoreExclusive {
                status,
                rt,
                rn,
                size,
                sets,
            } => {
                let grant = admit(t, m, rn, Request::to_write(sets))?;
                store_exclusive(t, status, rt, grant, size, sets)?
            }
            Self::ClearExclusive => {
                t.write_register(RESERVATION, 0);
            }
            Self::Update { op, rs, rt, atomic } => {
                let grant = admit(t, m, atomic.rn, atomic.request())?;
                let operand = read_data(t, rs, atomic.size);
                let (read, old) = atomic.load(t, grant.address, Sets::ATOMIC);
                let new = op.map_or(operand, |op| op.apply(t, old, operand, atomic.size.bits()));
                let write = atomic.store(t, grant.address, new);
                order_pair(t, &[read, write], op.is_none());
                for event in [Some(read), Some(write), rt.write(t, old)] {
                    grant.govern(t, event);
                }
            }
            Self::CompareAndSwap { rs, rt, atomic } => compare_and_swap(t, m, rs, rt, atomic)?,
            Self::CacheMaintenance { rn, sets } => {
                let grant = admit(t, m, rn, Request::to_read(Sets::NONE).unchecked())?;
                let event = t.carrier(grant.address, None, sets);
                grant.govern(t, event);
            }
        }
        Ok(())
    }
}

fn load(
    t: &mut Thread<'_>,
    m: Machine<'_>,
    rt: Views,
    address: Address,
    size: Size,
    sets: Sets,
) -> Step {
    let (virtual_address, grant) = address.admit(t, m, rt, Request::to_read(sets))?;
    address.index(t, rt, virtual_address, grant, grant.address);
    let is_exclusive = sets.intersects(Sets::EXCLUSIVE);
    if is_exclusive {
        let write = t.write_register(RESERVATION, grant.address);
        grant.govern(t, write);
        if t.settings.mode.cells.is_some() {
            t.preset_register(RESERVED_SHAPE, rt.shape(size));
        }
    }
    let mut reads = Few::new();
    for (rt, address) in rt.at(t, grant.address, size) {
        let (read, value) = t.load(address, size.marks(sets));
        grant.govern(t, read);
        let value = size.extend(t, value);
        rt.write(t, value);
        reads.push(read);
    }
    order_pair(t, &reads, sets.intersects(ACQUIRE_PC));
    if is_exclusive {
        join_pair(t, &reads);
    }
    Ok(())
}

pub(super) fn read_data(t: &mut Thread<'_>, rt: View, size: Size) -> Value {
    let value = rt.read_data(t);
    size.cut(t, value)
}

fn order_pair(t: &mut Thread<'_>, events: &[Event], ordered: bool) {
    if let (&[first, second], true) = (events, ordered) {
        t.edge(Edge::Order, first, second);
    }
}

/// The two halves of an exclusive pair are one access.
fn join_pair(t: &mut Thread<'_>, events: &[Event]) {
    if let &[_, second] = events {
        t.mark(second, Sets::CONTINUATION);
    }
}

/// Nothing flows to the status, so no dependency starts there.
fn store_exclusive(
    t: &mut Thread<'_>,
    status: View,
    rt: Views,
    grant: Grant,
    size: Size,
    sets: Sets,
) -> Step {
    let reservation = Reservation::take(t, RESERVATION);
    let has_shape = t.settings.mode.cells.is_none() || {
        let is_same = t.op(Op::Eq, t.peek_register(RESERVED_SHAPE), rt.shape(size));
        t.test(is_same)
    };
    let succeeds = has_shape && reservation.succeeds(t, grant.address)?;
    if succeeds {
        let mut writes = Few::new();
        for (rt, address) in rt.at(t, grant.address, size) {
            let value = read_data(t, rt, size);
            let write = reservation.store(t, address, value, size.marks(sets));
            grant.govern(t, write);
            t.link(Edge::Ctrl, grant.sequel, write);
            writes.push(write);
        }
        join_pair(t, &writes);
    } else if rt.1.is_none() {
        rt.0.read_data(t);
    }
    if let Some(write) = status.write(t, i64::from(!succeeds)) {
        t.mark(write, Sets::RUN_TIME);
    }
    Ok(())
}

impl Atomic {
    pub fn request(self) -> Request {
        Request::to_write(self.read.without(NO_RETURN) | self.write)
    }

    pub fn load(self, t: &mut Thread<'_>, address: Value, sets: Sets) -> (Event, Value) {
        let (read, value) = t.load(address, self.size.marks(self.read | sets));
        (read, self.size.cut(t, value))
    }

    pub fn store(self, t: &mut Thread<'_>, address: Value, value: Value) -> Event {
        let value = self.size.cut(t, value);
        t.store_unmarked(address, value, self.size.marks(self.write | Sets::ATOMIC))
    }
}

//! What AArch64's loads, stores and atomics do.

use smallvec::SmallVec;

use super::compare_and_swap::compare_and_swap;
use super::compute::Operand;
use super::registers::{RESERVATION, View};
use super::sets::ACQUIRE_PC;
use crate::datum::Op;
use crate::lang::asm::{Arithmetic, Reservation, Size};
use crate::thread::{Edge, Event, Flow, Sets, Thread, Value};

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
    /// The address of the access. Indexing also updates the base.
    fn resolve(self, t: &mut Thread<'_>) -> Value {
        match self {
            Self::Offset(rn, offset) => {
                let (base, offset) = (rn.read(t), offset.read(t));
                t.op(Op::Add, base, offset)
            }
            Self::PreIndex(rn, step) | Self::PostIndex(rn, step) => {
                let base = rn.read(t);
                let moved = t.op(Op::Add, base, step);
                rn.write(t, moved);
                if let Self::PreIndex(..) = self {
                    moved
                } else {
                    base
                }
            }
        }
    }
}

impl Memory {
    pub fn run(self, t: &mut Thread<'_>) -> Flow {
        match self {
            Self::Load {
                rt,
                address,
                size,
                sets,
            } => {
                let address = address.resolve(t);
                let exclusive = sets.intersects(Sets::EXCLUSIVE);
                if exclusive {
                    t.write_register(RESERVATION, address);
                }
                let mut reads = Few::new();
                for (rt, address) in rt.at(t, address, size) {
                    let (read, value) = t.load(address, size.marks(sets));
                    let value = size.extend(t, value);
                    rt.write(t, value);
                    reads.push(read);
                }
                order_pair(t, &reads, sets.intersects(ACQUIRE_PC));
                if exclusive {
                    join_pair(t, &reads);
                }
            }
            Self::Store {
                rt,
                address,
                size,
                sets,
                is_ordered,
            } => {
                let values: Few<Value> = rt.iter().map(|rt| read_data(t, rt, size)).collect();
                let descends = matches!(address, Address::PreIndex(..));
                let address = address.resolve(t);
                let mut writes = Few::new();
                for ((_, address), value) in rt.at(t, address, size).into_iter().zip(values) {
                    writes.push(t.store(address, value, size.marks(sets)));
                }
                if descends {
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
            } => store_exclusive(t, status, rt, rn, size, sets)?,
            Self::ClearExclusive => {
                t.write_register(RESERVATION, 0);
            }
            Self::Update { op, rs, rt, atomic } => {
                let (address, operand) = (atomic.rn.read(t), read_data(t, rs, atomic.size));
                let (read, old) = atomic.load(t, address, Sets::ATOMIC);
                let new = op.map_or(operand, |op| op.apply(t, old, operand, atomic.size.bits()));
                let write = atomic.store(t, address, new);
                order_pair(t, &[read, write], op.is_none());
                rt.write(t, old);
            }
            Self::CompareAndSwap { rs, rt, atomic } => compare_and_swap(t, rs, rt, atomic)?,
            Self::CacheMaintenance { rn, sets } => {
                let address = rn.read(t);
                t.carrier(address, None, sets);
            }
        }
        Ok(())
    }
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
        t.mark(second, Sets::SECOND_HALF);
    }
}

/// Nothing flows to the status, so no dependency starts there.
fn store_exclusive(
    t: &mut Thread<'_>,
    status: View,
    rt: Views,
    rn: View,
    size: Size,
    sets: Sets,
) -> Flow {
    let reservation = Reservation::take(t, RESERVATION);
    let address = rn.read(t);
    let succeeds = reservation.succeeds(t, address)?;
    if succeeds {
        let mut writes = Few::new();
        for (rt, address) in rt.at(t, address, size) {
            let value = read_data(t, rt, size);
            writes.push(reservation.store(t, address, value, size.marks(sets)));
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
    pub fn load(self, t: &mut Thread<'_>, address: Value, sets: Sets) -> (Event, Value) {
        let (read, value) = t.load(address, self.size.marks(self.read | sets));
        (read, self.size.cut(t, value))
    }

    pub fn store(self, t: &mut Thread<'_>, address: Value, value: Value) -> Event {
        let value = self.size.cut(t, value);
        t.store_unmarked(address, value, self.size.marks(self.write | Sets::ATOMIC))
    }
}

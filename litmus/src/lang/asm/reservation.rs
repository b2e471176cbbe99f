//! Store-conditionals. AArch64 and RISC-V have one pattern of events, and Arm, Power and MIPS
//! another.

use super::Size;
use crate::datum::Op;
use crate::symbols::Register;
use crate::thread::{Edge, Event, Flow, Marks, Sets, Thread, Value};

/// The address that an AArch64 or RISC-V thread had reserved when a store-conditional began; 0 if
/// none.
#[derive(Clone, Copy)]
pub(crate) struct Reservation(Value);

impl Reservation {
    /// Reads the register that holds the reservation, and clears it.
    pub fn take(t: &mut Thread<'_>, register: Register) -> Self {
        let reserved = t.read_register(register);
        let cleared = t.write_register(register, 0);
        t.link(Edge::Ctrl, reserved, cleared);
        Self(reserved)
    }

    /// Whether the store succeeds on this path. It may always fail.
    pub fn succeeds(self, t: &mut Thread<'_>, address: Value) -> Flow<bool> {
        let succeeds = t.either();
        if succeeds {
            t.assume_equal(self.0, address)?;
        } else {
            t.fail_spuriously(|t| t.op(Op::Eq, self.0, address));
        }
        Ok(succeeds)
    }

    /// The write of a store that succeeds.
    pub fn store(self, t: &mut Thread<'_>, address: Value, value: Value, marks: Marks) -> Event {
        let write = t.store(address, value, marks);
        t.link(Edge::Ctrl, self.0, write);
        t.link(Edge::Ctrl, address, write);
        write
    }
}

/// The registers in which a Power or MIPS thread holds its reservation.
#[derive(Clone, Copy)]
pub(crate) struct LoadLink {
    /// With none, a reservation is cleared by setting its address to 0.
    pub is_held: Option<Register>,
    pub address: Register,
}

impl LoadLink {
    pub fn reserve(self, t: &mut Thread<'_>, address: Value) {
        if let Some(register) = self.is_held {
            let is_held = t.depending_on(1, address);
            t.write_register(register, is_held);
        }
        t.write_register(self.address, address);
    }

    /// A store-conditional, which may always fail. It gives what flows from all its operands, and
    /// whether it succeeds on this path.
    pub fn store(
        self,
        t: &mut Thread<'_>,
        value: Value,
        address: impl FnOnce(&mut Thread<'_>) -> Value,
        size: Option<Size>,
    ) -> Flow<(Value, bool)> {
        let is_held = self.is_held.map_or(1.into(), |it| t.read_register(it));
        let reserved = t.read_register(self.address);
        t.mark_data(value);
        let value = t.depending_on(value, is_held);
        let value = t.depending_on(value, reserved);
        // herd7 7.58 takes the reservation for data too.
        if !t.settings.is_master() {
            t.mark_data(value);
        }
        let (address, succeeds) = (address(t), t.either());
        if succeeds {
            t.assume(is_held)?;
            t.assume_equal(reserved, address)?;
            let value = size.map_or(value, |size| size.cut(t, value));
            let marks = size.map_or(Sets::EXCLUSIVE.into(), |size| size.marks(Sets::EXCLUSIVE));
            t.store_unmarked(address, value, marks);
        } else {
            t.fail_spuriously(|t| {
                let is_there = t.op(Op::Eq, reserved, address);
                t.select(is_held, is_there, 0)
            });
        }
        Ok((t.depending_on(value, address), succeeds))
    }
}

/// Ends a store-conditional of Arm, Power or MIPS, by clearing the reservation and writing the status.
/// Every register that it read flows to both, through `operands`, but nothing leaves the store.
pub(crate) fn write_outcome(
    t: &mut Thread<'_>,
    operands: Value,
    reservation: Register,
    status: (Register, i64),
) {
    for (register, result) in [(reservation, 0), status] {
        let result = t.depending_on(result, operands);
        t.write_register(register, result);
    }
}

//! Store-conditionals. AArch64 and RISC-V have one pattern of events, and Arm and Power another.

use crate::datum::Op;
use crate::symbols::Register;
use crate::thread::{Edge, Event, Flow, Marks, Thread, Value};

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

/// Ends a store-conditional of Arm or Power, by clearing the reservation and writing the status.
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

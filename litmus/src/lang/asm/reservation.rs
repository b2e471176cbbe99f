//! The store-conditional of AArch64 and RISC-V, which have the same events.

use crate::symbols::Register;
use crate::thread::{Edge, Event, Flow, Marks, Thread, Value};

/// The address that a thread had reserved when a store-conditional began; 0 if none.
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

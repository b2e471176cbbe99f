//! Accesses that have a size: an event for each byte.

use std::ops::Range;

use super::{Execution, Pair};
use crate::EventId;

impl Execution {
    /// Adds a read that returned `bytes`, from `address` up, and gives its events.
    ///
    /// Each byte is an event, and its address is its location. The events are one access: `si`
    /// relates them, and `po` does not. A model that does not read `si` lets the access tear.
    pub fn sized_read(&mut self, thread: usize, address: u64, bytes: &[u8]) -> Range<EventId> {
        self.sized(address, bytes, &|x, at, byte| x.read(thread, at, byte))
    }

    /// As [`sized_read`](Self::sized_read), for a write.
    pub fn sized_write(&mut self, thread: usize, address: u64, bytes: &[u8]) -> Range<EventId> {
        self.sized(address, bytes, &|x, at, byte| x.write(thread, at, byte))
    }

    /// Says that a read takes from a write each byte that they share, and that has no source yet.
    /// So where writes overlap, give the latest first.
    pub fn sized_reads_from(&mut self, write: &Range<EventId>, read: &Range<EventId>) -> &mut Self {
        for read in read.clone() {
            let place = |event: EventId| self.events.get(event).map(|it| it.place);
            // An event that does not exist is passed on, to be reported.
            let fits = |&it: &EventId| place(it).zip(place(read)).is_none_or(|(a, b)| a == b);
            let is_open = self.events.get(read).is_none_or(|it| it.source().is_none());
            if let Some(write) = write.clone().find(fits).filter(|_| is_open) {
                self.reads_from(write, read);
            }
        }
        self
    }

    /// Says that each byte of a read that has no source yet has its initial value.
    pub fn sized_reads_initial(&mut self, read: &Range<EventId>) -> &mut Self {
        for read in read.clone() {
            let place = self.events.get(read).and_then(|it| it.place.checked_sub(1));
            let write = place.map_or(read, |it| self.places[it as usize].initial_write);
            self.sized_reads_from(&(write..write + 1), &(read..read + 1));
        }
        self
    }

    fn sized(
        &mut self,
        address: u64,
        bytes: &[u8],
        add: &dyn Fn(&mut Self, u64, i64) -> EventId,
    ) -> Range<EventId> {
        let addresses = (0..bytes.len() as u64).map(|offset| address.wrapping_add(offset));
        // The initial writes come first, so that the access's events lie side by side.
        for address in addresses.clone() {
            self.initial_write(address);
        }
        let first = self.events.len();
        for (address, &byte) in addresses.zip(bytes) {
            add(self, address, byte.into());
        }
        let access = first..self.events.len();
        if access.len() > 1 {
            self.extras().wide_accesses.push(access.clone());
        }
        access
    }

    /// The pairs of bytes of each access that has several.
    pub(super) fn bytes_of_one_access(&self) -> impl Iterator<Item = Pair> {
        let pairs = |access: &Range<EventId>| {
            let all = access.clone();
            (all.clone()).flat_map(move |from| all.clone().map(move |to| (from, to)))
        };
        self.extras.wide_accesses.iter().flat_map(pairs)
    }
}

//! Judges one execution that a program has built, such as a simulator's trace.
//!
//! Record the events in an [`Execution`], and pass it to an [`Evaluator`]. [`Evaluator::decide`]
//! gives a yes or no, and [`Evaluator::judge`] a [`Verdict`] that says why. The builder only
//! records: every mistake shows as an [`Error`] from those.
//!
//! [`Evaluator`]: crate::Evaluator
//! [`Evaluator::decide`]: crate::Evaluator::decide
//! [`Evaluator::judge`]: crate::Evaluator::judge

mod annotate;
mod binding;
mod decision;
mod error;
mod events;
mod fences;
mod fixed;
mod handles;
mod judge;
mod limits;
mod lists;
mod named;
mod picture;
mod reading;
mod registers;
mod relations;
mod scopes;
mod search;
mod sets;
mod terms;
mod typed;
mod undo;
mod validate;
mod verdict;
mod visible;
mod vocabulary;
mod whole;

use std::collections::HashMap;

use crate::EventId;
pub use crate::search::{ModelError, Witness};
pub use decision::Decision;
pub use error::Error;
pub use events::Event;
pub use handles::{IntoLocation, Location, Name};
use handles::{NameId, Table};
pub(crate) use judge::Memo;
use lists::Lists;
pub use typed::{Accesses, Fence, MemoryOrder};
pub use verdict::{Chosen, Verdict, Violation};

/// The most events in an execution. A dense relation on this many takes 75 MiB, and a small
/// model such as TSO holds about twenty.
pub const MAX_EVENTS: usize = 25_000;

/// The events of one run of a concurrent program, and what is known about them.
///
/// A thread is any number, and its events are in program order as they are added. A location is
/// anything that prints, such as a name or an address, or a [`Location`]; its first use adds its
/// initial write. Events are numbered from 0 as they are made.
///
/// The sets and relations that follow from the events (`R`, `W`, `F`, `IW`, `po`, `loc`, `int`,
/// `ext` and so on) are derived. Give others with [`include`](Self::include) and
/// [`relate`](Self::relate); [`Description::inputs`](crate::Description::inputs) lists those that a
/// model reads. One that is never mentioned is empty. A model's `try` finds it unbound, unless
/// another name of its architecture is mentioned.
#[derive(Clone, Debug, Default)]
pub struct Execution {
    events: Vec<Record>,
    threads: Threads,
    /// Every location that is known, in use or not.
    locations: Table,
    /// The locations in use. Place `p` is at position `p - 1`.
    places: Vec<Place>,
    /// The names that are not predefined.
    names: Table,
    reads_from: Vec<Pair>,
    /// The read and write of each read-modify-write instruction.
    atomic_pairs: Vec<Pair>,
    exclusive_pairs: Vec<Pair>,
    final_writes: Vec<EventId>,
    members: Vec<(NameId, EventId)>,
    pairs: Vec<(NameId, Pair)>,
    /// The sets and relations that were given with no members.
    empty_sets: Vec<NameId>,
    empty_relations: Vec<NameId>,
    tags: Vec<(NameId, EventId)>,
    /// The threads of each instance of a scope, by their slots.
    scopes: Lists,
    /// A region, and the initial write of a location in it.
    regions: Vec<(NameId, EventId)>,
    /// Parts of the values of `with` variables.
    orders: Lists,
    fixed: Vec<(NameId, Chosen)>,
    has_foreign_handle: bool,
}

type Pair = (EventId, EventId);

/// An event.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The value that it returned, if it reads.
    read: i64,
    /// The value that it stored, if it writes.
    written: i64,
    /// The slot of its thread; 0 for an initial write.
    thread: u32,
    /// The number of its location or register; 0 if it has neither.
    place: u32,
    /// Some of `READS`, `WRITES` and `IS_FENCE`.
    kind: u8,
}

impl Record {
    const READS: u8 = 1;
    const WRITES: u8 = 2;
    const IS_FENCE: u8 = 4;

    #[inline]
    fn reads(&self) -> bool {
        self.kind & Self::READS != 0
    }

    #[inline]
    fn writes(&self) -> bool {
        self.kind & Self::WRITES != 0
    }

    fn is_access(&self) -> bool {
        self.reads() || self.writes()
    }
}

/// A location in use.
#[derive(Clone, Copy, Debug)]
struct Place {
    /// Its position in the table of locations.
    entry: usize,
    initial_write: EventId,
}

/// Gives each thread a small number from 1 up, its slot.
#[derive(Clone, Debug, Default)]
struct Threads {
    /// The greatest slot so far.
    last: u32,
    /// The threads from `DIRECT` up, in the order of their slots.
    others: Vec<usize>,
    slots: HashMap<usize, u32>,
}

impl Threads {
    /// A thread below this has the slot after its own number.
    const DIRECT: usize = 256;

    #[inline]
    fn slot(&mut self, thread: usize) -> u32 {
        let slot = match thread {
            ..Self::DIRECT => thread as u32 + 1,
            _ => self.other_slot(thread),
        };
        self.last = self.last.max(slot);
        slot
    }

    #[cold]
    fn other_slot(&mut self, thread: usize) -> u32 {
        *self.slots.entry(thread).or_insert_with(|| {
            self.others.push(thread);
            (Self::DIRECT + self.others.len()) as u32
        })
    }

    fn thread(&self, slot: u32) -> Option<usize> {
        Some(match (slot as usize).checked_sub(1)? {
            thread @ ..Self::DIRECT => thread,
            other => self.others[other - Self::DIRECT],
        })
    }
}

impl Execution {
    /// An execution with no events.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of events, with the initial writes.
    #[inline]
    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    /// The initial write of a location. It writes 0 unless [`initialise`](Self::initialise) says.
    #[inline]
    pub fn initial_write(&mut self, location: impl IntoLocation) -> EventId {
        let place = self.place(location);
        self.places[place as usize - 1].initial_write
    }

    /// Sets a location's initial value, and gives its initial write.
    #[inline]
    pub fn initialise(&mut self, location: impl IntoLocation, value: i64) -> EventId {
        let write = self.initial_write(location);
        self.events[write].written = value;
        write
    }

    /// Adds a read that returned `value`. It needs a source: see [`reads_from`](Self::reads_from).
    #[inline]
    pub fn read(&mut self, thread: usize, location: impl IntoLocation, value: i64) -> EventId {
        let place = self.place(location);
        self.push(thread, place, Record::READS, (value, 0))
    }

    /// Adds a write.
    #[inline]
    pub fn write(&mut self, thread: usize, location: impl IntoLocation, value: i64) -> EventId {
        let place = self.place(location);
        self.push(thread, place, Record::WRITES, (0, value))
    }

    /// Adds one event that both reads and writes, as C11 and RISC-V model a read-modify-write.
    /// It is in `R`, `W`, `X` and `RMW`.
    #[inline]
    pub fn update(
        &mut self,
        thread: usize,
        location: impl IntoLocation,
        read: i64,
        written: i64,
    ) -> EventId {
        let (place, kind) = (self.place(location), Record::READS | Record::WRITES);
        self.push(thread, place, kind, (read, written))
    }

    /// Adds a fence. It is the model's full fence, unless it is given a kind with
    /// [`tag`](Self::tag) or [`include`](Self::include). See also [`fence_of`](Self::fence_of).
    #[inline]
    pub fn fence(&mut self, thread: usize) -> EventId {
        self.push(thread, 0, Record::IS_FENCE, (0, 0))
    }

    /// Adds an event that is neither an access nor a fence, such as a branch.
    pub fn event(&mut self, thread: usize) -> EventId {
        self.push(thread, 0, 0, (0, 0))
    }

    /// Adds an event that has a location but neither reads nor writes it, such as a lock.
    pub fn event_at(&mut self, thread: usize, location: impl IntoLocation) -> EventId {
        let place = self.place(location);
        self.push(thread, place, 0, (0, 0))
    }

    /// Says that `read` takes its value from `write`: a pair of `rf`.
    #[inline]
    pub fn reads_from(&mut self, write: EventId, read: EventId) -> &mut Self {
        self.reads_from.push((write, read));
        self
    }

    /// Says that a read and a later write are one read-modify-write instruction: a pair of `rmw`
    /// and `amo`, with both events in `X` and `RMW`.
    ///
    /// As in herd7, `po` orders the two only under a model of C.
    #[inline]
    pub fn rmw(&mut self, read: EventId, write: EventId) -> &mut Self {
        self.atomic_pairs.push((read, write));
        self
    }

    /// Says that a load-exclusive and a later store-exclusive succeed together: a pair of `rmw`,
    /// with both events in `EX` and `RMW`, and in the dialect of herd7 7.58 also in `X`.
    pub fn exclusive_pair(&mut self, read: EventId, write: EventId) -> &mut Self {
        self.exclusive_pairs.push((read, write));
        self
    }

    /// Says that `write` gives its location its final value: a member of `FW`.
    pub fn final_write(&mut self, write: EventId) -> &mut Self {
        self.final_writes.push(write);
        self
    }

    /// The place of a location, which is in use from here on.
    #[inline]
    fn place(&mut self, location: impl IntoLocation) -> u32 {
        let entry = location.entry(self);
        match self.locations.entries[entry].place {
            0 => self.add_place(entry),
            place => place,
        }
    }

    fn add_place(&mut self, entry: usize) -> u32 {
        self.places.push(Place {
            entry,
            initial_write: self.events.len(),
        });
        let place = self.places.len() as u32;
        self.locations.entries[entry].place = place;
        self.events.push(Record {
            place,
            kind: Record::WRITES,
            ..Record::default()
        });
        place
    }

    #[inline]
    fn push(&mut self, thread: usize, place: u32, kind: u8, values: (i64, i64)) -> EventId {
        let (thread, event) = (self.threads.slot(thread), self.events.len());
        self.events.push(Record {
            read: values.0,
            written: values.1,
            thread,
            place,
            kind,
        });
        event
    }

    fn rmw_pairs(&self) -> impl Iterator<Item = Pair> {
        (self.atomic_pairs.iter().chain(&self.exclusive_pairs)).copied()
    }
}

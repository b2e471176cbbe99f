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
mod candidates;
mod decision;
mod error;
mod events;
mod fences;
mod fixed;
mod handles;
mod judge;
mod limits;
mod lists;
mod long;
mod meanings;
mod method;
mod named;
mod picture;
mod proof;
mod reading;
mod registers;
mod relations;
mod scopes;
mod search;
mod sets;
mod sized;
mod sources;
mod typed;
mod undo;
mod validate;
mod verdict;
mod visible;
mod vocabulary;
mod whole;

use std::ops::Range;

use crate::EventId;
pub use crate::search::{ModelError, Witness};
pub use decision::Decision;
pub use error::Error;
pub use events::Event;
pub use handles::{IntoLocation, Location, Name};
use handles::{NameId, Table};
pub(crate) use judge::Memo;
use lists::Lists;
pub use method::Method;
pub use proof::{Cycle, Proof, Step};
pub use typed::{Accesses, Fence, MemoryOrder, Operation};
pub use verdict::{Chosen, Verdict, Violation};

/// The most events in an execution that is judged with matrices. One on this many takes 75 MiB,
/// and a small model such as TSO holds about twenty.
pub const MAX_EVENTS: usize = 25_000;

/// The most events in any execution. The sparse checker takes 100 to 300 bytes for each.
pub const MAX_SPARSE_EVENTS: usize = 16_000_000;

/// Lists start with room for this many items, since growing them would cost more than a verdict.
const INITIAL_CAPACITY: usize = 32;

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
    /// The read and write of each read-modify-write instruction.
    atomic_pairs: Vec<Pair>,
    members: Vec<(NameId, EventId)>,
    /// Parts of the values of `with` variables.
    orders: Lists,
    extras: Extras,
}

/// What most executions lack.
#[derive(Clone, Debug, Default)]
struct Extras {
    /// If not, every other field is empty. It saves a look at each.
    may_have_any: bool,
    /// The pairs of `rf` that found no read without a source when they were given.
    other_sources: Vec<Pair>,
    exclusive_pairs: Vec<Pair>,
    /// The events of each access that has several bytes.
    wide_accesses: Vec<Range<EventId>>,
    final_writes: Vec<EventId>,
    pairs: Vec<(NameId, Pair)>,
    /// The sets and relations that were given with no members.
    empty_sets: Vec<NameId>,
    empty_relations: Vec<NameId>,
    tags: Vec<(NameId, EventId)>,
    /// The threads of each instance of a scope, by their slots.
    scopes: Lists,
    /// A region, and the initial write of a location in it.
    regions: Vec<(NameId, EventId)>,
    fixed: Vec<(NameId, Chosen)>,
    has_foreign_handle: bool,
}

type Pair = (EventId, EventId);

/// An event.
#[derive(Clone, Copy, Debug)]
struct Record {
    /// The value that it returned, if it reads.
    read: i64,
    /// The value that it stored, if it writes.
    written: i64,
    /// If it reads, the write that it takes its value from, or `NO_SOURCE`.
    source: u32,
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
    const NO_SOURCE: u32 = u32::MAX;
    const BLANK: Self = Self {
        read: 0,
        written: 0,
        source: Self::NO_SOURCE,
        thread: 0,
        place: 0,
        kind: 0,
    };

    #[inline]
    fn source(&self) -> Option<EventId> {
        (self.reads() && self.source != Self::NO_SOURCE).then_some(self.source as EventId)
    }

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

    /// The value that an access carries. One that reads and writes carries the new value.
    fn value(&self) -> i64 {
        if self.writes() {
            self.written
        } else {
            self.read
        }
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
    /// The threads below this have their slots.
    direct: usize,
    /// The threads from `DIRECT` up, in the order of their slots.
    others: Vec<usize>,
    /// The same threads in their own order, each with its slot.
    slots: Vec<(usize, u32)>,
}

impl Threads {
    /// A thread below this has the slot after its own number.
    const DIRECT: usize = 256;

    /// The most slots that outlast a `clear`, so that the next run need not find them again.
    const KEPT: usize = 8;

    #[inline]
    fn slot(&mut self, thread: usize) -> u32 {
        match thread < self.direct {
            true => thread as u32 + 1,
            false => self.find_slot(thread),
        }
    }

    #[inline(never)]
    fn find_slot(&mut self, thread: usize) -> u32 {
        if thread < Self::DIRECT {
            self.direct = thread + 1;
            return self.direct as u32;
        }
        let position = self.slots.partition_point(|&(other, _)| other < thread);
        if self.slots.get(position).is_none_or(|it| it.0 != thread) {
            self.others.push(thread);
            let slot = (Self::DIRECT + self.others.len()) as u32;
            self.slots.insert(position, (thread, slot));
        }
        self.slots[position].1
    }

    /// No slot is greater.
    #[inline]
    fn last(&self) -> usize {
        match self.others.len() {
            0 => self.direct,
            others => Self::DIRECT + others,
        }
    }

    #[inline]
    fn clear(&mut self) {
        if self.last() > Self::KEPT {
            self.direct = 0;
            self.others.clear();
            self.slots.clear();
        }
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
        Self {
            events: Vec::with_capacity(INITIAL_CAPACITY),
            ..Self::default()
        }
    }

    /// The number of events, with the initial writes.
    #[inline]
    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    /// The initial write of a location. It writes 0 unless [`initialise`](Self::initialise) says.
    #[inline]
    pub fn initial_write(&mut self, location: impl IntoLocation) -> EventId {
        let place = location.place(self);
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
        let place = location.place(self);
        self.push(thread, place, Record::READS, (value, 0))
    }

    /// Adds a write.
    #[inline]
    pub fn write(&mut self, thread: usize, location: impl IntoLocation, value: i64) -> EventId {
        let place = location.place(self);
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
        let (place, kind) = (location.place(self), Record::READS | Record::WRITES);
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
        let place = location.place(self);
        self.push(thread, place, 0, (0, 0))
    }

    /// Says that `read` takes its value from `write`: a pair of `rf`.
    #[inline]
    pub fn reads_from(&mut self, write: EventId, read: EventId) -> &mut Self {
        match self.events.get_mut(read) {
            Some(it)
                if it.reads() && it.source().is_none() && write < Record::NO_SOURCE as usize =>
            {
                it.source = write as u32;
            }
            _ => self.extras().other_sources.push((write, read)),
        }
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
        self.extras().exclusive_pairs.push((read, write));
        self
    }

    /// Says that `write` gives its location its final value: a member of `FW`.
    pub fn final_write(&mut self, write: EventId) -> &mut Self {
        self.extras().final_writes.push(write);
        self
    }

    /// The place of the location at a position of the table, which is in use from here on.
    #[inline]
    fn place_of(&mut self, entry: usize) -> u32 {
        let place = &mut self.locations.entries[entry].place;
        if *place == 0 {
            let initial_write = self.events.len();
            self.places.push(Place {
                entry,
                initial_write,
            });
            *place = self.places.len() as u32;
            self.events.push(Record {
                place: *place,
                kind: Record::WRITES,
                ..Record::BLANK
            });
        }
        *place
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
            source: Record::NO_SOURCE,
        });
        event
    }

    /// The extras, to add to.
    #[inline]
    fn extras(&mut self) -> &mut Extras {
        self.extras.may_have_any = true;
        &mut self.extras
    }

    /// The pairs of `rf`. One that was given twice may come twice.
    fn sources(&self) -> impl Iterator<Item = Pair> {
        let own = self.events.iter().enumerate();
        let own = own.filter_map(|(read, record)| Some((record.source()?, read)));
        own.chain(self.extras.other_sources.iter().copied())
    }

    /// The first source that a read was given.
    fn source_of(&self, read: EventId) -> Option<EventId> {
        let other = || self.extras.other_sources.iter().find(|pair| pair.1 == read);
        (self.events[read].source()).or_else(|| other().map(|pair| pair.0))
    }

    /// The pairs of `addr` and `data`.
    fn dependencies(&self) -> impl Iterator<Item = Pair> {
        let pairs = self.extras.pairs.iter();
        pairs
            .filter_map(|&(name, pair)| matches!(name, NameId::ADDR | NameId::DATA).then_some(pair))
    }

    fn rmw_pairs(&self) -> impl Iterator<Item = Pair> {
        (self.atomic_pairs.iter().chain(&self.extras.exclusive_pairs)).copied()
    }
}

//! Judges one execution that a program has built, such as a simulator's trace.
//!
//! Record the events in an [`Execution`], and pass it to [`Evaluator::judge`], which gives a
//! [`Verdict`]. The builder only records: every mistake shows as an [`Error`] from `judge`.
//!
//! [`Evaluator::judge`]: crate::Evaluator::judge

mod binding;
mod defaults;
mod derive;
mod error;
mod fences;
mod fixed;
mod inputs;
mod judge;
mod picture;
mod registers;
mod scopes;
mod validate;
mod verdict;
mod vocabulary;

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::EventId;
pub use crate::search::{ModelError, Witness};
pub use error::Error;
pub(crate) use judge::Memo;
use registers::Added;
pub use verdict::{Chosen, Verdict, Violation};

/// The most events in an execution. A dense relation on this many takes 75 MiB, and a small
/// model such as TSO holds about twenty.
pub const MAX_EVENTS: usize = 25_000;

/// The events of one run of a concurrent program, and what is known about them.
///
/// A thread is any number, and its events are in program order as they are added. A location is
/// anything that prints, such as a name or an address; its first mention adds its initial write.
/// Events are numbered from 0 as they are made.
///
/// The sets and relations that follow from the events (`R`, `W`, `F`, `IW`, `po`, `loc`, `int`,
/// `ext` and so on) are derived. Give others with [`include`](Self::include) and
/// [`relate`](Self::relate); [`Description::inputs`](crate::Description::inputs) lists those that a
/// model reads. One that is never mentioned is empty. A model's `try` finds it unbound, unless
/// another name of its architecture is mentioned.
#[derive(Clone, Debug, Default)]
pub struct Execution {
    events: Vec<Event>,
    locations: BTreeMap<String, usize>,
    /// The initial write of each location.
    initial_writes: Vec<EventId>,
    reads_from: Vec<Pair>,
    /// The read and write of each read-modify-write instruction.
    atomic_pairs: Vec<Pair>,
    exclusive_pairs: Vec<Pair>,
    final_writes: Vec<EventId>,
    tags: BTreeMap<String, Vec<EventId>>,
    /// The threads of each instance of each scope.
    scopes: BTreeMap<String, Vec<Vec<usize>>>,
    regions: BTreeMap<String, Vec<usize>>,
    sets: BTreeMap<String, Vec<EventId>>,
    relations: BTreeMap<String, Vec<Pair>>,
    fixed: BTreeMap<String, Fixed>,
    /// The events of each instruction that has several, once register events have been added.
    instructions: Vec<Vec<EventId>>,
}

type Pair = (EventId, EventId);

#[derive(Clone, Copy, Debug, Default)]
struct Event {
    /// None for an initial write.
    thread: Option<usize>,
    location: Option<usize>,
    read: Option<i64>,
    written: Option<i64>,
    is_fence: bool,
    added: Option<Added>,
}

/// What the caller has said about a `with` variable: the union of a value and some orders.
#[derive(Clone, Debug, Default)]
struct Fixed {
    value: Option<Chosen>,
    orders: Vec<Vec<EventId>>,
}

impl Execution {
    /// An execution with no events.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of events, with the initial writes.
    pub fn event_count(&self) -> usize {
        self.events.len()
    }

    /// The initial write of a location. It writes 0 unless [`initialise`](Self::initialise) says.
    pub fn initial_write(&mut self, location: impl Display) -> EventId {
        let location = self.location(location);
        self.initial_writes[location]
    }

    /// Sets a location's initial value, and gives its initial write.
    pub fn initialise(&mut self, location: impl Display, value: i64) -> EventId {
        let write = self.initial_write(location);
        self.events[write].written = Some(value);
        write
    }

    /// Adds a read that returned `value`. It needs a source: see [`reads_from`](Self::reads_from).
    pub fn read(&mut self, thread: usize, location: impl Display, value: i64) -> EventId {
        self.access(thread, location, Some(value), None)
    }

    /// Adds a write.
    pub fn write(&mut self, thread: usize, location: impl Display, value: i64) -> EventId {
        self.access(thread, location, None, Some(value))
    }

    /// Adds one event that both reads and writes, as C11 and RISC-V model a read-modify-write.
    /// It is in `R`, `W`, `X` and `RMW`.
    pub fn update(
        &mut self,
        thread: usize,
        location: impl Display,
        read: i64,
        written: i64,
    ) -> EventId {
        self.access(thread, location, Some(read), Some(written))
    }

    /// Adds a fence. It is the model's full fence, unless it is given a kind with
    /// [`tag`](Self::tag) or [`include`](Self::include).
    pub fn fence(&mut self, thread: usize) -> EventId {
        self.push(Event {
            thread: Some(thread),
            is_fence: true,
            ..Event::default()
        })
    }

    /// Adds an event that is neither an access nor a fence, such as a branch.
    pub fn event(&mut self, thread: usize) -> EventId {
        self.push(Event {
            thread: Some(thread),
            ..Event::default()
        })
    }

    /// Adds an event that has a location but neither reads nor writes it, such as a lock.
    pub fn event_at(&mut self, thread: usize, location: impl Display) -> EventId {
        self.access(thread, location, None, None)
    }

    /// Says that `read` takes its value from `write`: a pair of `rf`.
    pub fn reads_from(&mut self, write: EventId, read: EventId) -> &mut Self {
        self.reads_from.push((write, read));
        self
    }

    /// Says that a read and a later write are one read-modify-write instruction: a pair of `rmw`
    /// and `amo`, with both events in `X` and `RMW`.
    ///
    /// As in herd7, `po` orders the two only under a model of C.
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

    /// Says that the address of `access` depends on `read`: a pair of `addr`.
    pub fn addr(&mut self, read: EventId, access: EventId) -> &mut Self {
        self.relate("addr", [(read, access)])
    }

    /// Says that the value of `write` depends on `read`: a pair of `data`.
    pub fn data(&mut self, read: EventId, write: EventId) -> &mut Self {
        self.relate("data", [(read, write)])
    }

    /// Says that `event` follows a branch that depends on `read`: a pair of `ctrl`.
    ///
    /// A model that works out its own dependencies sees the branch itself, so there the events
    /// after `event` depend on `read` too.
    pub fn ctrl(&mut self, read: EventId, event: EventId) -> &mut Self {
        self.relate("ctrl", [(read, event)])
    }

    /// Says that `write` gives its location its final value: a member of `FW`.
    pub fn final_write(&mut self, write: EventId) -> &mut Self {
        self.final_writes.push(write);
        self
    }

    /// Gives an event tags of the model's bell file, written without their quote. An event with
    /// no tag takes the bell's `default` for its kind, if there is one.
    pub fn tag(
        &mut self,
        event: EventId,
        tags: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        for tag in tags {
            entry(&mut self.tags, tag.as_ref()).push(event);
        }
        self
    }

    /// Says that some threads make up one instance of a scope of the model's bell file.
    ///
    /// Threads that share a scope share every wider one, all share the widest, and a thread that is
    /// in no instance is alone in one. Until this is called, the scope relations are unbound.
    pub fn scope(&mut self, scope: &str, threads: impl IntoIterator<Item = usize>) -> &mut Self {
        entry(&mut self.scopes, scope).push(threads.into_iter().collect());
        self
    }

    /// Places a location in a region of the model's bell file.
    pub fn region(&mut self, location: impl Display, region: &str) -> &mut Self {
        let location = self.location(location);
        entry(&mut self.regions, region).push(location);
        self
    }

    /// Adds events to a predefined set, such as `MFENCE`. With no events, it binds the name.
    ///
    /// Under a model of C11, an access with a memory order is in `A`, and one in `A` with none is in
    /// `RLX`. So is a read-modify-write.
    pub fn include(&mut self, set: &str, events: impl IntoIterator<Item = EventId>) -> &mut Self {
        entry(&mut self.sets, set).extend(events);
        self
    }

    /// Adds pairs to a predefined relation, such as `iico_data`. With no pairs, it binds the name.
    pub fn relate(
        &mut self,
        relation: &str,
        pairs: impl IntoIterator<Item = (EventId, EventId)>,
    ) -> &mut Self {
        entry(&mut self.relations, relation).extend(pairs);
        self
    }

    /// Fixes a `with` variable of the model, which would otherwise be searched for.
    ///
    /// Where the model chooses under one name several times, as inside a `forall`, write `S#1` for
    /// the first choice of `S`, `S#2` for the second, and so on.
    pub fn fix(&mut self, variable: &str, value: Chosen) -> &mut Self {
        entry(&mut self.fixed, variable).value = Some(value);
        self
    }

    /// Fixes a `with` variable to hold a total order, given from first to last. Calls add up.
    ///
    /// For `co`, call it with the writes to a location. What the calls leave open, such as another
    /// location or the place of a write that they omit, is searched for.
    pub fn fix_order(
        &mut self,
        variable: &str,
        events: impl IntoIterator<Item = EventId>,
    ) -> &mut Self {
        entry(&mut self.fixed, variable)
            .orders
            .push(events.into_iter().collect());
        self
    }

    /// An event as messages show it, such as `e3 P0: W x=1`.
    pub fn describe(&self, event: EventId) -> String {
        let Some(it) = self.events.get(event) else {
            return format!("e{event}");
        };
        let thread = it
            .thread
            .map_or("init".to_owned(), |thread| format!("P{thread}"));
        let named = self
            .locations
            .iter()
            .find(|&(_, &location)| Some(location) == it.location);
        let action = match (named.map(|(name, _)| name), it.read, it.written) {
            (Some(name), Some(read), Some(written)) => format!("RW {name}={read}->{written}"),
            (Some(name), Some(read), None) => format!("R {name}={read}"),
            (Some(name), None, Some(written)) => format!("W {name}={written}"),
            (Some(name), None, None) => format!("event at {name}"),
            (None, ..) if it.is_fence => "F".to_owned(),
            (None, ..) => "event".to_owned(),
        };
        format!("e{event} {thread}: {action}")
    }

    fn location(&mut self, name: impl Display) -> usize {
        let fresh = self.initial_writes.len();
        let location = *self.locations.entry(name.to_string()).or_insert(fresh);
        if location == fresh {
            let write = self.push(Event {
                location: Some(location),
                written: Some(0),
                ..Event::default()
            });
            self.initial_writes.push(write);
        }
        location
    }

    fn access(
        &mut self,
        thread: usize,
        location: impl Display,
        read: Option<i64>,
        written: Option<i64>,
    ) -> EventId {
        let location = Some(self.location(location));
        self.push(Event {
            thread: Some(thread),
            location,
            read,
            written,
            ..Event::default()
        })
    }

    fn push(&mut self, event: Event) -> EventId {
        self.events.push(event);
        self.events.len() - 1
    }

    fn rmw_pairs(&self) -> impl Iterator<Item = Pair> {
        self.atomic_pairs
            .iter()
            .chain(&self.exclusive_pairs)
            .copied()
    }
}

fn entry<'m, T: Default>(map: &'m mut BTreeMap<String, T>, name: &str) -> &'m mut T {
    map.entry(name.to_owned()).or_default()
}

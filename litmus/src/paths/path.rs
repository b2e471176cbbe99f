//! The events of one path, numbered.

use std::ops::Range;

use cat_runtime::{EventId, Relation};

use super::links::Links;
use super::{Cell, MAX_EVENTS, NO_CELL, Placement, Unfolding, too_many_events};
use crate::error::Error;
use crate::thread::Sets;
use crate::thread::path::{Event, Kind, Record, ThreadPath};

/// One placement from each thread. Initial writes are numbered first, each as its cell; then any
/// spurious updates; then each thread's events; and last, if the model can see them, each
/// thread's register events.
pub(crate) struct Path<'u> {
    pub unfolding: &'u Unfolding<'u>,
    pub threads: Vec<ThreadPart<'u>>,
    pub events: Vec<Entry<'u>>,
    /// The first event that is of a thread.
    pub first_own: EventId,
    /// The first register event.
    pub first_register: EventId,
    /// The pairs of `rmw`.
    pub rmw: Vec<(EventId, EventId)>,
    /// The number of each event of each thread path; none for a register event that is left out.
    numbers: Vec<Option<u16>>,
    with_registers: bool,
}

/// One thread's part of a path.
pub(crate) struct ThreadPart<'u> {
    pub placement: &'u Placement,
    pub thread_path: &'u ThreadPath,
    pub events: Range<EventId>,
    pub register_events: Range<EventId>,
    first_number: usize,
}

/// An event of a path.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'u> {
    pub record: &'u Record,
    /// The thread whose path holds it. An initial write has none.
    pub thread: Option<u16>,
    /// Its position in its thread path.
    pub local: Event,
    pub cell: Cell,
}

fn is_spurious(record: &Record) -> bool {
    record.marks.sets.intersects(Sets::SPURIOUS)
}

impl<'u> Path<'u> {
    pub fn new(unfolding: &'u Unfolding<'u>, with_registers: bool) -> Self {
        let longest = |thread_paths: &Vec<ThreadPath>| {
            thread_paths
                .iter()
                .map(|thread_path| thread_path.events.len())
                .max()
                .unwrap_or(0)
        };
        let most = unfolding.memory.initial.len()
            + unfolding.thread_paths.iter().map(longest).sum::<usize>();
        Self {
            unfolding,
            threads: Vec::with_capacity(unfolding.thread_paths.len()),
            events: Vec::with_capacity(most),
            first_own: 0,
            first_register: 0,
            rmw: Vec::new(),
            numbers: Vec::with_capacity(most),
            with_registers,
        }
    }

    /// Becomes the path through these placements.
    pub fn take(&mut self, placements: impl Iterator<Item = &'u Placement>) -> Result<(), Error> {
        let unfolding = self.unfolding;
        self.threads.clear();
        self.events.clear();
        self.numbers.clear();
        self.rmw.clear();
        let initial = |cell| Entry {
            record: &unfolding.initial_write,
            thread: None,
            local: Event(0),
            cell,
        };
        self.events
            .extend((0..unfolding.memory.initial.len() as Cell).map(initial));
        for (thread, placement) in placements.enumerate() {
            let (thread_path, first_number) =
                (unfolding.thread_path(thread, placement), self.numbers.len());
            self.numbers
                .resize(first_number + thread_path.events.len(), None);
            self.threads.push(ThreadPart {
                placement,
                thread_path,
                events: 0..0,
                register_events: 0..0,
                first_number,
            });
            if unfolding.settings.mode.has_tables {
                self.number_events(thread, is_spurious)?;
            }
        }
        self.first_own = self.events.len();
        // A spurious update is a read and then its write.
        let updates = (unfolding.memory.initial.len()..self.first_own).step_by(2);
        self.rmw.extend(updates.map(|read| (read, read + 1)));
        for thread in 0..self.threads.len() {
            let is_own = |it: &Record| it.kind.register().is_none() && !is_spurious(it);
            self.threads[thread].events = self.number_events(thread, is_own)?;
        }
        self.first_register = self.events.len();
        for thread in 0..self.threads.len() {
            if self.with_registers {
                self.threads[thread].register_events =
                    self.number_events(thread, |it| it.kind.register().is_some())?;
            }
            self.pair_atomics(thread);
        }
        Ok(())
    }

    fn number_events(
        &mut self,
        thread: usize,
        is_wanted: impl Fn(&Record) -> bool,
    ) -> Result<Range<EventId>, Error> {
        let (thread_part, first) = (&self.threads[thread], self.events.len());
        for (local, record) in thread_part.thread_path.events.iter().enumerate() {
            if is_wanted(record) {
                self.numbers[thread_part.first_number + local] = Some(self.events.len() as u16);
                self.events.push(Entry {
                    record,
                    thread: Some(thread as u16),
                    local: Event(local as u32),
                    cell: thread_part.placement.cells[local],
                });
            }
        }
        if self.events.len() > MAX_EVENTS {
            Err(too_many_events())
        } else {
            Ok(first..self.events.len())
        }
    }

    /// Pairs each atomic read with the atomic writes of its cell that no atomic access parts it from.
    fn pair_atomics(&mut self, thread: usize) {
        // On master, atomic instructions and exclusives do not part each other's pairs.
        if self.unfolding.settings.is_master() {
            self.pair(thread, Sets::ATOMIC);
            self.pair(thread, Sets::EXCLUSIVE);
        } else {
            self.pair(thread, Sets::PAIRED);
        }
    }

    fn pair(&mut self, thread: usize, sets: Sets) {
        let is_atomic = |event: &EventId| {
            let record = self.events[*event].record;
            matches!(record.kind, Kind::Read | Kind::Write) && record.marks.sets.intersects(sets)
        };
        let (language, events) = (
            self.unfolding.test.language,
            self.threads[thread].events.clone(),
        );
        let record = |event: EventId| self.events[event].record;
        let before = |a: EventId, b: EventId| {
            record(a).instance < record(b).instance
                || if language.orders_inside_instructions() {
                    self.leads(a, b)
                } else {
                    record(a).kind.reads() && record(b).kind.writes()
                }
        };
        let mut pairs = smallvec::SmallVec::<[(EventId, EventId); 4]>::new();
        for read in events
            .clone()
            .filter(is_atomic)
            .filter(|&read| record(read).kind.reads())
        {
            let mut last_instance = if language.rmw_in_one_instruction() || sets == Sets::ATOMIC {
                record(read).instance
            } else {
                u32::MAX
            };
            for write in (read + 1..events.end)
                .filter(is_atomic)
                .filter(|&later| before(read, later))
            {
                if record(write).instance > last_instance {
                    break;
                }
                last_instance = record(write).instance;
                let parted = (read + 1..write)
                    .filter(is_atomic)
                    .any(|other| before(read, other) && before(other, write));
                if record(write).kind.writes()
                    && self.events[write].cell == self.events[read].cell
                    && !parted
                {
                    pairs.push((read, write));
                }
            }
        }
        self.rmw.extend(pairs);
    }

    /// The events of `_` are those below this.
    pub(super) fn universe(&self, sees_registers: bool) -> EventId {
        if sees_registers {
            self.events.len()
        } else {
            self.first_register
        }
    }

    /// The number of an event of a thread's path, if it has one.
    pub fn number(&self, thread: usize, event: Event) -> Option<EventId> {
        self.numbers[self.threads[thread].first_number + event.index()].map(EventId::from)
    }

    pub(super) fn links(&self, thread: usize) -> &'u Links {
        let (thread_part, language) = (&self.threads[thread], self.unfolding.test.language);
        let is_master = self.unfolding.settings.is_master();
        self.unfolding.links[thread][thread_part.placement.thread_path]
            .get_or_init(|| Links::new(thread_part.thread_path, language, is_master))
    }

    /// Whether two events are of one instruction, whose edges lead from the first to the second.
    pub fn leads(&self, from: EventId, to: EventId) -> bool {
        let (from, to) = (self.events[from], self.events[to]);
        from.thread == to.thread
            && from.record.instance == to.record.instance
            && from
                .thread
                .is_some_and(|thread| self.links(thread.into()).leads(from.local, to.local))
    }

    /// The events that make one access with an event. An initial access writes a declared value.
    pub fn access(&self, event: EventId) -> Range<EventId> {
        let unfolding = self.unfolding;
        let continues = |&event: &EventId| match self.events[event] {
            Entry {
                thread: None, cell, ..
            } => {
                let size = |location| {
                    let variable = unfolding.test.init.variable(location);
                    i64::from(variable.declared_size(unfolding.test.language.word()))
                };
                let address = unfolding.memory.cells[cell as usize];
                unfolding.settings.mode.cells.is_some()
                    && address
                        .location()
                        .is_some_and(|it| address.bits % size(it) != 0)
            }
            Entry { record, .. } => record.marks.sets.intersects(Sets::CONTINUATION),
        };
        let start = (0..=event).rfind(|it| !continues(it)).unwrap_or(0);
        let end = (event + 1..self.events.len()).find(|it| !continues(it));
        start..end.unwrap_or(self.events.len())
    }

    /// The writes to a cell, the initial one first.
    pub fn writes(&self, cell: Cell) -> impl Iterator<Item = EventId> {
        let is_write = move |&event: &EventId| {
            self.events[event].cell == cell && self.events[event].record.kind.writes()
        };
        (0..self.first_register).filter(is_write)
    }

    /// The pairs of writes that put each group of peers in the order of their numbers, if any.
    pub fn order_of_peers(&self) -> Option<Relation> {
        let mut order = None;
        for peers in &self.unfolding.peers {
            let cell = self.unfolding.memory.find(peers.address);
            let first = |&thread: &usize| {
                (self.writes(cell?)).find(|write| self.threads[thread].events.contains(write))
            };
            let firsts: Vec<_> = peers.threads.iter().filter_map(first).collect();
            for (position, &later) in firsts.iter().enumerate().skip(1) {
                let order = order.get_or_insert_with(|| Relation::new(self.events.len()));
                order.extend(firsts[..position].iter().map(|&earlier| (earlier, later)));
            }
        }
        order
    }

    /// The accesses that have no cell: the invalid ones, and computed ones after those.
    pub fn unplaced_accesses(&self) -> impl Iterator<Item = (EventId, &Entry<'u>)> {
        let events = self.events.iter().enumerate();
        events.filter(|(_, event)| event.cell == NO_CELL && event.record.address.is_some())
    }

    /// The first invalid access of each thread, and the later ones to fixed addresses.
    pub fn invalid_accesses(&self) -> impl Iterator<Item = EventId> {
        let is_invalid = |(_, access): &(EventId, &Entry<'_>)| {
            let thread_part = &self.threads[usize::from(access.thread.unwrap_or_default())];
            thread_part.placement.invalid_access == Some(access.local)
                || !access.record.has_computed_address()
        };
        self.unplaced_accesses().filter(is_invalid).map(|it| it.0)
    }
}

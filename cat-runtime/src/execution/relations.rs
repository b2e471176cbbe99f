//! Finds the relations that a model reads, as the table of names defines them.

use super::reading::Reading;
use super::sets::{Sets, slot};
use super::vocabulary::Source;
use super::{Execution, Pair, Record};
use crate::EventId;
use crate::predefined::Definition;

/// A bit matrix that is being written.
pub(super) struct Rows<'a> {
    pub words: &'a mut [u64],
    /// The words in a row.
    pub stride: usize,
}

impl Rows<'_> {
    #[inline(always)]
    fn word(&mut self, from: EventId, to: EventId) -> &mut u64 {
        &mut self.words[from * self.stride + to / 64]
    }

    #[inline(always)]
    pub fn insert(&mut self, from: EventId, to: EventId) {
        *self.word(from, to) |= 1 << (to % 64);
    }

    #[inline(always)]
    fn remove(&mut self, from: EventId, to: EventId) {
        *self.word(from, to) &= !(1 << (to % 64));
    }

    /// Relates each event to the set in the first of its slots, less that in the second.
    fn fill(&mut self, events: &[Record], sets: &Sets, slots: &dyn Fn(&Record) -> (usize, usize)) {
        for (row, event) in self.words.chunks_exact_mut(self.stride).zip(events) {
            let (set, except) = slots(event);
            for (block, word) in row.iter_mut().enumerate() {
                *word = sets.block(block)[set] & !sets.block(block)[except];
            }
        }
    }

    fn copy_row(&mut self, to: EventId, from: EventId) {
        let stride = self.stride;
        for block in 0..stride {
            self.words[to * stride + block] = self.words[from * stride + block];
        }
    }

    /// Relates the events that have the same key.
    fn equivalence(&mut self, events: &[Record], key: impl Fn(&Record) -> Option<i64>) {
        for (first, event) in events.iter().enumerate() {
            let own = key(event);
            if own.is_some() && *self.word(first, first) >> (first % 64) & 1 == 0 {
                let class = (first..events.len()).filter(|&other| key(&events[other]) == own);
                class.clone().for_each(|other| self.insert(first, other));
                class.for_each(|other| self.copy_row(other, first));
            }
        }
    }
}

impl Reading {
    /// Visits the pairs that were given by name, each with the input that it belongs to.
    #[inline]
    pub fn given_pairs(&self, x: &Execution, mut visit: impl FnMut(usize, Pair)) {
        for pairs in [&x.extras.pairs, &self.registers.pairs] {
            for &(name, pair) in pairs {
                if let Some(input) = self.meanings.known(name).relation {
                    visit(input, pair);
                }
            }
        }
    }

    /// Writes to empty rows the pairs that follow from the events.
    pub fn derive(&self, x: &Execution, source: Source, rows: &mut Rows<'_>) {
        use Definition::*;
        let (events, sets) = (self.events(x), &self.sets);
        let identity = |rows: &mut Rows<'_>, holds: fn(&Record) -> bool| {
            let members = (0..events.len()).filter(|&event| holds(&events[event]));
            members.for_each(|event| rows.insert(event, event));
        };
        match source {
            Source::Derived(ProgramOrder) => {
                self.program_order(events, rows);
                self.inside_instructions(x, &mut |from, to| rows.remove(from, to));
                // C's models count on `po` to order the halves of a read-modify-write.
                for &(read, write) in &x.atomic_pairs {
                    match self.vocabulary.is_for_c {
                        true => rows.insert(read, write),
                        false => rows.remove(read, write),
                    }
                }
            }
            Source::Derived(SameLocation) => {
                rows.fill(events, sets, &|event| {
                    (sets.at_place(event.place), slot::NOTHING)
                });
            }
            Source::Derived(Internal) => {
                rows.fill(events, sets, &|event| {
                    (sets.of_thread(event.thread), slot::NOTHING)
                });
            }
            Source::Derived(External) => rows.fill(events, sets, &|event| match event.thread {
                0 => (slot::ALL, slot::INITIAL_WRITES),
                thread => (slot::ALL, sets.of_thread(thread)),
            }),
            // A location has no address, so nothing is known of two different ones.
            Source::Derived(SameOffset) => rows.fill(events, sets, &|event| {
                let place = if event.is_access() { event.place } else { 0 };
                (sets.at_place(place), slot::NOT_ACCESSES)
            }),
            Source::Derived(Depend) => x
                .dependencies()
                .for_each(|(from, to)| rows.insert(from, to)),
            Source::Derived(Rmw) => x.rmw_pairs().for_each(|(from, to)| rows.insert(from, to)),
            Source::Derived(Amo) => (x.atomic_pairs.iter()).for_each(|&(a, b)| rows.insert(a, b)),
            Source::Derived(SameAccess) => {
                identity(rows, Record::is_access);
                x.bytes_of_one_access()
                    .for_each(|(from, to)| rows.insert(from, to));
            }
            Source::Derived(SameStatic) => identity(rows, |event| event.thread != 0),
            // A trace has no text, so each of its instructions is unlike all the others.
            Source::Derived(SameInstance | SameInstruction) => {
                identity(rows, |event| event.thread != 0);
                self.inside_instructions(x, &mut |from, to| rows.insert(from, to));
                for &(read, write) in &x.atomic_pairs {
                    rows.insert(read, write);
                    rows.insert(write, read);
                }
            }
            Source::Derived(KnownCoherence) => known_coherence(x, rows),
            Source::Scope(scope) => {
                if let Some(leaders) = self.instances.of(scope) {
                    rows.equivalence(events, |event| {
                        (event.thread != 0).then(|| leaders[event.thread as usize] as i64)
                    });
                }
            }
            _ => {}
        }
    }

    /// Relates each event to the later ones of its thread.
    fn program_order(&self, events: &[Record], rows: &mut Rows<'_>) {
        let (mut one, mut many) = ([0], Vec::new());
        let later = match rows.stride {
            1 => &mut one[..],
            stride => {
                many.resize(stride, 0);
                &mut many[..]
            }
        };
        for position in (0..events.len()).rev() {
            let event = self
                .registers
                .order
                .get(position)
                .map_or(position, |it| it.1);
            let thread = self.sets.of_thread(events[event].thread);
            for (block, later) in later.iter().enumerate() {
                *rows.word(event, 64 * block) = later & self.sets.block(block)[thread];
            }
            later[event / 64] |= 1 << (event % 64);
        }
    }

    /// Visits the pairs of events of each instruction that has register events, two halves or several
    /// bytes.
    fn inside_instructions(&self, x: &Execution, visit: &mut dyn FnMut(EventId, EventId)) {
        x.bytes_of_one_access()
            .for_each(|(from, to)| visit(from, to));
        for others in self.registers.instructions.chunk_by(|a, b| a.0 == b.0) {
            for &(first, event) in others {
                visit(first, event);
                visit(event, first);
                others.iter().for_each(|&(_, other)| visit(event, other));
            }
        }
    }

    /// Relates the events that carry equal values.
    pub fn fill_same_value(&self, x: &Execution, rows: &mut Rows<'_>) {
        rows.equivalence(self.events(x), |event| {
            event.is_access().then_some(event.value())
        });
    }
}

/// The initial write of each location first, and its final write last.
fn known_coherence(x: &Execution, rows: &mut Rows<'_>) {
    let writes = (0..x.events.len()).filter(|&event| x.events[event].writes());
    for write in writes.clone().filter(|&write| x.events[write].thread != 0) {
        rows.insert(
            x.places[x.events[write].place as usize - 1].initial_write,
            write,
        );
    }
    for &last in &x.extras.final_writes {
        let beside = writes
            .clone()
            .filter(|&it| x.events[it].place == x.events[last].place);
        (beside.filter(|&write| write != last)).for_each(|write| rows.insert(write, last));
    }
}

//! Finds the relations that a model reads, as the table of names defines them.

use super::handles::NameId;
use super::reading::Reading;
use super::sets::slot;
use super::vocabulary::Source;
use super::{Execution, Record};
use crate::EventId;
use crate::predefined::Definition;

/// A bit matrix that is being written. With `IS_NARROW`, a row is known to be one word.
pub(super) struct Rows<'a, const IS_NARROW: bool> {
    pub words: &'a mut [u64],
    /// The words in a row.
    pub stride: usize,
}

impl<const IS_NARROW: bool> Rows<'_, IS_NARROW> {
    #[inline(always)]
    fn stride(&self) -> usize {
        if IS_NARROW { 1 } else { self.stride }
    }

    #[inline(always)]
    fn word(&mut self, from: EventId, to: EventId) -> &mut u64 {
        let block = if IS_NARROW { 0 } else { to / 64 };
        &mut self.words[from * self.stride() + block]
    }

    #[inline(always)]
    pub fn insert(&mut self, from: EventId, to: EventId) {
        *self.word(from, to) |= 1 << (to % 64);
    }

    #[inline(always)]
    fn remove(&mut self, from: EventId, to: EventId) {
        *self.word(from, to) &= !(1 << (to % 64));
    }

    /// Sets each word from its row's event, and from the number of its block of events.
    #[inline(always)]
    fn fill(&mut self, events: &[Record], word: impl Fn(EventId, &Record, usize) -> u64) {
        let stride = self.stride();
        for (id, (row, event)) in self.words.chunks_exact_mut(stride).zip(events).enumerate() {
            for (block, out) in row.iter_mut().enumerate() {
                *out = word(id, event, block);
            }
        }
    }

    fn copy_row(&mut self, to: EventId, from: EventId) {
        let stride = self.stride();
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
    /// Whether a relation input surely has no pair.
    #[inline]
    pub fn is_surely_empty(&self, x: &Execution, source: Source) -> bool {
        x.pairs.is_empty()
            && match source {
                Source::Given | Source::Derived(Definition::Depend) => true,
                Source::Derived(Definition::Amo) => x.atomic_pairs.is_empty(),
                Source::Derived(Definition::Rmw) => x.rmw_pairs().next().is_none(),
                _ => false,
            }
    }

    /// Writes a relation input to empty rows.
    #[inline]
    pub fn fill_relation<const IS_NARROW: bool>(
        &self,
        x: &Execution,
        (input, source): (usize, Source),
        rows: &mut Rows<'_, IS_NARROW>,
    ) {
        use Definition::*;
        let (events, sets) = (self.events(x), &self.sets);
        match source {
            Source::Given => {}
            Source::Derived(ProgramOrder) if self.registers.events.is_empty() => {
                rows.fill(events, |id, event, block| {
                    let later = match block.cmp(&(id / 64)) {
                        _ if IS_NARROW => !1 << (id % 64),
                        std::cmp::Ordering::Less => 0,
                        std::cmp::Ordering::Equal => !1 << (id % 64),
                        std::cmp::Ordering::Greater => u64::MAX,
                    };
                    sets.block(block)[sets.of_thread(event.thread)] & later
                });
                self.order_halves(x, rows);
            }
            Source::Derived(SameLocation) => rows.fill(events, |_, event, block| {
                sets.block(block)[sets.at_place(event.place)]
            }),
            Source::Derived(Internal) => rows.fill(events, |_, event, block| {
                sets.block(block)[sets.of_thread(event.thread)]
            }),
            Source::Derived(External) => rows.fill(events, |_, event, block| {
                let own = match event.thread {
                    0 => slot::INITIAL_WRITES,
                    thread => sets.of_thread(thread),
                };
                sets.block(block)[slot::ALL] & !sets.block(block)[own]
            }),
            Source::Derived(Rmw) => x.rmw_pairs().for_each(|(from, to)| rows.insert(from, to)),
            _ => {
                let (words, stride) = (&mut *rows.words, rows.stride);
                self.fill_rarer(x, source, &mut Rows { words, stride });
            }
        }
        for pairs in [&x.pairs, &self.registers.pairs] {
            for &(name, (from, to)) in pairs {
                let is_part = source == Source::Derived(Depend)
                    && matches!(name, NameId::ADDR | NameId::DATA);
                if is_part || self.terms.known(name).relation == Some(input) {
                    rows.insert(from, to);
                }
            }
        }
    }

    /// C's models count on `po` to order the halves of a read-modify-write. No others have that.
    #[inline]
    fn order_halves<const IS_NARROW: bool>(&self, x: &Execution, rows: &mut Rows<'_, IS_NARROW>) {
        for &(read, write) in &x.atomic_pairs {
            match self.vocabulary.is_for_c {
                true => rows.insert(read, write),
                false => rows.remove(read, write),
            }
        }
    }

    #[inline(never)]
    fn fill_rarer(&self, x: &Execution, source: Source, rows: &mut Rows<'_, false>) {
        use Definition::*;
        let (events, sets) = (self.events(x), &self.sets);
        let identity = |rows: &mut Rows<'_, false>, holds: fn(&Record) -> bool| {
            let members = (0..events.len()).filter(|&event| holds(&events[event]));
            members.for_each(|event| rows.insert(event, event));
        };
        match source {
            Source::Derived(ProgramOrder) => {
                self.order_with_registers(events, rows);
                self.inside_instructions(&mut |from, to| rows.remove(from, to));
                self.order_halves(x, rows);
            }
            // A location has no address, so nothing is known of two different ones.
            Source::Derived(SameOffset) => rows.fill(events, |_, event, block| {
                let (block, place) = (sets.block(block), sets.at_place(event.place));
                block[place] & block[slot::ACCESSES] & u64::from(event.is_access()).wrapping_neg()
            }),
            Source::Derived(Amo) => (x.atomic_pairs.iter()).for_each(|&(a, b)| rows.insert(a, b)),
            Source::Derived(SameAccess) => identity(rows, Record::is_access),
            Source::Derived(SameStatic) => identity(rows, |event| event.thread != 0),
            // A trace has no text, so each of its instructions is unlike all the others.
            Source::Derived(SameInstance | SameInstruction) => {
                identity(rows, |event| event.thread != 0);
                self.inside_instructions(&mut |from, to| rows.insert(from, to));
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

    /// Relates each event to the later ones of its thread. The row of one initial write has no
    /// pair in the end, and until then holds the events that have been passed.
    fn order_with_registers(&self, events: &[Record], rows: &mut Rows<'_, false>) {
        let scratch = events.iter().position(|event| event.thread == 0);
        let scratch = scratch.expect("a dependency starts at a read, which has a location");
        for &(_, event) in self.registers.order.iter().rev() {
            if event != scratch {
                let thread = self.sets.of_thread(events[event].thread);
                for block in 0..rows.stride {
                    let later = *rows.word(scratch, 64 * block);
                    *rows.word(event, 64 * block) = later & self.sets.block(block)[thread];
                }
                rows.insert(scratch, event);
            }
        }
        (0..rows.stride).for_each(|block| *rows.word(scratch, 64 * block) = 0);
    }

    /// Visits the pairs of events of each instruction that has register events or two halves.
    fn inside_instructions(&self, visit: &mut dyn FnMut(EventId, EventId)) {
        for others in self.registers.instructions.chunk_by(|a, b| a.0 == b.0) {
            for &(first, event) in others {
                visit(first, event);
                visit(event, first);
                others.iter().for_each(|&(_, other)| visit(event, other));
            }
        }
    }

    /// Relates the events that carry equal values. One that reads and writes carries the new value.
    pub fn fill_same_value(&self, x: &Execution, rows: &mut Rows<'_, false>) {
        rows.equivalence(self.events(x), |event| match event.writes() {
            true => Some(event.written),
            false => event.reads().then_some(event.read),
        });
    }
}

/// The initial write of each location first, and its final write last.
fn known_coherence(x: &Execution, rows: &mut Rows<'_, false>) {
    let writes = (0..x.events.len()).filter(|&event| x.events[event].writes());
    for write in writes.clone().filter(|&write| x.events[write].thread != 0) {
        rows.insert(
            x.places[x.events[write].place as usize - 1].initial_write,
            write,
        );
    }
    for &last in &x.final_writes {
        let beside = writes
            .clone()
            .filter(|&it| x.events[it].place == x.events[last].place);
        (beside.filter(|&write| write != last)).for_each(|write| rows.insert(write, last));
    }
}

//! Finds the sets that a model reads: from the events, from the caller's words, and from what goes
//! without saying.

use super::binding::NameSet;
use super::handles::NameId;
use super::registers::{Part, Registers};
use super::terms::{Context, Term, Terms};
use super::{Error, Record};
use crate::EventId;
use crate::predefined::roles;

/// The slots of the sets that every model has.
pub(super) mod slot {
    macro_rules! slots {
        ($($(#[$doc:meta])* $name:ident)*) => {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Slot { $($name,)* }
            $($(#[$doc])* pub const $name: usize = Slot::$name as usize;)*
        };
    }

    slots! {
        ALL READS WRITES ACCESSES INITIAL_WRITES FENCES UNLOCATED
        BRANCHES REGISTER_READS REGISTER_WRITES
        ATOMIC_INSTRUCTIONS EXCLUSIVES READ_MODIFY_WRITES
        NOT_ATOMIC NOT_DATA_OPERANDS
        /// The reads that have a source.
        SOURCED
        FINAL_WRITES
        /// The initial writes of the locations that have a final write.
        ENDED
        /// The events that have a memory order, a type of memory other than the default, or a tag.
        ORDERED OTHER_MEMORY TAGGED
        /// The events that take the bell file's default tags for their kind.
        UNTAGGED_READS UNTAGGED_WRITES UNTAGGED_UPDATES UNTAGGED_FENCES
        /// The events of a kind that the model reads; else of a full fence's, a weaker fence's, or
        /// one that is not predefined.
        KINDS_READ FULL_KINDS WEAK_KINDS UNKNOWN_KINDS
        /// Takes the members that nothing reads.
        UNREAD
        /// The first of the model's inputs.
        INPUTS
    }
}

const ATOMIC: NameId = NameId::predefined(roles::ATOMIC);
const RELAXED: NameId = NameId::predefined(roles::RELAXED);
const WRITE_BACK: NameId = NameId::predefined(roles::WRITE_BACK);

/// Sets of events, stored by blocks of 64 events.
#[derive(Default)]
pub(super) struct Sets {
    words: Vec<u64>,
    /// The words of a block: the slots, then a set for each thread, then one for each place.
    width: usize,
    threads: usize,
    places: usize,
    /// The probed names that the execution binds.
    pub mentioned: NameSet,
    /// The first fence that is the model's full one.
    pub full_fence: Option<EventId>,
}

impl Sets {
    /// The members of each set among the events from `64 * block` on.
    #[inline(always)]
    pub fn block(&self, block: usize) -> &[u64] {
        &self.words[block * self.width..][..self.width]
    }

    /// The slot for the events of a thread. The initial writes are not in that of thread 0.
    #[inline(always)]
    pub fn of_thread(&self, thread: u32) -> usize {
        self.threads + thread as usize
    }

    /// The slot for the events at a place. That of place 0 is empty.
    #[inline(always)]
    pub fn at_place(&self, place: u32) -> usize {
        self.places + place as usize
    }

    /// Adds an event to a set, and tells whether it was there.
    #[inline(always)]
    fn insert(&mut self, slot: usize, event: EventId) -> bool {
        let (word, bit) = (
            &mut self.words[event / 64 * self.width + slot],
            1 << (event % 64),
        );
        std::mem::replace(word, *word | bit) & bit != 0
    }

    /// Finds the sets, and checks what is said of each event. A full fence gains the tags in the
    /// slots of `fence_tags`.
    pub fn find(
        &mut self,
        context: Context<'_>,
        terms: &mut Terms,
        registers: &Registers,
        fence_tags: &[usize],
    ) -> Result<(), Error> {
        self.add_events(context, registers);
        self.add_words(context, terms, registers)?;
        self.add_sources(context)?;
        self.full_fence = None;
        for block in 0..self.words.len() / self.width {
            self.complete(context, terms, block, fence_tags)?;
        }
        Ok(())
    }

    #[inline]
    fn add_events(&mut self, context: Context<'_>, registers: &Registers) {
        let x = context.execution;
        let (events, last_place) = match registers.events.is_empty() {
            true => (&x.events, x.places.len()),
            false => (&registers.events, registers.last_place as usize),
        };
        self.threads = context.vocabulary.slots();
        self.places = self.threads + x.threads.last as usize + 1;
        self.width = self.places + last_place + 1;
        self.words.clear();
        (self.words).resize(events.len().div_ceil(64).max(1) * self.width, 0);
        for (block, events) in events.chunks(64).enumerate() {
            let sets = &mut self.words[block * self.width..][..self.width];
            let (mut reads, mut writes, mut fences) = (0, 0, 0);
            for (position, event) in events.iter().enumerate() {
                reads |= u64::from(event.reads()) << position;
                writes |= u64::from(event.writes()) << position;
                fences |= u64::from(event.kind & Record::IS_FENCE != 0) << position;
                sets[self.threads + event.thread as usize] |= 1 << position;
                sets[self.places + event.place as usize] |= 1 << position;
            }
            sets[slot::INITIAL_WRITES] = std::mem::take(&mut sets[self.threads]);
            sets[slot::UNLOCATED] = std::mem::take(&mut sets[self.places]);
            sets[slot::ALL] = u64::MAX >> (64 - events.len());
            (sets[slot::READS], sets[slot::WRITES]) = (reads, writes);
            (sets[slot::ACCESSES], sets[slot::FENCES]) = (reads | writes, fences);
            sets[slot::ATOMIC_INSTRUCTIONS] = reads & writes;
        }
        for (pairs, slot) in [
            (&x.atomic_pairs, slot::ATOMIC_INSTRUCTIONS),
            (&x.exclusive_pairs, slot::EXCLUSIVES),
        ] {
            for &(read, write) in pairs {
                self.insert(slot, read);
                self.insert(slot, write);
            }
        }
        for (event, &(_, part)) in registers.parts.iter().enumerate().skip(x.events.len()) {
            let slot = match part {
                Part::Branch => slot::BRANCHES,
                Part::Result => slot::REGISTER_WRITES,
                _ => slot::REGISTER_READS,
            };
            self.insert(slot, event);
        }
    }

    /// Adds what was given by name.
    #[inline]
    fn add_words(
        &mut self,
        context: Context<'_>,
        terms: &mut Terms,
        registers: &Registers,
    ) -> Result<(), Error> {
        let (x, mut mentioned) = (context.execution, NameSet::default());
        let text = |name| x.text_of(name).to_owned();
        for &(name, event) in &x.tags {
            x.record(event)?;
            let Some(slot) = terms.get(name, context).tag else {
                return Err(Error::UnknownTag(text(name)));
            };
            self.insert(slot, event);
            self.insert(slot::TAGGED, event);
        }
        for &(name, write) in &x.regions {
            let Some(slot) = terms.get(name, context).region else {
                return Err(Error::UnknownRegion(text(name)));
            };
            self.add_place(slot, x.events[write].place, slot::ACCESSES);
        }
        for &input in &context.vocabulary.locations {
            if let Some(entry) = x.locations.find(&context.model.inputs[input].name) {
                let place = x.locations.entries[entry].place;
                self.add_place(slot::INPUTS + input, place, slot::ALL);
            }
        }
        for &(name, event) in &x.members {
            x.record(event)?;
            let term = terms.get(name, context);
            if term.is_no_set {
                return Err(context.misused(name));
            }
            let sets = &mut self.words[event / 64 * self.width..];
            include(sets, &mut mentioned, term, 1 << (event % 64));
        }
        for &(name, event) in &registers.members {
            let sets = &mut self.words[event / 64 * self.width..];
            include(
                sets,
                &mut mentioned,
                terms.get(name, context),
                1 << (event % 64),
            );
        }
        for &name in &x.empty_sets {
            let term = terms.get(name, context);
            if term.is_no_set {
                return Err(context.misused(name));
            }
            mentioned.add_if(true, &term.binds);
        }
        self.mentioned = mentioned;
        for &(name, _) in &x.pairs {
            self.mention_relation(context, terms, name)?;
        }
        for &name in &x.empty_relations {
            self.mention_relation(context, terms, name)?;
        }
        for &(name, _) in &registers.pairs {
            self.mention_relation(context, terms, name)?;
        }
        Ok(())
    }

    fn mention_relation(
        &mut self,
        context: Context<'_>,
        terms: &mut Terms,
        name: NameId,
    ) -> Result<(), Error> {
        if terms.get(name, context).is_no_relation {
            return Err(context.misused(name));
        }
        if context.vocabulary.probed.contains(name) {
            self.mentioned.insert(name);
        }
        Ok(())
    }

    /// Adds to a set the events at a place that are also in another.
    fn add_place(&mut self, slot: usize, place: u32, among: usize) {
        let place = self.at_place(place);
        for sets in self.words.chunks_mut(self.width) {
            sets[slot] |= sets[place] & sets[among];
        }
    }

    /// Checks `rf` and `FW`.
    #[inline]
    fn add_sources(&mut self, context: Context<'_>) -> Result<(), Error> {
        let x = context.execution;
        for &pair in &x.reads_from {
            x.check_source(pair, || self.insert(slot::SOURCED, pair.1))?;
        }
        for &write in &x.final_writes {
            let record = x.record(write)?;
            if !record.writes() {
                return Err(Error::NotAWrite(write));
            }
            self.insert(slot::FINAL_WRITES, write);
            if self.insert(
                slot::ENDED,
                x.places[record.place as usize - 1].initial_write,
            ) {
                x.check_final_write(write)?;
            }
        }
        Ok(())
    }

    /// Adds to one block what follows from the rest.
    #[inline]
    fn complete(
        &mut self,
        context: Context<'_>,
        terms: &mut Terms,
        block: usize,
        fence_tags: &[usize],
    ) -> Result<(), Error> {
        let (model, mentioned) = (context.vocabulary, &mut self.mentioned);
        let sets = &mut self.words[block * self.width..][..self.width];
        assert!(sets.len() > slot::INPUTS);
        let first = |events: u64| 64 * block + events.trailing_zeros() as usize;
        let (accesses, fences) = (sets[slot::ACCESSES], sets[slot::FENCES]);
        let updates = sets[slot::ATOMIC_INSTRUCTIONS] | sets[slot::EXCLUSIVES];
        sets[slot::READ_MODIFY_WRITES] = updates;

        // A fence of no kind, or only of another architecture's strongest, is the full fence.
        if !model.full_fence.is_empty() || model.has_fence_tags {
            let unread = fences & !(sets[slot::KINDS_READ] | sets[slot::TAGGED]);
            let (full, weak) = (sets[slot::FULL_KINDS], sets[slot::WEAK_KINDS]);
            let unknown = unread & sets[slot::UNKNOWN_KINDS] & !(full | weak);
            if unknown != 0 {
                return Err(unknown_fence(context, terms, first(unknown)));
            }
            let full = unread & (full | !weak);
            for &name in &model.full_fence {
                include(sets, mentioned, terms.get(name, context), full);
            }
            if model.has_fence_tags && full != 0 {
                fence_tags.iter().for_each(|&tag| sets[tag] |= full);
                self.full_fence.get_or_insert(first(full));
            }
        }
        // An access with a memory order is atomic, and an atomic one with none is relaxed.
        if model.has_memory_orders {
            let (ordered, declared) = (sets[slot::ORDERED], sets[model.atomic]);
            let atomic = accesses & (declared | updates | ordered);
            include(sets, mentioned, terms.get(ATOMIC, context), atomic);
            if model.has_relaxed {
                include(
                    sets,
                    mentioned,
                    terms.get(RELAXED, context),
                    atomic & !ordered,
                );
            }
        }
        let own = !sets[slot::INITIAL_WRITES];
        if model.has_memory_types {
            let plain = accesses & own & !sets[slot::OTHER_MEMORY];
            include(sets, mentioned, terms.get(WRITE_BACK, context), plain);
        }
        sets[slot::NOT_ATOMIC] = sets[slot::ALL] & !sets[model.atomic];
        sets[slot::NOT_DATA_OPERANDS] = sets[slot::ALL] & !sets[model.data_operands];
        let untagged = own & !sets[slot::TAGGED];
        sets[slot::UNTAGGED_UPDATES] = untagged & updates;
        sets[slot::UNTAGGED_READS] = untagged & !updates & sets[slot::READS];
        sets[slot::UNTAGGED_WRITES] = untagged & !updates & sets[slot::WRITES];
        sets[slot::UNTAGGED_FENCES] = untagged & fences;
        for &(to, from) in &model.unions {
            sets[to] |= sets[from];
        }
        match sets[slot::READS] & !sets[slot::SOURCED] {
            0 => Ok(()),
            reads => Err(Error::NoSource(first(reads))),
        }
    }
}

/// Adds events to a named set in one block. If there are any, that mentions the name.
#[inline(always)]
fn include(sets: &mut [u64], mentioned: &mut NameSet, term: &Term, events: u64) {
    for slot in term.slots {
        sets[slot] |= events;
    }
    mentioned.add_if(events != 0, &term.binds);
}

#[cold]
fn unknown_fence(context: Context<'_>, terms: &Terms, fence: EventId) -> Error {
    let is_it = |&&(name, event): &&(NameId, EventId)| {
        event == fence && terms.known(name).slots[2] == slot::UNKNOWN_KINDS
    };
    let member = context.execution.members.iter().find(is_it);
    let kind = member.map_or("", |&(name, _)| context.execution.text_of(name));
    let kind = kind.to_owned();
    Error::UnknownFence { fence, kind }
}

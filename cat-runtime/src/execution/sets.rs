//! Finds the sets that a model reads: from the events, from the caller's words, and from what goes
//! without saying.

use super::binding::NameSet;
use super::handles::NameId;
use super::meanings::{Context, Meaning, Meanings};
use super::registers::{Part, Registers};
use super::{Error, Execution, MAX_EVENTS, Record};
use crate::EventId;
use crate::compiled::Classes;
use crate::predefined::roles;
use crate::sparse::{pack, sort, unpack};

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
        NOTHING ALL READS WRITES ACCESSES NOT_ACCESSES INITIAL_WRITES FENCES UNLOCATED
        BRANCHES REGISTER_READS REGISTER_WRITES
        ATOMIC_INSTRUCTIONS EXCLUSIVES READ_MODIFY_WRITES
        FINAL_WRITES
        /// The initial writes of the locations that have a final write.
        ENDED
        /// The events that have a memory order, a type of memory other than the default, or a tag.
        ORDERED OTHER_MEMORY TAGGED
        /// The members of the sets that others are unions of.
        PARTS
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

/// Marks the slot of a set that holds all the events at a place, not only the accesses.
const ANY_EVENT: u32 = 1 << 31;

/// Sets of events, stored by blocks of 64 events.
#[derive(Default)]
pub(super) struct Sets {
    words: Vec<u64>,
    /// The words of a block: the slots, then a set for each thread, then one for each place.
    width: usize,
    threads: usize,
    places: usize,
    /// For each name, its members in one block that have yet to be added. Mostly zero.
    pending: Vec<u64>,
    /// The names that have some.
    pending_names: Vec<NameId>,
    /// Places, each packed with the slot of a set that holds its accesses.
    placed: Vec<u64>,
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

    /// The events of each thread and at each place, in the first block.
    #[inline]
    pub fn classes(&self) -> Classes<'_> {
        Classes {
            threads: &self.words[self.threads + 1..self.places],
            places: &self.words[self.places + 1..self.width],
            initial_writes: self.words[slot::INITIAL_WRITES],
        }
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
    /// slots of `fence_tags`. With `IS_SMALL`, there is known to be one block.
    #[inline(always)]
    pub fn find<const IS_SMALL: bool>(
        &mut self,
        context: Context<'_>,
        meanings: &mut Meanings,
        registers: &Registers,
        fence_tags: &[usize],
    ) -> Result<(), Error> {
        let blocks = self.add_events::<IS_SMALL>(context, registers);
        self.mentioned = NameSet::default();
        let x = context.execution;
        for &(read, write) in &x.atomic_pairs {
            self.insert(slot::ATOMIC_INSTRUCTIONS, read);
            self.insert(slot::ATOMIC_INSTRUCTIONS, write);
        }
        if !x.members.is_empty() {
            self.add_members(context, meanings, &x.members, x.events.len())?;
        }
        if x.extras.may_have_any || !context.vocabulary.locations.is_empty() {
            self.add_extras(context, meanings, registers)?;
        }
        self.full_fence = None;
        for block in 0..blocks {
            self.complete(context, meanings, block, fence_tags)?;
        }
        Ok(())
    }

    /// Finds what follows from the events alone, and gives the number of blocks.
    #[inline(always)]
    fn add_events<const IS_SMALL: bool>(
        &mut self,
        context: Context<'_>,
        registers: &Registers,
    ) -> usize {
        let x = context.execution;
        let (events, last_place) = match IS_SMALL || registers.events.is_empty() {
            true => (&x.events[..], x.places.len()),
            false => (&registers.events[..], registers.last_place as usize),
        };
        // Only matrices need a set for each thread and place. Past their limit, all share one.
        let last_class = if IS_SMALL || events.len() <= MAX_EVENTS {
            usize::MAX
        } else {
            1
        };
        let (slots, threads) = (
            context.vocabulary.slots(),
            x.threads.last().min(last_class) + 1,
        );
        let width = slots + threads + last_place.min(last_class) + 1;
        let blocks = if IS_SMALL {
            1
        } else {
            events.len().div_ceil(64)
        };
        (self.threads, self.places, self.width) = (slots, slots + threads, width);
        if self.words.len() < blocks * width {
            self.words.resize(blocks * width, 0);
        }
        for block in 0..blocks {
            let sets = &mut self.words[block * width..][..width];
            sets.fill(0);
            let (sets, classes) = sets.split_at_mut(slots);
            let (threads, places) = classes.split_at_mut(threads);
            let events = match IS_SMALL {
                true => events,
                false => &events[64 * block..events.len().min(64 * block + 64)],
            };
            let (mut kinds, mut bit) = ([0; 8], 1_u64);
            for event in events {
                kinds[usize::from(event.kind) % 8] |= bit;
                threads[(event.thread as usize).min(last_class)] |= bit;
                places[(event.place as usize).min(last_class)] |= bit;
                bit <<= 1;
            }
            let (sets, of) = (&mut sets[..slot::INPUTS], |kind: u8| {
                kinds[usize::from(kind)]
            });
            let updates = of(Record::READS | Record::WRITES);
            let (reads, writes) = (of(Record::READS) | updates, of(Record::WRITES) | updates);
            sets[slot::ALL] = bit.wrapping_sub(1);
            (sets[slot::READS], sets[slot::WRITES]) = (reads, writes);
            (sets[slot::ACCESSES], sets[slot::NOT_ACCESSES]) = (reads | writes, !(reads | writes));
            (sets[slot::FENCES], sets[slot::ATOMIC_INSTRUCTIONS]) = (of(Record::IS_FENCE), updates);
            sets[slot::INITIAL_WRITES] = std::mem::take(&mut threads[0]);
            sets[slot::UNLOCATED] = std::mem::take(&mut places[0]);
        }
        blocks
    }

    /// Adds what only some executions and models have.
    #[inline(never)]
    fn add_extras(
        &mut self,
        context: Context<'_>,
        meanings: &mut Meanings,
        registers: &Registers,
    ) -> Result<(), Error> {
        let x = context.execution;
        for &(read, write) in &x.extras.exclusive_pairs {
            self.insert(slot::EXCLUSIVES, read);
            self.insert(slot::EXCLUSIVES, write);
        }
        for (event, &(_, part)) in registers.parts.iter().enumerate().skip(x.events.len()) {
            let slot = match part {
                Part::Branch => slot::BRANCHES,
                Part::Result => slot::REGISTER_WRITES,
                _ => slot::REGISTER_READS,
            };
            self.insert(slot, event);
        }
        self.add_final_writes(x)?;
        let text = |name| x.text_of(name).to_owned();
        for &(name, event) in &x.extras.tags {
            x.record(event)?;
            let Some(slot) = meanings.get(name, context).tag else {
                return Err(Error::UnknownTag(text(name)));
            };
            self.insert(slot, event);
            self.insert(slot::TAGGED, event);
        }
        self.placed.clear();
        for &(name, write) in &x.extras.regions {
            let Some(slot) = meanings.get(name, context).region else {
                return Err(Error::UnknownRegion(text(name)));
            };
            (self.placed).push(pack(x.events[write].place, slot as u32));
        }
        for &input in &context.vocabulary.locations {
            if let Some(entry) = x.locations.find(&context.model.inputs[input].name) {
                let (place, slot) = (x.locations.entries[entry].place, slot::INPUTS + input);
                self.placed.push(pack(place, slot as u32 | ANY_EVENT));
            }
        }
        if !self.placed.is_empty() {
            self.add_placed(&x.events);
        }
        self.add_members(
            context,
            meanings,
            &registers.members,
            registers.events.len(),
        )?;
        for &name in &x.extras.empty_sets {
            let meaning = meanings.get(name, context);
            if meaning.is_no_set {
                return Err(context.misused(name));
            }
            self.mentioned.add_if(true, &meaning.binds);
        }
        for &(name, _) in &x.extras.pairs {
            self.mention_relation(context, meanings, name)?;
        }
        for &name in &x.extras.empty_relations {
            self.mention_relation(context, meanings, name)?;
        }
        for &(name, _) in &registers.pairs {
            self.mention_relation(context, meanings, name)?;
        }
        Ok(())
    }

    /// Adds members below `events` to their sets. Those of one name and block are added at once.
    fn add_members(
        &mut self,
        context: Context<'_>,
        meanings: &mut Meanings,
        mut members: &[(NameId, EventId)],
        events: usize,
    ) -> Result<(), Error> {
        let names = NameId::SHARED + context.execution.names.entries.len();
        if self.pending.len() < names {
            self.pending.resize(names, 0);
            self.pending_names.resize(names + 1, NameId::ADDR);
        }
        let mut misused = None;
        while let Some(&(_, first)) = members.first() {
            if first >= events {
                return Err(Error::UnknownEvent(first));
            }
            let (start, mut count) = (first & !63, 0);
            let length = (events - start).min(64);
            let (pending, pending_names) = (&mut self.pending[..], &mut self.pending_names[..]);
            while let Some((&(name, event), rest)) = members.split_first()
                && event.wrapping_sub(start) < length
            {
                pending_names[count] = name;
                count += usize::from(pending[name.index()] == 0);
                pending[name.index()] |= 1 << (event % 64);
                members = rest;
            }
            let sets = &mut self.words[start / 64 * self.width..];
            for &name in &pending_names[..count] {
                let (meaning, events) = (meanings.get(name, context), &mut pending[name.index()]);
                include(sets, &mut self.mentioned, meaning, std::mem::take(events));
                if meaning.is_no_set {
                    misused.get_or_insert(name);
                }
            }
        }
        misused.map_or(Ok(()), |name| Err(context.misused(name)))
    }

    fn mention_relation(
        &mut self,
        context: Context<'_>,
        meanings: &mut Meanings,
        name: NameId,
    ) -> Result<(), Error> {
        if meanings.get(name, context).is_no_relation {
            return Err(context.misused(name));
        }
        if context.vocabulary.probed.contains(name) {
            self.mentioned.insert(name);
        }
        Ok(())
    }

    /// Adds each event to the sets of its place.
    fn add_placed(&mut self, events: &[Record]) {
        sort(&mut self.placed);
        for (id, event) in events.iter().enumerate().filter(|it| it.1.place != 0) {
            let mut position = self.placed.partition_point(|&it| it < pack(event.place, 0));
            while let Some((place, slot)) = self.placed.get(position).map(|&it| unpack(it))
                && place == event.place
            {
                if slot & ANY_EVENT != 0 || event.is_access() {
                    self.insert((slot & !ANY_EVENT) as usize, id);
                }
                position += 1;
            }
        }
    }

    fn add_final_writes(&mut self, x: &Execution) -> Result<(), Error> {
        for &write in &x.extras.final_writes {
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
    #[inline(always)]
    fn complete(
        &mut self,
        context: Context<'_>,
        meanings: &mut Meanings,
        block: usize,
        fence_tags: &[usize],
    ) -> Result<(), Error> {
        let (vocabulary, mentioned) = (context.vocabulary, &mut self.mentioned);
        let sets = &mut self.words[block * self.width..][..self.width];
        assert!(sets.len() > slot::INPUTS);
        let first = |events: u64| 64 * block + events.trailing_zeros() as usize;
        let (accesses, fences) = (sets[slot::ACCESSES], sets[slot::FENCES]);
        let updates = sets[slot::ATOMIC_INSTRUCTIONS] | sets[slot::EXCLUSIVES];
        sets[slot::READ_MODIFY_WRITES] = updates;

        // A fence of no kind, or only of another architecture's strongest, is the full fence.
        if !vocabulary.full_fence.is_empty() || vocabulary.has_fence_tags {
            let unread = fences & !(sets[slot::KINDS_READ] | sets[slot::TAGGED]);
            let (full, weak) = (sets[slot::FULL_KINDS], sets[slot::WEAK_KINDS]);
            let unknown = unread & sets[slot::UNKNOWN_KINDS] & !(full | weak);
            if unknown != 0 {
                return Err(unknown_fence(context, meanings, first(unknown)));
            }
            let full = unread & (full | !weak);
            for &name in &vocabulary.full_fence {
                include(sets, mentioned, meanings.get(name, context), full);
            }
            if vocabulary.has_fence_tags && full != 0 {
                fence_tags.iter().for_each(|&tag| sets[tag] |= full);
                self.full_fence.get_or_insert(first(full));
            }
        }
        // An access with a memory order is atomic, and an atomic one with none is relaxed.
        if vocabulary.has_memory_orders {
            let (ordered, declared) = (sets[slot::ORDERED], sets[vocabulary.atomic]);
            let atomic = accesses & (declared | updates | ordered);
            include(sets, mentioned, meanings.get(ATOMIC, context), atomic);
            if vocabulary.has_relaxed {
                include(
                    sets,
                    mentioned,
                    meanings.get(RELAXED, context),
                    atomic & !ordered,
                );
            }
        }
        let own = !sets[slot::INITIAL_WRITES];
        if vocabulary.has_memory_types {
            let plain = accesses & own & !sets[slot::OTHER_MEMORY];
            include(sets, mentioned, meanings.get(WRITE_BACK, context), plain);
        }
        for &(slot, part) in &vocabulary.complements {
            sets[slot] |= sets[slot::ALL] & !sets[part];
        }
        if !context.model.annotations.defaults.is_empty() {
            let untagged = own & !sets[slot::TAGGED];
            sets[slot::UNTAGGED_UPDATES] = untagged & updates;
            sets[slot::UNTAGGED_READS] = untagged & !updates & sets[slot::READS];
            sets[slot::UNTAGGED_WRITES] = untagged & !updates & sets[slot::WRITES];
            sets[slot::UNTAGGED_FENCES] = untagged & fences;
        }
        for &(to, from) in &vocabulary.derived {
            sets[to] |= sets[from];
        }
        if sets[slot::PARTS] | sets[slot::BRANCHES] != 0 {
            (vocabulary.unions.iter()).for_each(|&(to, from)| sets[to] |= sets[from]);
        }
        Ok(())
    }
}

/// Adds events to a named set in one block. If there are any, that mentions the name.
#[inline(always)]
fn include(sets: &mut [u64], mentioned: &mut NameSet, meaning: &Meaning, events: u64) {
    for slot in meaning.slots {
        sets[slot] |= events;
    }
    mentioned.add_if(events != 0, &meaning.binds);
}

#[cold]
fn unknown_fence(context: Context<'_>, meanings: &Meanings, fence: EventId) -> Error {
    let is_it = |&&(name, event): &&(NameId, EventId)| {
        event == fence && meanings.known(name).slots[2] == slot::UNKNOWN_KINDS
    };
    let member = context.execution.members.iter().find(is_it);
    let kind = member.map_or("", |&(name, _)| context.execution.text_of(name));
    let kind = kind.to_owned();
    Error::UnknownFence { fence, kind }
}

//! The writes that a read may take its value from.

use super::{Error, Execution, Record};
use crate::EventId;
use crate::sparse::{NONE, mix, pack, sort, unpack};

/// A write that seems to come after a read counts as this many times as far from it.
const LATER_PENALTY: u32 = 4;

/// The candidates of the reads that were given no source, and have several.
#[derive(Default)]
pub(super) struct Candidates {
    /// Those reads, in order, each packed with the first write of its value to its location.
    open: Vec<u64>,
    /// For each write of a value that repeats, the first such write packed with its time; sorted.
    writes: Vec<u64>,
    /// A guess at the place of each event in time, and the event at each place.
    times: Vec<u32>,
    events: Vec<u32>,
    /// For each write, the time of the next to its location; or `NONE`.
    overwritten: Vec<u32>,
    /// The halves of each read-modify-write instruction, packed and sorted.
    halves: Vec<u64>,
}

/// A hash table with open addressing. An entry is a hash, packed with the first write of a value to
/// a location.
struct FirstWrites(Vec<u64>);

impl FirstWrites {
    /// The entry for a value at a place, which may be vacant; and its hash.
    #[inline]
    fn entry(&mut self, events: &[Record], place: u32, value: i64) -> (&mut u64, u32) {
        // Values that are written in turn share a cache line, and a collision moves them all.
        let (hash, start) = unpack(mix(mix(0, place.into()), value as u64 / 8));
        let (hash, mut position) = (hash ^ value as u32, start as usize ^ (value as usize % 8));
        loop {
            position &= self.0.len() - 1;
            let (other, write) = unpack(self.0[position]);
            let fits = |write: &Record| write.place == place && write.written == value;
            if write == NONE || other == hash && fits(&events[write as usize]) {
                return (&mut self.0[position], hash);
            }
            position += 9;
        }
    }
}

impl Candidates {
    /// Gives each read that has no source its likeliest.
    pub fn guess(x: &mut Execution) -> Result<Self, Error> {
        let mut this = Self::default();
        let halves = x.atomic_pairs.iter();
        (this.halves).extend(halves.map(|&(read, write)| pack(read as u32, write as u32)));
        sort(&mut this.halves);
        let guessed = this.take_first_writes(x);
        for &read in &guessed {
            let (id, first) = (read as EventId, x.events[read as usize].source);
            let nearest = match this.writes.is_empty() {
                true => Vec::new(),
                false => this.nearest(x, pack(read, first), 2),
            };
            this.open
                .extend((nearest.len() > 1).then_some(pack(read, first)));
            let source = nearest.first().copied().unwrap_or(first);
            if source == NONE || this.is_own(read, source) {
                (guessed.iter()).for_each(|&it| x.events[it as usize].source = Record::NO_SOURCE);
                return Err(Error::NoSource(id));
            }
            x.events[id].source = source;
        }
        Ok(this)
    }

    /// Gives each read that has no source the first write of its value, and returns those reads.
    /// Lists the writes whose values repeat.
    fn take_first_writes(&mut self, x: &mut Execution) -> Vec<u32> {
        let writes = x.events.iter().filter(|event| event.writes()).count();
        let mut table = FirstWrites(vec![
            u64::MAX;
            (writes + writes / 2 + 1).next_power_of_two()
        ]);
        let mut given_early: Vec<u64> = x
            .extras
            .other_sources
            .iter()
            .map(|it| it.1 as u64)
            .collect();
        sort(&mut given_early);
        let mut guessed = Vec::new();
        for id in 0..x.events.len() as u32 {
            let event = x.events[id as usize];
            if event.reads()
                && event.source().is_none()
                && given_early.binary_search(&id.into()).is_err()
            {
                x.events[id as usize].source =
                    unpack(*table.entry(&x.events, event.place, event.read).0).1;
                guessed.push(id);
            }
            if event.writes() {
                match table.entry(&x.events, event.place, event.written) {
                    (entry @ &mut u64::MAX, hash) => *entry = pack(hash, id),
                    (entry, _) => {
                        let first = unpack(*entry).1;
                        self.writes.extend([pack(first, first), pack(first, id)]);
                    }
                }
            }
        }
        for &read in &guessed {
            let event = x.events[read as usize];
            if event.source == Record::NO_SOURCE {
                x.events[read as usize].source =
                    unpack(*table.entry(&x.events, event.place, event.read).0).1;
            }
        }
        if !self.writes.is_empty() {
            self.find_times(x);
            for write in &mut self.writes {
                let (first, event) = unpack(*write);
                *write = pack(first, self.times[event as usize]);
            }
            sort(&mut self.writes);
            self.writes.dedup();
        }
        guessed
    }

    /// The initial writes come first. Threads that are listed one after another are taken to have
    /// run side by side, at steady speeds. Otherwise the events are taken to be in order.
    fn find_times(&mut self, x: &Execution) {
        let (mut lengths, mut runs, mut last) = (vec![0_u64; x.threads.last() + 1], 0, 0);
        for event in x.events.iter().filter(|event| event.thread != 0) {
            lengths[event.thread as usize] += 1;
            runs += usize::from(std::mem::replace(&mut last, event.thread) != event.thread);
        }
        let is_interleaved = runs > lengths.iter().filter(|&&length| length > 0).count();
        let (mut done, mut sorted) = (vec![0; lengths.len()], Vec::new());
        for (event, id) in x.events.iter().zip(0..) {
            let thread = event.thread as usize;
            done[thread] += 1;
            sorted.push(match thread {
                0 => pack(0, id),
                _ if is_interleaved => pack(1, id),
                _ => pack(
                    (done[thread] * u64::from(u32::MAX) / lengths[thread]) as u32,
                    id,
                ),
            });
        }
        sort(&mut sorted);
        self.events = sorted.into_iter().map(|it| unpack(it).1).collect();
        self.times = vec![0; self.events.len()];
        (self.events.iter().zip(0..)).for_each(|(&event, time)| self.times[event as usize] = time);
        self.overwritten = vec![NONE; self.events.len()];
        let mut next = vec![NONE; x.places.len() + 1];
        for &id in self.events.iter().rev() {
            let (event, time) = (&x.events[id as usize], self.times[id as usize]);
            if event.writes() {
                self.overwritten[id as usize] =
                    std::mem::replace(&mut next[event.place as usize], time);
            }
        }
    }

    fn is_own(&self, read: u32, write: u32) -> bool {
        write == read || self.halves.binary_search(&pack(read, write)).is_ok()
    }

    /// The nearest candidates of a read, which is packed with the first write of its value. One that
    /// memory seems to hold at the time comes first, and any that the read's thread makes later come
    /// last. None if the value does not repeat.
    fn nearest(&self, x: &Execution, open: u64, most: usize) -> Vec<u32> {
        let (read, first) = unpack(open);
        let (time, thread) = (self.times[read as usize], x.events[read as usize].thread);
        let (before, after) =
            (self.writes).split_at(self.writes.partition_point(|&it| it < pack(first, time)));
        let time_of = |entry: Option<&u64>| {
            entry
                .map(|&it| unpack(it))
                .filter(|it| it.0 == first)
                .map(|it| it.1)
        };
        let (mut earlier, mut later, mut found, mut unlikely) =
            (before.len(), 0, Vec::new(), Vec::new());
        while found.len() < most && unlikely.len() / 4 < most {
            let (left, right) = (time_of(before[..earlier].last()), time_of(after.get(later)));
            let is_nearer = |left: u32| {
                self.overwritten[self.events[left as usize] as usize] >= time
                    || right.is_none_or(|right| time - left <= (right - time) * LATER_PENALTY)
            };
            let left = left.filter(|&it| is_nearer(it));
            let Some(next) = left.or(right) else { break };
            (earlier, later) = (
                earlier - usize::from(left.is_some()),
                later + usize::from(left.is_none()),
            );
            match self.events[next as usize] {
                write if self.is_own(read, write) => {}
                write if write > read && x.events[write as usize].thread == thread => {
                    unlikely.push(write)
                }
                write => found.push(write),
            }
        }
        found.append(&mut unlikely);
        found.truncate(most);
        found
    }

    /// How many sixteenths as far from an open read its second candidate is as its first.
    pub fn certainty(&self, x: &Execution, read: EventId) -> u32 {
        let distance = |write: u32| {
            let (own, other) = (self.times[read], self.times[write as usize]);
            1 + own.abs_diff(other) * if other > own { LATER_PENALTY } else { 1 }
        };
        match self.of(x, read, 2)[..] {
            [first, second] => 1 + 16 * distance(second) / distance(first),
            _ => 1,
        }
    }

    /// The reads that have several candidates, in order.
    pub fn open_reads(&self) -> Vec<EventId> {
        self.open
            .iter()
            .map(|&it| unpack(it).0 as EventId)
            .collect()
    }

    /// The likeliest candidates of an open read, in that order; none for any other event.
    pub fn of(&self, x: &Execution, read: EventId, most: usize) -> Vec<u32> {
        let position = self.open.partition_point(|&it| it < pack(read as u32, 0));
        let open = self
            .open
            .get(position)
            .filter(|&&it| unpack(it).0 as EventId == read);
        open.map_or(Vec::new(), |&open| self.nearest(x, open, most))
    }
}

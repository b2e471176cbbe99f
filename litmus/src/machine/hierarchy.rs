//! The machine's memory system: write buffers, two levels of write-back cache, and memory.
//!
//! A cache may drop a clean line at any time. Only a load can tell, so the choice is made there.

use smallvec::SmallVec;

/// A value, by its number among those that the run has met.
pub(super) type Word = u32;

/// How far from a thread a buffer or a cache lies: the paper's C(S) for a scope S.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Buffer,
    L1,
    L2,
    Memory,
}

/// The buffer and the caches that lie between one thread and memory, by their numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub buffer: usize,
    /// Its L1, its L2, and memory, which is cache [`MEMORY`].
    pub caches: [usize; 3],
}

/// Memory's number among the caches. Its lines are always dirty, as they cannot be dropped.
pub(super) const MEMORY: usize = 0;

impl Placement {
    /// The caches nearer to the thread than `level`, and the rest.
    fn split(&self, level: Level) -> (&[usize], &[usize]) {
        self.caches.split_at((level as usize).saturating_sub(1))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Line {
    Invalid,
    Clean(Word),
    Dirty(Word),
}

/// A write that waits in a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Queued {
    buffer: u32,
    location: u32,
    value: Word,
}

/// The contents of every buffer and cache.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Hierarchy {
    locations: usize,
    /// A row of `locations` lines for each cache.
    lines: Box<[Line]>,
    /// Sorted by buffer, and oldest first within one, so that equal contents compare equal.
    queued: SmallVec<[Queued; 2]>,
}

impl Hierarchy {
    /// Empty buffers and caches, over the given memory. `caches` counts memory too.
    pub fn new(caches: usize, memory: &[Word]) -> Self {
        let mut lines: Vec<Line> = memory.iter().map(|&value| Line::Dirty(value)).collect();
        lines.resize(caches * memory.len(), Line::Invalid);
        Self {
            locations: memory.len(),
            lines: lines.into(),
            queued: SmallVec::new(),
        }
    }

    /// The bytes that it holds outside itself.
    pub fn heap_size(&self) -> usize {
        size_of_val(&*self.lines) + size_of_val(&*self.queued)
    }

    /// The contents of memory, once every write has reached it.
    pub fn settled(&self) -> Option<Vec<Word>> {
        let (memory, caches) = self.lines.split_at(self.locations);
        let busy = !self.queued.is_empty() || caches.iter().any(|line| line.dirty().is_some());
        (!busy).then(|| memory.iter().filter_map(|line| line.dirty()).collect())
    }

    /// Every way in which one write can move a step towards memory.
    pub fn background_steps(&self, wiring: &Wiring) -> Vec<Self> {
        let mut steps = Vec::new();
        for (index, write) in self.queued.iter().enumerate() {
            if index == 0 || self.queued[index - 1].buffer != write.buffer {
                let mut after = self.clone();
                after.queued.remove(index);
                let cache = wiring.below_buffer[write.buffer as usize];
                *after.line(cache, write.location as usize) = Line::Dirty(write.value);
                steps.push(after);
            }
        }
        for (index, line) in self.lines.iter().enumerate().skip(self.locations) {
            if let Some(value) = line.dirty() {
                let mut after = self.clone();
                after.lines[index] = Line::Clean(value);
                let cache = wiring.below_cache[index / self.locations];
                *after.line(cache, index % self.locations) = Line::Dirty(value);
                steps.push(after);
            }
        }
        steps
    }

    /// Whether no write waits nearer than `level`: to `location`, or with `None` to any.
    /// A flush is a wait for this, which covers every order of writing back.
    pub fn is_flushed(&self, placement: &Placement, level: Level, location: Option<usize>) -> bool {
        let columns = self.columns(location);
        let in_buffer = |write: &Queued| {
            write.buffer as usize == placement.buffer
                && columns.contains(&(write.location as usize))
        };
        let in_cache = |&cache: &usize| {
            let lines = &self.lines[cache * self.locations..][columns.clone()];
            lines.iter().any(|line| line.dirty().is_some())
        };
        level == Level::Buffer
            || !(self.queued.iter().any(in_buffer) || placement.split(level).0.iter().any(in_cache))
    }

    /// Drops the copies nearer than `level`, which must have been flushed.
    pub fn invalidate(&mut self, placement: &Placement, level: Level, location: Option<usize>) {
        let columns = self.columns(location);
        for &cache in placement.split(level).0 {
            self.lines[cache * self.locations..][columns.clone()].fill(Line::Invalid);
        }
    }

    /// Every way to search for a value from `level` outward, filling the caches that miss.
    pub fn load(
        mut self,
        placement: &Placement,
        level: Level,
        location: usize,
    ) -> Vec<(Word, Self)> {
        let own = |write: &&Queued| {
            write.buffer as usize == placement.buffer && write.location as usize == location
        };
        if let (Level::Buffer, Some(write)) = (level, self.queued.iter().rfind(own)) {
            return vec![(write.value, self)];
        }
        let caches = placement.split(level).1;
        let mut found = Vec::new();
        for (depth, &cache) in caches.iter().enumerate() {
            let line = *self.line(cache, location);
            let (Line::Clean(value) | Line::Dirty(value)) = line else {
                continue;
            };
            let mut after = self.clone();
            for &missed in &caches[..depth] {
                *after.line(missed, location) = Line::Clean(value);
            }
            found.push((value, after));
            if line.dirty().is_some() {
                break;
            }
        }
        found
    }

    /// Puts a value at `level`. Nearer copies of the location must have been flushed.
    pub fn store(&mut self, placement: &Placement, level: Level, location: usize, value: Word) {
        if level == Level::Buffer {
            let (buffer, location) = (placement.buffer as u32, location as u32);
            let end = self.queued.partition_point(|write| write.buffer <= buffer);
            let write = Queued {
                buffer,
                location,
                value,
            };
            self.queued.insert(end, write);
        } else {
            self.invalidate(placement, level, Some(location));
            *self.line(placement.split(level).1[0], location) = Line::Dirty(value);
        }
    }

    fn line(&mut self, cache: usize, location: usize) -> &mut Line {
        &mut self.lines[cache * self.locations + location]
    }

    fn columns(&self, location: Option<usize>) -> std::ops::Range<usize> {
        location.map_or(0..self.locations, |location| location..location + 1)
    }
}

impl Line {
    fn dirty(self) -> Option<Word> {
        match self {
            Self::Dirty(value) => Some(value),
            Self::Invalid | Self::Clean(_) => None,
        }
    }
}

/// Which buffer or cache feeds which.
#[derive(Debug)]
pub(super) struct Wiring {
    /// Each thread's placement.
    pub placements: Vec<Placement>,
    below_buffer: Vec<usize>,
    below_cache: Vec<usize>,
}

impl Wiring {
    /// Wires threads that are given as names of their sub-group, work-group and device.
    pub fn new<Name: PartialEq>(threads: &[[Name; 3]]) -> Self {
        let mut wiring = Self {
            placements: Vec::new(),
            below_buffer: Vec::new(),
            below_cache: vec![MEMORY],
        };
        for (thread, names) in threads.iter().enumerate() {
            let shared = |scope: usize| {
                let earlier = &threads[..thread];
                let mate = earlier
                    .iter()
                    .position(|other| other[scope] == names[scope]);
                mate.map(|mate| wiring.placements[mate])
            };
            let (sub_group, work_group, device) = (shared(0), shared(1), shared(2));
            let add = |stores: &mut Vec<usize>, below| {
                stores.push(below);
                stores.len() - 1
            };
            let l2 = device.map_or_else(|| add(&mut wiring.below_cache, MEMORY), |r| r.caches[1]);
            let l1 = work_group.map_or_else(|| add(&mut wiring.below_cache, l2), |r| r.caches[0]);
            let buffer = sub_group.map_or_else(|| add(&mut wiring.below_buffer, l1), |r| r.buffer);
            wiring.placements.push(Placement {
                buffer,
                caches: [l1, l2, MEMORY],
            });
        }
        wiring
    }

    /// The number of caches, memory included.
    pub fn cache_count(&self) -> usize {
        self.below_cache.len()
    }
}
